"""Halting, by GlobalConnect § 62: a call that starts when a price would lie beyond a collar."""

from venue.orderbook import calls
from venue.orderbook.collars import contain
from venue.orderbook.listing import Listing
from venue.state import Halt
from venue.timers import HALT
from venue.units import SECOND_NS


def begin(listing: Listing, price: int) -> None:
    session, limits, rules = listing.session, listing.limits, listing.segment.halting
    # § 62(13), (14): after enough moves one way, or one additional halting, the chairman decides at once.
    exhausted = rules.max_net_changes is not None and abs(session.net_changes) >= rules.max_net_changes
    basic = rules.basic_seconds > 0 and not exhausted and not session.omit_basic_halting
    ends_at = listing.floor.now + rules.basic_seconds * SECOND_NS if basic else None
    direction = limits.breach(price)
    _enter(
        listing,
        Halt(limits.collars, direction, ends_at),
        "collar_exceeded" if basic else "basic_halting_omitted",
        price,
    )
    shift = rules.opening_shift if session.before_opening else rules.shift
    listing.set_collars(limits.shifted(direction, shift), "reference_shifted")
    calls.begin(listing)


def interrupt(listing: Listing, until: int | None) -> None:
    """§ 6(2): the chairman halts trading, or gives a halt another end. The collars stay where they are."""
    halt = listing.session.halt
    if halt is None:
        halt = Halt(listing.limits.collars, 0, None)
    _enter(listing, Halt(halt.before, halt.direction, until), "chairman", None)
    calls.begin(listing)


def end_interruption(listing: Listing) -> bool:
    """Leave a halt that no collar caused. It has no price of its own: the call ends as the next phase requires."""
    halt = listing.session.halt
    if halt is None or halt.direction:
        return False
    _leave(listing)
    return True


def end_basic(listing: Listing) -> bool:
    """§ 62(10). Returns whether trading can resume."""
    halt = listing.session.halt
    assert halt is not None
    result = calls.indicative(listing)
    if result is not None and listing.limits.breach(result[0]):
        listing.session.omit_basic_halting = True
        _enter(listing, Halt(halt.before, halt.direction, None), "additional_halting", result[0])
        calls.publish(listing)
        return False
    conclude(listing, result)
    return True


def conclude(listing: Listing, result: tuple[int, int] | None, keep_reference: bool = False) -> None:
    """§ 62(10), (11): trade at the halt's price, if any. The shift lasts only if that price needed it."""
    session = listing.session
    halt = session.halt
    assert halt is not None
    if result is not None:
        calls.uncross(listing, result[0], result[1])
    if not keep_reference and (result is None or contain(halt.before, result[0])):
        listing.set_collars(halt.before, "halt_ended")
    elif halt.ends_at is not None and listing.limits.collars != halt.before:
        session.net_changes += halt.direction  # § 62(15)
    calls.end(listing)
    session.before_opening = False
    _leave(listing)


def abandon(listing: Listing) -> None:
    """Leave a halt with no price."""
    halt = listing.session.halt
    if halt is not None and not end_interruption(listing):
        listing.set_collars(halt.before, "halt_ended")
        _leave(listing)


def _enter(listing: Listing, halt: Halt, reason: str, price: int | None) -> None:
    listing.session.halt = halt
    listing.floor.timers.set(HALT, listing.index, halt.ends_at)
    listing.announce_phase("halted", reason, halt.ends_at, price)


def _leave(listing: Listing) -> None:
    listing.session.halt = None
    listing.floor.timers.set(HALT, listing.index, None)
