"""Shrinks a journal to the fewest commands that still give a chosen event, or a divergence."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import NamedTuple

from msgspec.structs import replace

from journal import BadCommand, JournalError, Record
from journal.timekeeping import lead_in
from replay.explain.selection import Chosen
from replay.progress import Progress, no_progress
from replay.reader import Replay
from replay.rerun.changes import Changes, Name, named_by, without_origin
from replay.rerun.folding import fold
from replay.rerun.numbering import NamedNumbers
from replay.rerun.outline import Outline, effects, outline
from replay.rerun.shrinking import shrink
from replay.rerun.sides import Divergence
from venue import Market, Venue
from venue.commands import Clock, Command, ExtendCalendar, SetUp, Timer, submitted
from venue.events import Accepted, Event, Rejected, Traded

Run = list[Record]  # from the setting up on


class Extract(NamedTuple):
    runs: list[Run]  # one for an event, and one for each side of a divergence
    marked: list[Event | None]  # in each run, the event that it was shrunk for
    kept: int
    commands: int  # how many there were up to that event


class _Sighting(NamedTuple):
    """An event as it can be recognised in any part of the day."""

    command: tuple[object, ...]
    outline: Outline
    orders: tuple[Name, ...]


def extract_event(journal: Replay, chosen: Chosen, progress: Progress = no_progress) -> Extract:
    day = _Day(journal, chosen.record, [Changes()])
    wanted = next(seen for seen, event in _sightings(day.recorded, chosen.record) if event == chosen.event)
    return day.shrink([wanted], lambda seen: wanted in seen[0], progress)


def extract_divergence(
    journal: Replay, changes: Changes, divergence: Divergence, order: Name | None, progress: Progress = no_progress
) -> Extract:
    """Each version keeps the first of its own events in that step, about `order` if given, that the other lacks."""
    day = _Day(journal, divergence.record, [Changes(), changes])
    ours, theirs = (list(_sightings(run, divergence.record)) for run in day.runs(day.commands))
    wanted = [_first_lacking(ours, theirs, order), _first_lacking(theirs, ours, order)]
    if not any(wanted):
        raise JournalError("differs only in what an earlier release recorded, so there is no scenario to make")

    def holds(seen: list[Counter[_Sighting]]) -> bool:
        return all(each is None or seen[own][each] > seen[1 - own][each] for own, each in enumerate(wanted))

    return day.shrink(wanted, holds, progress)


class _Day:
    """The people's commands up to a record, and the means to fold any part of them."""

    def __init__(self, journal: Replay, last: Record, versions: list[Changes]) -> None:
        at = last.command.at
        by_time = isinstance(last.command, Timer)
        self.recorded = list(journal.records(until=at, sequence=None if by_time else last.sequence))
        given = (record.command for record in self.recorded)
        if by_time:
            given = (command for command in given if command.at < at or isinstance(command, SetUp))
        set_up, *commands = (command for command in given if not isinstance(command, Timer | ExtendCalendar))
        assert isinstance(set_up, SetUp)
        self.market = set_up.market
        self.commands: list[Command] = [*commands, *([Clock(at)] if by_time else [])]
        self._last = last
        self._versions = versions
        self._numbers = NamedNumbers(journal)
        self._calendars: dict[int, Command] = {}  # by day: making one takes longer than folding a small day
        self._day_at = journal.calendar.day_at

    def runs(self, commands: list[Command], market: Market | None = None) -> list[Run]:
        return [self._run(commands, market or self.market, changes) for changes in self._versions]

    def shrink(
        self, wanted: list[_Sighting | None], holds: Callable[[list[Counter[_Sighting]]], bool], progress: Progress
    ) -> Extract:
        def gives_it(commands: list[Command], market: Market | None = None) -> bool:
            try:
                runs = self.runs(commands, market)
            except BadCommand:  # too long a gap between two days
                return False
            return holds([Counter(seen for seen, _ in _sightings(run, self._last)) for run in runs])

        parties = {name for sighting in wanted if sighting for name in sighting.orders}
        commands = shrink(self.commands, self._links(), parties, gives_it, progress)
        if commands is None:
            raise JournalError(f"does not give that event at record {self._last.sequence} when it is folded again")
        plainer = list(map(without_origin, commands))
        commands = plainer if gives_it(plainer) else commands
        runs = self.runs(
            commands, next(market for market in _markets_for(commands, self.market) if gives_it(commands, market))
        )
        marked = [
            dict(_sightings(run, self._last)).get(each) if each else None
            for run, each in zip(runs, wanted, strict=True)
        ]
        return Extract(runs, marked, len(commands), len(self.commands))

    def _links(self) -> list[tuple[Name, ...]]:
        trades = (event for record in self.recorded for event in record.events if type(event) is Traded)
        return [_orders_in(trade, {}) for trade in trades]

    def _run(self, commands: list[Command], market: Market, changes: Changes) -> Run:
        changed = [each for command in commands if (each := changes.applied_to(command))]
        if commands and changes.applied_to(commands[-1]) is None:
            changed.append(Clock(commands[-1].at))
        calendar = [self._calendar(changed[0])] if changed else []
        return list(fold(Venue(), [SetUp(0, changes.edited(market)), *calendar, *changed], self._numbers))

    def _calendar(self, first: Command) -> Command:
        day = self._day_at(first.at)
        if day not in self._calendars:
            venue = Venue()
            venue.apply(SetUp(0, self.market))
            self._calendars[day] = next(lead_in(venue, first))
        return self._calendars[day]


def _sightings(run: Run, like: Record) -> Iterator[tuple[_Sighting, Event]]:
    """The events of the commands that are like this record's: at its time, of its kind, and for its order."""
    command, names = _identity(like.command), _names(run)
    tail = takewhile(lambda record: record.command.at >= like.command.at, reversed(run))
    for record in [record for record in tail if _identity(record.command) == command][::-1]:
        for event in effects(record.events):
            yield _Sighting(command, outline(event, lambda _: None), _orders_in(event, names)), event


def _identity(command: Command) -> tuple[object, ...]:
    return command.at, type(command), *named_by(command)


def _orders_in(event: Event, names: dict[int, Name]) -> tuple[Name, ...]:
    if isinstance(event, Traded):
        return (event.buy_member, event.buy_order), (event.sell_member, event.sell_order)
    number = getattr(event, "number", None)
    return (names[number],) if number in names else ()


def _names(run: Run) -> dict[int, Name]:
    return {
        event.number: named_by(record.command)[event.leg]
        for record in run
        if submitted(record.command)
        for event in record.events
        if isinstance(event, Accepted | Rejected) and event.number is not None
    }


def _first_lacking(
    ours: list[tuple[_Sighting, Event]], theirs: list[tuple[_Sighting, Event]], order: Name | None
) -> _Sighting | None:
    lacking = Counter(seen for seen, _ in ours) - Counter(seen for seen, _ in theirs)
    return next((seen for seen in lacking if order is None or order in seen.orders), None)


def _markets_for(commands: list[Command], market: Market) -> Iterator[Market]:
    """Smallest first. An event that needs no order, such as an opening, may need an instrument that none names."""
    codes = {member for command in commands for member, _ in named_by(command)}
    codes |= {order.deal.counterparty or "" for command in commands for order in submitted(command) if order.deal}
    symbols = {getattr(command, "instrument", None) for command in commands}
    members = tuple(member for member in market.members if member.code in codes)
    named = tuple(instrument for instrument in market.instruments if instrument.symbol in symbols)
    for instruments in [named] if named else [(instrument,) for instrument in market.instruments]:
        yield replace(market, members=members, instruments=instruments)
    yield market
