"""Self-trade prevention. The incoming order's setting decides which of one member's two orders is void."""

from venue.book import Level, Order, by_acceptance
from venue.listing import Listing


def prevent(listing: Listing, incoming: Order, resting: Order) -> None:
    if incoming.prevention != "cancel_incoming":
        listing.expire(resting, "self_trade_prevented")
    if incoming.prevention != "cancel_resting":
        listing.expire(incoming, "self_trade_prevented")
        incoming.remaining = 0


def clear_call(listing: Listing, incoming: Order) -> None:
    """In a call, any of the member's own orders that this one crosses might be paired with it."""
    side = listing.side_of(incoming)
    own = [order for order in listing.floor.accounts[incoming.member].values() if order.instrument == listing.symbol]
    for resting in sorted(own, key=by_acceptance):
        opposite = resting.place == "book" and resting.is_buy != incoming.is_buy
        if (
            incoming.remaining
            and opposite
            and (resting.price is None or side.rank(incoming.price) >= side.rank(resting.price))
        ):
            prevent(listing, incoming, resting)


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
