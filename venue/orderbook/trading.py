"""One trade: its event, what it leaves of the two orders, and the stops that it triggers."""

from venue.book import NO_ENTRY, Ladder, Order
from venue.cancellation.tape import MIN_COMPACTION
from venue.events import Traded, Triggered
from venue.listing import Listing
from venue.terms import Side
from venue.valuation import worth


def trade(listing: Listing, buy: Order, sell: Order, price: int, quantity: int, aggressor: Side | None) -> None:
    match(listing, buy, sell, price, quantity, aggressor)
    set_price(listing, price)


def match(listing: Listing, buy: Order, sell: Order, price: int, quantity: int, aggressor: Side | None) -> None:
    """A trade in the book. The caller sees to the last price, and so to the stops."""
    floor = listing.floor
    floor.trades += 1
    floor.events.traded(floor.trades, price, quantity, aggressor, buy, sell, worth(listing, price))
    _conclude(listing, buy, sell, price, quantity, in_auction=aggressor is None, sets_price=True)


def record(listing: Listing, event: Traded, buy: Order, sell: Order) -> None:
    """A trade that was made outside an order book's matching."""
    listing.floor.events.append(event)
    _conclude(listing, buy, sell, event.price, event.quantity, in_auction=False, sets_price=event.sets_price)


def set_price(listing: Listing, price: int) -> None:
    note_price(listing, price)
    if listing.buy_stops.levels or listing.sell_stops.levels:
        _trigger_stops(listing, price)


def note_price(listing: Listing, price: int) -> None:
    if listing.last_price is None or listing.last_price != price:  # compiled, storing it makes a new object
        listing.last_price = price
    if listing.opening_price is None:  # GlobalConnect § 12(7): the auction's price, or else the first trade's
        listing.opening_price = price
        listing.session.ever_traded = True


def compact_tape(listing: Listing) -> None:
    """Keep the tape small. The threshold grows with the work done here, so each trade pays a constant share."""
    tape = listing.tape
    rules = listing.cancellation
    if rules is None or tape.request is not None:
        return
    orders = listing.orders()
    entries = [order.trades_before for order in orders if order.trades_before != NO_ENTRY]
    tape.compact(listing.floor.minutes_ago(max(rules.request_minutes, rules.objection_minutes or 0)), entries)
    tape.compact_at = tape.recent.count() * 3 // 2 + len(orders) + MIN_COMPACTION


def _conclude(
    listing: Listing, buy: Order, sell: Order, price: int, quantity: int, in_auction: bool, sets_price: bool
) -> None:
    floor = listing.floor
    if listing.rules.cancellable:
        prints = listing.tape.recent
        prints.add(floor.now, floor.sequence, floor.trades, price, quantity, buy, sell, in_auction, sets_price)
    _fill(listing, buy, quantity)
    _fill(listing, sell, quantity)


def _fill(listing: Listing, order: Order, quantity: int) -> None:
    listing.resize(order, order.remaining - quantity, max(order.shown - quantity, 0))
    order.trades_before = NO_ENTRY
    if not order.remaining:
        listing.retire(order)
    elif order.fills is None:
        order.fills = [listing.floor.trades]
    else:
        order.fills.append(listing.floor.trades)


def _trigger_stops(listing: Listing, price: int) -> None:
    """GlobalConnect § 29(3), (8): by stop price, then by acceptance."""
    while True:
        stop = _first_reached(listing.buy_stops, price)
        sell = _first_reached(listing.sell_stops, price)
        if stop is None or (sell is not None and sell.accepted < stop.accepted):
            stop = sell
        if stop is None:
            return
        listing.take_out(stop)
        listing.put(stop, "triggered")
        trigger(listing, stop)


def trigger(listing: Listing, stop: Order) -> None:
    stop.stop_price = None
    if stop.price is None:  # § 29(5)
        stop.type = "market"
        stop.validity = stop.validity if listing.rules.unpriced_rest else "fak"
    else:
        stop.type = "limit"
        stop.triggered_by = listing.floor.sequence
    listing.floor.events.append(Triggered(stop.number, stop.validity))


def _first_reached(stops: Ladder, price: int) -> Order | None:
    level = stops.best()
    return level.first if level is not None and level.rank >= stops.rank(price) else None
