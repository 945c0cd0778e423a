"""A call: orders collect, the theoretical price is published, and at the end all trade at one price."""

from venue.book import UNPRICED, Ladder, Order, by_acceptance
from venue.events import Best, Indicated, Repriced, Uncrossed
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import call_stops, pegs, self_trades
from venue.orderbook.auction import find_price
from venue.orderbook.trading import trade
from venue.terms import Phase


def announce(listing: Listing, phase: Phase, reason: str, until: int | None = None, price: int | None = None) -> None:
    """Orders that stood at the price of trading at last go back to their limits, where they may cross."""
    was_fixed = listing.fixed_price
    listing.announce_phase(phase, reason, until, price)
    if was_fixed is not None and was_fixed != listing.fixed_price:
        self_trades.part_crossed(listing)


def begin(listing: Listing) -> None:
    pegs.void_all(listing)
    # GlobalConnect § 36(2): orders that waited for an auction join with the priority of their acceptance.
    for order in sorted(listing.auction_orders.values(), key=by_acceptance):
        if order.place == "waiting" and listing.joins_call(order):
            self_trades.join_call(listing, order)
    if listing.bids.levels or listing.asks.levels:
        publish(listing)


def indicative(listing: Listing) -> tuple[int, int] | None:
    """The price and volume if the call ended now."""
    if listing.rules.stops_in_calls:
        return call_stops.outcome(listing)[0]
    return find_price(listing.bids, listing.asks, listing.limits, listing.session.top)


def publish(listing: Listing) -> None:
    """GlobalConnect § 12(3): TOP and TOV follow every change in the book."""
    session, rules = listing.session, listing.orders_allowed
    if rules.publish_top == "never":
        return
    if listing.rules.stops_in_calls:
        call_stops.display(listing)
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
    if listing.rules.stops_in_calls:
        call_stops.activate(listing)
    session.trades_before_auction = listing.floor.trades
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
    if listing.rules.stops_in_calls:
        call_stops.restore_priority(listing)


def conclude(listing: Listing, price: int | None) -> None:
    """A call has run its course, with or without a price."""
    session, segment = listing.session, listing.segment
    end(listing, price)
    for order in listing.bids.unpriced() + listing.asks.unpriced():
        if order.type == "market_to_limit" and listing.orders_allowed.without_price != "wait":
            listing.expire(order, "no_auction_price")
    widened = segment.system == "continuous" and (segment.opening_collars or segment.halting.opening_collars)
    if widened and session.before_opening and price is None:  # ATS No. 209(7), 210(1)
        listing.set_collars(listing.limits.around(listing.limits.reference), "opening_over")
    session.before_opening = session.closing = False
    listing.follow_last_price()


def end(listing: Listing, price: int | None = None) -> None:
    """GlobalConnect § 36(1), § 27(6), § 28(6): what was only for the auction goes with it."""
    call_stops.hide(listing)
    for order in sorted(listing.auction_orders.values(), key=by_acceptance):
        if order.place == "book" and not _waits_on(listing, order):
            listing.expire(order, "auction_ended")
    for order in listing.bids.unpriced() + listing.asks.unpriced():
        if not listing.rules.unpriced_rest:
            listing.expire(order, "unpriced_remainder")
        elif order.type == "market_to_limit" and price is not None:  # 2025 § 28(9), (10)
            listing.take_out(order)
            convert(listing, order, price)
            listing.book(order)


def convert(listing: Listing, order: Order, price: int) -> None:
    """The rest of a market-to-limit order becomes a limit order, with the priority that it had."""
    order.type = "limit"
    order.price = price
    listing.floor.events.append(Repriced(order.number, "limit", price, "converted", listing.floor.cite("converted")))


def obstacle(listing: Listing, result: tuple[int, int] | None) -> Refusal | None:
    """Why the call cannot end with this result."""
    if result is not None and listing.limits.breach(result[0]):
        return listing.limits.check_collars(result[0])
    if excess(listing, result):  # ATS No. 232(1)
        return Refusal("cannot_be_filled")
    if result is None and listing.rules.unpriced_rest and listing.orders_allowed.without_price == "halt":
        unpriced = listing.bids.unpriced() + listing.asks.unpriced()
        if any(order.type == "market_to_limit" for order in unpriced):  # 2025 § 60(6), § 64(6)
            return Refusal("no_opposite_orders")
    return None


def excess(listing: Listing, result: tuple[int, int] | None) -> int:
    """1 if must-be-filled orders to buy would be left over, -1 if orders to sell, or else 0."""
    if not listing.rules.must_be_filled:
        return 0
    stops = call_stops.outcome(listing)[1] if listing.rules.stops_in_calls else []
    for side in (listing.bids, listing.asks):
        orders = [order for order in side.unpriced() if order.type == "market"]
        orders += [stop for stop in stops if stop.price is None and listing.side_of(stop) is side]
        if sum(order.remaining for order in orders) > (0 if result is None else result[1]):
            return side.sign
    return 0


def _waits_on(listing: Listing, order: Order) -> bool:
    """ATS No. 317(2)(c): a fill-and-kill order lasts until it trades, or until the next day's first auction."""
    waits = order.validity == "fak" and listing.orders_allowed.fill_and_kill_until == "next_day"
    return waits and order.remaining == order.quantity and order.entry_day == listing.floor.day


def _first(side: Ladder) -> Order:
    order = side.levels[-1].first
    assert order is not None
    return order


def _best(side: Ladder) -> tuple[int | None, int | None]:
    level = side.best()
    if level is None:
        return None, None
    return None if level.rank == UNPRICED else side.price(level), level.total
