"""Modifying an order (GlobalConnect § 51): what may change, and what that costs in priority."""

from venue.book import Order
from venue.changes import Changes, differ
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import calls, pegs
from venue.orderbook.checks import check_book, check_expiry, check_open, check_stop, check_terms
from venue.orderbook.entry import enter


def modify(listing: Listing, order: Order, changes: Changes) -> Refusal | None:
    floor = listing.floor
    changed = with_changes(listing, order, changes)
    refusal = check_open(listing) or check_changes(listing, order, changed, changes) or _check(listing, order, changed)
    if refusal is not None:
        return refusal
    if order.type == "peg":
        changed.price = pegs.price_for(listing, changed)
    keeps_priority = _keeps_priority(listing, order, changed)
    leaves_with_priority = changed.validity != order.validity and (
        changed.is_immediate() or changed.has_validity("vfa") or order.has_validity("fak")
    )
    moves = not keeps_priority or leaves_with_priority
    note_new_entry(listing, order, changed)
    if differ(changed.expires_at, order.expires_at):
        floor.set_deadline(order, changed.expires_at)
    was_booked = order.place == "book"
    if moves:
        listing.take_out(order)
    take_terms(listing, order, changed, keeps_priority)
    if not keeps_priority:
        order.accepted = order.priority = floor.next_priority()
    if moves:
        enter(listing, order)
    waits = order.place == "stops" and listing.rules.stops_in_calls  # where even a stop can move the price
    if listing.in_call and (was_booked or waits) and (not moves or (order.place != "book" and not waits)):
        calls.publish(listing)
    return None


def with_changes(listing: Listing, order: Order, changes: Changes) -> Order:
    """A new type or validity drops the terms that only the old one had."""
    instrument = order.instrument if changes.instrument is None else changes.instrument
    changed = Order(order.number, order.member, order.id, instrument, changes.side or order.side)
    kind = changed.type = order.type if changes.type is None else changes.type
    sets_stop = changes.stop_price is not None
    if sets_stop and kind == "limit" and listing.floor.market.rulebook.modification.stop_price_stays:
        kind = changed.type = "stop_limit"  # ATS No. 223(10), 225(2)(d)
    changed.validity = order.validity
    if changes.validity is not None:
        changed.validity = "day" if changes.validity in listing.rules.ignored_validities else changes.validity
    changed.entry_day = order.entry_day
    changed.origin = order.origin
    changed.min_quantity, changed.confirmed = changes.min_quantity, changes.confirmed
    changed.quantity = order.quantity if changes.quantity is None else changes.quantity
    changed.remaining = order.remaining + changed.quantity - order.quantity
    if kind == "peg":
        changed.peg_limit = _either(changes.price, order.peg_limit)
    else:
        changed.price = _either(changes.price, order.price if kind == "limit" or kind == "stop_limit" else None)
    is_stop = kind == "stop_limit" or kind == "stop_loss"
    changed.stop_price = _either(changes.stop_price, order.stop_price if is_stop else None)
    changed.peak = order.peak if changes.peak is None else changes.peak or None
    same_validity = changed.validity == order.validity
    changed.expires_on = _either(changes.expires_on, order.expires_on if same_validity else None)
    changed.expires_at = _either(changes.expires_at, order.expires_at if same_validity else None)
    return changed


def check_changes(listing: Listing, order: Order, changed: Order, changes: Changes) -> Refusal | None:
    if order.place == "held":
        return Refusal("remainder_held")
    if not order.is_named_by(changed.instrument, changed.side):  # § 51(2)
        return Refusal("identity_fixed")
    if changed.type != order.type:  # § 51(8)
        types = listing.floor.market.rulebook.modification.interchangeable_types
        if changed.type not in types or order.type not in types:
            return Refusal("type_fixed")
    if (
        changed.validity != order.validity
        or differ(changed.expires_at, order.expires_at)
        or changes.expires_on is not None
    ):
        only_date = changed.has_validity("gtd") and order.has_validity("gtd")
        if not only_date and listing.floor.market.rulebook.modification.validity == "date_only":  # § 51(9)
            return Refusal("validity_fixed")
    loses_stop = changed.stop_price is None and (order.stop_price is not None or order.triggered_by > 0)
    if loses_stop and listing.floor.market.rulebook.modification.stop_price_stays:
        return Refusal("stop_price_needed")
    if listing.in_call and listing.phase == "intervention" and not _intervenes(listing, order, changed):
        return Refusal("intervention_only")
    if changed.min_quantity is not None:  # Appendix 2
        return Refusal("condition_not_offered")
    if changed.remaining <= 0:
        return Refusal("not_above_filled", changed.quantity, order.quantity - order.remaining)
    return None


def _intervenes(listing: Listing, order: Order, changed: Order) -> bool:
    """ATS No. 201a(3), 302(5)."""
    side = listing.side_of(order)
    rest = [[each.type, each.validity, each.stop_price, each.peak, each.expires_on] for each in (order, changed)]
    return (
        rest[0] == rest[1] and changed.quantity >= order.quantity and side.rank(changed.price) >= side.rank(order.price)
    )


def _check(listing: Listing, order: Order, changed: Order) -> Refusal | None:
    repriced = differ(changed.stop_price, order.stop_price) or (
        order.type != "peg" and differ(changed.price, order.price)
    )
    # § 40(12): what has been executed counts, or in 2025 not at a new size or price.
    iceberg_quantity = changed.quantity
    if changed.peak is not None and (repriced or changed.quantity != order.quantity):
        by_remaining = listing.floor.market.rulebook.modification.iceberg_value == "remaining"
        iceberg_quantity = changed.remaining if by_remaining else changed.quantity
    same_expiry = (
        changed.validity == order.validity
        and not differ(changed.expires_on, order.expires_on)
        and not differ(changed.expires_at, order.expires_at)
    )
    # 2025 § 24(3), § 51(3): only a new order needs confirming, or one that asks for more than it was accepted with.
    asks_more = repriced or differ(changed.peg_limit, order.peg_limit) or changed.quantity > order.quantity
    stands = not asks_more and (order.type == "peg" or _keeps_priority(listing, order, changed))
    return (
        check_terms(listing, changed, iceberg_quantity, changed.confirmed or stands)
        or (check_stop(listing, changed) if repriced else None)  # § 29(11)
        or (None if same_expiry else check_expiry(listing, changed))
        or check_book(listing, changed)
    )


def _keeps_priority(listing: Listing, order: Order, changed: Order) -> bool:
    """§ 51(3). A peg's limit matters when it moves the peg's price, which is what the 2025 § 30(8), (9) come to."""
    if order.place == "triggered":  # it has no priority until it enters
        return changed.stop_price is None and not changed.has_validity("vfa")
    if _is_repriced(order, changed):
        return False
    if order.has_validity("vfa") and not changed.has_validity("vfa"):
        return False
    if listing.fixed_price is not None and listing.orders_allowed.at_last_renews_priority:  # ATS No. 327(2)
        return False
    if listing.rules.must_be_filled and changed.type != order.type:  # ATS No. 225(2)(c)
        return False
    if order.peak is None and changed.quantity > order.quantity:
        return False
    if not differ(changed.peak, order.peak):
        return True
    rule = listing.floor.market.rulebook.modification.peak_loses_priority
    if changed.peak is None or rule == "when_changed":
        return False
    # ATS No. 225(2)(a); by the 2025 § 51(3)(a), (g), also if it is set above what is left of the peak on display.
    return order.peak is None or changed.peak <= ((order.shown if rule == "when_above_displayed" else 0) or order.peak)


def note_new_entry(listing: Listing, order: Order, changed: Order) -> None:
    """The error behind a request to cancel trades may lie in a new price or a larger size."""
    if _is_repriced(order, changed) or changed.quantity > order.quantity:
        order.trades_before = listing.floor.trades


def take_terms(listing: Listing, order: Order, changed: Order, keeps_priority: bool) -> None:
    order.type = changed.type
    order.validity = changed.validity
    order.quantity = changed.quantity
    order.price = changed.price
    order.peg_limit = changed.peg_limit
    order.stop_price = changed.stop_price
    order.peak = changed.peak
    order.expires_on = changed.expires_on
    order.expires_at = changed.expires_at
    listing.resize(order, changed.remaining, min(order.shown, changed.next_peak()))
    listing.floor.events.modified(order, keeps_priority)


def _is_repriced(order: Order, changed: Order) -> bool:
    return differ(changed.price, order.price) or differ(changed.stop_price, order.stop_price)


def _either(new: int | None, old: int | None) -> int | None:
    if new is None:
        new = old
    return new
