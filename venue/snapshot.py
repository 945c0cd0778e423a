"""Turns the machine into plain data and back. Equal states give equal bytes."""

from typing import Final

from venue.book import Order
from venue.codec import decoder
from venue.floor import Floor
from venue.orderbook.listing import Listing
from venue.state import ListingState, OrderState, TapeState, VenueState

decode_state: Final = decoder(VenueState).decode


def capture(floor: Floor, listings: list[Listing]) -> VenueState:
    """The result shares parts with the machine, so it is to be encoded before the next command."""
    return VenueState(
        floor.market, floor.calendar, floor.sequence, floor.now, floor.day,
        floor.orders, floor.trades, floor.priorities,
        floor.timers.pending(), [_capture_listing(listing) for listing in listings],
    )  # fmt: skip


def restore(state: VenueState, floor: Floor) -> list[Listing]:
    floor.market = state.market
    floor.calendar = state.calendar
    floor.sequence, floor.now, floor.day = state.sequence, state.now, state.day
    floor.orders, floor.trades, floor.priorities = state.orders, state.trades, state.priorities
    floor.accounts = {member.code: {} for member in state.market.members}
    for at, kind, subject in state.timers:
        floor.timers.set(kind, subject, at)
    return [_restore_listing(floor, index, listing) for index, listing in enumerate(state.listings)]


def _capture_listing(listing: Listing) -> ListingState:
    tape = listing.tape
    return ListingState(
        listing.instrument, listing.phase, listing.session, listing.limits.collars,
        listing.opening_price, listing.last_price, [_capture_order(order) for order in listing.orders()],
        TapeState(tape.older, tape.recent, tape.compact_at, tape.request),
    )  # fmt: skip


def _restore_listing(floor: Floor, index: int, state: ListingState) -> Listing:
    listing = Listing(floor, index, state.instrument)
    listing.session = state.session
    listing.take_phase(state.phase)
    listing.limits.take(state.collars)
    listing.opening_price, listing.last_price = state.opening_price, state.last_price
    tape = listing.tape
    tape.older, tape.recent = state.tape.older, state.tape.recent
    tape.compact_at, tape.request = state.tape.compact_at, state.tape.request
    for saved in state.orders:
        order = _restore_order(saved, listing.symbol)
        floor.register(order)
        listing.put(order, saved.place)
    return listing


def _capture_order(order: Order) -> OrderState:
    return OrderState(
        order.number, order.member, order.id, order.side, order.type, order.validity,
        order.quantity, order.price, order.stop_price, order.peak, order.expires_on, order.expires_at,
        order.remaining, order.shown, order.entry_day, order.accepted, order.priority,
        order.trades_before, order.triggered_by, order.place, order.origin,
    )  # fmt: skip


def _restore_order(state: OrderState, instrument: str) -> Order:
    order = Order(state.number, state.member, state.id, instrument, state.side)
    order.type, order.validity = state.type, state.validity
    order.quantity, order.remaining, order.shown = state.quantity, state.remaining, state.shown
    order.price, order.stop_price, order.peak = state.price, state.stop_price, state.peak
    order.expires_on, order.expires_at, order.entry_day = state.expires_on, state.expires_at, state.entry_day
    order.accepted, order.priority = state.accepted, state.priority
    order.trades_before, order.triggered_by = state.trades_before, state.triggered_by
    order.origin = state.origin
    return order
