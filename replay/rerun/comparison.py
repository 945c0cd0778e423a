"""Compares two versions of a day as they stream past. It holds the open orders and the changed ones, and no more."""

from collections.abc import Iterator
from typing import NamedTuple

from journal import Record
from replay.blotter import Ticket
from replay.picture import Picture
from replay.projections.summary import SummaryRow
from replay.rerun.causes import Blame
from replay.rerun.sides import Divergence, Pair, Pairing, Side, Version
from replay.rerun.steps import Step, same_command, steps
from venue.commands import submitted


class Comparison(NamedTuple):
    first: Divergence | None
    orders: int
    changed: list[Pair]  # in order of arrival
    figures: tuple[list[SummaryRow], list[SummaryRow]]
    ends: tuple[Picture, Picture]


def compare(first: Version, second: Version) -> Comparison:
    comparer = _Comparer(first, second)
    for step in steps(first.records, second.records):
        comparer.take(step)
    return comparer.result()


def first_divergence(first: Version, second: Version) -> Divergence | None:
    """It reads no further than it has to."""
    comparer = _Comparer(first, second)
    for step in steps(first.records, second.records):
        comparer.take(step)
        if comparer.first is not None:
            break
    return comparer.first


class _Comparer:
    def __init__(self, first: Version, second: Version) -> None:
        self._sides = Side(first), Side(second)
        self._pairing = Pairing(self._sides)
        self._blame = Blame(self._sides)
        self._steps = 0
        self.first: Divergence | None = None
        self._changed: set[Pair] = set()
        self._figures: tuple[list[SummaryRow], list[SummaryRow]] = [], []

    def take(self, step: Step) -> None:
        self._steps += 1
        self._pairing.admit(step)
        divergence = self._divergence(step)
        self.first = self.first or divergence
        parted = [] if divergence is None else self._blame.assign(divergence)
        touched = {pair for index, record in enumerate(step) if record for pair in self._apply(index, record)}
        for pair in parted:
            self._review(pair)
        for pair in touched:
            self._retire_if_done(pair)

    def result(self) -> Comparison:
        one, other = self._sides
        pairs = self._changed.union(one.pairs.values(), other.pairs.values())
        changed = sorted((pair for pair in pairs if not pair.alike), key=lambda pair: pair.place)
        for pair in changed:
            # With the same events in both, it can only be that one of its trades was cancelled in just one.
            pair.parting = pair.parting or self._blame.cancellations.get(pair.instrument)
        figures = self._figures[0] + one.tally.rows(), self._figures[1] + other.tally.rows()
        return Comparison(self.first, self._pairing.count, changed, figures, (one.picture, other.picture))

    def _divergence(self, step: Step) -> Divergence | None:
        (one, other), sides = step, self._sides
        ours, theirs = sides[0].outlines(one), sides[1].outlines(other)
        if ours == theirs and (one is None or other is None or same_command(one.command, other.command)):
            return None
        differing = (place for place, (a, b) in enumerate(zip(ours, theirs, strict=False)) if a != b)
        shared = next(differing, min(len(ours), len(theirs)))
        return Divergence(self._steps, step, shared, (sides[0].names_in(one), sides[1].names_in(other)))

    def _apply(self, index: int, record: Record) -> Iterator[Pair]:
        """Yields the orders that the record names."""
        side = self._sides[index]
        side.picture.apply(record)
        side.follower.follow(record, wanted=bool(submitted(record.command)))
        self._figures[index].extend(side.tally.follow(record))
        while side.follower.queue:
            fate = side.follower.queue.popleft()
            side.pairs[fate.ticket.number].fates[index] = fate
        for event in record.events:
            yield from side.pairs_in(event)

    def _retire_if_done(self, pair: Pair) -> None:
        if any(fate is not None and fate.status == "open" for fate in pair.fates):
            return
        for side, fate in zip(self._sides, pair.fates, strict=True):
            if fate is not None:
                side.pairs.pop(fate.ticket.number, None)
        self._blame.release(pair)
        if not pair.alike:
            self._changed.add(pair)

    def _review(self, pair: Pair) -> None:
        """An order whose two lives have met again, as when an auction only came later, is no longer affected."""
        one, other = pair.fates
        level = pair.alike and one is not None and other is not None and _terms(one.ticket) == _terms(other.ticket)
        if level and pair.showed:
            pair.parting = None
            self._blame.release(pair)
        pair.showed = not level


def _terms(ticket: Ticket) -> tuple[object, ...]:
    return ticket.price, ticket.remaining, ticket.shown, ticket.stop_price, ticket.validity
