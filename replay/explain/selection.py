"""Finds the one event that a person means."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from journal import Record
from replay.projections.fields import tag
from replay.reader import Replay
from replay.rerun.changes import named_by
from replay.scope import EVERYTHING, Scope
from venue.commands import submitted
from venue.events import Accepted, Event, Indicated, PhaseChanged, Rejected, Traded, Uncrossed

# Of a record's events, the one that most needs explaining comes first here.
_TELLING: Final = ("rejected", "halt", "uncrossed", "held", "expired", "traded", "indicated", "phase_changed")
_DECIDING_A_FATE: Final = ("expired", "cancelled", "traded")


class Selector(NamedTuple):
    """Each part that is given narrows the choice. The scope's `sequence` is that very record, except for an auction."""

    scope: Scope = EVERYTHING
    trade: int | None = None
    order: tuple[str, str] | None = None
    auction: str | None = None
    event: str | None = None  # a tag, or "halt"
    as_of: bool = False  # a moment was given, so an auction is wanted as it stood then


class Chosen(NamedTuple):
    record: Record
    place: int  # among the record's events

    @property
    def event(self) -> Event:
        return self.record.events[self.place]


def choose(journal: Replay, selector: Selector) -> Chosen | None:
    """The latest that fits: for an order, what last decided its fate; within one record, the most telling."""
    return max(candidates(journal, selector), key=lambda each: _rank(each, selector), default=None)


def candidates(journal: Replay, selector: Selector) -> Iterator[Chosen]:
    scope = selector.scope
    exactly = None if selector.auction else scope.sequence
    numbers: set[int] = set()  # the venue's, for the orders that have had the id
    for record in journal.search(scope._replace(since=0) if selector.order else scope):
        named = selector.order is not None and selector.order in named_by(record.command)
        for event in record.events if named else ():
            if isinstance(event, Accepted) and named_by(record.command)[event.leg] == selector.order:
                numbers.add(event.number)
        if exactly not in (None, record.sequence) or record.command.at < scope.since:
            continue
        for place, event in enumerate(record.events):
            if _fits(event, selector) and (selector.order is None or _is_about(event, numbers, named)):
                yield Chosen(record, place)


def kind_of(event: Event) -> str:
    return "halt" if isinstance(event, PhaseChanged) and event.phase in ("halted", "withheld") else tag(event)


def _fits(event: Event, selector: Selector) -> bool:
    if selector.trade is not None and not (type(event) is Traded and event.trade == selector.trade):
        return False
    if selector.auction and not (isinstance(event, Uncrossed | Indicated) and event.instrument == selector.auction):
        return False
    if selector.scope.instrument not in (None, getattr(event, "instrument", None)):
        return False
    return selector.event is None or selector.event in (tag(event), kind_of(event))


def _is_about(event: Event, numbers: set[int], named: bool) -> bool:
    if isinstance(event, Traded):
        return event.buy_number in numbers or event.sell_number in numbers
    if named and (isinstance(event, Rejected) or kind_of(event) == "halt"):
        return True
    return getattr(event, "number", None) in numbers


def _rank(chosen: Chosen, selector: Selector) -> tuple[int, ...]:
    event, record = chosen.event, chosen.record
    kind = kind_of(event)
    if selector.order is not None:
        refused_entry = kind == "rejected" and bool(submitted(record.command))
        return refused_entry or kind in _DECIDING_A_FATE, record.sequence, chosen.place
    if selector.auction is not None:  # with no moment given, an auction that traded and not a later TOP
        return not selector.as_of and kind == "uncrossed", record.sequence, chosen.place
    return record.sequence, -(_TELLING.index(kind) if kind in _TELLING else len(_TELLING)), -chosen.place
