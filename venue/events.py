"""Everything that can happen on a venue. An event takes its time and sequence number from its command.

`number` is the venue's number for an order, `reason` a code from `venue.reasons`, and `rule` the paragraph
that the rulebook then in force gave for it. Tags never change, and fields are only ever appended.
"""

from typing import Literal

from msgspec import Struct

from venue.market import Instrument, Member
from venue.rulebooks.schema import Rulebook
from venue.terms import ActionKind, DealKind, OrderType, Phase, Side, TradeKind, Validity
from venue.units import Amount, Day, Time


class _Event(Struct, frozen=True, array_like=True, gc=False, forbid_unknown_fields=True, tag_field="event"):
    pass


# Orders


class Accepted(_Event, frozen=True, tag="accepted"):
    """The submitted order is open, on the terms of its command and with this validity."""

    number: int
    validity: Validity
    leg: int = 0  # which of the command's orders it is


class Rejected(_Event, frozen=True, tag="rejected"):
    """The command changed nothing. `number` is that of the order it submitted or named, if any."""

    number: int | None
    reason: str
    rule: str
    given: int | None = None
    limit: int | None = None
    leg: int = 0


class Booked(_Event, frozen=True, tag="booked"):
    """The order, or an iceberg's new peak, shows in the book. At one price the lowest `priority` trades first.

    A stop order that showed in a call leaves the book again with nothing `shown`.
    """

    number: int
    shown: int
    priority: int
    price: Amount | None  # its limit, except in trading at last


class Modified(_Event, frozen=True, tag="modified"):
    """The order's terms from now on. With nothing `shown` it is out of the book until booked again."""

    number: int
    remaining: int
    priority_kept: bool
    shown: int
    quantity: int
    type: OrderType
    validity: Validity
    price: Amount | None
    peg_limit: Amount | None
    stop_price: Amount | None
    peak: int | None
    expires_on: Day | None
    expires_at: Time | None


class Repriced(_Event, frozen=True, tag="repriced"):
    """The venue gave a peg its price, or made a limit order of a market-to-limit one. It is booked again next."""

    number: int
    type: OrderType
    price: Amount
    reason: str
    rule: str


class Held(_Event, frozen=True, tag="held"):
    """The rest of the order would cause a halt, and stays out of the book until it is let in or void."""

    number: int
    quantity: int
    until: Time | None
    reason: str
    rule: str


class Triggered(_Event, frozen=True, tag="triggered"):
    """A stop order became a limit order, or with no limit a market order, with this validity."""

    number: int
    validity: Validity


class Cancelled(_Event, frozen=True, tag="cancelled"):
    number: int
    quantity: int


class Expired(_Event, frozen=True, tag="expired"):
    """A rule made the rest of the order void."""

    number: int
    quantity: int
    reason: str
    rule: str


class Worth(Struct, frozen=True, array_like=True, gc=False):
    """What one instrument of a trade settles for, where that is not simply its price."""

    unit_value: Amount
    interest: Amount | None = None  # the part of it that has accrued
    complete: bool = True  # False if it lacks interest, for want of a table


class Traded(_Event, frozen=True, tag="traded"):
    trade: int
    instrument: str
    price: Amount
    quantity: int
    aggressor: Side | None  # None in an auction, and outside the book
    buy_number: int
    buy_member: str
    buy_order: str
    sell_number: int
    sell_member: str
    sell_order: str
    worth: Worth | None = None
    kind: TradeKind = "book"
    sets_price: bool = True  # it counts for the opening, last and closing prices
    settles_on: Day | None = None  # where the parties agreed on it

    @property
    def negotiated(self) -> bool:
        """It was made outside the trading session."""
        return self.kind != "book" and self.kind != "cross"

    @property
    def value(self) -> int:
        return self.quantity * (self.price if self.worth is None else self.worth.unit_value)


# Days, phases and prices


class DayStarted(_Event, frozen=True, tag="day_started"):
    day: Day


class SessionOpened(_Event, frozen=True, tag="session_opened"):
    """The instrument's first phase of the day begins, and the last day's prices are cleared."""

    instrument: str


class SessionClosed(_Event, frozen=True, tag="session_closed"):
    instrument: str
    closing_price: Amount | None
    non_transactional: bool = False


class PhaseChanged(_Event, frozen=True, tag="phase_changed"):
    instrument: str
    phase: Phase
    reason: str
    rule: str
    until: Time | None = None  # when a halt or a phase that the chairman set ends by itself
    price: Amount | None = None  # the price that caused a halt


class CollarsSet(_Event, frozen=True, tag="collars_set"):
    instrument: str
    reference_price: Amount | None
    lower_collar: Amount | None
    upper_collar: Amount | None
    reason: str
    rule: str


class DynamicCollarsSet(_Event, frozen=True, tag="dynamic_collars_set"):
    instrument: str
    reference_price: Amount | None
    lower_collar: Amount | None
    upper_collar: Amount | None


class ReferenceNoted(_Event, frozen=True, tag="reference_noted"):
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


class Indicated(_Event, frozen=True, tag="indicated"):
    """The theoretical opening price and volume, which hold until the next of these or the next phase."""

    instrument: str
    top: Amount | None
    tov: int | None
    best: Best | None = None  # published in their place by some rulebooks


class Uncrossed(_Event, frozen=True, tag="uncrossed"):
    """A call ended at this price. Its trades follow."""

    instrument: str
    price: Amount
    quantity: int
    closing: bool = False  # it is the closing price


# Trade cancellation


class CancellationRequested(_Event, frozen=True, tag="cancellation_requested"):
    """The instrument's trades from `first_trade` to `last_trade` may be cancelled (GlobalConnect § 79(2))."""

    instrument: str
    number: int
    first_trade: int
    last_trade: int
    range_low: Amount | None
    range_high: Amount | None
    consent_until: Time


class ConsentCounted(_Event, frozen=True, tag="consent_counted"):
    """Consent so far. Volumes count each trade twice, once for each side."""

    instrument: str
    consenting_members: int
    members: int
    consenting_volume: int
    volume: int
    obtained: bool


class ConsentExtended(_Event, frozen=True, tag="consent_extended"):
    instrument: str
    consent_until: Time


class CancellationDropped(_Event, frozen=True, tag="cancellation_dropped"):
    """The request was denied, withdrawn or left to lapse, and the trades stand."""

    instrument: str
    reason: str
    rule: str


class TradesCancelled(_Event, frozen=True, tag="trades_cancelled"):
    """The instrument's trades from `first_trade` to `last_trade` are unmade. The prices are those that remain."""

    instrument: str
    first_trade: int
    last_trade: int
    opening_price: Amount | None
    last_price: Amount | None
    closing_price: Amount | None
    reason: str
    rule: str
    scope: Literal["session", "negotiated", "all"] = "session"

    def covers(self, trade: Traded) -> bool:
        in_range = trade.instrument == self.instrument and self.first_trade <= trade.trade <= self.last_trade
        return in_range and self.scope in ("all", "negotiated" if trade.negotiated else "session")


class Objected(_Event, frozen=True, tag="objected"):
    instrument: str
    trade: int
    member: str


class ObjectionDecided(_Event, frozen=True, tag="objection_decided"):
    instrument: str
    trade: int
    reason: str
    rule: str


# Negotiated trades


class InterestShown(_Event, frozen=True, tag="interest_shown"):
    instrument: str
    indication: int
    member: str | None  # None if it is anonymous
    side: Side
    kind: DealKind
    quantity: int | None
    price: Amount | None
    settles_on: Day | None
    until: Time


class InterestEnded(_Event, frozen=True, tag="interest_ended"):
    instrument: str
    indication: int
    reason: str
    rule: str


class QuoteRequested(_Event, frozen=True, tag="quote_requested"):
    instrument: str
    member: str
    quantity: int | None
    to: str | None


class CorrectionRequested(_Event, frozen=True, tag="correction_requested"):
    instrument: str
    trade: int
    member: str
    matched: bool  # both parties have now asked for the same terms


class CorrectionDecided(_Event, frozen=True, tag="correction_decided"):
    instrument: str
    trade: int
    until: Time | None  # by when the new orders must be in; None if it was denied
    reason: str
    rule: str


# The market itself


class MemberDefined(_Event, frozen=True, tag="member_defined"):
    details: Member


class Reach(Struct, frozen=True, array_like=True, gc=False):
    """The orders that fit all that is given here."""

    member: str | None = None
    client: str | None = None
    instrument: str | None = None
    account: str | None = None
    clearing_code: str | None = None


class MemberSuspended(_Event, frozen=True, tag="member_suspended"):
    reach: Reach
    until: Time | None


class MemberReinstated(_Event, frozen=True, tag="member_reinstated"):
    reach: Reach


class InstrumentDefined(_Event, frozen=True, tag="instrument_defined"):
    instrument: str
    terms: Instrument


class RulebookAdopted(_Event, frozen=True, tag="rulebook_adopted"):
    rulebook: Rulebook


class TradingDayChanged(_Event, frozen=True, tag="trading_day_changed"):
    day: Day
    open: bool


class ActionAnnounced(_Event, frozen=True, tag="action_announced"):
    instrument: str
    kind: ActionKind
    day: Day  # the first without the right, or for a late issue price the day on which futures follow


class Marked(_Event, frozen=True, tag="marked"):
    """All the instrument's marks for the day, such as "bd", and all its standing designations."""

    instrument: str
    marks: tuple[str, ...]
    designations: tuple[str, ...]
    reason: str
    rule: str


class Announced(_Event, frozen=True, tag="announced"):
    """The change in the command is accepted, and takes effect later."""

    reason: str
    rule: str


Event = (
    Accepted
    | Rejected
    | Booked
    | Modified
    | Repriced
    | Held
    | Triggered
    | Cancelled
    | Expired
    | Traded
    | DayStarted
    | SessionOpened
    | SessionClosed
    | PhaseChanged
    | CollarsSet
    | Indicated
    | Uncrossed
    | CancellationRequested
    | ConsentCounted
    | ConsentExtended
    | CancellationDropped
    | TradesCancelled
    | Objected
    | ObjectionDecided
    | InterestShown
    | InterestEnded
    | CorrectionRequested
    | CorrectionDecided
    | MemberDefined
    | MemberSuspended
    | MemberReinstated
    | InstrumentDefined
    | RulebookAdopted
    | TradingDayChanged
    | Announced
    | ActionAnnounced
    | Marked
    | QuoteRequested
    | DynamicCollarsSet
    | ReferenceNoted
)
