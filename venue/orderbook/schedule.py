"""When an instrument's phases are due today."""

from hashlib import sha256

from venue.listing import Listing
from venue.rulebooks.base import TimeOfDay
from venue.rulebooks.schedules import Step
from venue.terms import Phase
from venue.timers import SCHEDULE
from venue.units import MILLISECOND_NS, date_of


def steps(listing: Listing) -> tuple[Step, ...]:
    """Today's. Other hours (GlobalConnect § 3(4)) keep the random ends of the segment's own."""
    floor, segment = listing.floor, listing.segment
    usual = segment.schedule if _is_auction_day(listing) else segment.other_days
    for change in reversed(floor.decisions.schedules):
        for_us = change.instrument in (None, listing.symbol) and change.segment in (None, listing.instrument.segment)
        if for_us and change.first_day <= floor.day <= change.last_day:
            random_seconds = {step.phase: step.random_seconds for step in usual}
            return tuple(Step(TimeOfDay(at), phase, random_seconds.get(phase, 0)) for at, phase in change.steps)
    return usual


def phase_at(listing: Listing, step: int) -> Phase:
    today = steps(listing)
    return today[step].phase if 0 <= step < len(today) else "closed"


def phase_now(listing: Listing) -> Phase:
    return phase_at(listing, listing.session.step)


def is_midnight(listing: Listing) -> bool:
    """One step past the last is the end of the calendar day, which closes whatever is still open."""
    return listing.session.step >= len(steps(listing))


def arm(listing: Listing) -> None:
    floor, session, today = listing.floor, listing.session, steps(listing)
    step = session.step + 1
    at: int | None = None
    if step < len(today) and listing.is_listed(floor.day):
        at = floor.calendar.instant(floor.day, today[step].at) + _random_delay(
            listing, step, today[step].random_seconds
        )
        at = min(at, floor.calendar.day_end(floor.day))
    elif step <= len(today) and (session.is_open or session.held):
        session.step = len(today) - 1
        at = floor.calendar.day_end(floor.day)
    floor.timers.set(SCHEDULE, listing.index, None if at is None else max(at, floor.now))


def join_day(listing: Listing) -> None:
    """Pick up today's schedule where it now stands, unless the instrument has had its session."""
    floor, session = listing.floor, listing.session
    if not (floor.is_trading_day() and listing.is_listed(floor.day)) or session.day == floor.day or session.held:
        return
    passed = [step for step in steps(listing) if floor.calendar.instant(floor.day, step.at) <= floor.now]
    session.step = max(len(passed) - 2, -1)
    arm(listing)


def skip_day(listing: Listing) -> None:
    """It has had its session by another segment's hours, so none of today's steps is left for it."""
    listing.session.step = len(steps(listing)) - 1
    arm(listing)


def guard_day_end(listing: Listing) -> None:
    """After the schedule's last step, make sure that midnight comes for what the chairman has opened."""
    last = len(steps(listing)) - 1
    if listing.session.step >= last:
        listing.session.step = last
        arm(listing)


def _is_auction_day(listing: Listing) -> bool:
    """GPW Division IV § 5(7): on its weekday, or else on the next trading day of that week."""
    weekday, floor = listing.segment.auction_weekday, listing.floor
    if weekday is None:
        return True
    days_past = date_of(floor.day).isoweekday() - weekday
    return days_past >= 0 and floor.calendar.trading_day_after(floor.day - days_past - 1) == floor.day


def _random_delay(listing: Listing, step: int, seconds: int) -> int:
    """GlobalConnect § 3(2a): whole milliseconds, from a hash of the journaled seed, the day and the instrument."""
    floor = listing.floor
    digest = sha256(f"{floor.market.seed} {floor.day} {step} {listing.symbol}".encode()).digest()
    delay = int.from_bytes(digest[:8], "big") % (abs(seconds) * 1000 + 1) * MILLISECOND_NS
    return delay if seconds >= 0 else -delay
