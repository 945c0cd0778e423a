"""Self-trade prevention. The incoming order's setting decides which of one member's two orders is void."""

from venue.book import Level, Order, by_acceptance
from venue.listing import Listing


def prevent(listing: Listing, incoming: Order, resting: Order) -> None:
    if incoming.prevention != "cancel_incoming":
        listing.expire(resting, "self_trade_prevented")
    if incoming.prevention != "cancel_resting":
        listing.expire(incoming, "self_trade_prevented")
        incoming.remaining = 0


def join_call(listing: Listing, incoming: Order) -> None:
    """Book an order in a call, where any of the member's own orders that it crosses might be paired with it."""
    for resting in crossed_by(listing, incoming):
        if incoming.remaining:
            prevent(listing, incoming, resting)
    if incoming.remaining:
        listing.book(incoming)


def crossed_by(listing: Listing, incoming: Order) -> list[Order]:
    """The booked orders that this one could trade with and must not, in order of acceptance."""
    if incoming.prevention is None:
        return []
    side = listing.side_of(incoming)
    crossed = [
        resting
        for resting in listing.floor.accounts[incoming.member].values()
        if resting.instrument == listing.symbol
        and resting.place == "book"
        and resting.is_buy != incoming.is_buy
        and (resting.price is None or side.rank(incoming.price) >= side.rank(resting.price))
    ]
    return sorted(crossed, key=by_acceptance)


def reachable(level: Level, incoming: Order) -> tuple[int, bool]:
    """How much of a level the order can take, and whether it can go on to the next."""
    orders = level.orders()
    if incoming.prevention == "cancel_resting":
        return sum(order.remaining for order in orders if order.member != incoming.member), True
    ahead = 0
    for order in orders:
        if order.member == incoming.member:
            return ahead, False  # hidden volume would come after it
        ahead += order.shown
    return level.total, True
