"""Lines two streams of records up, step by step.

Both run in order of time, so only the commands of one instant ever have to be matched. Timers belong to nobody
and differ with the rules, so those that follow one another at an instant make one step.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final

from msgspec.structs import replace

from journal import Record
from replay.rerun.changes import definitions_in, named_by
from replay.rerun.numbering import without_numbers
from venue.commands import Clock, Command, Timer

Step = tuple[Record | None, Record | None]

_LOOKAHEAD: Final = 10_000  # how far apart, among the commands of one instant, two counterparts may be


def steps(first: Iterable[Record], second: Iterable[Record]) -> Iterator[Step]:
    """Every record that matters, beside its counterpart or beside None."""
    ours, theirs = _Queue(first), _Queue(second)
    while True:
        one, other = ours.peek(), theirs.peek()
        if one is None or other is None:
            if one is other:
                return
            yield ours.take(), theirs.take()
        elif one.command == other.command or _name(one.command) == _name(other.command):
            yield ours.take(), theirs.take()
        elif _goes_alone(one.command, other.command, ours, theirs):
            yield ours.take(), None
        else:
            yield None, theirs.take()


def same_command(one: Command, other: Command) -> bool:
    """Whether they ask the same, whatever rules they define and whichever number they know a trade by."""
    if one == other or type(one) is not type(other):
        return one == other
    return without_numbers(replace(one, **definitions_in(other))) == without_numbers(other)


class _Queue:
    def __init__(self, records: Iterable[Record]) -> None:
        self._records = _with_timers_merged(records)
        self._ahead: deque[Record] = deque()
        self._places: dict[object, deque[int]] = {}  # by name, where in the stream each record ahead stands
        self._indexed = 0  # how many of those ahead are in `_places`, which is filled only when it is needed
        self._taken = 0

    def peek(self) -> Record | None:
        if not self._ahead:
            self._ahead.extend(islice(self._records, 1))
        return self._ahead[0] if self._ahead else None

    def take(self) -> Record | None:
        record = self._ahead.popleft() if self._ahead else None
        self._taken += 1
        if record is not None and self._indexed:
            self._indexed -= 1
            name = _name(record.command)
            self._places[name].popleft()
            if not self._places[name]:
                del self._places[name]
        return record

    def distance(self, command: Command) -> int:
        """How many records come before this command's counterpart, or more than the lookahead if it has none."""
        ahead = self._ahead
        while len(ahead) < _LOOKAHEAD and ahead[-1].command.at == command.at and (record := next(self._records, None)):
            ahead.append(record)
        for index in range(self._indexed, len(ahead)):
            self._places.setdefault(_name(ahead[index].command), deque()).append(self._taken + index)
        self._indexed = len(ahead)
        places = self._places.get(_name(command))
        return places[0] - self._taken if places else _LOOKAHEAD + 1


def _goes_alone(one: Command, other: Command, ours: _Queue, theirs: _Queue) -> bool:
    """Of two commands that do not match, is ours the one to pass over?"""
    if one.at != other.at:
        return one.at < other.at
    if isinstance(one, Timer) or isinstance(other, Timer):
        return isinstance(one, Timer)
    return theirs.distance(one) >= ours.distance(other)


def _name(command: Command) -> object:
    return command.at, type(command), getattr(command, "instrument", None), *named_by(command)


def _with_timers_merged(records: Iterable[Record]) -> Iterator[Record]:
    timer: Record | None = None
    for record in records:
        kind = type(record.command)
        if kind is Clock and not record.events:
            continue
        if timer is not None and record.command == timer.command:
            timer.events.extend(record.events)
            continue
        if timer is not None:
            yield timer
        timer = replace(record, events=list(record.events)) if kind is Timer else None
        if timer is None:
            yield record
    if timer is not None:
        yield timer
