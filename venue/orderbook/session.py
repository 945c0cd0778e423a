"""An instrument's day: the schedule, and the moves from phase to phase.

The schedule and the chairman only say which phase is wanted. `settle` gets there as far as it can: a halt
keeps the instrument where it is (GlobalConnect § 3(3)), and a suspension lets the day open and close around it.
"""

from hashlib import sha256

from venue.book import Order
from venue.cancellation.tape import Tape
from venue.events import SessionClosed, SessionOpened
from venue.listing import Listing
from venue.orderbook import calls, halting, matching, pegs, redefining
from venue.rulebooks.schema import Step, TimeOfDay
from venue.terms import Phase
from venue.timers import CANCELLATION, HOLD, SCHEDULE
from venue.units import MILLISECOND_NS


def plan_day(listing: Listing) -> None:
    listing.session.step = -1
    _arm(listing)


def join_day(listing: Listing) -> None:
    """Pick up today's schedule where it now stands, unless the instrument has had its session."""
    floor, session = listing.floor, listing.session
    if not floor.is_trading_day() or session.day == floor.day or session.held:
        return
    passed = [step for step in _schedule(listing) if floor.calendar.instant(floor.day, step.at) <= floor.now]
    session.step = max(len(passed) - 2, -1)
    _arm(listing)


def on_schedule(listing: Listing) -> None:
    session = listing.session
    session.step += 1
    if session.step == len(_schedule(listing)):  # the calendar day is over, whatever was holding it up
        halting.abandon(listing)
        session.held = False
    if not session.held:
        session.wanted = scheduled_phase(listing)
        settle(listing, "schedule")
    _arm(listing)


def on_halt_end(listing: Listing) -> None:
    if halting.end_basic(listing):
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
    step, schedule = listing.session.step, _schedule(listing)
    return schedule[step].phase if 0 <= step < len(schedule) else "closed"


def settle(listing: Listing, reason: str, until: int | None = None) -> None:
    session = listing.session
    if session.halt is not None:
        return
    if session.wanted != "closed" and not session.is_open:
        _open(listing)
    phase: Phase = session.wanted if session.suspension is None else "suspended"
    # A call trades when its time is up, or when trading is to start. The chairman can also cut it short.
    called_off = phase == "closed" and (reason != "schedule" or listing.phase != "opening_auction")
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
        if phase == "suspended":
            pegs.void_all(listing)
    if closing:
        _close(listing)
    matching.follow_up(listing)


def roll_reference(listing: Listing) -> None:
    """§ 54(1): the next session's collars start from the last closing price, unless they have been set already."""
    session = listing.session
    if not session.collars_ready:
        reference = session.closing_price or session.opening_reference
        session.opening_reference = None if reference is None else listing.limits.rounded(reference)  # § 67
        listing.set_collars(listing.limits.around(session.opening_reference), "last_close")


def _end_call(listing: Listing) -> bool:
    """Trade whatever is crossed. Returns False if its price starts a halt instead (§ 62(1)(1))."""
    session = listing.session
    result = calls.indicative(listing)
    if result is None and calls.wants_price(listing):
        halting.begin(listing, None)
        return False
    if result is not None:
        price, volume = result
        if listing.limits.breach(price):
            halting.begin(listing, price)
            return False
        calls.uncross(listing, price, volume)
        if session.before_opening:  # § 55
            listing.set_collars(listing.limits.around(price), "opening_price")
    calls.end(listing, None if result is None else result[0])
    session.before_opening = False
    return True


def _open(listing: Listing) -> None:
    floor, session = listing.floor, listing.session
    session.is_open = True
    if session.day == floor.day:  # it reopens, and the day goes on
        return
    floor.events.append(SessionOpened(listing.symbol))
    roll_reference(listing)
    session.day = floor.day
    session.before_opening = True
    session.collars_ready = session.opened_by_auction = session.omit_basic_halting = False
    session.net_changes = 0
    session.closing_price = listing.opening_price = listing.last_price = None
    listing.tape = Tape()
    floor.timers.set(CANCELLATION, listing.index, None)
    for order in listing.orders_by_acceptance():
        order.fills = None
        if _ends_before(listing, order, floor.day):  # its last day was cancelled after the last close
            listing.expire(order, "date_reached")


def _close(listing: Listing) -> None:
    floor, session = listing.floor, listing.session
    next_day, last_day = (
        floor.calendar.trading_day_after(floor.day),
        (session.next_terms or listing.instrument).last_day,
    )
    for order in listing.orders_by_acceptance():
        if order.place == "deal":  # block trades keep their own hours
            continue
        if (order.validity != "gtd" and order.validity != "gtc") or order.place == "held":  # § 32, § 35, § 36(1)
            listing.expire(order, "day_ended")
        elif _ends_before(listing, order, next_day):
            listing.expire(order, "date_reached")
        elif last_day is not None and last_day < next_day:
            listing.expire(order, "delisted")
    session.closing_price = listing.last_price or session.closing_price  # § 58, or the one that was announced
    session.closed_at = floor.now
    floor.events.append(SessionClosed(listing.symbol, session.closing_price))
    redefining.take_next_terms(listing)


def _ends_before(listing: Listing, order: Order, day: int) -> bool:
    """§ 33, § 34."""
    if order.expires_on is not None:
        return order.expires_on < day
    days = listing.floor.market.rulebook.orders.max_validity_days
    return days is not None and order.entry_day + days < day


def _arm(listing: Listing) -> None:
    floor, session, schedule = listing.floor, listing.session, _schedule(listing)
    step = session.step + 1
    at: int | None = None
    if step < len(schedule) and listing.is_listed(floor.day):
        at = floor.calendar.instant(floor.day, schedule[step].at) + _random_delay(listing, step)
    elif step == len(schedule) and (session.is_open or session.held):
        at = floor.calendar.day_end(floor.day)
    floor.timers.set(SCHEDULE, listing.index, None if at is None else max(at, floor.now))


def guard_day_end(listing: Listing) -> None:
    """After the schedule's last step, make sure that the end of the calendar day closes what is still open."""
    last = len(_schedule(listing)) - 1
    if listing.session.step >= last:
        listing.session.step = last
        _arm(listing)


def _schedule(listing: Listing) -> tuple[Step, ...]:
    """Today's. Other hours (§ 3(4)) keep the random ends of the segment's own."""
    floor, usual = listing.floor, listing.segment.schedule
    for change in reversed(floor.decisions.schedules):
        for_us = change.instrument in (None, listing.symbol) and change.segment in (None, listing.instrument.segment)
        if for_us and change.first_day <= floor.day <= change.last_day:
            random_seconds = {step.phase: step.random_seconds for step in usual}
            return tuple(Step(TimeOfDay(at), phase, random_seconds.get(phase, 0)) for at, phase in change.steps)
    return usual


def _random_delay(listing: Listing, step: int) -> int:
    """§ 3(2a): whole milliseconds, from a hash of the journaled seed, the day and the instrument."""
    seconds = _schedule(listing)[step].random_seconds
    floor = listing.floor
    digest = sha256(f"{floor.market.seed} {floor.day} {step} {listing.symbol}".encode()).digest()
    delay = int.from_bytes(digest[:8], "big") % (abs(seconds) * 1000 + 1) * MILLISECOND_NS
    return delay if seconds >= 0 else -delay
