"""What opening and closing a session do to an instrument's prices and orders."""

from venue.book import Order
from venue.cancellation.tape import Tape
from venue.events import SessionClosed, SessionOpened
from venue.listing import Listing
from venue.orderbook import redefining
from venue.state import Tally
from venue.timers import CANCELLATION


def open_session(listing: Listing) -> None:
    floor, session = listing.floor, listing.session
    session.is_open = True
    if session.day == floor.day:  # it reopens, and the day goes on
        session.collars_ready = session.non_transactional = False
        return
    floor.events.append(SessionOpened(listing.symbol))
    session.opening_reference = next_reference(listing)
    if not session.collars_ready:
        bands = listing.segment.opening_collars or listing.segment.collars
        listing.set_collars(listing.limits.within(session.opening_reference, bands), "last_close")
    session.day = floor.day
    session.before_opening = True
    session.collars_ready = session.opened_by_auction = session.closing = session.non_transactional = False
    session.static_tally, session.dynamic_tally = Tally(), Tally()
    session.closing_price = session.auction_price = session.given_reference = session.former_collars = None
    session.contract_ratio = 1, 1
    listing.opening_price = listing.last_price = None
    listing.reset_dynamic()
    listing.tape = Tape()
    floor.timers.set(CANCELLATION, listing.index, None)


def close_session(listing: Listing) -> None:
    floor, session = listing.floor, listing.session
    next_day = floor.calendar.trading_day_after(floor.day)
    negotiated = floor.market.rulebook.negotiated
    for order in listing.orders_by_acceptance():
        if order.place == "deal":  # negotiated trades keep their own hours, but for GlobalConnect § 100(6)
            if negotiated is not None and negotiated.void_at_close:
                listing.expire(order, "deal_unanswered")
            continue
        waits = order.validity == "fak" and order.place in ("book", "stops")  # for its first trade, ATS No. 215(2)
        lasts = (order.validity == "gtd" or order.validity == "gtc" or waits) and order.place != "held"
        reason = _ended_by(listing, order, next_day) if lasts else "day_ended"  # GlobalConnect § 32, § 35, § 36(1)
        if reason is not None:
            listing.expire(order, reason)
    if not session.non_transactional:
        session.closing_price = listing.last_price or session.closing_price  # § 58, or the one that was announced
    session.closed_at = floor.now
    session.order_factor = None
    floor.events.append(
        SessionClosed(listing.symbol, session.closing_price, session.non_transactional, listing.opening_price)
    )
    redefining.take_next_terms(listing, next_day)


def lapse_orders(listing: Listing, day: int) -> None:
    """End the orders that cannot see `day`. The last close normally has, unless a decision has come since."""
    for order in listing.orders_by_acceptance():
        reason = None if order.place == "deal" else _ended_by(listing, order, day)
        if reason is not None:
            listing.expire(order, reason)


def next_reference(listing: Listing) -> int | None:
    """§ 54(1), (2): the last closing price, or a derivative's given price, unless the collars have been set already."""
    session = listing.session
    if session.collars_ready:
        return listing.limits.reference
    closing = session.closing_price if listing.segment.reference == "last_close" else None
    reference = closing or session.given_reference or session.opening_reference
    return None if reference is None else listing.limits.rounded(reference)  # § 67


def _ended_by(listing: Listing, order: Order, day: int) -> str | None:
    floor, terms = listing.floor, redefining.terms_on(listing, day)
    days = listing.orders_allowed.max_validity_days
    last_day = order.expires_on if order.expires_on is not None or days is None else order.entry_day + days
    if last_day is not None and last_day < day:  # § 33, § 34
        return "date_reached"
    if terms.last_day is not None and terms.last_day < day:
        return "delisted"
    for action in floor.decisions.actions:
        reason = action.lapses(listing.instrument, listing.segment, day)
        if reason is not None:
            return reason
    return None
