"""The invariants, and the audit that puts each command to all of them."""

from collections import Counter
from collections.abc import Iterable
from typing import Final

from replay.picture import Picture
from replay.simulation.checks.base import Broken, Check, Step
from replay.simulation.checks.prices import Auctions, Stops, TradePrices, TradingPhases, Uncrossing
from replay.simulation.checks.priority import Priority
from replay.simulation.checks.quantities import Cancellations, Conservation, Immediacy
from replay.simulation.checks.records import Agreement, Rejections, Storage, Wording
from replay.simulation.checks.times import Timekeeping, Validities
from replay.simulation.checks.twins import Compaction, Restoration

__all__ = ["CHECKS", "Audit", "Step", "Violation"]

CHECKS: Final[tuple[type[Check], ...]] = (
    Storage, Wording, Rejections, Conservation, Agreement,
    Uncrossing, TradePrices, TradingPhases, Auctions, Stops, Priority, Immediacy, Cancellations,
    Validities, Timekeeping, Restoration, Compaction,
)  # fmt: skip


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
        self._checks = [check(self.picture, self.seen) for check in checks]

    def take(self, step: Step) -> None:
        """Raises `Violation`. A check that trips over the events, as over an order that is not open, has failed too."""
        judge: Check | type[Check] = Agreement
        try:
            self.picture.begin(step.record)
            for event in step.events:
                for judge in self._checks:
                    judge.on_event(step, event)
                judge = Agreement
                self.picture.apply_event(step.command, event)
            for judge in self._checks:
                judge.on_step(step)
        except Exception as error:
            raise Violation(judge.invariant, error) from error
