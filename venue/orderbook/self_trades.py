"""Self-trade prevention. The incoming order's setting decides which of one member's two orders is void."""

from venue.book import UNPRICED, Level, Order, by_acceptance
from venue.listing import Listing
from venue.owners import Owners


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


def part_crossed(listing: Listing) -> None:
    """Booked orders have come to cross without either coming in. The later one's setting decides."""
    for order in sorted(listing.bids.orders() + listing.asks.orders(), key=by_acceptance):
        for resting in crossed_by(listing, order):
            if order.remaining and resting.accepted < order.accepted:
                prevent(listing, order, resting)
    listing.owners = None


def crossed_by(listing: Listing, incoming: Order) -> list[Order]:
    """The booked orders that this one could trade with and must not, in order of acceptance."""
    if incoming.prevention is None:
        return []
    opposite = listing.asks if incoming.is_buy else listing.bids
    worst = -UNPRICED if incoming.price is None else opposite.rank(incoming.price)
    owners = listing.owners = listing.owners or Owners()
    member, is_buy = incoming.member, not incoming.is_buy
    if not owners.watches(member, is_buy):  # not from the ladder, where a call's stops may just be on trial
        own = [order for order in listing.floor.accounts[member].orders() if order.instrument == listing.symbol]
        booked = [order for order in own if order.place == "book" and order.is_buy == is_buy]
        owners.watch(member, is_buy, booked, opposite)
    return sorted(owners.from_rank(member, is_buy, worst), key=by_acceptance)


def reachable(level: Level, incoming: Order) -> tuple[int, bool]:
    """How much of a level the order can take, as far as it needs to know, and whether it can go on to the next."""
    passes_own = incoming.prevention == "cancel_resting"
    available = 0
    order = level.first
    while order is not None and available < incoming.remaining:
        if order.member != incoming.member:
            available += order.remaining if passes_own else order.shown
        elif not passes_own:
            return available, False  # hidden volume would come after it
        order = order.behind
    return available if passes_own else level.total, True
