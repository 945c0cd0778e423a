"""Days, phases and prices."""

from msgspec import Struct

from venue.events.base import EventBase
from venue.terms import Phase
from venue.units import Amount, Day, Time


class DayStarted(EventBase, frozen=True, tag="day_started"):
    day: Day


class SessionOpened(EventBase, frozen=True, tag="session_opened"):
    """The instrument's first phase of the day begins, and the last day's prices are cleared."""

    instrument: str


class SessionClosed(EventBase, frozen=True, tag="session_closed"):
    instrument: str
    closing_price: Amount | None
    non_transactional: bool = False
    opening_price: Amount | None = None  # which may be non-transactional too


class PhaseChanged(EventBase, frozen=True, tag="phase_changed"):
    instrument: str
    phase: Phase
    reason: str
    rule: str
    until: Time | None = None  # when a halt or a phase that the chairman set ends by itself
    price: Amount | None = None  # the price that caused a halt, or a closing price that is announced with the phase


class CollarsSet(EventBase, frozen=True, tag="collars_set"):
    instrument: str
    reference_price: Amount | None
    lower_collar: Amount | None
    upper_collar: Amount | None
    reason: str
    rule: str


class DynamicCollarsSet(EventBase, frozen=True, tag="dynamic_collars_set"):
    instrument: str
    reference_price: Amount | None
    lower_collar: Amount | None
    upper_collar: Amount | None


class ReferenceNoted(EventBase, frozen=True, tag="reference_noted"):
    """The reference price that the next session starts from."""

    instrument: str
    price: Amount
    reason: str
    rule: str


class Best(Struct, frozen=True, array_like=True, gc=False):
    """The best bid and offer in a call, with all the volume at each."""

    bid: Amount | None = None
    bid_quantity: int | None = None
    ask: Amount | None = None
    ask_quantity: int | None = None


class Indicated(EventBase, frozen=True, tag="indicated"):
    """The theoretical opening price and volume, which hold until the next of these or the next phase."""

    instrument: str
    top: Amount | None
    tov: int | None
    best: Best | None = None  # published in their place by some rulebooks


class Uncrossed(EventBase, frozen=True, tag="uncrossed"):
    """A call ended at this price. Its trades follow."""

    instrument: str
    price: Amount
    quantity: int
    closing: bool = False  # it is the closing price
