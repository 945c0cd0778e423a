"""What the market-maker system asks of an order, beyond its ticks, sizes and validity."""

from venue.book import Order
from venue.floor import Refusal
from venue.listing import Listing
from venue.marketmaker import spread
from venue.orderbook.checks import check_terms, is_makers


def check_maker(listing: Listing, member: str) -> Refusal | None:
    """§ 8(2)."""
    return None if member in listing.instrument.market_makers else Refusal("not_a_market_maker")


def check_order(listing: Listing, order: Order, is_new: bool) -> Refusal | None:
    """For a new order, or a modified one."""
    if order.peak is not None:  # § 26 is repealed
        return Refusal("condition_not_offered")
    refusal = check_terms(listing, order, order.quantity, False)
    if refusal is not None:
        return refusal
    if is_makers(listing, order):
        is_day_limit = order.type == "limit" and order.validity == "day"  # § 8(6), (7)
        return check_maker(listing, order.member) or (None if is_day_limit else Refusal("role_not_allowed"))
    if order.is_buy and listing.making.buy_only:  # § 13(3), (4)
        return Refusal("buy_order_only")
    return _check_stop(listing, order, is_new)


def check_spread(order: Order, other: Order | None) -> Refusal | None:
    """The market maker's order against its own on the other side."""
    if other is None:
        return None
    bid, ask = (order.price, other.price) if order.is_buy else (other.price, order.price)
    return Refusal("quote_crossed", bid, ask) if (bid or 0) >= (ask or 0) else None


def _check_stop(listing: Listing, order: Order, is_new: bool) -> Refusal | None:
    stop_price, limit = order.stop_price, order.price
    if stop_price is None or limit is None:
        return None
    makers = spread.facing(listing, order)
    quoted = None if makers is None else makers.price
    if quoted is None and is_new:  # § 19(3); a modification needs only a stop price that § 20 allows
        return Refusal("no_opposite_quote")
    sign = 1 if order.is_buy else -1
    if quoted is not None and not listing.making.buy_only and (stop_price - quoted) * sign <= 0:  # § 20(1), (4)
        return Refusal("stop_not_beyond_quote", stop_price, quoted)
    return Refusal("limit_inside_stop", limit, stop_price) if (limit - stop_price) * sign < 0 else None  # § 20(2), (5)
