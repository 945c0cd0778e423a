"""The operator's commands on one instrument: its phase, its collars, and the end of a halt."""

from venue.commands import ChangeCollars, ChangePhase, HaltDecision
from venue.floor import Refusal
from venue.orderbook import calls, halting
from venue.orderbook.listing import Listing
from venue.orderbook.session import guard_day_end, may_resume, next_reference, scheduled_phase, settle
from venue.state import Collars, Suspension
from venue.timers import HOLD


def change_phase(listing: Listing, command: ChangePhase) -> Refusal | None:
    """GlobalConnect § 6(2), (3): delay, extend, interrupt, suspend or close."""
    floor, session = listing.floor, listing.session
    phase, until = command.phase, command.until
    refusal = _check_phase(listing, command)
    if refusal is not None:
        return refusal
    if session.halt is not None and phase in ("continuous", "scheduled"):
        refusal = _resume(listing, listing.limits.collars, False)
        if refusal is not None:
            return refusal
    if phase == "halted":
        session.suspension = None
        halting.interrupt(listing, until)
        return None
    halting.abandon(listing)
    floor.timers.set(HOLD, listing.index, until)
    if phase == "suspended":
        session.held = False
        session.wanted = scheduled_phase(listing)
        _suspend(listing, command)
    else:
        session.suspension = None
        session.wanted = scheduled_phase(listing) if phase == "scheduled" else phase
        session.held = _is_trading_day(listing) and (until is not None or phase == "closed")
    settle(listing, "chairman", until)
    guard_day_end(listing)
    return None


def change_collars(listing: Listing, command: ChangeCollars) -> Refusal | None:
    """§ 52(3), (4), § 54(2): in force until the reference price next moves, or for the next session if closed."""
    session, limits = listing.session, listing.limits
    reference = command.reference_price or (limits.reference if session.is_open else next_reference(listing))
    collars = _overridden(Collars(reference) if command.abolish else limits.around(reference), command)
    refusal = _check_collars(listing, collars, command)
    if refusal is not None:
        return refusal
    session.collars_ready = not session.is_open
    listing.set_collars(collars, "collars_changed")
    if command.reference_price is not None:
        _adopt_reference(listing)
    if listing.in_call:
        calls.publish(listing)
    return None


def decide_halt(listing: Listing, command: HaltDecision) -> Refusal | None:
    """§ 62(11)."""
    session, limits = listing.session, listing.limits
    refusal = _check_additional_halting(listing)
    if refusal is not None:
        return refusal
    if command.decision == "close":
        if not session.before_opening and session.wanted != "closed":
            return Refusal("close_not_allowed")
        return change_phase(listing, ChangePhase(command.at, command.instrument, "closed"))
    new_reference = command.reference_price is not None
    collars = _overridden(limits.around(command.reference_price) if new_reference else limits.collars, command)
    refusal = _check_collars(listing, collars, command) or _resume(listing, collars, new_reference)
    if refusal is None:
        settle(listing, "halt_ended")
    return refusal


def _adopt_reference(listing: Listing) -> None:
    """A reference price set by decision outlasts a halt, and until there is an opening price it is the one for that."""
    session = listing.session
    if session.halt is not None:
        session.halt.before = listing.limits.collars
    if session.is_open and listing.opening_price is None:  # § 54(5)
        session.opening_reference = listing.limits.reference
    if session.before_opening or not session.is_open:
        for order in listing.orders_by_acceptance():  # § 54(6): orders from earlier sessions are void
            if not session.is_open or order.entry_day < listing.floor.day:
                listing.expire(order, "new_reference_price")


def _resume(listing: Listing, collars: Collars, keep_reference: bool) -> Refusal | None:
    refusal = _check_additional_halting(listing)
    if refusal is not None:
        return refusal
    if halting.end_interruption(listing):
        listing.set_collars(collars, "collars_changed")
        return None
    limits = listing.limits
    before = limits.collars
    limits.take(collars)  # on trial: the reference price has a say in the auction
    result = calls.indicative(listing)
    breach = 0 if result is None else limits.breach(result[0])
    limits.take(before)
    if result is not None and breach:
        return Refusal("price_outside_collars", result[0], collars.upper if breach > 0 else collars.lower)
    listing.set_collars(collars, "collars_changed")
    halting.conclude(listing, result, keep_reference)
    return None


def _suspend(listing: Listing, command: ChangePhase) -> None:
    """§ 21(12) voids the orders unless the decision, or the one that it renews, says otherwise."""
    session, request = listing.session, listing.tape.request
    terms = session.suspension or Suspension(listing.floor.market.rulebook.orders.on_suspension)
    if request is not None and not request.denied:  # § 84(3)
        terms = Suspension("accept", for_cancellation=True)
    orders = command.orders or terms.orders
    session.suspension = Suspension(orders, terms.for_cancellation)
    if orders == "void":
        for order in listing.orders_by_acceptance():
            listing.expire(order, "suspension")


def _check_phase(listing: Listing, command: ChangePhase) -> Refusal | None:
    floor, session = listing.floor, listing.session
    rulebook = floor.market.rulebook
    phase, until = command.phase, command.until
    if phase != "scheduled" and phase not in rulebook.phases:
        return Refusal("phase_not_offered")
    if command.orders is not None and (
        phase != "suspended" or (command.orders == "accept" and not rulebook.orders.call)
    ):
        return Refusal("phase_not_offered")
    if until is not None and (until <= floor.now or phase == "scheduled"):
        return Refusal("time_invalid")
    if phase == "suspended":
        return None
    if not may_resume(listing):
        return Refusal("resumption_too_early", None, session.resume_from if session.resume_from > floor.now else None)
    if phase not in ("scheduled", "closed") and not _is_trading_day(listing):
        return Refusal("not_a_trading_day")
    if phase == "halted" and not session.is_open:
        return Refusal("market_closed")
    if until is not None and until >= floor.calendar.day_end(floor.day):
        return Refusal("time_invalid")
    return None


def _check_additional_halting(listing: Listing) -> Refusal | None:
    halt = listing.session.halt
    if halt is None:
        return Refusal("not_halted")
    # § 62(6): basic halting has a fixed length.
    return Refusal("basic_halting_runs", None, halt.ends_at) if halt.ends_at is not None and halt.direction else None


def _check_collars(listing: Listing, collars: Collars, command: ChangeCollars | HaltDecision) -> Refusal | None:
    if not listing.segment.collars and (collars.lower is not None or collars.upper is not None):
        return Refusal("collars_not_offered")
    check = listing.limits.check_tick
    refusal = check(command.reference_price) or check(command.lower_collar) or check(command.upper_collar)
    if refusal is None and collars.lower is not None and collars.upper is not None and collars.lower > collars.upper:
        return Refusal("collars_invalid", collars.lower, collars.upper)
    return refusal


def _overridden(collars: Collars, command: ChangeCollars | HaltDecision) -> Collars:
    return Collars(collars.reference, command.lower_collar or collars.lower, command.upper_collar or collars.upper)


def _is_trading_day(listing: Listing) -> bool:
    floor = listing.floor
    return floor.calendar.day_at(floor.now) == floor.day
