"""The chairman's say over an instrument's phase (GlobalConnect § 6(2), (3)), and over the end of a halt (§ 62(11))."""

from msgspec.structs import replace

from venue.commands import ChangePhase, HaltDecision
from venue.directory import Directory, derived_from
from venue.floor import Refusal
from venue.listing import MATCHING_PHASES, Listing
from venue.orderbook import call_stops, calls, halting, schedule, withholding
from venue.orderbook.recollaring import check_collars, overridden
from venue.orderbook.session import may_resume, on_hold_end, on_schedule, settle
from venue.state import Collars, Halt, Suspension
from venue.terms import SuspendedOrders
from venue.timers import HOLD


def change_phase(directory: Directory, command: ChangePhase) -> Refusal | None:
    listing = directory.by_symbol.get(command.instrument)
    if listing is None:
        return Refusal("unknown_instrument")
    underlying = directory.underlying_of(listing)
    if underlying is not None and underlying.session.suspension is not None and command.phase != "suspended":
        return Refusal("underlying_suspended")
    refusal = _change_phase(listing, command, "chairman")
    if refusal is None:
        follow_underlying(listing)
    return refusal


def end_hold(directory: Directory, listing: Listing) -> None:
    """An instrument whose own suspension runs out stays suspended for as long as its underlying is."""
    own, underlying = listing.session.suspension, directory.underlying_of(listing)
    if own is not None and underlying is not None and underlying.session.suspension is not None and may_resume(listing):
        listing.session.suspension = Suspension(own.orders, with_underlying=True)
    else:
        on_hold_end(listing)
        follow_underlying(listing)


def follow_schedule(directory: Directory, listing: Listing) -> None:
    """An instrument that was listed, or came to follow its underlying, during that one's suspension joins it."""
    underlying = directory.underlying_of(listing)
    if underlying is not None and underlying.session.suspension is not None:
        follow_underlying(underlying)
    on_schedule(listing)


def follow_underlying(underlying: Listing) -> None:
    """GPW Division IV § 96: a share's futures are suspended with it, and resume with it."""
    suspension, now = underlying.session.suspension, underlying.floor.now
    for listing in derived_from(underlying):
        own = listing.session.suspension
        if suspension is not None and own is None:
            _change_phase(
                listing, ChangePhase(now, listing.symbol, "suspended", None, suspension.orders), "underlying_suspended"
            )
            listing.session.suspension = Suspension(suspension.orders, with_underlying=True)
        elif suspension is None and own is not None and own.with_underlying:
            resume(listing, "underlying_resumed")


def suspend(listing: Listing, reason: str, until: int | None = None, orders: SuspendedOrders | None = None) -> None:
    """By a rule, and not by the chairman."""
    _change_phase(listing, ChangePhase(listing.floor.now, listing.symbol, "suspended", until, orders), reason)


def resume(listing: Listing, reason: str) -> None:
    _change_phase(listing, ChangePhase(listing.floor.now, listing.symbol, "scheduled"), reason)


def decide_halt(listing: Listing, command: HaltDecision) -> Refusal | None:
    halt = listing.session.halt
    if halt is None:
        return Refusal("not_halted")
    refusal = _check_additional(halt)
    if refusal is not None:
        return refusal
    collars, dynamic = _collars_decided(listing, halt, command)
    refusal = (
        _check_new_reference(listing, halt, command.reference_price)
        or check_collars(listing, collars, command)
        or check_collars(listing, dynamic, command)
    )
    if refusal is not None:
        return refusal
    if halt.cause == "withheld":
        refusal = withholding.decide(listing, command, collars)
    elif command.decision == "resume":
        refusal = _resume(listing, collars, dynamic, command.reference_price is not None and halt.cause != "dynamic")
    elif command.decision == "close" or (
        command.decision == "close_without_price" and listing.segment.halting.close_without_price
    ):
        return _close(listing, command.decision == "close")
    else:
        return Refusal("decision_not_offered")
    if refusal is None:
        settle(listing, "halt_ended")
    return refusal


def _change_phase(listing: Listing, command: ChangePhase, reason: str) -> Refusal | None:
    floor, session, limits = listing.floor, listing.session, listing.limits
    phase, until, halt = command.phase, command.until, session.halt
    refusal = _check_phase(listing, command)
    if refusal is None and halt is not None and (phase == "scheduled" or phase in MATCHING_PHASES):
        refusal = _check_additional(halt) or _resume(listing, limits.collars, limits.dynamic, False)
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
        session.wanted = schedule.phase_now(listing)
        _suspend(listing, command)
    else:
        session.suspension = None
        session.wanted = schedule.phase_now(listing) if phase == "scheduled" else phase
        session.held = floor.is_trading_day() and (until is not None or phase == "closed")
    settle(listing, reason, until)
    schedule.guard_day_end(listing)
    return None


def _close(listing: Listing, announces_price: bool) -> Refusal | None:
    """§ 62(11)(3); GPW Division IV § 59(11)(4) and the 2025 § 64(4)(c) announce the last price as the closing one."""
    session, rule = listing.session, listing.segment.halting.close
    allowed = session.before_opening or session.closing or rule != "in_auction"
    if not allowed and session.wanted != "closed":
        return Refusal("close_not_allowed")
    reason = "chairman"
    if rule != "non_transactional" and allowed and not session.before_opening:
        session.closing_price = listing.last_known_price()
    elif rule == "non_transactional" and announces_price and _announce_non_transactional(listing):
        reason = "non_transactional_price"
    return _change_phase(listing, ChangePhase(listing.floor.now, listing.symbol, "closed"), reason)


def _announce_non_transactional(listing: Listing) -> bool:
    """ATS No. 229(b), 231(b), 232: the upper collar for an excess of buy orders, the lower for one of sell orders."""
    session, collars = listing.session, listing.limits.collars
    result = calls.indicative(listing)
    direction = calls.excess(listing, result) or (0 if result is None else listing.limits.breach(result[0]))
    price = None if not direction else collars.upper if direction > 0 else collars.lower
    if price is None:
        return False
    session.closing_price, session.non_transactional = price, True
    if session.before_opening:  # No. 232(3)(c), (4)(a)
        listing.opening_price = listing.opening_price or price
    for order in listing.orders_by_acceptance():
        if order.stop_price is not None and call_stops.reaches(price, order):  # No. 223(11), 323(10)
            listing.expire(order, "stop_lapsed")
    return True


def _collars_decided(listing: Listing, halt: Halt, command: HaltDecision) -> tuple[Collars, Collars]:
    """The static and the dynamic collars. In a dynamic halt the static ones give way only as far as they must."""
    limits = listing.limits
    static, reference = limits.collars, command.reference_price
    if halt.cause != "dynamic":
        return overridden(static if reference is None else limits.around(reference), command), limits.dynamic
    dynamic = overridden(limits.dynamic if reference is None else limits.dynamic_around(reference), command)
    if static.lower is not None and dynamic.lower is not None and (reference or command.lower_collar):
        static = replace(static, lower=min(static.lower, dynamic.lower))
    if static.upper is not None and dynamic.upper is not None and (reference or command.upper_collar):
        static = replace(static, upper=max(static.upper, dynamic.upper))
    return static, dynamic


def _resume(listing: Listing, collars: Collars, dynamic: Collars, keep_reference: bool) -> Refusal | None:
    if halting.end_interruption(listing):
        listing.change_collars(collars)
        return None
    limits = listing.limits
    before = limits.collars, limits.dynamic
    limits.take(collars, dynamic)  # on trial: the reference price has a say in the auction
    result = calls.indicative(listing)
    refusal = calls.obstacle(listing, result)
    limits.take(before[0], before[1])
    if refusal is None:
        listing.change_collars(collars)
        listing.set_dynamic(dynamic)
        halting.conclude(listing, result, keep_reference)
    return refusal


def _suspend(listing: Listing, command: ChangePhase) -> None:
    """§ 21(12) settles the fate of the orders, unless the decision, or the one that it renews, says otherwise."""
    session, request = listing.session, listing.tape.request
    terms = session.suspension or Suspension(listing.orders_allowed.on_suspension)
    if request is not None and not request.denied:  # § 84(3)
        terms = Suspension("accept", for_cancellation=True)
    orders = command.orders or terms.orders
    session.suspension = Suspension(orders, terms.for_cancellation)
    if orders == "void":
        for order in listing.orders_by_acceptance():
            listing.expire(order, "suspension")


def _check_phase(listing: Listing, command: ChangePhase) -> Refusal | None:
    floor, session = listing.floor, listing.session
    phase, until = command.phase, command.until
    if phase != "scheduled" and not listing.offers(phase):
        return Refusal("phase_not_offered")
    if command.orders is not None and (
        phase != "suspended" or (command.orders == "accept" and not listing.orders_allowed.call)
    ):
        return Refusal("phase_not_offered")
    if until is not None and (until <= floor.now or phase == "scheduled"):
        return Refusal("time_invalid")
    if phase == "suspended":
        return None
    if listing.phase == "withheld" and phase != "closed":
        return Refusal("trading_withheld")
    if not may_resume(listing):
        return Refusal("resumption_too_early", None, session.resume_from if session.resume_from > floor.now else None)
    if phase not in ("scheduled", "closed") and not (floor.is_trading_day() and listing.is_listed(floor.day)):
        return Refusal("not_a_trading_day")
    if phase == "halted" and not session.is_open:
        return Refusal("market_closed")
    if until is not None and until >= floor.calendar.day_end(floor.day):
        return Refusal("time_invalid")
    return None


def _check_additional(halt: Halt) -> Refusal | None:
    """§ 62(6): basic halting has a fixed length."""
    basic = halt.ends_at is not None and halt.cause != "chairman"
    return Refusal("basic_halting_runs", None, halt.ends_at) if basic else None


def _check_new_reference(listing: Listing, halt: Halt, reference: int | None) -> Refusal | None:
    """2025 § 64(4)(a): the collar that the halt's price exceeds, or else the one that started it."""
    if reference is None or listing.segment.halting.new_reference == "any":
        return None
    limits, top = listing.limits, listing.session.top
    direction = (0 if top is None else limits.breach(top)) or halt.direction
    exceeded = limits.collars.upper if direction > 0 else limits.collars.lower if direction else None
    if exceeded is None:
        return Refusal("no_collar_exceeded")
    return None if reference == exceeded else Refusal("reference_not_the_collar", reference, exceeded)
