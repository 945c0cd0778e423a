"""Cross orders (GlobalConnect § 46, § 47): two orders of one member that trade with each other, beside the book."""

from venue.book import UNPRICED, Ladder, Order
from venue.commands import Cross
from venue.events import Accepted, Traded
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import matching
from venue.orderbook.checks import check_open, check_origin, check_units
from venue.orderbook.trading import record, set_price
from venue.rulebooks.deals import Crosses
from venue.valuation import check_minimum, min_cross_value, order_value, worth


def cross(listing: Listing, buy: Order, sell: Order, command: Cross) -> Refusal | None:
    floor, rules = listing.floor, listing.segment.crosses
    if rules is None:
        return Refusal("type_not_offered")
    refusal = check_origin(buy if command.buy_client else sell) or _check(listing, rules, command)
    if refusal is not None:
        return refusal
    for leg, order in enumerate((buy, sell)):
        floor.register(order)
        floor.events.append(Accepted(order.number, order.validity, leg))
        order.trades_before = floor.trades
    floor.trades += 1
    event = Traded(
        floor.trades, listing.symbol, command.price, command.quantity, None,
        buy.number, buy.member, buy.id, sell.number, sell.member, sell.id,
        worth(listing, command.price), "cross", rules.sets_price,
    )  # fmt: skip
    record(listing, event, buy, sell)
    if rules.sets_price:  # 2025 § 46(6)
        set_price(listing, command.price)
        listing.follow_last_price()
    matching.follow_up(listing)
    return None


def _check(listing: Listing, rules: Crosses, command: Cross) -> Refusal | None:
    limits, price = listing.limits, command.price
    if not listing.continuous:  # § 46(3)
        return check_open(listing) or Refusal("cross_outside_continuous")
    if command.buy_client == command.sell_client:  # § 46(1): two clients, or the member and one client
        return Refusal("cross_needs_two_parties")
    refusal = limits.check_tick(price) or check_units(listing, command.quantity)
    if refusal is not None:
        return refusal
    if limits.breach(price) if rules.within == "collars" else limits.check_order_limit(price):  # § 46(4)(a)
        return Refusal("cross_outside_collars", price)
    if listing.fixed_price not in (None, price):  # GPW Division IV § 36(5)
        return Refusal("cross_not_at_last", price, listing.fixed_price)
    if rules.after_first_trade and not listing.session.ever_traded:
        return Refusal("block_before_first_trade")
    value = order_value(listing, command.quantity, price)
    return (
        check_minimum(listing, value, min_cross_value(listing), "cross_too_small")  # § 47
        or _check_side(listing, listing.bids, price)
        or _check_side(listing, listing.asks, price)
    )


def _check_side(listing: Listing, side: Ladder, price: int) -> Refusal | None:
    """§ 46(4)(b)-(e): no order in the book is passed over. A market order stands at the last price."""
    for level in side.levels[-2:]:
        bound = (listing.last_price or listing.limits.reference) if level.rank == UNPRICED else side.price(level)
        if side.rank(bound) > side.rank(price):
            return Refusal("cross_outside_spread", price, bound)
    return None
