"""The commands that only a dealer market takes, other than orders."""

from collections.abc import Callable
from typing import Any, Final

from venue import commands
from venue.administration.members import check_not_suspended
from venue.book import Order
from venue.dealers import cancellation, collateral, proposals, referrals, settlement, thresholds
from venue.dealers.rights import is_proposal
from venue.dealers.securities import check_open
from venue.dealers.way import Dealers
from venue.floor import Refusal
from venue.listing import Listing


def handle(listing: Listing, command: Any) -> Refusal | None:
    if not isinstance(listing.way, Dealers):
        return Refusal("dealers_only")
    refusal = HANDLERS[type(command)](listing, command)
    if refusal is None:
        _way(listing).review(listing)
    return refusal


def _way(listing: Listing) -> Dealers:
    assert isinstance(listing.way, Dealers)
    return listing.way


def _proposal(listing: Listing, member: str, id: str) -> Order | None:
    order = listing.floor.accounts[member].get(id)
    return order if order is not None and order.instrument == listing.symbol and is_proposal(order) else None


def _suspend(listing: Listing, command: commands.SuspendProposal) -> Refusal | None:
    proposal = _proposal(listing, command.member, command.order)
    if proposal is None:
        return Refusal("unknown_order")
    return _way(listing).check_free(listing, proposal) or proposals.suspend(listing, proposal)


def _reactivate(listing: Listing, command: commands.ReactivateProposal) -> Refusal | None:
    proposal = _proposal(listing, command.member, command.order)
    if proposal is None:
        return Refusal("unknown_order")
    return check_not_suspended(listing.floor, proposal) or proposals.reactivate(listing, proposal)


def _answer(listing: Listing, command: commands.Answer) -> Refusal | None:
    application = referrals.answered_by(listing, command)
    if application is None:
        return Refusal("no_application")
    if application.type != "negotiated":
        refusal = check_open(listing) if command.accept else None
        return refusal or _way(listing).answer(listing, application, command.accept)
    if command.accept:  # Article 27a(3)
        return Refusal("matching_order_needed")
    listing.expire(application, "negotiation_declined")  # Article 27b(3)
    return None


HANDLERS: Final[dict[type, Callable[[Listing, Any], Refusal | None]]] = {
    commands.SuspendProposal: _suspend,
    commands.ReactivateProposal: _reactivate,
    commands.Answer: _answer,
    commands.Allocate: collateral.allocate,
    commands.AskToCancel: cancellation.ask,
    commands.TradeDecision: cancellation.decide,
    commands.Calibrate: thresholds.calibrate,
    commands.OutsidePrice: settlement.take_price,
}
