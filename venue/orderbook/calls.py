"""A call: orders collect, the theoretical price is published, and at the end all trade at one price."""

from venue.book import Ladder, Order, by_acceptance
from venue.events import Indicated, Repriced, Uncrossed
from venue.listing import Listing
from venue.orderbook import pegs
from venue.orderbook.auction import find_price
from venue.orderbook.trading import trade


def begin(listing: Listing) -> None:
    pegs.void_all(listing)
    # GlobalConnect § 36(2): orders that waited for an auction join with the priority of their acceptance.
    for order in sorted(listing.auction_orders.values(), key=by_acceptance):
        if order.place == "waiting":
            listing.book(order)
    if listing.bids.levels or listing.asks.levels:
        publish(listing)


def indicative(listing: Listing) -> tuple[int, int] | None:
    return find_price(listing.bids, listing.asks, listing.limits, listing.session.top)


def publish(listing: Listing) -> None:
    """GlobalConnect § 12(3): TOP and TOV follow every change in the book."""
    session = listing.session
    result = indicative(listing)
    session.top, session.tov = (None, None) if result is None else result
    if result is not None and listing.floor.market.rulebook.orders.published_tov == "displayed":  # 2025 § 40(8)
        session.tov = min(listing.bids.shown_from(result[0]), listing.asks.shown_from(-result[0]))
    listing.floor.events.append(Indicated(listing.symbol, session.top, session.tov))


def uncross(listing: Listing, price: int, volume: int) -> None:
    """GlobalConnect § 43: both sides are paired off in priority order, an iceberg with its whole size."""
    listing.floor.events.append(Uncrossed(listing.symbol, price, volume))
    if listing.session.before_opening and listing.opening_price is None:
        listing.session.opened_by_auction = True
    while volume:
        buy, sell = _first(listing.bids), _first(listing.asks)
        quantity = min(buy.remaining, sell.remaining)
        trade(listing, buy, sell, price, quantity, None)
        volume -= quantity
    for side in (listing.bids, listing.asks):
        if side.levels and not _first(side).shown:
            listing.show_next_peak(_first(side))


def end(listing: Listing, price: int | None = None) -> None:
    """GlobalConnect § 36(1), § 27(6), § 28(6): what was only for the auction goes with it."""
    for order in sorted(listing.auction_orders.values(), key=by_acceptance):
        if order.place == "book":
            listing.expire(order, "auction_ended")
    for order in listing.bids.unpriced() + listing.asks.unpriced():
        if not listing.rules.unpriced_rest:
            listing.expire(order, "unpriced_remainder")
        elif order.type == "market_to_limit" and price is not None:  # 2025 § 28(9), (10)
            listing.take_out(order)
            convert(listing, order, price)


def convert(listing: Listing, order: Order, price: int) -> None:
    """The rest of a market-to-limit order becomes a limit order, with the priority that it had."""
    order.type = "limit"
    order.price = price
    listing.floor.events.append(Repriced(order.number, "limit", price, "converted", listing.floor.cite("converted")))
    listing.book(order)


def wants_price(listing: Listing) -> bool:
    """2025 § 60(6), § 64(6): a call cannot end without a price while a market-to-limit order needs one."""
    orders = listing.bids.unpriced() + listing.asks.unpriced() if listing.rules.unpriced_rest else []
    return any(order.type == "market_to_limit" for order in orders)


def _first(side: Ladder) -> Order:
    order = side.levels[-1].first
    assert order is not None
    return order
