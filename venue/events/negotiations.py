"""What goes before a negotiated trade."""

from venue.events.base import EventBase
from venue.terms import DealKind, Side
from venue.units import Amount, Day, Time


class InterestShown(EventBase, frozen=True, tag="interest_shown"):
    instrument: str
    indication: int
    member: str | None  # None if it is anonymous
    side: Side
    kind: DealKind
    quantity: int | None
    price: Amount | None
    settles_on: Day | None
    until: Time


class InterestEnded(EventBase, frozen=True, tag="interest_ended"):
    instrument: str
    indication: int
    reason: str
    rule: str


class QuoteRequested(EventBase, frozen=True, tag="quote_requested"):
    instrument: str
    member: str
    quantity: int | None
    to: str | None


class CorrectionRequested(EventBase, frozen=True, tag="correction_requested"):
    instrument: str
    trade: int
    member: str
    matched: bool  # both parties have now asked for the same terms


class CorrectionDecided(EventBase, frozen=True, tag="correction_decided"):
    instrument: str
    trade: int
    until: Time | None  # by when the new orders must be in; None if it was denied
    reason: str
    rule: str
