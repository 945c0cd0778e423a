"""How orders enter and leave the book at a member's word, or by a rule that is not about matching."""

from venue.book import Order
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import calls, matching, pegs, self_trades
from venue.orderbook.checks import (
    check_book,
    check_expiry,
    check_min_quantity,
    check_open,
    check_stop,
    check_terms,
    is_makers,
)


def submit(listing: Listing, order: Order, in_use: Order | None) -> Refusal | None:
    """`in_use` is the member's open order with the same id, which only its confirmation may take over."""
    floor = listing.floor
    if order.validity != "day" and order.validity in listing.rules.ignored_validities:  # GlobalConnect § 31(2), (3)
        order.validity = "day"
    if order.type == "peg":
        order.peg_limit = order.price
        order.price = None
    confirmed = _confirmed_by(listing, order) if listing.rules.holds_remainder and listing.aside else None
    if in_use is not None and in_use is not confirmed:
        return Refusal("duplicate_order")
    if listing.in_call and listing.phase == "intervention":
        return Refusal("intervention_only")
    if listing.rules.has_roles and listing.orders_allowed.makers_never_self_trade and is_makers(listing, order):
        order.prevention = order.prevention or "cancel_incoming"  # ATS No. 226(2)
    refusal = (
        check_open(listing)
        or (None if order.min_quantity is None else check_min_quantity(listing, order, order.min_quantity))
        or check_terms(listing, order, order.quantity, order.confirmed)
        or check_stop(listing, order)
        or check_expiry(listing, order)
        or check_book(listing, order)
    )
    if refusal is not None:
        return refusal
    if confirmed is not None:
        listing.expire(confirmed, "remainder_confirmed")
    floor.register(order)
    floor.events.accepted(order)
    order.trades_before = floor.trades
    order.accepted = order.priority = floor.next_priority()
    enter(listing, order, 0 if order.min_quantity is None else order.min_quantity)
    return None


def enter(listing: Listing, order: Order, min_quantity: int = 0) -> None:
    if order.stop_price is not None:
        listing.put(order, "stops")
        if listing.in_call and listing.rules.stops_in_calls:
            calls.publish(listing)
    elif listing.joins_call(order):
        self_trades.join_call(listing, order)
        calls.publish(listing)
        return
    elif order.is_for_auction():  # § 36(2)
        listing.put(order, "waiting")
    elif order.type == "peg":
        price = pegs.price_for(listing, order)
        assert price is not None
        pegs.book(listing, order, price)
    else:
        matching.execute(listing, order, min_quantity)
    matching.follow_up(listing)


def cancel(listing: Listing, order: Order) -> Refusal | None:
    if not listing.continuous and not listing.session.is_open:
        return Refusal("market_closed")
    if not listing.continuous and listing.phase == "intervention":  # ATS No. 201a(2)
        return Refusal("intervention_only")
    was_booked = _counts_in_book(listing, order)
    listing.retire(order)
    listing.floor.events.cancelled(order)
    if was_booked:
        book_changed(listing)
    return None


def void(listing: Listing, orders: list[Order], reason: str) -> None:
    any_booked = any(_counts_in_book(listing, order) for order in orders)
    for order in orders:
        listing.expire(order, reason)
    if any_booked:
        book_changed(listing)


def book_changed(listing: Listing) -> None:
    if listing.in_call:
        calls.publish(listing)
    elif listing.pegs:
        pegs.follow(listing)


def _counts_in_book(listing: Listing, order: Order) -> bool:
    return order.place == "book" or (order.place == "stops" and listing.rules.stops_in_calls)


def _confirmed_by(listing: Listing, order: Order) -> Order | None:
    """2025 § 64(2): a held remainder is confirmed by a new order for that quantity, on the same terms."""
    for held in listing.aside.values():
        if held.place == "held" and held.remaining == order.quantity and _terms(held) == _terms(order):
            return held
    return None


def _terms(order: Order) -> list[object]:
    return [
        order.member,
        order.side,
        order.type,
        order.price,
        order.peak,
        order.validity,
        order.expires_on,
        order.expires_at,
    ]
