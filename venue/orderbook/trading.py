"""One trade: its event, what it leaves of the two orders, and the stops that it triggers."""

from venue.book import Ladder, Order
from venue.cancellation.tape import MIN_COMPACTION
from venue.events import Traded, Triggered
from venue.orderbook.listing import Listing
from venue.state import Print
from venue.terms import Side
from venue.units import MINUTE_NS


def trade(listing: Listing, buy: Order, sell: Order, price: int, quantity: int, aggressor: Side | None) -> None:
    floor = listing.floor
    floor.trades += 1
    event = Traded(
        floor.trades, listing.symbol, price, quantity, aggressor,
        buy.number, buy.member, buy.id,
        sell.number, sell.member, sell.id,
    )  # fmt: skip
    floor.events.append(event)
    if listing.cancellable:
        listing.tape.recent.append(
            Print(
                floor.now, floor.sequence, event,
                buy.trades_before, sell.trades_before, buy.triggered_by, sell.triggered_by,
            )
        )  # fmt: skip
    _fill(listing, buy, quantity)
    _fill(listing, sell, quantity)
    listing.last_price = price
    if listing.opening_price is None:  # GlobalConnect § 12(7): the auction's price, or else the first trade's
        listing.opening_price = price
    if listing.buy_stops.levels or listing.sell_stops.levels:
        _trigger_stops(listing, price)


def compact_tape(listing: Listing) -> None:
    """Keep the tape small. The threshold grows with the work done here, so each trade pays a constant share."""
    tape = listing.tape
    rules = listing.floor.market.rulebook.cancellation
    if rules is None or tape.request is not None:
        return
    orders = listing.orders()
    entries = [order.trades_before for order in orders if order.trades_before is not None]
    tape.compact(listing.floor.now - rules.request_minutes * MINUTE_NS, entries)
    tape.compact_at = len(tape.recent) * 3 // 2 + len(orders) + MIN_COMPACTION


def _fill(listing: Listing, order: Order, quantity: int) -> None:
    listing.resize(order, order.remaining - quantity)
    order.shown = max(order.shown - quantity, 0)
    order.trades_before = None
    if not order.remaining:
        listing.retire(order)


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
        stop.stop_price = None
        if stop.price is None:  # § 29(5)
            stop.type = "market"
            stop.validity = "fak"
        else:
            stop.type = "limit"
            stop.triggered_by = listing.floor.sequence
        listing.put(stop, "triggered")
        listing.floor.events.append(Triggered(stop.number, stop.validity))


def _first_reached(stops: Ladder, price: int) -> Order | None:
    level = stops.best()
    return level.first if level is not None and level.rank >= stops.rank(price) else None
