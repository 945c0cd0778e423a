"""Everything that can happen on a venue. An event takes its time and sequence number from its command.

`number` is the venue's number for an order, `reason` a code from `venue.reasons`, and `rule` the paragraph
that the rulebook then in force gave for it. Tags never change, and fields are only ever appended.
"""

from msgspec import Struct

from venue.terms import Phase, Side, Validity
from venue.units import Amount, Day, Time


class _Event(Struct, frozen=True, array_like=True, gc=False, forbid_unknown_fields=True, tag_field="event"):
    pass


# Orders


class Accepted(_Event, frozen=True, tag="accepted"):
    """The submitted order is open, on the terms of its command and with this validity."""

    number: int
    validity: Validity


class Rejected(_Event, frozen=True, tag="rejected"):
    """The command changed nothing. `number` is that of the order it submitted or named, if any."""

    number: int | None
    reason: str
    rule: str
    given: int | None = None
    limit: int | None = None


class Booked(_Event, frozen=True, tag="booked"):
    """The order, or an iceberg's new peak, shows in the book. At one price the lowest `priority` trades first."""

    number: int
    shown: int
    priority: int


class Modified(_Event, frozen=True, tag="modified"):
    """The changes in the command hold. An order that lost its priority is out of the book until booked again."""

    number: int
    remaining: int
    priority_kept: bool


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


class Traded(_Event, frozen=True, tag="traded"):
    trade: int
    instrument: str
    price: Amount
    quantity: int
    aggressor: Side | None  # None in an auction
    buy_number: int
    buy_member: str
    buy_order: str
    sell_number: int
    sell_member: str
    sell_order: str


# Days, phases and prices


class DayStarted(_Event, frozen=True, tag="day_started"):
    day: Day


class SessionOpened(_Event, frozen=True, tag="session_opened"):
    """The instrument's first phase of the day begins, and the last day's prices are cleared."""

    instrument: str


class SessionClosed(_Event, frozen=True, tag="session_closed"):
    instrument: str
    closing_price: Amount | None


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


class Indicated(_Event, frozen=True, tag="indicated"):
    """The theoretical opening price and volume, which hold until the next of these or the next phase."""

    instrument: str
    top: Amount | None
    tov: int | None


class Uncrossed(_Event, frozen=True, tag="uncrossed"):
    """A call ended at this price. Its trades follow."""

    instrument: str
    price: Amount
    quantity: int


# Trade cancellation


class CancellationRequested(_Event, frozen=True, tag="cancellation_requested"):
    """The instrument's trades from `first_trade` to `last_trade` may be cancelled (GlobalConnect § 79(2))."""

    instrument: str
    number: int
    first_trade: int
    last_trade: int
    range_low: Amount
    range_high: Amount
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


Event = (
    Accepted
    | Rejected
    | Booked
    | Modified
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
)
