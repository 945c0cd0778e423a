"""Halting, by GlobalConnect § 62: a call that starts when a price would lie beyond a collar."""

from venue.collars import contain
from venue.listing import Listing
from venue.orderbook import calls
from venue.state import Halt
from venue.timers import HALT
from venue.units import SECOND_NS


def begin(listing: Listing, price: int | None) -> None:
    """`price` is the one beyond a collar, or None if a call has none and cannot end without."""
    session, limits, rules = listing.session, listing.limits, listing.segment.halting
    # § 62(13), (14): after enough moves one way, or one additional halting, the chairman decides at once.
    exhausted = rules.max_net_changes is not None and abs(session.net_changes) >= rules.max_net_changes
    basic = rules.basic_seconds > 0 and not exhausted and not session.omit_basic_halting
    ends_at = listing.floor.now + rules.basic_seconds * SECOND_NS if basic else None
    direction = 0 if price is None else limits.breach(price)
    reason = "basic_halting_omitted" if rules.basic_seconds and not basic else "collar_exceeded"
    _enter(listing, Halt(limits.collars, direction, ends_at), reason if direction else "no_opposite_orders", price)
    shift = rules.opening_shift if session.before_opening else rules.shift
    if direction and shift:
        listing.set_collars(limits.shifted(direction, shift), "reference_shifted")
    calls.begin(listing)


def interrupt(listing: Listing, until: int | None) -> None:
    """§ 6(2): the chairman halts trading, and the collars stay where they are."""
    halt = listing.session.halt
    _enter(
        listing,
        Halt(listing.limits.collars, 0, until) if halt is None else Halt(halt.before, 0, until),
        "chairman",
        None,
    )
    calls.begin(listing)


def end_basic(listing: Listing) -> bool:
    """§ 62(10). Returns whether trading can resume."""
    halt = listing.session.halt
    assert halt is not None
    result = calls.indicative(listing)
    price = None if result is None else result[0]
    if calls.wants_price(listing) if price is None else listing.limits.breach(price):
        listing.session.omit_basic_halting = True
        _enter(listing, Halt(halt.before, halt.direction, None), "additional_halting", price)
        calls.publish(listing)
        return False
    conclude(listing, result)
    return True


def conclude(listing: Listing, result: tuple[int, int] | None, keep_reference: bool = False) -> None:
    """§ 62(10), (11): trade at the halt's price, if any. The shift lasts only if that price needed it."""
    session = listing.session
    halt = session.halt
    assert halt is not None
    price = None if result is None else result[0]
    if result is not None:
        calls.uncross(listing, result[0], result[1])
    if not listing.segment.halting.restores_reference:
        if price is not None and session.before_opening and not keep_reference:  # § 55
            listing.set_collars(listing.limits.around(price), "opening_price")
    elif not keep_reference and (price is None or contain(halt.before, price)):
        listing.set_collars(halt.before, "halt_ended")
    elif halt.ends_at is not None and listing.limits.collars != halt.before:
        session.net_changes += halt.direction  # § 62(15)
    calls.end(listing, price)
    session.before_opening = False
    _leave(listing)


def abandon(listing: Listing) -> None:
    """Leave a halt with no price."""
    halt = listing.session.halt
    if halt is not None:
        if listing.segment.halting.restores_reference:
            listing.set_collars(halt.before, "halt_ended")
        _leave(listing)


def _enter(listing: Listing, halt: Halt, reason: str, price: int | None) -> None:
    listing.session.halt = halt
    listing.floor.timers.set(HALT, listing.index, halt.ends_at)
    listing.announce_phase("halted", reason, halt.ends_at, price)


def _leave(listing: Listing) -> None:
    listing.session.halt = None
    listing.floor.timers.set(HALT, listing.index, None)
