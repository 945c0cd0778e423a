"""What members do with orders: submit, modify and cancel."""

from venue.book import Order
from venue.commands import Cancel, Modify, Submit
from venue.events import Accepted, Cancelled, Modified
from venue.floor import Refusal
from venue.orderbook import calls, matching
from venue.orderbook.checks import check_expiry, check_open, check_stop, check_terms
from venue.orderbook.listing import Listing
from venue.terms import Validity


def submit(listing: Listing, order: Order, command: Submit) -> Refusal | None:
    floor = listing.floor
    order.type = command.type
    order.validity = _effective(listing, command.validity)
    order.quantity = order.remaining = command.quantity
    order.price = command.price
    order.stop_price = command.stop_price
    order.peak = command.peak
    order.expires_on = command.expires_on
    order.expires_at = command.expires_at
    order.origin = command.origin
    order.entry_day = floor.day
    refusal = (
        check_open(listing)
        or _check_conditions(order, command)
        or check_terms(listing, order)
        or check_stop(listing, order)
        or check_expiry(floor, order)
    )
    if refusal is not None:
        return refusal
    floor.register(order)
    floor.events.append(Accepted(order.number, order.validity))
    order.trades_before = floor.trades
    _enter(listing, order)
    return None


def modify(listing: Listing, order: Order, command: Modify) -> Refusal | None:
    changed = _with_changes(order, command)
    repriced = changed.price != order.price or changed.stop_price != order.stop_price
    refusal = (
        check_open(listing)
        or _check_changes(listing, order, command)
        or check_terms(listing, changed)
        or (check_stop(listing, changed) if repriced else None)  # GlobalConnect § 29(11)
        or (check_expiry(listing.floor, changed) if changed.expires_on != order.expires_on else None)
    )
    if refusal is not None:
        return refusal
    # § 51(3): a new price, a new peak, or more of an order that is not an iceberg.
    enlarged = changed.quantity > order.quantity
    keeps_priority = not (repriced or changed.peak != order.peak or (enlarged and order.peak is None))
    keeps_priority = keeps_priority or order.place == "triggered"  # it has none until it enters
    remaining = order.remaining + changed.quantity - order.quantity
    if not keeps_priority:
        listing.take_out(order)
    listing.resize(order, remaining)
    order.shown = min(order.shown, remaining)
    order.quantity = changed.quantity
    order.price = changed.price
    order.stop_price = changed.stop_price
    order.peak = changed.peak
    order.expires_on = changed.expires_on
    if repriced or enlarged:  # the error behind a request to cancel trades may lie in these new terms
        order.trades_before = listing.floor.trades
    listing.floor.events.append(Modified(order.number, remaining, keeps_priority))
    if not keeps_priority:
        _enter(listing, order)
    elif listing.in_call and order.place == "book":
        calls.publish(listing)
    return None


def cancel(listing: Listing, order: Order, command: Cancel) -> Refusal | None:
    if not _same_identity(order, command.instrument, command.side):
        return Refusal("unknown_order")
    if not listing.continuous and not listing.session.is_open:
        return Refusal("market_closed")
    was_booked = order.place == "book"
    listing.retire(order)
    listing.floor.events.append(Cancelled(order.number, order.remaining))
    if was_booked and listing.in_call:
        calls.publish(listing)
    return None


def time_out(listing: Listing, order: Order) -> None:
    was_booked = order.place == "book"
    listing.expire(order, "time_reached")
    if was_booked and listing.in_call:
        calls.publish(listing)


def _enter(listing: Listing, order: Order) -> None:
    order.accepted = order.priority = listing.floor.next_priority()
    if order.stop_price is not None:
        listing.put(order, "stops")
    elif listing.in_call:
        listing.book(order)
        calls.publish(listing)
    elif order.validity == "vfa":  # § 36(2)
        listing.put(order, "waiting")
    else:
        matching.execute(listing, order)
        matching.follow_up(listing)


def _effective(listing: Listing, validity: Validity) -> Validity:
    """§ 31(2), (3): a designation that has no effect leaves a day order."""
    return "day" if validity in listing.ignored_validities else validity


def _check_conditions(order: Order, command: Submit) -> Refusal | None:
    if command.min_quantity is not None:
        return Refusal("condition_not_offered")
    origin = order.origin
    if origin is not None and origin.direct_access and origin.client is None:  # § 22(2)
        return Refusal("client_missing")
    return None


def _check_changes(listing: Listing, order: Order, command: Modify) -> Refusal | None:
    if not _same_identity(order, command.instrument, command.side):  # § 51(2)
        return Refusal("identity_fixed")
    if command.type is not None and command.type != order.type:  # § 51(8)
        return Refusal("type_fixed")
    if (
        (command.validity is not None and _effective(listing, command.validity) != order.validity)
        or (command.expires_at is not None and command.expires_at != order.expires_at)
        or (command.expires_on is not None and order.validity != "gtd")
    ):  # § 51(9): only the date of a good-till-date order
        return Refusal("validity_fixed")
    if command.min_quantity is not None:
        return Refusal("condition_not_offered")
    executed = order.quantity - order.remaining
    if command.quantity is not None and command.quantity <= executed:
        return Refusal("not_above_filled", command.quantity, executed)
    return None


def _same_identity(order: Order, instrument: str | None, side: str | None) -> bool:
    return (instrument is None or instrument == order.instrument) and (side is None or side == order.side)


def _with_changes(order: Order, command: Modify) -> Order:
    changed = Order(order.number, order.member, order.id, order.instrument, order.side)
    changed.type = order.type
    changed.validity = order.validity
    changed.entry_day = order.entry_day
    changed.quantity = order.quantity if command.quantity is None else command.quantity
    changed.price = _either(command.price, order.price)
    changed.stop_price = _either(command.stop_price, order.stop_price)
    changed.peak = _either(command.peak, order.peak)
    changed.expires_on = _either(command.expires_on, order.expires_on)
    return changed


def _either(new: int | None, old: int | None) -> int | None:
    return old if new is None else new
