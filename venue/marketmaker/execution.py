"""When orders trade: at once, or in the uncrossing after a request for execution, a call or a suspension.

In continuous trading the market maker's orders are complete, and unless a request is pending no order waits, no
stop has been reached and the book is not crossed. `review` restores that after any change.
"""

from typing import Final

from venue.book import Order
from venue.events import ExecutionRequested, ExecutionRequestEnded
from venue.listing import Listing
from venue.marketmaker import spread, waiting
from venue.marketmaker.matching import first_met, take
from venue.orderbook.session import settle
from venue.orderbook.trading import compact_tape
from venue.terms import Side
from venue.timers import WAY
from venue.units import SECOND_NS

_SIDES: Final[tuple[Side, Side]] = ("buy", "sell")


def enter(listing: Listing, order: Order) -> None:
    """An order that is not the market maker's."""
    if order.stop_price is not None:
        listing.put(order, "stops")
    elif not listing.continuous:  # § 5(2), § 35(1)
        waiting.hold(listing, order)
    elif first_met(listing, order) is None:  # § 32(3)
        listing.book(order)
    elif listing.making.asked_until is not None:  # § 10(3), § 32(1)
        waiting.hold(listing, order)
    else:
        _execute(listing, order)


def review(listing: Listing, requoted: bool = False) -> None:
    """`requoted` says that the market maker has just sent an order, which answers any request (§ 10(5))."""
    spread.set_collars(listing)
    if not listing.continuous:
        if listing.phase == "no_market_maker" and spread.is_complete(listing):  # § 39(3)
            settle(listing, "maker_present")
    elif not spread.is_complete(listing):  # § 10(6)
        suspend(listing)
    elif requoted and listing.making.asked_until is not None:
        end_request(listing, "maker_answered")
        uncross(listing)
    else:
        if listing.making.asked_until is None and _crossing(listing) is not None:  # § 10(1)
            _request(listing, "meets_maker")
        for stop in waiting.stops_reached(listing):
            waiting.activate(listing, stop)
            enter(listing, stop)
    if listing.tape.is_long():
        compact_tape(listing)


def uncross(listing: Listing) -> None:
    """§ 35(5)-(8). What is crossed in the book goes first, and stops that the quote reaches go last."""
    for stop in waiting.stops_reached(listing):
        waiting.activate(listing, stop)
        waiting.hold(listing, stop)
    while spread.is_complete(listing) and (makers := _crossing(listing)) is not None:
        _take_next(listing, makers)
    for order in waiting.in_sequence(listing):
        wanted = order.remaining
        while order.remaining and spread.is_complete(listing) and first_met(listing, order) is not None:
            _take_next(listing, order)
        if not spread.is_complete(listing):
            if 0 < order.remaining < wanted:  # it was let in, and its rest waits again
                waiting.hold(listing, order)
            break
        if order.remaining:
            listing.take_out(order)
            listing.book(order)
    if not spread.is_complete(listing):
        suspend(listing)


def suspend(listing: Listing) -> None:
    """§ 38(1)(a)."""
    spread.set_collars(listing)
    end_request(listing, "request_lapsed")
    if listing.phase != "no_market_maker":
        listing.announce_phase("no_market_maker", "no_market_maker")


def end_request(listing: Listing, reason: str) -> None:
    if listing.making.asked_until is not None:
        listing.making.asked_until = None
        listing.floor.timers.set(WAY, listing.index, None)
        listing.floor.events.append(ExecutionRequestEnded(listing.symbol, reason, listing.cite(reason)))


def _execute(listing: Listing, order: Order) -> None:
    """§ 29: it takes the orders that stand ahead of the market maker's, and the rest of it waits."""
    makers, wanted = spread.facing(listing, order), order.remaining
    resting = first_met(listing, order)
    while order.remaining and resting is not None and resting is not makers:
        take(listing, order, resting)
        resting = first_met(listing, order)
    if order.remaining == wanted and resting is None:  # all that it met were the member's own, which are now void
        listing.book(order)
    elif order.remaining:
        _request(listing, "partly_executed" if resting is None else "meets_maker")
        waiting.hold(listing, order)


def _request(listing: Listing, reason: str) -> None:
    floor, rules = listing.floor, listing.segment.market_making
    assert rules is not None
    until = listing.making.asked_until = floor.now + rules.response_seconds * SECOND_NS  # § 10(7)
    floor.timers.set(WAY, listing.index, until)
    maker = listing.instrument.market_makers[0]
    floor.events.append(ExecutionRequested(listing.symbol, maker, until, reason, listing.cite(reason)))


def _crossing(listing: Listing) -> Order | None:
    """An order of the market maker that has met others in the book. No other order is let in to do so."""
    for side in _SIDES:
        makers = spread.standing(listing, side)
        if makers is not None and first_met(listing, makers) is not None:
            return makers
    return None


def _take_next(listing: Listing, order: Order) -> None:
    resting = first_met(listing, order)
    assert resting is not None
    take(listing, order, resting)
