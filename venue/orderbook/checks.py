"""Whether an order may enter the book on its terms. A submitted order and a modified one pass the same checks."""

from typing import Final

from venue.book import Order
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import pegs
from venue.terms import OrderType
from venue.units import SECOND_NS
from venue.valuation import min_iceberg_value, order_value

_NOT_OPEN: Final = {"suspended": "instrument_suspended", "withheld": "trading_withheld"}


def check_open(listing: Listing) -> Refusal | None:
    if listing.continuous or listing.in_call:
        return None
    return Refusal(_NOT_OPEN.get(listing.phase, "market_closed"))


def check_terms(listing: Listing, order: Order, iceberg_quantity: int, confirmed: bool) -> Refusal | None:
    limits = listing.limits
    refusal = (
        _check_combination(listing, order)
        or (_check_role(listing, order) if listing.rules.has_roles else None)
        or _check_prices_given(order)
        or (None if listing.fixed_price is None else _check_at_last(listing, order))
        or check_origin(order)
        or limits.check_tick(order.price)
        or limits.check_tick(order.stop_price)
        or limits.check_tick(order.peg_limit)
        or check_units(listing, order.quantity)
        or (None if order.peak is None else _check_iceberg(listing, order, order.peak, iceberg_quantity))
    )
    if refusal is not None or (confirmed and listing.orders_allowed.confirmation):  # 2025 § 24(3)
        return refusal
    return _check_maxima(listing, order)


def check_origin(order: Order) -> Refusal | None:
    """GlobalConnect § 22(2)."""
    origin = order.origin
    if origin is not None and (origin.direct_access or origin.sponsored_access) and origin.client is None:
        return Refusal("client_missing")
    return None


def check_units(listing: Listing, quantity: int) -> Refusal | None:
    unit = listing.rules.trading_unit
    return Refusal("not_whole_units", quantity, unit) if not quantity or quantity % unit else None


def check_min_quantity(listing: Listing, order: Order, min_quantity: int) -> Refusal | None:
    """2025 § 39, Appendix 1."""
    types = listing.orders_allowed.min_quantity_types
    if not types:
        return Refusal("condition_not_offered")
    if order.type not in types or order.validity not in listing.combinations.get("min_quantity", set()):
        return Refusal("combination_not_allowed")
    return (
        Refusal("min_quantity_invalid", min_quantity, order.quantity)
        if not 0 < min_quantity <= order.quantity
        else None
    )


def check_book(listing: Listing, order: Order) -> Refusal | None:
    """Two types of order need something in the book to take their price from."""
    if order.price is not None or not listing.continuous:
        return None
    if order.type == "peg" and pegs.price_for(listing, order) is None:  # 2025 § 30(6)(a)
        return Refusal("nothing_to_peg_to")
    if order.type == "market_to_limit" and order.validity != "vfa" and listing.rules.unpriced_rest:  # 2025 § 28(7)
        return None if (listing.asks if order.is_buy else listing.bids).levels else Refusal("no_opposite_orders")
    return None


def check_stop(listing: Listing, order: Order) -> Refusal | None:
    stop_price = order.stop_price
    if stop_price is None:
        return None
    sign = 1 if order.is_buy else -1
    last = listing.last_known_price()
    if last is not None and (stop_price - last) * sign <= 0:  # GlobalConnect § 29(6)
        return Refusal("stop_not_beyond_last", stop_price, last)
    if order.price is not None and (order.price - stop_price) * sign < 0:  # § 29(7)
        return Refusal("limit_inside_stop", order.price, stop_price)
    return None


def check_expiry(listing: Listing, order: Order) -> Refusal | None:
    floor = listing.floor
    if order.has_validity("gtd"):  # § 33
        if order.expires_on is None or order.expires_on < floor.day or order.expires_at is not None:
            return Refusal("expiry_date_invalid")
        days = listing.orders_allowed.max_validity_days
        if days is not None and order.expires_on > order.entry_day + days:
            return Refusal("expiry_too_far", order.expires_on, order.entry_day + days)
    elif order.has_validity("gtt"):  # § 35
        at = order.expires_at
        if at is None or at <= floor.now or at % SECOND_NS or order.expires_on is not None:
            return Refusal("expiry_time_invalid")
    elif order.expires_on is not None or order.expires_at is not None:
        return Refusal("expiry_not_allowed")
    elif order.entry_day != floor.day and order.validity == "gtc":  # § 34 counts from the entry, not the modification
        days = listing.orders_allowed.max_validity_days
        if days is not None and floor.day > order.entry_day + days:
            return Refusal("expiry_too_far", floor.day, order.entry_day + days)
    return None


def _check_combination(listing: Listing, order: Order) -> Refusal | None:
    """§ 41 and the appendices."""
    allowed = listing.allows(order.type, order.validity)
    if not allowed and order.type not in listing.combinations:
        elsewhere = listing.orders_allowed.continuous.get(order.type)
        return Refusal("combination_not_allowed" if elsewhere else "type_not_offered")
    if order.deal is not None:
        return Refusal("condition_not_offered")
    if order.peak is not None and (
        order.type not in _iceberg_types(listing) or order.validity not in listing.combinations.get("iceberg", set())
    ):
        return Refusal("combination_not_allowed")
    return None if allowed else Refusal("combination_not_allowed")


def _iceberg_types(listing: Listing) -> tuple[OrderType, ...]:
    orders = listing.orders_allowed
    return orders.iceberg_types_in_calls or orders.iceberg_types if listing.in_call else orders.iceberg_types


def is_makers(listing: Listing, order: Order) -> bool:
    return order.origin is not None and order.origin.is_makers(order.member, listing.instrument.market_makers)


def _check_role(listing: Listing, order: Order) -> Refusal | None:
    """ATS No. 226(1), 406, 408."""
    orders, by_maker = listing.orders_allowed, is_makers(listing, order)
    if by_maker and orders.others is not None and order.member not in listing.instrument.market_makers:
        return Refusal("not_a_market_maker")
    table = orders.makers if by_maker else orders.others
    return None if table is None or order.validity in table.get(order.type, ()) else Refusal("role_not_allowed")


def _check_at_last(listing: Listing, order: Order) -> Refusal | None:
    """ATS No. 207(3), (9)."""
    differs = listing.orders_allowed.at_last_price == "equal" and order.price != listing.fixed_price
    return Refusal("price_not_at_last", order.price, listing.fixed_price) if differs else None


def _check_prices_given(order: Order) -> Refusal | None:
    is_stop = order.type == "stop_limit" or order.type == "stop_loss"
    if (order.type == "limit" or order.type == "stop_limit") != (order.price is not None):
        return Refusal("price_missing" if order.price is None else "price_not_allowed")
    if is_stop != (order.stop_price is not None):
        return Refusal("stop_price_missing" if is_stop else "stop_price_not_allowed")
    return None


def _check_iceberg(listing: Listing, order: Order, peak: int, quantity: int) -> Refusal | None:
    unit = listing.rules.trading_unit
    smallest = listing.orders_allowed.min_peak_units * unit
    if peak < smallest or peak % unit:  # § 40(6)
        return Refusal("peak_too_small", peak, smallest)
    value, minimum = order_value(listing, quantity, _valued_at(listing, order)), min_iceberg_value(listing)
    return Refusal("iceberg_too_small", value, minimum) if value < minimum else None  # § 40(10)


def _check_maxima(listing: Listing, order: Order) -> Refusal | None:
    """§ 24(1)."""
    rules = listing.rules
    limit = order.price
    if limit is None:
        limit = order.peg_limit
    if limit is None:
        price = _valued_at(listing, order)
    else:
        price = limit
        refusal = listing.limits.check_order_limit(price)
        if refusal is not None:
            return refusal
    if rules.max_value is not None and order_value(listing, order.quantity, price) > rules.max_value:
        return Refusal("value_limit", price, rules.max_value)
    if rules.max_quantity is not None and order.quantity > rules.max_quantity:
        return Refusal("quantity_limit", order.quantity, rules.max_quantity)
    return None


def _valued_at(listing: Listing, order: Order) -> int:
    """§ 24(6)."""
    if order.type == "peg":
        return pegs.price_for(listing, order) or 0
    return order.price or order.stop_price or listing.limits.collars.upper or listing.limits.reference or 0
