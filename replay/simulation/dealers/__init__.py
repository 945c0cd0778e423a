"""The dealer markets in the simulator: their markets, the commands for them, and their invariants."""

from typing import Final

from replay.simulation import cues, members
from replay.simulation.checks import Check
from replay.simulation.dealers import orders, requests
from replay.simulation.dealers.deadlines import Annulments, Referrals, Settlement
from replay.simulation.dealers.entry import Lots, Rights, Thresholds
from replay.simulation.dealers.markets import furnish
from replay.simulation.dealers.matching import MidPrices, ProposalPriority
from replay.simulation.kinds import Kind

__all__ = ["CASH_KINDS", "DEALER_CHECKS", "REPO_KINDS", "furnish"]

DEALER_CHECKS: Final[tuple[type[Check], ...]] = (
    Rights, Lots, Thresholds, ProposalPriority, MidPrices, Referrals, Settlement, Annulments,
)  # fmt: skip

_EITHER: Final = (
    Kind(orders.propose, 500, staple=True),
    Kind(orders.apply, 400, staple=True),
    Kind(orders.modify, 120),
    Kind(members.cancel, 50, cues.crowded, 2_000),
    Kind(orders.suspend, 30),
    Kind(orders.reactivate, 3, orders.suspended, 80),
    Kind(orders.negotiate, 40),
    Kind(orders.confirm, 0, orders.negotiating, 500),
    Kind(requests.answer, 3, lambda scene: scene.listing.ledger.referrals, 500),
    Kind(requests.ask_to_cancel, 3, requests.just_traded, 60),
    Kind(requests.agree_to_cancel, 0, requests.contested, 60),
    Kind(requests.decide, 5, requests.contested, 120),
    Kind(requests.declare_incident, 3),
    Kind(requests.change_role, 3, requests.makers_lacking, 300),
    Kind(requests.list_security, 1),
    Kind(requests.change_security, 3),
    Kind(members.submit, 5),
    Kind(members.cross, 1),
)

CASH_KINDS: Final = (
    *_EITHER,
    Kind(orders.quote, 150),
    Kind(orders.at_mid_price, 2, lambda scene: scene.listing.ledger.mid_price, 200),
    Kind(requests.calibrate, 6),
    Kind(requests.outside_price, 8),
)

REPO_KINDS: Final = (
    *_EITHER,
    Kind(orders.quote, 1),
    Kind(requests.allocate, 2, requests.unallocated, 300),
    Kind(requests.calibrate, 1),
    Kind(requests.outside_price, 1),
)
