"""Stop orders that take part in a call, by its indicative price (ATS No. 206(3), 223(5), (7)).

While the call runs, a stop only shows, and it hides again if the price draws back. It is triggered when the
price is determined.
"""

from venue.book import LAST_IN_CALL, Order
from venue.events import Booked
from venue.listing import Listing
from venue.orderbook import self_trades
from venue.orderbook.auction import find_price
from venue.orderbook.trading import trigger

Result = tuple[int, int] | None


def outcome(listing: Listing) -> tuple[Result, list[Order]]:
    """The price and volume if the call ended now, and the stops that this would trigger."""
    return _try_out(listing, every=True)


def display(listing: Listing) -> None:
    """No. 223(7): a stop shows while the indicative price reaches it and it moves that price."""
    _show(listing, _try_out(listing, every=False)[1])


def hide(listing: Listing) -> None:
    _show(listing, [])


def activate(listing: Listing) -> None:
    """The price is being determined."""
    stops = outcome(listing)[1]
    hide(listing)
    for stop in stops:
        listing.take_out(stop)
        trigger(listing, stop)
        stop.accepted = listing.floor.next_priority()
        stop.priority = stop.accepted + LAST_IN_CALL
        stop.trades_before = listing.floor.trades
        listing.book(stop)


def restore_priority(listing: Listing) -> None:
    """No. 223(9): after the auction, what is left of them ranks by the time of activation."""
    for side in (listing.bids, listing.asks):
        for order in side.orders():
            if order.priority > LAST_IN_CALL:
                shown = order.shown
                listing.take_out(order)
                order.priority = order.accepted
                listing.book(order, shown)


def reaches(price: int, stop: Order) -> bool:
    stop_price = stop.stop_price or 0
    return price >= stop_price if stop.is_buy else price <= stop_price


def _try_out(listing: Listing, every: bool) -> tuple[Result, list[Order]]:
    """The price with the stops that it reaches: `every` one, or those that move it. The book is left as it was."""
    if not (listing.buy_stops.levels or listing.sell_stops.levels or listing.shown_stops):
        return _price(listing), []
    shown = list(listing.shown_stops.values())
    for stop in shown:
        listing.side_of(stop).remove(stop)
    joined: dict[int, Order] = {}
    stand_ins: dict[bool, list[Order]] = {True: [], False: []}  # by whether they buy
    result = _price(listing)
    waiting = [] if result is None else _reached(listing, result[0], shown, joined)
    while result is not None and waiting:
        stop = waiting.pop()
        if stop.prevention is not None and _meets_own(listing, stop, stand_ins[not stop.is_buy]):
            continue  # it is left for the auction's trades to trigger
        stand_in = _stand_in(listing, stop)
        moved = _price(listing)
        moves = moved is None or moved[0] != result[0]
        if every or moves:
            joined[stop.number] = stop
            stand_ins[stop.is_buy].append(stand_in)
            result = moved
            if moves and moved is not None:
                waiting = _reached(listing, moved[0], shown, joined)
        else:
            listing.side_of(stand_in).remove(stand_in)
    for stand_in in stand_ins[True] + stand_ins[False]:
        listing.side_of(stand_in).remove(stand_in)
    for stop in shown:
        listing.side_of(stop).add(stop, stop.book_price)
    return result, list(joined.values())


def _meets_own(listing: Listing, stop: Order, opposite: list[Order]) -> bool:
    """No. 226(2). Of its member's other stops, those count that have joined this trial, shown or not."""
    if any(own.stop_price is None for own in self_trades.crossed_by(listing, stop)):
        return True
    rank = listing.side_of(stop).rank
    owns = [own for own in opposite if own.member == stop.member]
    return any(own.price is None or rank(stop.price) >= rank(own.price) for own in owns)


def _reached(listing: Listing, price: int, shown: list[Order], joined: dict[int, Order]) -> list[Order]:
    """The stops that the price reaches and that have not joined, the first to be activated last."""
    stops = [stop for stop in shown if reaches(price, stop)]
    for side in (listing.buy_stops, listing.sell_stops):
        stops += side.orders_from(side.rank(price))
    return sorted((stop for stop in stops if stop.number not in joined), key=_by_activation, reverse=True)


def _show(listing: Listing, stops: list[Order]) -> None:
    """Make these, and no others, the stops on display."""
    for stop in sorted(listing.shown_stops.values(), key=_by_activation):
        if stop not in stops:
            listing.take_out(stop)
            stop.priority = stop.accepted
            listing.put(stop, "stops")
            listing.floor.events.append(Booked(stop.number, 0, stop.priority, None))
    for stop in stops:
        if stop.place == "stops":
            listing.take_out(stop)
            stop.priority = stop.accepted + LAST_IN_CALL
            listing.book(stop)


def _price(listing: Listing) -> Result:
    return find_price(listing.bids, listing.asks, listing.limits, listing.session.top)


def _by_activation(stop: Order) -> tuple[bool, int, int]:
    """No. 223(8)."""
    stop_price = stop.stop_price or 0
    return not stop.is_buy, stop_price if stop.is_buy else -stop_price, stop.accepted


def _stand_in(listing: Listing, stop: Order) -> Order:
    order = Order(stop.number, stop.member, stop.id, stop.instrument, stop.side)
    order.remaining, order.price = stop.remaining, stop.price
    order.priority = 2 * LAST_IN_CALL
    listing.side_of(order).add(order, stop.price)
    return order
