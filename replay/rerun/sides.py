"""One version of a day as it unfolds, and the orders that two versions have in common."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from journal import Record
from replay.picture import Picture
from replay.projections.cancellations import Cancellations
from replay.projections.orders import Fate, Follower
from replay.projections.summary import Tally
from replay.rerun.outline import Outline, effects, outline
from replay.rerun.steps import Step
from venue.commands import submitted
from venue.events import Accepted, Event, Rejected, Traded


class Version(NamedTuple):
    start: Picture
    records: Iterable[Record]
    cancellations: Cancellations


class Cause(NamedTuple):
    reason: str  # a reason code, or one of the few in `causes` that no rulebook has
    rule: str | None


class Divergence(NamedTuple):
    place: int  # among the steps
    step: Step
    shared: int  # how many of its events, from the first, are the same in both
    names: tuple[dict[int, str], dict[int, str]]  # of the orders that each version's events number

    @property
    def record(self) -> Record:
        """The first version's, if it has one."""
        record = self.step[0] or self.step[1]
        assert record is not None
        return record


class Parting(NamedTuple):
    """Where an order's two lives parted, and why."""

    divergence: Divergence
    cause: Cause
    direct: bool


class Pair:
    """An order in both versions, or in only one."""

    def __init__(self, member: str, id: str, instrument: str, place: int) -> None:
        self.member = member
        self.id = id
        self.instrument = instrument
        self.place = place  # in order of arrival
        self.fates: list[Fate | None] = [None, None]
        self.parting: Parting | None = None
        self.showed = False  # the parting shows in its state, as one in priority would not

    @property
    def name(self) -> str:
        return f"{self.member}/{self.id}"

    @property
    def alike(self) -> bool:
        """Have its status, filled quantity and average price been the same so far?"""
        one, other = self.fates
        if one is None or other is None:
            return False
        return (one.status, one.filled, one.value) == (other.status, other.filled, other.value)


class Side:
    def __init__(self, version: Version) -> None:
        self.picture = version.start
        self.follower = Follower(version.cancellations)
        self.tally = Tally(version.cancellations, day=version.start.blotter.day)
        self.pairs: dict[int, Pair] = {}  # by this version's number, until the order is done in both
        self.unmatched: dict[tuple[str, str], deque[Pair]] = {}  # those that the other version may yet submit

    def outlines(self, record: Record | None) -> list[Outline]:
        return [] if record is None else [outline(event, self.pairs.get) for event in effects(record.events)]

    def pairs_in(self, event: Event) -> list[Pair]:
        numbers = (event.buy_number, event.sell_number) if type(event) is Traded else (getattr(event, "number", 0),)
        return [self.pairs[number] for number in numbers if number in self.pairs]

    def names_in(self, record: Record | None) -> dict[int, str]:
        numbers = (getattr(event, "number", 0) for event in (record.events if record else ()))
        return {number: self.pairs[number].name for number in numbers if number in self.pairs}


class Pairing:
    """Orders are one order if their commands are one step. Failing that, they go by member, id and turn."""

    def __init__(self, sides: tuple[Side, Side]) -> None:
        self._sides = sides
        self.count = 0
        for number, ticket in list(sides[0].picture.blotter.tickets.items()):  # open from an earlier day
            pair = self._new(ticket.member, ticket.id, ticket.instrument)
            for index, side in enumerate(sides):
                side.pairs[number] = pair
                pair.fates[index] = side.follower.take_over(side.picture.blotter.tickets.pop(number))

    def admit(self, records: Step) -> None:
        """Pair the orders that a step submits."""
        first, second = records
        record = first or second
        for leg, order in enumerate(submitted(record.command) if record else ()):
            name = order.member, order.order
            if first is not None and second is not None:
                pair = self._new(*name, order.instrument)
            else:
                pair = self._alone(name, order.instrument, first is None)
            for side, own in zip(self._sides, records, strict=True):
                for event in own.events if own else ():
                    if isinstance(event, Accepted | Rejected) and event.leg == leg and event.number is not None:
                        side.pairs[event.number] = pair

    def _alone(self, name: tuple[str, str], instrument: str, index: int) -> Pair:
        if waiting := self._sides[1 - index].unmatched.get(name):
            return waiting.popleft()
        pair = self._new(*name, instrument)
        self._sides[index].unmatched.setdefault(name, deque()).append(pair)
        return pair

    def _new(self, member: str, id: str, instrument: str) -> Pair:
        self.count += 1
        return Pair(member, id, instrument, self.count)
