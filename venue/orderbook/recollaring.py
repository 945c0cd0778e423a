"""Decisions on an instrument's collars and reference price (GlobalConnect § 52(3), (4), § 54(2))."""

from venue.commands import ChangeCollars, HaltDecision, WidenOrderLimits
from venue.events import Announced
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import calls
from venue.orderbook.overnight import next_reference
from venue.state import Collars
from venue.units import ONE


def change_collars(listing: Listing, command: ChangeCollars) -> Refusal | None:
    """In force until the reference price next moves, or for the next session if this one is closed."""
    session, limits = listing.session, listing.limits
    reference = command.reference_price or (limits.reference if session.is_open else next_reference(listing))
    collars = overridden(Collars(reference) if command.abolish else limits.around(reference), command)
    refusal = check_collars(listing, collars, command)
    if refusal is not None:
        return refusal
    session.collars_ready = not session.is_open
    listing.change_collars(collars)
    if command.reference_price is not None:
        _adopt_reference(listing)
    if session.is_open:
        listing.reset_dynamic()
    if listing.in_call:
        calls.publish(listing)
    listing.way.follow_up(listing)
    return None


def widen_order_limits(listing: Listing, command: WidenOrderLimits) -> Refusal | None:
    """GPW Division IV § 14(4a): until the close."""
    if not listing.segment.order_limits or command.factor < ONE:
        return Refusal("order_limits_invalid")
    listing.session.order_factor = command.factor
    listing.take_phase(listing.phase)
    listing.floor.events.append(Announced("order_limits_widened", listing.floor.cite("order_limits_widened")))
    return None


def overridden(collars: Collars, command: ChangeCollars | HaltDecision) -> Collars:
    return Collars(collars.reference, command.lower_collar or collars.lower, command.upper_collar or collars.upper)


def check_collars(listing: Listing, collars: Collars, command: ChangeCollars | HaltDecision) -> Refusal | None:
    if not listing.segment.collars and (command.lower_collar is not None or command.upper_collar is not None):
        return Refusal("collars_not_offered")
    check = listing.limits.check_tick
    refusal = check(command.reference_price) or check(command.lower_collar) or check(command.upper_collar)
    if refusal is None and collars.lower is not None and collars.upper is not None and collars.lower > collars.upper:
        return Refusal("collars_invalid", collars.lower, collars.upper)
    return refusal


def _adopt_reference(listing: Listing) -> None:
    """A reference price set by decision outlasts a halt, and until there is an opening price it is the one for that."""
    session = listing.session
    if session.halt is not None:
        session.halt.before = listing.limits.collars
    if session.is_open and listing.opening_price is None:  # § 54(5)
        session.opening_reference = listing.limits.reference
    if listing.orders_allowed.on_new_reference == "void" and (session.before_opening or not session.is_open):
        for order in listing.orders_by_acceptance():  # § 54(6): orders from earlier sessions are void
            if not session.is_open or order.entry_day < listing.floor.day:
                listing.expire(order, "new_reference_price")
