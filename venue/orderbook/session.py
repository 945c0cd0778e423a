"""An instrument's moves from phase to phase.

The schedule and the chairman only say which phase is wanted. `settle` gets there as far as it can: a halt
keeps the instrument where it is (GlobalConnect § 3(3)), and a suspension lets the day open and close around it.
"""

from venue.listing import MATCHING_PHASES, Listing
from venue.orderbook import calls, halting, overnight, pegs, redefining, schedule
from venue.terms import Phase
from venue.timers import HOLD


def plan_day(listing: Listing) -> None:
    day = listing.floor.day
    redefining.take_next_terms(listing, day)
    if listing.instrument.segment_on(day, listing.floor.market.rulebook) is not listing.segment:
        listing.redefine(listing.instrument)  # a debut day begins or is over
    listing.session.step = -1
    schedule.arm(listing)
    for order in listing.orders():
        order.fills = None


def on_schedule(listing: Listing) -> None:
    session = listing.session
    session.step += 1
    if schedule.is_midnight(listing):
        halting.abandon(listing)
        session.held = False
    if not session.held:
        session.wanted = schedule.phase_now(listing)
        settle(listing, "schedule")
    schedule.arm(listing)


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
    session.wanted = schedule.phase_now(listing)
    settle(listing, "schedule")


def may_resume(listing: Listing) -> bool:
    """§ 84(3): a suspension for a request to cancel trades lasts until some time after the decision."""
    suspension, request = listing.session.suspension, listing.tape.request
    if suspension is None or not suspension.for_cancellation:
        return True
    return (request is None or request.denied) and listing.floor.now >= listing.session.resume_from


def settle(listing: Listing, reason: str, until: int | None = None) -> None:
    session = listing.session
    if session.halt is not None:
        return
    if session.wanted != "closed" and not session.is_open:
        overnight.open_session(listing)
        listing.way.on_open(listing)
    if session.wanted == "trading_at_last" and session.suspension is None and _has_missed_its_price(listing):
        _prepare_trading_at_last(listing)  # it is left out, so a crossed book is not to trade on the way
    if session.wanted == "continuous" and session.suspension is None and _stands_off_limits(listing):
        _enter(listing, "closed", reason, None)  # back at their limits the orders may cross, which takes an auction
    call_ends = _call_is_due(listing, reason)
    if call_ends and not listing.way.end_call(listing):
        return
    if session.wanted == "trading_at_last" and session.suspension is None:
        _prepare_trading_at_last(listing)
    closing = session.wanted == "closed" and session.is_open
    session.is_open = session.wanted != "closed"
    phase: Phase = session.wanted if session.suspension is None else "suspended"
    restarts = call_ends and listing.in_call  # even the same phase is then a new call
    if phase != listing.phase or restarts or until is not None or listing.in_call != listing.collects(phase):
        _enter(listing, phase, reason, until)
    if closing:
        overnight.close_session(listing)
        listing.way.on_close(listing)
    listing.way.follow_up(listing)


def _stands_off_limits(listing: Listing) -> bool:
    """In trading at last, an order with a better limit stands at that phase's price."""
    return listing.fixed_price is not None and any(
        order.book_price != order.price for order in listing.bids.orders() + listing.asks.orders()
    )


def _has_missed_its_price(listing: Listing) -> bool:
    """Only a closing auction could give trading at last a price, and none has or is about to."""
    needs_auction = listing.segment.system == "continuous" and listing.segment.at_last_without_auction is None
    return needs_auction and not listing.in_call and listing.session.auction_price is None


def _call_is_due(listing: Listing, reason: str) -> bool:
    """A call trades before matching starts, and an auction when the schedule ends it, though not at midnight."""
    session = listing.session
    if session.suspension is not None:
        return False
    if session.wanted in MATCHING_PHASES:
        return not listing.continuous and listing.phase != "withheld"
    in_auction = listing.phase in ("opening_auction", "intervention", "closing_auction")
    ends_auction = in_auction and session.wanted not in (listing.phase, "intervention")
    return ends_auction and reason == "schedule" and not schedule.is_midnight(listing)


def end_call(listing: Listing) -> bool:
    """Trade whatever is crossed. Returns False if that starts a halt instead (§ 62(1)(1))."""
    result = calls.indicative(listing)
    obstacle = calls.obstacle(listing, result)
    if obstacle is not None:
        halting.begin(listing, obstacle)
        return False
    if result is not None:
        calls.uncross(listing, result[0], result[1])
        if listing.session.before_opening:
            listing.take_opening_price(result[0])
    calls.conclude(listing, None if result is None else result[0])
    return True


def review_auction_price(listing: Listing) -> None:
    """GPW Division IV § 8(4), § 12, § 38; ATS No. 235, 329: an auction whose price is cancelled had none."""
    session, segment, last = listing.session, listing.segment, listing.last_known_price()
    single_price = segment.system == "single_price"
    if session.auction_price is None:
        return
    price = _price_without_auction(listing)
    if session.auction_price in (listing.last_price, price):
        return
    session.auction_price = price
    reason = "last_single_price" if single_price else "auction_price_cancelled"
    if single_price:
        listing.set_collars(listing.limits.around(last), reason)
    if listing.phase == "trading_at_last" and price is None:
        settle(listing, "auction_price_cancelled")
    elif listing.phase == "trading_at_last":
        calls.announce(listing, "trading_at_last", reason)
        end_call(listing)  # limits that fell short of the old price may meet at this one
        listing.way.follow_up(listing)


def _price_without_auction(listing: Listing) -> int | None:
    """GPW Division IV § 8(4): the last single price. ATS No. 202(2), 207(4): that of the day's last trade."""
    rule = listing.segment.at_last_without_auction
    price = None if rule is None else listing.last_price if rule == "last_trade" else listing.last_known_price()
    return None if price is None else listing.limits.rounded(price)


def _prepare_trading_at_last(listing: Listing) -> None:
    """GPW Division IV § 8, § 12: with no price to trade at, it is left out."""
    session = listing.session
    session.auction_price = session.auction_price or _price_without_auction(listing)
    if session.auction_price is None:
        following = schedule.phase_at(listing, session.step + 1)
        on_schedule = schedule.phase_now(listing) == "trading_at_last" and following not in MATCHING_PHASES
        session.wanted = following if on_schedule else "closed"


def _enter(listing: Listing, phase: Phase, reason: str, until: int | None) -> None:
    session = listing.session
    goes_on_tomorrow = listing.phase == "opening_call" and phase == "closed"
    ends_call = listing.in_call and not goes_on_tomorrow
    next_single_price = phase == "opening_auction" and listing.segment.system == "single_price"
    session.closing = phase == "closing_auction"
    if session.closing or next_single_price:
        session.before_opening, session.auction_price = next_single_price, None
    announced: int | None = None
    if phase == "trading_at_last" and listing.segment.at_last_without_auction == "last_trade":  # ATS No. 202(2)
        announced = session.closing_price = session.auction_price
    calls.announce(listing, phase, reason, until, announced)
    if next_single_price and listing.last_price is not None:  # GPW Division IV § 38
        listing.set_collars(listing.limits.around(listing.last_price), "last_single_price")
    if listing.in_call:
        calls.begin(listing)
    elif ends_call:
        calls.end(listing)
    if phase == "suspended":
        pegs.void_all(listing)
