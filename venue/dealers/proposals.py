"""A proposal's life: it is disclosed, changed, suspended, reactivated and removed (Article 21, Annex E)."""

from venue.book import Order, by_acceptance
from venue.changes import Changes
from venue.dealers import quotes
from venue.dealers.checks import check_order
from venue.dealers.rights import is_proposal
from venue.dealers.securities import check_open
from venue.events import Booked, Held
from venue.floor import Refusal
from venue.listing import Listing


def queue(listing: Listing, proposal: Order) -> None:
    """It joins the back of the queue, to be disclosed as soon as the phase allows."""
    proposal.accepted = proposal.priority = listing.floor.next_priority()
    listing.put(proposal, "dark" if proposal.type == "mid_price" else "undisclosed")


def due_for_disclosure(listing: Listing) -> list[Order]:
    """Article 21(4): not before the trading hours."""
    if check_open(listing) is not None:
        return []
    return sorted([order for order in listing.aside.values() if order.place == "undisclosed"], key=by_acceptance)


def modify(listing: Listing, order: Order, changes: Changes) -> Refusal | None:
    changed = _with_changes(order, changes)
    refusal = _check_changes(order, changed, changes) or _check_terms(listing, order, changed)
    if refusal is not None:
        return refusal
    keeps_priority = changed.price == order.price and changed.peak == order.peak and changed.quantity <= order.quantity
    moves = not keeps_priority and order.place != "suspended"
    if moves:
        listing.take_out(order)
    order.quantity, order.price, order.peak = changed.quantity, changed.price, changed.peak
    listing.resize(order, changed.remaining, min(order.shown, changed.next_peak()))
    listing.floor.events.modified(order, keeps_priority)
    if moves:
        queue(listing, order)
    return None


def suspend(listing: Listing, proposal: Order) -> Refusal | None:
    floor = listing.floor
    if proposal.place == "suspended":
        return Refusal("proposal_suspended")
    for side in _sides(listing, proposal):
        if side.place == "book":
            floor.events.append(Booked(side.number, 0, side.priority, side.price))
        listing.take_out(side)
        listing.put(side, "suspended")
        floor.events.append(
            Held(side.number, side.remaining, None, "proposal_suspended", floor.cite("proposal_suspended"))
        )
    return None


def reactivate(listing: Listing, proposal: Order) -> Refusal | None:
    if proposal.place != "suspended":
        return Refusal("not_suspended")
    sides = _sides(listing, proposal)
    for side in sides:
        refusal = check_order(listing, side, sized_anew=False)
        if refusal is not None:
            return refusal
    for side in sides:
        listing.take_out(side)
        listing.floor.events.modified(side, False)
        queue(listing, side)
    return None


def _sides(listing: Listing, proposal: Order) -> list[Order]:
    other = quotes.other_side(listing, proposal)
    return [proposal] if other is None else [proposal, other] if proposal.is_buy else [other, proposal]


def _with_changes(order: Order, changes: Changes) -> Order:
    changed = Order(order.number, order.member, order.id, order.instrument, order.side)
    changed.type, changed.validity = order.type, order.validity
    changed.quantity = order.quantity if changes.quantity is None else changes.quantity
    changed.remaining = order.remaining + changed.quantity - order.quantity
    changed.price = order.price if changes.price is None else changes.price
    changed.peak = order.peak if changes.peak is None else changes.peak or None
    changed.stop_price = changes.stop_price
    changed.expires_on, changed.expires_at = changes.expires_on, changes.expires_at
    return changed


def _check_changes(order: Order, changed: Order, changes: Changes) -> Refusal | None:
    if not is_proposal(order):
        return Refusal("application_binding")
    if not order.is_named_by(changes.instrument, changes.side):
        return Refusal("identity_fixed")
    if changes.type is not None and changes.type != order.type:
        return Refusal("type_fixed")
    if changes.validity is not None and changes.validity != order.validity:
        return Refusal("validity_fixed")
    if changed.remaining <= 0:
        return Refusal("not_above_filled", changed.quantity, order.quantity - order.remaining)
    return None if changes.min_quantity is None else Refusal("condition_not_offered")


def _check_terms(listing: Listing, order: Order, changed: Order) -> Refusal | None:
    sized_anew = changed.quantity != order.quantity or changed.peak != order.peak
    refusal, other = check_order(listing, changed, sized_anew), quotes.other_side(listing, order)
    if refusal is not None or other is None:
        return refusal
    return quotes.check_spread(listing, changed, other) or (quotes.check_side(listing, changed) if sized_anew else None)
