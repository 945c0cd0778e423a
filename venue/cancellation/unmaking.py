"""Taking trades back, whatever the ground: the day's prices become those of the trades that remain."""

from typing import Literal

from venue.book import Order
from venue.cancellation.tape import summed
from venue.events import CancellationDropped, TradesCancelled
from venue.listing import Listing
from venue.orderbook import calls
from venue.orderbook.session import review_auction_price
from venue.timers import CANCELLATION


def unmake(
    listing: Listing, first: int, last: int, scope: Literal["session", "negotiated", "all"], reason: str
) -> None:
    floor, session, tape = listing.floor, listing.session, listing.tape
    if scope != "session":
        listing.deals.trades = [deal for deal in listing.deals.trades if not first <= deal.trade.trade <= last]
    lost_opening = False
    if scope != "negotiated" and session.day == floor.day:
        opening = [stretch for stretch in tape.stretches() if stretch.first_price is not None][:1]
        lost_opening = any(first <= stretch.first_trade <= last for stretch in opening)
        tape.remove(first, last)
        valid = tape.stretches()
        listing.opening_price = summed(valid).first_price if valid else None
        listing.last_price = summed(valid).last_price if valid else None
        if not session.is_open and listing.limits.reference == session.closing_price != listing.last_price:
            session.collars_ready = False  # any that were set for the next session started from a price that is gone
        if (not session.is_open or session.closing_price is not None) and not session.non_transactional:
            session.closing_price = listing.last_price
    floor.events.append(
        TradesCancelled(
            listing.symbol, first, last, listing.opening_price, listing.last_price, session.closing_price,
            reason, floor.cite(reason), scope,
        )
    )  # fmt: skip
    if lost_opening and session.opened_by_auction:
        _forget_opening(listing)
    if session.is_open:
        listing.follow_last_price()
        review_auction_price(listing)
    if listing.in_call and scope != "negotiated":  # a reference price has a say in the TOP
        calls.publish(listing)
    request = tape.request
    in_scope = request is not None and scope in ("all", "negotiated" if request.negotiated else "session")
    if request is not None and in_scope and request.trades.first_trade <= last and first <= request.trades.last_trade:
        drop_request(listing, "request_overtaken")


def orders_behind(listing: Listing, first: int, last: int) -> list[Order]:
    """The open orders that these trades filled in part."""
    orders = listing.orders_by_acceptance()
    return [order for order in orders if any(first <= trade <= last for trade in order.fills or [])]


def drop_request(listing: Listing, reason: str) -> None:
    listing.floor.events.append(CancellationDropped(listing.symbol, reason, listing.floor.cite(reason)))
    dismiss_request(listing)


def dismiss_request(listing: Listing) -> None:
    listing.tape.request = None
    listing.floor.timers.set(CANCELLATION, listing.index, None)


def _forget_opening(listing: Listing) -> None:
    """GlobalConnect § 76(4), § 55: with no opening price, the reference is the last closing price again."""
    session = listing.session
    session.opened_by_auction = False
    collars = listing.limits.around(session.opening_reference)
    if session.halt is not None and session.halt.cause == "static" and listing.segment.halting.restores_reference:
        session.halt.before = collars
    elif session.is_open:
        listing.set_collars(collars, "opening_price_cancelled")
