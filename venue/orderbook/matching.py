"""Continuous trading: an incoming order takes the resting ones by price and then time, at their prices."""

from venue.book import Ladder, Level, Order, by_acceptance
from venue.orderbook import halting
from venue.orderbook.listing import Listing
from venue.orderbook.trading import compact_tape, trade


def execute(listing: Listing, incoming: Order) -> None:
    opposite = listing.asks if incoming.is_buy else listing.bids
    worst = _worst_rank(opposite, incoming)
    if incoming.validity == "fok" and not _can_fill(listing, opposite, worst, incoming.remaining):
        listing.expire(incoming, "fill_or_kill")
        return
    blocked = _sweep(listing, opposite, worst, incoming)
    if not incoming.remaining:
        return
    if incoming.validity == "fak":  # GlobalConnect § 37(3): void, and so no halt
        listing.expire(incoming, "fill_and_kill")
    elif incoming.price is None:  # § 27(3), § 28(3)
        listing.expire(incoming, "unpriced_remainder")
    else:
        listing.book(incoming)
        if blocked is not None:  # § 62(2): the rest awaits halting in the book
            halting.begin(listing, blocked)


def follow_up(listing: Listing) -> None:
    """§ 29(4), (9): once the incoming order is done, triggered stops enter in turn. In a halt they wait."""
    floor = listing.floor
    while listing.triggered and listing.continuous:
        for stop in list(listing.triggered.values()):
            if not listing.continuous:
                break
            listing.take_out(stop)
            stop.accepted = stop.priority = floor.next_priority()
            stop.trades_before = floor.trades  # § 76(1): for a stop, its disclosure counts as its entry
            execute(listing, stop)
    if len(listing.tape.recent) >= listing.tape.compact_at:
        compact_tape(listing)


def _worst_rank(opposite: Ladder, incoming: Order) -> int:
    """The worst level that the order will trade with."""
    if incoming.price is not None:
        return opposite.rank(incoming.price)
    if not opposite.levels:
        return 0
    return opposite.levels[-1 if incoming.type == "market_to_limit" else 0].rank  # § 28(3): the best price only


def _can_fill(listing: Listing, opposite: Ladder, worst: int, quantity: int) -> bool:
    for level in reversed(opposite.levels):
        if level.rank < worst or listing.limits.breach(opposite.price(level)):
            break
        quantity -= level.total
        if quantity <= 0:
            return True
    return False


def _sweep(listing: Listing, opposite: Ladder, worst: int, incoming: Order) -> int | None:
    """Trade as far as the limit allows. Returns the price at which a collar stopped it, if one did."""
    while incoming.remaining:
        level = opposite.best()
        if level is None or level.rank < worst:
            break
        price = opposite.price(level)
        if listing.limits.breach(price):
            return price
        _take_level(listing, level, price, incoming)
    return None


def _take_level(listing: Listing, level: Level, price: int, incoming: Order) -> None:
    """§ 40(3), (4): peaks first, then hidden volume by acceptance, then new peaks by acceptance."""
    icebergs: list[Order] = []
    resting = level.first
    while resting is not None and incoming.remaining:
        behind = resting.behind
        _take(listing, incoming, resting, price, resting.shown)
        if resting.remaining and not resting.shown:
            icebergs.append(resting)
        resting = behind
    if not icebergs:
        return
    icebergs.sort(key=by_acceptance)
    for iceberg in icebergs:
        if incoming.remaining:
            _take(listing, incoming, iceberg, price, iceberg.remaining)
    for iceberg in icebergs:
        if iceberg.remaining:
            listing.show_next_peak(iceberg)


def _take(listing: Listing, incoming: Order, resting: Order, price: int, available: int) -> None:
    quantity = min(incoming.remaining, available)
    if incoming.is_buy:
        trade(listing, incoming, resting, price, quantity, "buy")
    else:
        trade(listing, resting, incoming, price, quantity, "sell")
