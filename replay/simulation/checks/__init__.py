"""The invariants."""

from typing import Final

from replay.simulation.checks.base import Broken, Check, Step
from replay.simulation.checks.conditions import Contracts, Deals, Minimums, Pegs, SelfTrades, Standing
from replay.simulation.checks.prices import Auctions, DynamicCollars, Stops, TradePrices, TradingPhases, Uncrossing
from replay.simulation.checks.priority import Priority
from replay.simulation.checks.quantities import Cancellations, Conservation, Immediacy
from replay.simulation.checks.records import Agreement, Rejections, Storage, Wording
from replay.simulation.checks.times import Timekeeping, Validities
from replay.simulation.checks.twins import Compaction, Restoration

__all__ = ["GENERAL_CHECKS", "ORDER_BOOK_CHECKS", "Broken", "Check", "Step"]

GENERAL_CHECKS: Final[tuple[type[Check], ...]] = (
    Storage, Wording, Rejections, Conservation, Agreement, Standing, Timekeeping, Restoration,
)  # fmt: skip

ORDER_BOOK_CHECKS: Final[tuple[type[Check], ...]] = (
    Uncrossing, TradePrices, DynamicCollars, TradingPhases, Auctions, Stops, Priority, Immediacy,
    Pegs, Minimums, SelfTrades, Deals, Contracts, Cancellations, Validities, Compaction,
)  # fmt: skip
