"""Continuous trading: an incoming order takes the resting ones by price and then time, at their prices."""

from venue.book import UNPRICED, Ladder, Level, Order, by_acceptance
from venue.events import Held
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import calls, halting, pegs, self_trades
from venue.orderbook.trading import compact_tape, trade
from venue.units import SECOND_NS


def execute(listing: Listing, incoming: Order, min_quantity: int = 0) -> None:
    opposite = listing.asks if incoming.is_buy else listing.bids
    worst = _worst_rank(listing, opposite, incoming)
    if incoming.has_validity("fok") and _look_ahead(listing, opposite, worst, incoming)[0] < incoming.remaining:
        listing.expire(incoming, "fill_or_kill")
    elif min_quantity and _look_ahead(listing, opposite, worst, incoming)[0] < min_quantity:  # 2025 § 39(3)
        listing.expire(incoming, "min_quantity_unmet")
    elif not (listing.rules.withholds and _withhold(listing, incoming)):
        blocked = _sweep(listing, opposite, worst, incoming)
        if incoming.remaining:
            _leave_rest(listing, incoming, blocked, opposite.signed(worst))
        listing.follow_last_price()


def obstacle(listing: Listing, incoming: Order) -> Refusal | None:
    """ATS No. 227(1): why the order cannot be let in."""
    if incoming.is_immediate():
        return None
    opposite = listing.asks if incoming.is_buy else listing.bids
    if incoming.type == "market_to_limit" and not opposite.levels:  # they have left while it was held
        return Refusal("no_opposite_orders")
    available, blocked = _look_ahead(listing, opposite, _worst_rank(listing, opposite, incoming), incoming)
    if blocked is not None:
        return listing.limits.check_collars(blocked)
    unfilled = listing.rules.must_be_filled and incoming.type == "market" and available < incoming.remaining
    return Refusal("cannot_be_filled") if unfilled else None


def follow_up(listing: Listing) -> None:
    """Once the incoming order is done, pegs follow the book and triggered stops enter in turn (§ 29(4), (9))."""
    if listing.pegs:
        pegs.follow(listing)
    while listing.triggered and _takes_stops(listing):
        for stop in list(listing.triggered.values()):
            if _takes_stops(listing):
                _enter_stop(listing, stop)
    if listing.tape.is_long():
        compact_tape(listing)


def _takes_stops(listing: Listing) -> bool:
    """2025 § 64(5); ATS No. 223(6)."""
    joins_halt = listing.phase == "halted" and listing.segment.halting.stops_join
    return listing.continuous or joins_halt or (listing.in_call and listing.rules.stops_in_calls)


def _enter_stop(listing: Listing, stop: Order) -> None:
    listing.take_out(stop)
    stop.accepted = stop.priority = listing.floor.next_priority()
    stop.trades_before = listing.floor.trades  # § 76(1): for a stop, its disclosure counts as its entry
    if listing.continuous:
        execute(listing, stop)
        pegs.follow(listing)
    else:
        self_trades.join_call(listing, stop)
        calls.publish(listing)


def _leave_rest(listing: Listing, incoming: Order, blocked: int | None, limit: int) -> None:
    if incoming.has_validity("fak"):  # GlobalConnect § 37(3): void, and so no halt
        listing.expire(incoming, "fill_and_kill")
    elif incoming.price is None and not listing.rules.unpriced_rest:  # § 27(3), § 28(3)
        listing.expire(incoming, "unpriced_remainder")
    elif blocked is not None:
        _await_halt(listing, incoming)
        halting.begin(listing, Refusal("price_outside_collars", blocked))
    else:
        if incoming.type == "market_to_limit":  # 2025 § 28(3)
            calls.convert(listing, incoming, limit)
        listing.book(incoming)


def _withhold(listing: Listing, incoming: Order) -> bool:
    found = obstacle(listing, incoming)
    if found is not None:
        listing.put(incoming, "held")
        listing.floor.events.append(
            Held(incoming.number, incoming.remaining, None, "order_withheld", listing.floor.cite("order_withheld"))
        )
        halting.withhold(listing, found)
    return found is not None


def _await_halt(listing: Listing, incoming: Order) -> None:
    """§ 62(2): the rest waits in the book. By the 2025 § 64(2) it is held back, to be confirmed or lapse."""
    floor, seconds = listing.floor, listing.segment.halting.hold_remainder_seconds
    if not seconds:
        self_trades.join_call(listing, incoming)
        return
    until = floor.now + seconds * SECOND_NS
    floor.set_deadline(incoming, until if incoming.expires_at is None else min(until, incoming.expires_at))
    listing.put(incoming, "held")
    floor.events.append(
        Held(incoming.number, incoming.remaining, until, "remainder_held", floor.cite("remainder_held"))
    )


def _worst_rank(listing: Listing, opposite: Ladder, incoming: Order) -> int:
    """The worst level that the order will trade with."""
    limit = listing.price_in_book(incoming)
    if limit is not None:
        return opposite.signed(limit)
    if not opposite.levels:
        return 0
    if incoming.type == "market_to_limit":  # § 28(3): the best price only
        return opposite.rank(_price_at(listing, opposite, opposite.levels[-1], incoming))
    return opposite.levels[0].rank


def _price_at(listing: Listing, opposite: Ladder, level: Level, incoming: Order) -> int:
    """2025 § 45(6): resting market orders give the best of the last price, the limit behind them, and the incoming."""
    if level.rank != UNPRICED:
        return opposite.price(level)
    rank = opposite.rank(listing.last_price or listing.limits.reference)
    if len(opposite.levels) > 1:
        rank = max(rank, opposite.levels[-2].rank)
    if incoming.price is not None:
        rank = max(rank, opposite.rank(incoming.price))
    return opposite.signed(rank)


def _look_ahead(listing: Listing, opposite: Ladder, worst: int, incoming: Order) -> tuple[int, int | None]:
    """What `_sweep` would do: how much there is to take, and the price at which a collar would stop it."""
    available = 0
    goes_on = True
    for level in reversed(opposite.levels):
        if not goes_on or available >= incoming.remaining or level.rank < worst:
            break
        price = _price_at(listing, opposite, level, incoming)
        if listing.limits.breach(price):
            return available, price
        quantity, goes_on = (
            (level.total, True) if incoming.prevention is None else self_trades.reachable(level, incoming)
        )
        available += quantity
    return available, None


def _sweep(listing: Listing, opposite: Ladder, worst: int, incoming: Order) -> int | None:
    """Trade as far as the limit allows. Returns the price at which a collar stopped it, if one did."""
    while incoming.remaining:
        level = opposite.best()
        if level is None or level.rank < worst:
            break
        price = _price_at(listing, opposite, level, incoming)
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
        if incoming.prevention is not None and resting.member == incoming.member:
            self_trades.prevent(listing, incoming, resting)
        else:
            _take(listing, incoming, resting, price, resting.shown)
            if resting.remaining and resting.has_validity("fak"):  # ATS No. 317(2)(c): it had outlasted its auction
                listing.expire(resting, "fill_and_kill")
            elif resting.remaining and not resting.shown:
                icebergs.append(resting)
        resting = behind
    if not icebergs:
        return
    icebergs.sort(key=by_acceptance)
    for iceberg in icebergs:
        if incoming.remaining and not listing.rules.peak_by_peak:  # ATS No. 224: the sweep meets the new peaks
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
