"""Orders that the book does not show: those that await an uncrossing, and stops."""

from venue.book import Ladder, Order, by_acceptance
from venue.events import Booked, Held
from venue.listing import Listing
from venue.marketmaker import spread
from venue.orderbook.trading import trigger


def hold(listing: Listing, order: Order) -> None:
    listing.put(order, "undisclosed")
    reason = "awaits_uncrossing"
    listing.floor.events.append(
        Held(order.number, order.remaining, listing.making.asked_until, reason, listing.cite(reason))
    )


def carry_over(listing: Listing) -> None:
    """§ 5(2): what earlier sessions left in the book awaits the uncrossing too."""
    listing.making.carried_over = listing.floor.priorities
    for order in sorted(listing.bids.orders() + listing.asks.orders(), key=by_acceptance):
        listing.take_out(order)
        listing.floor.events.append(Booked(order.number, 0, order.priority, order.price))
        hold(listing, order)


def in_sequence(listing: Listing) -> list[Order]:
    """§ 35(2)-(4): those from before the session by price and then time, and after them the rest by time alone."""
    orders = sorted([order for order in listing.aside.values() if order.place == "undisclosed"], key=by_acceptance)
    older = [order for order in orders if order.accepted <= listing.making.carried_over]
    buys = sorted([order for order in older if order.is_buy], key=_limit, reverse=True)  # which keeps ties in order
    sells = sorted([order for order in older if not order.is_buy], key=_limit)
    return _merged(buys, sells) + orders[len(older) :]


def stops_reached(listing: Listing) -> list[Order]:
    """§ 21(2), (3), (5): by the market maker's limit on the other side; in order of stop price, and then of time."""
    buys = _reached(listing.buy_stops, spread.standing(listing, "sell"))
    return _merged(buys, _reached(listing.sell_stops, spread.standing(listing, "buy")))


def activate(listing: Listing, stop: Order) -> None:
    """§ 21(4): it is a limit order from now on, and as new as its disclosure (§ 28(3))."""
    listing.take_out(stop)
    trigger(listing, stop)
    stop.accepted = stop.priority = listing.floor.next_priority()
    stop.trades_before = listing.floor.trades


def _reached(stops: Ladder, makers: Order | None) -> list[Order]:
    return [] if makers is None else stops.orders_from(stops.rank(makers.price))


def _merged(buys: list[Order], sells: list[Order]) -> list[Order]:
    """Price ranks only one side. Of the two sides' next orders, the one that was accepted earlier goes first."""
    merged: list[Order] = []
    buy = sell = 0
    while buy < len(buys) and sell < len(sells):
        if buys[buy].accepted < sells[sell].accepted:
            merged.append(buys[buy])
            buy += 1
        else:
            merged.append(sells[sell])
            sell += 1
    return merged + buys[buy:] + sells[sell:]


def _limit(order: Order) -> int:
    return order.price or 0
