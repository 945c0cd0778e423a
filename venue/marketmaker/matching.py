"""One order against the book, by price and then time (§ 7, § 28)."""

from venue.book import Order
from venue.listing import Listing
from venue.orderbook import self_trades
from venue.orderbook.trading import match, note_price


def first_met(listing: Listing, order: Order) -> Order | None:
    """The resting order that this one would trade with next."""
    opposite = listing.asks if order.is_buy else listing.bids
    level = opposite.best()
    return level.first if level is not None and level.rank >= opposite.rank(order.price) else None


def take(listing: Listing, incoming: Order, resting: Order) -> None:
    """§ 7(3), § 11: at the resting order's limit, or at the collar if the market maker has moved that past it."""
    if incoming.prevention is not None and resting.member == incoming.member:
        self_trades.prevent(listing, incoming, resting)
        return
    limits = listing.limits
    price = min(max(resting.price or 0, limits.lowest_trade), limits.highest_trade)
    buy, sell = (incoming, resting) if incoming.is_buy else (resting, incoming)
    match(listing, buy, sell, price, min(buy.remaining, sell.remaining), incoming.side)
    note_price(listing, price)
