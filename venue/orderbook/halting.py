"""Halting: a call that starts when a price would lie beyond a collar.

GlobalConnect § 62 and GPW Division IV § 59 shift the static collars for it; § 63 widens the dynamic ones. Either
kind has a basic step of fixed length, and then if need be an additional one that the chairman ends.
"""

from venue.collars import beyond
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import calls
from venue.state import Collars, Halt, Tally
from venue.timers import HALT
from venue.units import SECOND_NS


def begin(listing: Listing, obstacle: Refusal) -> None:
    """`obstacle` is what keeps an order or a call from trading: a price beyond a collar, or the want of any."""
    limits = listing.limits
    price = obstacle.given
    if listing.phase == "trading_at_last" and listing.segment.system == "continuous":
        listing.session.closing = True  # GPW Division IV § 12(4): what it finds is the last closing price
    if price is None:
        _enter(listing, Halt("no_price", limits.collars, 0, None), obstacle.reason, None)
    elif beyond(limits.collars, price):  # GPW Division IV § 57(3): the static collars come first
        _begin_static(listing, price)
    else:
        _begin_dynamic(listing, price)
    wider = listing.segment.halting.opening_collars
    if wider and listing.session.before_opening:  # ATS No. 210(3), (4)
        listing.set_collars(limits.within(limits.reference, wider), "opening_collars")
    calls.begin(listing)


def withhold(listing: Listing, obstacle: Refusal) -> None:
    """ATS No. 227: nothing moves until the organiser decides."""
    price = obstacle.given
    listing.session.halt = Halt(
        "withheld", listing.limits.collars, 0 if price is None else listing.limits.breach(price), None
    )
    listing.announce_phase("withheld", obstacle.reason if price is None else "collar_exceeded", None, price)


def balance(listing: Listing) -> None:
    """ATS No. 228(1)."""
    halt = listing.session.halt
    assert halt is not None
    _enter(
        listing, Halt("static" if halt.direction else "no_price", halt.before, halt.direction, None), "balancing", None
    )


def interrupt(listing: Listing, until: int | None) -> None:
    """§ 6(2): the chairman halts trading, or gives a halt another end. The collars stay where they are."""
    halt = listing.session.halt or Halt("chairman", listing.limits.collars, 0, None)
    _enter(listing, Halt(halt.cause, halt.before, halt.direction, until), "chairman", None)
    calls.begin(listing)


def end_interruption(listing: Listing) -> bool:
    """Leave a halt that the chairman called. It has no price of its own: the call ends as the next phase requires."""
    halt = listing.session.halt
    if halt is None or halt.cause != "chairman":
        return False
    _leave(listing)
    return True


def end_basic(listing: Listing) -> bool:
    """§ 62(10). Returns whether trading can resume."""
    halt = listing.session.halt
    assert halt is not None
    result = calls.indicative(listing)
    price = None if result is None else result[0]
    obstacle = calls.obstacle(listing, result)
    if obstacle is not None and price is not None and halt.cause == "dynamic" and beyond(listing.limits.collars, price):
        begin(listing, obstacle)
        return False
    if obstacle is not None:
        _tally(listing, halt).omit_basic = True
        reason = "additional_dynamic_halting" if halt.cause == "dynamic" else "additional_halting"
        _enter(listing, Halt(halt.cause, halt.before, halt.direction, None), reason, price)
        calls.publish(listing)
        return False
    conclude(listing, result)
    return True


def conclude(listing: Listing, result: tuple[int, int] | None, keep_reference: bool = False) -> None:
    """§ 62(10), (11): trade at the halt's price, if any. A shift lasts only if that price needed it."""
    session, limits = listing.session, listing.limits
    halt = session.halt
    assert halt is not None
    price = None if result is None else result[0]
    change = 0  # which way the halt has moved its collars for good
    if result is not None:
        calls.uncross(listing, result[0], result[1])
    if halt.cause == "static" and listing.segment.halting.restores_reference:
        if not keep_reference and (price is None or not beyond(halt.before, price)):
            listing.set_collars(halt.before, "halt_ended")
        change = halt.direction if limits.collars != halt.before else 0
    elif price is not None:
        was = limits.dynamic_reference or price
        change = (price > was) - (price < was)
        if session.before_opening and not keep_reference:
            listing.take_opening_price(price)
    if halt.ends_at is not None:
        _tally(listing, halt).net_changes += change  # § 62(15)
    calls.conclude(listing, price)
    _leave(listing)


def abandon(listing: Listing) -> None:
    """Leave a halt with no price."""
    halt = listing.session.halt
    if halt is not None:
        if halt.cause == "static" and listing.segment.halting.restores_reference:
            listing.set_collars(halt.before, "halt_ended")
        for order in list(listing.aside.values()) if halt.cause == "withheld" else []:
            if order.place == "held":
                listing.expire(order, "organiser_rejected")
        _leave(listing)


def _begin_static(listing: Listing, price: int) -> None:
    session, limits, rules = listing.session, listing.limits, listing.segment.halting
    seconds = rules.basic_seconds
    if seconds and listing.phase == "trading_at_last":
        seconds = rules.at_last_seconds or seconds
    ends_at = _basic_end(listing, session.static_tally, seconds, rules.max_net_changes)
    direction = beyond(limits.collars, price)
    reason = "basic_halting_omitted" if seconds and ends_at is None else "collar_exceeded"
    _enter(listing, Halt("static", limits.collars, direction, ends_at), reason, price)
    listing.set_dynamic(Collars())  # the static collars alone judge this halt's price
    shift = rules.opening_shift if session.before_opening else rules.shift
    if shift:
        listing.set_collars(limits.shifted(direction, shift), "reference_shifted")


def _begin_dynamic(listing: Listing, price: int) -> None:
    session, limits, rules = listing.session, listing.limits, listing.segment.dynamic_halting
    ends_at = _basic_end(listing, session.dynamic_tally, rules.basic_seconds, rules.max_net_changes)
    reason = "basic_dynamic_halting_omitted" if ends_at is None else "dynamic_collar_exceeded"
    _enter(listing, Halt("dynamic", limits.collars, limits.breach(price), ends_at), reason, price)
    extension = rules.opening_extension if session.before_opening else rules.extension
    # § 63(7). The reference is the last price, which the order that caused the halt may just have moved.
    reference = listing.last_known_price()
    listing.set_dynamic(
        limits.dynamic_around(reference) if ends_at is None else limits.dynamic_around(reference, extension)
    )


def _basic_end(listing: Listing, tally: Tally, seconds: int, max_net_changes: int | None) -> int | None:
    """§ 62(13), (14): after enough moves one way, or one additional halting, the chairman decides at once."""
    exhausted = max_net_changes is not None and abs(tally.net_changes) >= max_net_changes
    return listing.floor.now + seconds * SECOND_NS if seconds and not exhausted and not tally.omit_basic else None


def _tally(listing: Listing, halt: Halt) -> Tally:
    return listing.session.dynamic_tally if halt.cause == "dynamic" else listing.session.static_tally


def _enter(listing: Listing, halt: Halt, reason: str, price: int | None) -> None:
    listing.session.halt = halt
    listing.floor.timers.set(HALT, listing.index, halt.ends_at)
    calls.announce(listing, "halted", reason, halt.ends_at, price)


def _leave(listing: Listing) -> None:
    listing.session.halt = None
    listing.floor.timers.set(HALT, listing.index, None)
    listing.reset_dynamic()
