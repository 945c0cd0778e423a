"""Everything that can be asked of a venue.

Commands are stored as arrays under their tags. A tag never changes, and fields are only ever appended.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from venue.market import Market
from venue.terms import Authority, Capacity, OrderType, Phase, Side, SuspendedOrders, Validity
from venue.units import Day, Instant, Name, Price, Quantity, Text


class Origin(Struct, frozen=True, array_like=True, gc=False):
    """On whose account and by whose decision an order is sent (GlobalConnect § 22). People are short codes."""

    capacity: Capacity = "client"
    client: Name | None = None
    investment_decision: Name | None = None
    execution_decision: Name | None = None
    non_executing_broker: Name | None = None
    direct_access: bool = False
    liquidity_provision: bool = False


class _Command(Struct, frozen=True, array_like=True, gc=False, forbid_unknown_fields=True, tag_field="command"):
    at: Instant


# From members


class Submit(_Command, frozen=True, tag="submit"):
    member: Name
    order: Name
    instrument: Name
    side: Side
    quantity: Quantity
    price: Price | None = None
    type: OrderType = "limit"
    validity: Validity = "day"
    expires_on: Day | None = None
    expires_at: Instant | None = None
    stop_price: Price | None = None
    peak: Quantity | None = None
    min_quantity: Quantity | None = None
    confirmed: bool = False
    origin: Origin | None = None


class Modify(_Command, frozen=True, tag="modify"):
    """None leaves a term as it is. `quantity` is the new total, fills included."""

    member: Name
    order: Name
    quantity: Quantity | None = None
    price: Price | None = None
    type: OrderType | None = None
    validity: Validity | None = None
    expires_on: Day | None = None
    expires_at: Instant | None = None
    stop_price: Price | None = None
    peak: Quantity | None = None
    min_quantity: Quantity | None = None
    confirmed: bool = False
    instrument: Name | None = None
    side: Side | None = None


class Cancel(_Command, frozen=True, tag="cancel"):
    """`instrument` and `side`, where given, must be the order's."""

    member: Name
    order: Name
    instrument: Name | None = None
    side: Side | None = None


class RequestCancellation(_Command, frozen=True, tag="request_cancellation"):
    member: Name
    order: Name  # the erroneous order
    reason: Text = ""


class WithdrawCancellation(_Command, frozen=True, tag="withdraw_cancellation"):
    member: Name
    instrument: Name


class Consent(_Command, frozen=True, tag="consent"):
    member: Name
    instrument: Name
    agree: bool


# From the operator. `by` and `reason` record who decided and why, and change nothing.


class ChangePhase(_Command, frozen=True, tag="phase"):
    """The phase lasts until `until`, or else until the schedule next moves on. "scheduled" returns to it now."""

    instrument: Name
    phase: Phase | Literal["scheduled"]
    until: Instant | None = None
    orders: SuspendedOrders | None = None
    by: Text = ""
    reason: Text = ""


class ChangeCollars(_Command, frozen=True, tag="collars"):
    """A collar that is not given is the rulebook's, measured from the reference price."""

    instrument: Name
    reference_price: Price | None = None
    lower_collar: Price | None = None
    upper_collar: Price | None = None
    abolish: bool = False
    by: Text = ""
    reason: Text = ""


class HaltDecision(_Command, frozen=True, tag="halt_decision"):
    instrument: Name
    decision: Literal["resume", "close"]
    reference_price: Price | None = None
    lower_collar: Price | None = None
    upper_collar: Price | None = None
    by: Text = ""
    reason: Text = ""


class ExtendConsent(_Command, frozen=True, tag="extend_consent"):
    instrument: Name
    until: Instant
    by: Text = ""
    reason: Text = ""


class CancellationDecision(_Command, frozen=True, tag="cancellation_decision"):
    instrument: Name
    decision: Literal["cancel", "deny"]
    authority: Authority = "chairman"
    by: Text = ""
    reason: Text = ""


class Clock(_Command, frozen=True, tag="clock"):
    """Time passes."""


# From the sequencer


class SetUp(_Command, frozen=True, tag="set_up"):
    """The first command of every journal. It comes before the clock starts, so its time is 0."""

    market: Market


class ExtendCalendar(_Command, frozen=True, tag="calendar"):
    """The days without a session, and the local time's offsets, from `first_day` to `last_day`."""

    first_day: Day
    last_day: Day
    closed_days: tuple[Day, ...]
    offsets: tuple[tuple[Instant, Annotated[int, Meta(gt=-86_400, lt=86_400)]], ...]  # from when, seconds east of UTC


class Timer(_Command, frozen=True, tag="timer"):
    """Fires the one timer that is due first."""


Command = (
    Submit
    | Modify
    | Cancel
    | RequestCancellation
    | WithdrawCancellation
    | Consent
    | ChangePhase
    | ChangeCollars
    | HaltDecision
    | ExtendConsent
    | CancellationDecision
    | Clock
    | SetUp
    | ExtendCalendar
    | Timer
)
