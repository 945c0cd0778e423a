"""An instrument's status, basic or buy order only (§ 12, § 13), and its knock-out (§ 42)."""

from typing import Final

from venue.administration.members import check_not_suspended
from venue.book import Order
from venue.commands import BuyOnly, KnockOut
from venue.events import Marked
from venue.floor import Refusal
from venue.listing import Listing
from venue.marketmaker import execution, spread
from venue.marketmaker.checks import check_maker
from venue.orderbook import chairman
from venue.orderbook.checks import check_open

_LABEL: Final = "buy_only"  # among the instrument's designations


def declare_buy_only(listing: Listing, command: BuyOnly) -> Refusal | None:
    refusal = (
        _check_system(listing)
        or check_maker(listing, command.member)
        or check_not_suspended(listing.floor, Order(0, command.member, "", listing.symbol, "buy"))
        or check_open(listing)
        or (Refusal("buy_order_only") if listing.making.buy_only else None)
    )
    if refusal is not None:
        return refusal
    _set_status(listing, True, "buy_order_only")
    for order in listing.orders_by_acceptance():  # § 13(1), (4): the maker's sell order, and everyone else's buy orders
        if order.is_buy != (order is spread.standing(listing, order.side)):
            listing.expire(order, "buy_order_only")
    execution.review(listing)
    return None


def restore_basic(listing: Listing) -> None:
    """§ 12(3), § 13(5)."""
    if listing.making.buy_only:
        _set_status(listing, False, "basic_status")


def knock_out(listing: Listing, command: KnockOut) -> Refusal | None:
    refusal = _check_system(listing) or (None if listing.offers("suspended") else Refusal("phase_not_offered"))
    if refusal is not None:
        return refusal
    for order in listing.orders_by_acceptance():  # § 42(7)
        listing.expire(order, "knock_out")
    was_suspended, collected = listing.phase == "suspended", listing.in_call
    chairman.suspend(listing, "knock_out", orders="accept" if command.accept_orders else "void")  # § 42(5), (6)
    if was_suspended and collected == listing.in_call:  # only the ground is new
        listing.announce_phase("suspended", "knock_out")
    return None


def _check_system(listing: Listing) -> Refusal | None:
    return Refusal("maker_system_only") if listing.segment.market_making is None else None


def _set_status(listing: Listing, buy_only: bool, reason: str) -> None:
    session = listing.session
    listing.making.buy_only = buy_only
    others = [designation for designation in session.designations if designation != _LABEL]
    session.designations = sorted([*others, _LABEL]) if buy_only else others
    listing.floor.events.append(
        Marked(listing.symbol, tuple(session.marks), tuple(session.designations), reason, listing.cite(reason))
    )
