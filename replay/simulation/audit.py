"""Puts each command to the invariants: the general ones, and those of each instrument's way of trading."""

from collections import Counter
from collections.abc import Iterable
from typing import Final

from replay.picture import Picture
from replay.simulation.checks import GENERAL_CHECKS, Broken, Check, Step
from replay.simulation.checks.base import segment_of
from replay.simulation.checks.records import Agreement
from replay.simulation.ways import WAYS
from venue.commands import Command, submitted
from venue.events import Accepted, Event, InstrumentDefined, Rejected

CHECKS: Final = tuple(dict.fromkeys((*GENERAL_CHECKS, *(check for way in WAYS.values() for check in way.checks))))


class Violation(Exception):
    def __init__(self, invariant: str, cause: Exception) -> None:
        self.invariant = invariant
        self.detail = str(cause) if isinstance(cause, Broken) else f"{type(cause).__name__}: {cause}"
        super().__init__(f"{invariant}: {self.detail}")


class Audit:
    """Takes every step of one venue, from its first."""

    def __init__(self, checks: Iterable[type[Check]] = CHECKS) -> None:
        self.picture = Picture()
        self.seen: Counter[str] = Counter()
        self._checks = [check(self.picture, self.seen, _ways_with(check)) for check in checks]
        self._ways: set[str] = set()  # those that an instrument has traded in; the others' checks have nothing to do
        self._on_step: list[Check] = []
        self._on_event: list[Check] = []

    def take(self, step: Step) -> None:
        """Raises `Violation`. A check that trips over the events, as over an order that is not open, has failed too."""
        judge: Check | type[Check] = Agreement
        try:
            self._enlist(step)
            self.picture.begin(step.record)
            for event in step.events:
                way = self._way_of(step.command, event)
                for judge in self._on_event:
                    if way is None or way in judge.ways:
                        judge.on_event(step, event)
                judge = Agreement
                self.picture.apply_event(step.command, event)
            for judge in self._on_step:
                judge.on_step(step)
        except Exception as error:
            raise Violation(judge.invariant, error) from error

    def _enlist(self, step: Step) -> None:
        if self._ways and step.after.market is step.before.market:
            return
        segments = step.after.market.rulebook.segments
        self._ways |= {segments[instrument.segment].way for instrument in step.after.market.instruments}
        checks = [check for check in self._checks if type(check) in GENERAL_CHECKS or check.ways & self._ways]
        self._on_step = [check for check in checks if type(check).on_step is not Check.on_step]
        self._on_event = [check for check in checks if type(check).on_event is not Check.on_event]

    def _way_of(self, command: Command, event: Event) -> str | None:
        """None if the event is for every check: it is about no instrument, or may move one to another way."""
        if isinstance(event, Accepted):
            symbol = submitted(command)[event.leg].instrument
        elif isinstance(event, Rejected | InstrumentDefined):
            return None
        elif hasattr(event, "instrument"):
            symbol = event.instrument
        elif hasattr(event, "number"):
            symbol = self.picture.blotter.tickets[event.number].instrument
        else:
            return None
        return segment_of(self.picture, symbol).way


def _ways_with(check: type[Check]) -> frozenset[str]:
    return frozenset(name for name, way in WAYS.items() if check in GENERAL_CHECKS or check in way.checks)
