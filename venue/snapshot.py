"""Turns the machine into plain data and back. Equal states give equal bytes."""

from collections import deque
from functools import lru_cache
from typing import Final

from msgspec import Raw

from venue import pinned
from venue.book import Order
from venue.cancellation.prints import Prints
from venue.cancellation.tape import Tape
from venue.codec import decoder, encode
from venue.directory import Directory
from venue.floor import Floor
from venue.listing import Listing
from venue.market import Market
from venue.state import ListingState, OrderState, PackedState, TapeState, VenueState
from venue.timers import EXPIRY

_decode_packed: Final = decoder(PackedState).decode
_decode_market: Final = lru_cache(maxsize=4)(decoder(Market).decode)
_packed_markets: Final[deque[tuple[Market, Raw]]] = deque(maxlen=4)


def decode_state(data: bytes) -> VenueState:
    fields = pinned.astuple(_decode_packed(data))
    return VenueState(_decode_market(bytes(fields[0])), *fields[1:])


def capture(directory: Directory, light: bool) -> VenueState:
    """The result shares parts with the machine, so it is to be encoded before the next command."""
    floor = directory.floor
    return PackedState(
        _packed(floor.market), floor.calendar, floor.sequence, floor.now, floor.day,
        floor.orders, floor.trades, floor.priorities,
        floor.timers.pending(), [_capture_listing(listing, light) for listing in directory.listings], floor.decisions,
    )  # fmt: skip


def restore(state: VenueState, directory: Directory) -> None:
    floor = directory.floor
    floor.take_market(state.market)
    floor.calendar, floor.decisions, floor.bans = state.calendar, state.decisions, state.decisions.bans
    floor.sequence, floor.now, floor.day = state.sequence, state.now, state.day
    floor.orders, floor.trades, floor.priorities = state.orders, state.trades, state.priorities
    for index, listing in enumerate(state.listings):
        directory.add(_restore_listing(floor, index, listing))
    orders = {order.number: order for listing in directory.listings for order in listing.orders()}
    for at, kind, subject in state.timers:
        if kind == EXPIRY:
            floor.set_deadline(orders[subject], at)
        else:
            floor.timers.set(kind, subject, at)


def _packed(market: Market) -> Raw:
    for known, packed in list(_packed_markets):
        if known is market:
            return packed
    packed = Raw(encode(market))
    _packed_markets.append((market, packed))
    return packed


def _capture_listing(listing: Listing, light: bool) -> ListingState:
    tape = Tape() if light else listing.tape
    return ListingState(
        listing.instrument, listing.phase, listing.session, listing.limits.collars,
        listing.opening_price, listing.last_price, [_capture_order(order) for order in listing.orders()],
        TapeState(tape.older, tape.recent.saved(), tape.compact_at, tape.request, tape.objections),
        listing.deals, listing.limits.dynamic, listing.ledger, listing.making,
    )  # fmt: skip


def _restore_listing(floor: Floor, index: int, state: ListingState) -> Listing:
    listing = Listing(floor, index, state.instrument)
    listing.session, listing.ledger, listing.making = state.session, state.ledger, state.making
    listing.limits.take(state.collars, state.dynamic)
    listing.take_phase(state.phase)
    listing.opening_price, listing.last_price = state.opening_price, state.last_price
    tape = listing.tape
    tape.older, tape.recent = state.tape.older, Prints(state.tape.recent)
    tape.compact_at, tape.request = state.tape.compact_at, state.tape.request
    tape.objections, listing.deals = state.tape.objections, state.deals
    for saved in state.orders:
        order = _restore_order(saved, listing.symbol)
        floor.register(order)
        listing.put(order, saved.place)
    return listing


def _capture_order(order: Order) -> OrderState:
    return pinned.OrderState(
        order.number, order.member, order.id, order.side, order.type, order.validity,
        order.quantity, order.price, order.stop_price, order.peak, order.expires_on, order.expires_at,
        order.remaining, order.shown, order.entry_day, order.accepted, order.priority,
        order.trades_before, order.triggered_by, order.place, order.origin, order.peg_limit, order.deal, order.fills,
        order.book_price if order.place == "book" else None, order.prevention,
    )  # fmt: skip


def _restore_order(state: OrderState, instrument: str) -> Order:
    order = Order(state.number, state.member, state.id, instrument, state.side)
    order.type, order.validity = state.type, state.validity
    order.quantity, order.remaining, order.shown = state.quantity, state.remaining, state.shown
    order.price, order.stop_price, order.peak = state.price, state.stop_price, state.peak
    order.expires_on, order.expires_at, order.entry_day = state.expires_on, state.expires_at, state.entry_day
    order.accepted, order.priority = state.accepted, state.priority
    order.trades_before, order.triggered_by = state.trades_before, state.triggered_by
    order.origin, order.peg_limit, order.deal, order.fills = state.origin, state.peg_limit, state.deal, state.fills
    order.book_price, order.prevention = state.book_price, state.prevention
    return order
