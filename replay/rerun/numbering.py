"""Some commands name a trade, an indication or an application by its number, which a changed day changes."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from msgspec.structs import replace

from journal import Record
from replay.reader import Replay
from venue.commands import Answer, Command, Submit
from venue.events import InterestShown, Referred, Traded
from venue.units import DAY_NS, MAX_QUANTITY

NOTHING: Final = MAX_QUANTITY  # a number that no journal reaches

_Number = tuple[str, int]  # "trade", "indication" or "application", and which
_Identity = tuple[object, ...]  # what it is known by in any version of the day


class _Named(NamedTuple):
    identity: _Identity
    at: int
    rank: int  # among those of that identity that its command made


class NamedNumbers:
    """The trades, indications and applications that a journal's commands name."""

    def __init__(self, journal: Replay) -> None:
        wanted = {number for record in journal.records() for number in _numbers_in(record.command).values()}
        self.named: dict[_Number, _Named] = {}
        for record in journal.records() if wanted else ():
            made = list(_made_by(record))
            for place, (number, identity) in enumerate(made):
                if number in wanted:
                    rank = sum(earlier == identity for _, earlier in made[:place])
                    self.named[number] = _Named(identity, record.command.at, rank)


class Renumbering:
    """Follows a changed day. A named trade's counterpart there is the same two orders' trade nearest in time."""

    def __init__(self, numbers: NamedNumbers, since: int) -> None:
        self._named = numbers.named
        self._since = since  # what was made before the change keeps its number
        self._made: dict[_Identity, list[tuple[int, int]]] = {named.identity: [] for named in self._named.values()}

    def note(self, record: Record) -> None:
        for (_, number), identity in _made_by(record) if self._made else ():
            if identity in self._made:
                self._made[identity].append((record.command.at, number))

    def applied_to(self, command: Command) -> Command:
        numbers = _numbers_in(command)
        if not numbers:
            return command
        return _with_numbers(command, {field: self._counterpart(old, command.at) for field, old in numbers.items()})

    def _counterpart(self, number: _Number, now: int) -> int:
        named = self._named.get(number)
        if named is None or named.at > now:  # it named nothing then, and must not by chance now
            return NOTHING
        if named.at < self._since:
            return number[1]
        distances = [(abs(at - named.at), made) for at, made in self._made[named.identity]]
        nearest = [made for distance, made in distances if distance == min(distances)[0] < DAY_NS // 2]
        return nearest[min(named.rank, len(nearest) - 1)] if nearest else NOTHING


def without_numbers(command: Command) -> Command:
    numbers = _numbers_in(command)
    return _with_numbers(command, dict.fromkeys(numbers, NOTHING)) if numbers else command


def _with_numbers(command: Command, numbers: dict[str, int]) -> Command:
    if isinstance(command, Submit) and command.deal is not None:
        return replace(command, deal=replace(command.deal, **numbers))
    return replace(command, **numbers)


def _numbers_in(command: Command) -> dict[str, _Number]:
    if type(command) is Answer:
        return {} if command.application is None else {"application": ("application", command.application)}
    if type(command) is not Submit:
        trade = getattr(command, "trade", None)
        return {} if trade is None else {"trade": ("trade", trade)}
    if command.deal is None:
        return {}
    fields = ("corrects", "trade", command.deal.corrects), ("indication", "indication", command.deal.indication)
    return {field: (kind, number) for field, kind, number in fields if number is not None}


def _made_by(record: Record) -> Iterator[tuple[_Number, _Identity]]:
    command = record.command
    for event in record.events:
        if type(event) is Traded:
            parties = event.buy_member, event.buy_order, event.sell_member, event.sell_order
            yield ("trade", event.trade), (event.instrument, *parties)
        elif type(event) is InterestShown:
            yield ("indication", event.indication), (event.instrument, event.member, event.side, event.kind)
        elif type(event) is Referred and type(command) is Submit:
            yield ("application", event.number), (command.instrument, command.member, command.order)
