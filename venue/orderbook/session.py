"""An instrument's day: the schedule, and the moves from phase to phase.

The schedule and the chairman only say which phase is wanted. `settle` gets there as far as it can: a halt
keeps the instrument where it is (GlobalConnect § 3(3)), and a suspension lets the day open and close around it.
"""

from hashlib import sha256

from venue.book import Order
from venue.cancellation.tape import Tape
from venue.events import SessionClosed, SessionOpened
from venue.orderbook import calls, halting, matching
from venue.orderbook.listing import Listing
from venue.terms import Phase
from venue.timers import CANCELLATION, HOLD, SCHEDULE
from venue.units import MILLISECOND_NS


def plan_day(listing: Listing) -> None:
    listing.session.step = -1
    _arm(listing)
    for order in listing.orders_by_acceptance():  # § 33, § 34: the last day of an order may have had no session
        if _ends_before(listing, order, listing.floor.day):
            listing.expire(order, "date_reached")


def on_schedule(listing: Listing) -> None:
    session = listing.session
    session.step += 1
    if session.step == len(listing.segment.schedule):  # the calendar day is over, whatever was holding it up
        halting.abandon(listing)
        session.held = False
    if not session.held:
        session.wanted = scheduled_phase(listing)
        settle(listing, "schedule")
    _arm(listing)


def on_halt_end(listing: Listing) -> None:
    if halting.end_interruption(listing) or halting.end_basic(listing):
        settle(listing, "halt_ended")


def on_hold_end(listing: Listing) -> None:
    """The time that the chairman gave a phase is up."""
    floor, session = listing.floor, listing.session
    if not may_resume(listing):
        # While the decision is awaited there is no time to wait for, and the chairman has to resume.
        floor.timers.set(HOLD, listing.index, session.resume_from if session.resume_from > floor.now else None)
        return
    session.suspension = None
    session.held = False
    session.wanted = scheduled_phase(listing)
    settle(listing, "schedule")


def may_resume(listing: Listing) -> bool:
    """§ 84(3): a suspension for a request to cancel trades lasts until some time after the decision."""
    suspension, request = listing.session.suspension, listing.tape.request
    if suspension is None or not suspension.for_cancellation:
        return True
    return (request is None or request.denied) and listing.floor.now >= listing.session.resume_from


def scheduled_phase(listing: Listing) -> Phase:
    step, schedule = listing.session.step, listing.segment.schedule
    return schedule[step].phase if 0 <= step < len(schedule) else "closed"


def settle(listing: Listing, reason: str, until: int | None = None) -> None:
    session = listing.session
    if session.halt is not None:
        return
    if session.wanted != "closed" and not session.is_open:
        _open(listing)
    phase: Phase = session.wanted if session.suspension is None else "suspended"
    called_off = phase == "closed" and not _trades_at_close(listing, reason)
    if phase in ("continuous", "closed") and not listing.continuous and not called_off and not _end_call(listing):
        return
    was_in_call = listing.in_call
    closing = session.wanted == "closed" and session.is_open
    session.is_open = session.wanted != "closed"
    if phase != listing.phase or until is not None or was_in_call != listing.collects(phase):
        listing.announce_phase(phase, reason, until)
        if listing.in_call:
            calls.begin(listing)
        elif was_in_call:
            calls.end(listing)
    if closing:
        _close(listing)
    matching.follow_up(listing)


def next_reference(listing: Listing) -> int | None:
    """§ 54(1), (2): the next session starts from the last closing price, unless its collars have been set already."""
    session = listing.session
    return listing.limits.reference if session.collars_ready else session.closing_price or session.opening_reference


def _trades_at_close(listing: Listing, reason: str) -> bool:
    """An auction trades when the schedule ends it, but not when the chairman or midnight cuts it short."""
    in_time = listing.session.step < len(listing.segment.schedule)
    return reason == "schedule" and listing.phase == "opening_auction" and in_time


def _end_call(listing: Listing) -> bool:
    """Trade whatever is crossed. Returns False if its price starts a halt instead (§ 62(1)(1))."""
    session = listing.session
    result = calls.indicative(listing)
    if result is not None:
        price, volume = result
        if listing.limits.breach(price):
            halting.begin(listing, price)
            return False
        calls.uncross(listing, price, volume)
        if session.before_opening:  # § 55
            listing.set_collars(listing.limits.around(price), "opening_price")
    calls.end(listing)
    session.before_opening = False
    return True


def _open(listing: Listing) -> None:
    floor, session = listing.floor, listing.session
    session.is_open = True
    if session.day == floor.day:  # it reopens, and the day goes on
        session.collars_ready = False
        return
    floor.events.append(SessionOpened(listing.symbol))
    session.opening_reference = next_reference(listing)
    if not session.collars_ready:
        listing.set_collars(listing.limits.around(session.opening_reference), "last_close")
    session.day = floor.day
    session.before_opening = True
    session.collars_ready = session.opened_by_auction = session.omit_basic_halting = False
    session.net_changes = 0
    session.closing_price = listing.opening_price = listing.last_price = None
    listing.tape = Tape()
    floor.timers.set(CANCELLATION, listing.index, None)


def _close(listing: Listing) -> None:
    floor = listing.floor
    next_day = floor.calendar.trading_day_after(floor.day)
    for order in listing.orders_by_acceptance():
        if order.validity != "gtd" and order.validity != "gtc":  # § 32, § 35, § 36(1)
            listing.expire(order, "day_ended")
        elif _ends_before(listing, order, next_day):
            listing.expire(order, "date_reached")
    listing.session.closing_price = listing.last_price  # § 58
    floor.events.append(SessionClosed(listing.symbol, listing.last_price))


def _ends_before(listing: Listing, order: Order, day: int) -> bool:
    """§ 33, § 34."""
    if order.expires_on is not None:
        return order.expires_on < day
    days = listing.floor.market.rulebook.orders.max_validity_days
    return days is not None and order.entry_day + days < day


def _arm(listing: Listing) -> None:
    floor, session, schedule = listing.floor, listing.session, listing.segment.schedule
    step = session.step + 1
    at: int | None = None
    if step < len(schedule):
        at = floor.calendar.instant(floor.day, schedule[step].at) + _random_delay(listing, step)
    elif step == len(schedule) and (session.is_open or session.held):
        at = floor.calendar.day_end(floor.day)
    floor.timers.set(SCHEDULE, listing.index, None if at is None else max(at, floor.now))


def guard_day_end(listing: Listing) -> None:
    """After the schedule's last step, make sure that the end of the calendar day closes what is still open."""
    last = len(listing.segment.schedule) - 1
    if listing.session.step >= last:
        listing.session.step = last
        _arm(listing)


def _random_delay(listing: Listing, step: int) -> int:
    """§ 3(2a): whole milliseconds, from a hash of the journaled seed, the day and the instrument."""
    seconds = listing.segment.schedule[step].random_seconds
    floor = listing.floor
    digest = sha256(f"{floor.market.seed} {floor.day} {step} {listing.symbol}".encode()).digest()
    delay = int.from_bytes(digest[:8], "big") % (abs(seconds) * 1000 + 1) * MILLISECOND_NS
    return delay if seconds >= 0 else -delay
