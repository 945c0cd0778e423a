"""Whether an order may enter the book on its terms. A submitted order and a modified one pass the same checks."""

from venue.book import Order
from venue.floor import Floor, Refusal
from venue.orderbook.listing import Listing
from venue.units import SECOND_NS


def check_open(listing: Listing) -> Refusal | None:
    if listing.continuous or listing.in_call:
        return None
    return Refusal("instrument_suspended" if listing.phase == "suspended" else "market_closed")


def check_terms(listing: Listing, order: Order) -> Refusal | None:
    limits = listing.limits
    return (
        _check_combination(listing, order)
        or _check_prices_given(order)
        or limits.check_tick(order.price)
        or limits.check_tick(order.stop_price)
        or _check_quantities(listing, order)
        or _check_maxima(listing, order)
    )


def check_stop(listing: Listing, order: Order) -> Refusal | None:
    stop_price = order.stop_price
    if stop_price is None:
        return None
    sign = 1 if order.is_buy else -1
    last = listing.session.opening_reference if listing.last_price is None else listing.last_price
    if last is not None and (stop_price - last) * sign <= 0:  # GlobalConnect § 29(6)
        return Refusal("stop_not_beyond_last", stop_price, last)
    if order.price is not None and (order.price - stop_price) * sign < 0:  # § 29(7)
        return Refusal("limit_inside_stop", order.price, stop_price)
    return None


def check_expiry(floor: Floor, order: Order) -> Refusal | None:
    if order.validity == "gtd":  # § 33
        if order.expires_on is None or order.expires_on < floor.day or order.expires_at is not None:
            return Refusal("expiry_date_invalid")
        days = floor.market.rulebook.orders.max_validity_days
        if days is not None and order.expires_on > order.entry_day + days:
            return Refusal("expiry_too_far", order.expires_on, order.entry_day + days)
    elif order.validity == "gtt":  # § 35
        at = order.expires_at
        if at is None or at <= floor.now or at % SECOND_NS or order.expires_on is not None:
            return Refusal("expiry_time_invalid")
    elif order.expires_on is not None or order.expires_at is not None:
        return Refusal("expiry_not_allowed")
    return None


def _check_combination(listing: Listing, order: Order) -> Refusal | None:
    """§ 41 and the appendices."""
    validities = listing.combinations.get(order.type)
    if validities is None:
        return Refusal("type_not_offered")
    if order.peak is not None:
        validities = listing.combinations.get("iceberg") if order.type == "limit" else None
    return None if validities is not None and order.validity in validities else Refusal("combination_not_allowed")


def _check_prices_given(order: Order) -> Refusal | None:
    is_stop = order.type == "stop_limit" or order.type == "stop_loss"
    if (order.type == "limit" or order.type == "stop_limit") != (order.price is not None):
        return Refusal("price_missing" if order.price is None else "price_not_allowed")
    if is_stop != (order.stop_price is not None):
        return Refusal("stop_price_missing" if is_stop else "stop_price_not_allowed")
    return None


def _check_quantities(listing: Listing, order: Order) -> Refusal | None:
    unit = listing.trading_unit
    if not order.quantity or order.quantity % unit:
        return Refusal("not_whole_units", order.quantity, unit)
    if order.peak is None or order.price is None:
        return None
    if not order.peak or order.peak % unit:  # § 40(6)
        return Refusal("peak_too_small", order.peak, unit)
    minimum = int(listing.segment.min_iceberg_value)
    if order.quantity * order.price < minimum:  # § 40(10), (12): what has been executed counts too
        return Refusal("iceberg_too_small", order.quantity * order.price, minimum)
    return None


def _check_maxima(listing: Listing, order: Order) -> Refusal | None:
    """§ 24(1), (6)."""
    limits = listing.limits
    price = order.price
    if price is None:
        price = order.stop_price or limits.collars.upper or limits.reference or 0
    elif price > limits.highest_order:
        return Refusal("price_limit", price, limits.highest_order)
    elif price < limits.lowest_order:
        return Refusal("price_limit", price, limits.lowest_order)
    if listing.max_value is not None and order.quantity * price > listing.max_value:
        return Refusal("value_limit", price, listing.max_value)
    if listing.max_quantity is not None and order.quantity > listing.max_quantity:
        return Refusal("quantity_limit", order.quantity, listing.max_quantity)
    return None
