"""A call: orders collect, the theoretical price is published, and at the end all trade at one price."""

from venue.book import UNPRICED, Ladder, Order, by_acceptance
from venue.events import Best, Indicated, Repriced, Uncrossed
from venue.listing import Listing
from venue.orderbook import pegs
from venue.orderbook.auction import find_price
from venue.orderbook.trading import trade


def begin(listing: Listing) -> None:
    pegs.void_all(listing)
    # GlobalConnect § 36(2): orders that waited for an auction join with the priority of their acceptance.
    for order in sorted(listing.auction_orders.values(), key=by_acceptance):
        if order.place == "waiting" and listing.joins_call(order):
            listing.book(order)
    if listing.bids.levels or listing.asks.levels:
        publish(listing)


def indicative(listing: Listing) -> tuple[int, int] | None:
    return find_price(listing.bids, listing.asks, listing.limits, listing.session.top)


def publish(listing: Listing) -> None:
    """GlobalConnect § 12(3): TOP and TOV follow every change in the book."""
    session, rules = listing.session, listing.orders_allowed
    result = indicative(listing)
    top: int | None = None
    tov: int | None = None
    if result is not None:
        top, tov = result
        if rules.published_tov == "displayed":  # 2025 § 40(8)
            tov = min(listing.bids.shown_from(result[0]), listing.asks.shown_from(-result[0]))
    # GPW Division IV § 10(3): only what has changed, and the best bid and offer when there is no TOP.
    best = Best(*_best(listing.bids), *_best(listing.asks)) if top is None and rules.publish_best_without_top else None
    if rules.publish_top == "on_every_change" or top != session.top or tov != session.tov or best != session.best:
        session.top, session.tov, session.best = top, tov, best
        listing.floor.events.append(Indicated(listing.symbol, top, tov, best))


def uncross(listing: Listing, price: int, volume: int) -> None:
    """GlobalConnect § 43: both sides are paired off in priority order, an iceberg with its whole size."""
    session = listing.session
    listing.floor.events.append(Uncrossed(listing.symbol, price, volume, session.closing))
    if session.before_opening and listing.opening_price is None:
        session.opened_by_auction = True
    if session.closing:
        session.closing_price = price
    if session.closing or listing.segment.system == "single_price":
        session.auction_price = price
    while volume:
        buy, sell = _first(listing.bids), _first(listing.asks)
        quantity = min(buy.remaining, sell.remaining)
        trade(listing, buy, sell, price, quantity, None)
        volume -= quantity
    for side in (listing.bids, listing.asks):
        if side.levels and not _first(side).shown:
            listing.show_next_peak(_first(side))


def conclude(listing: Listing, price: int | None) -> None:
    """A call has run its course, with or without a price."""
    end(listing, price)
    listing.session.before_opening = listing.session.closing = False
    listing.follow_last_price()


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


def _best(side: Ladder) -> tuple[int | None, int | None]:
    level = side.best()
    if level is None:
        return None, None
    return None if level.rank == UNPRICED else side.price(level), level.total
