"""Everything that can be asked of a venue.

Commands are stored as arrays under their tags. A tag never changes, and fields are only ever appended.
"""

from typing import Annotated, Literal

from msgspec import Meta, Struct
from msgspec.structs import replace

from venue.market import Instrument, Market, Member, PositivePrice
from venue.rulebooks.schema import Rulebook, ScheduledPhase
from venue.terms import (
    ActionKind,
    Authority,
    Capacity,
    DealKind,
    OrderType,
    Phase,
    Prevention,
    Side,
    SuspendedOrders,
    Validity,
)
from venue.units import MAX_QUANTITY, ClockTime, Day, Factor, Instant, Name, Number, Price, Quantity, Text


class Origin(Struct, frozen=True, array_like=True, gc=False):
    """On whose account and by whose decision an order is sent (GlobalConnect § 22). People are short codes."""

    capacity: Capacity = "client"
    client: Name | None = None
    investment_decision: Name | None = None
    execution_decision: Name | None = None
    non_executing_broker: Name | None = None
    direct_access: bool = False
    liquidity_provision: bool = False
    sponsored_access: bool = False  # a kind of direct electronic access
    account: Name | None = None
    clearing_code: Name | None = None


class Deal(Struct, frozen=True, array_like=True, gc=False):
    """What a block or buy-in order adds to an ordinary one."""

    counterparty: Name | None = None  # may be left out in answer to an indication, whose author may be anonymous
    settles_on: Day | None = None
    indication: Number | None = None  # the one that it answers
    corrects: Number | None = None  # the trade that it is to replace
    asks_permission: bool = False  # for a price outside the range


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
    deal: Deal | None = None
    self_trade_prevention: Prevention | None = None


class Modify(_Command, frozen=True, tag="modify"):
    """None leaves a term as it is. `quantity` is the new total, fills included. A `peak` of 0 removes it."""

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


class Cross(_Command, frozen=True, tag="cross"):
    """A member's buy and sell orders that trade only with each other. A side with no client is its own account."""

    member: Name
    buy_order: Name
    sell_order: Name
    instrument: Name
    quantity: Quantity
    price: Price
    buy_client: Name | None = None
    sell_client: Name | None = None
    origin: Origin | None = None  # what the two sides share

    def legs(self) -> tuple[Submit, Submit]:
        return self._leg("buy", self.buy_order, self.buy_client), self._leg("sell", self.sell_order, self.sell_client)

    def _leg(self, side: Side, order: str, client: str | None) -> Submit:
        origin = replace(self.origin or Origin(), capacity="own" if client is None else "client", client=client)
        return Submit(
            self.at, self.member, order, self.instrument, side, self.quantity, self.price, "cross", origin=origin
        )


class Indicate(_Command, frozen=True, tag="indicate"):
    """An indication of interest, to all members."""

    member: Name
    instrument: Name
    side: Side
    kind: DealKind = "block"
    anonymous: bool = False
    quantity: Quantity | None = None
    price: Price | None = None
    settles_on: Day | None = None
    until: Instant | None = None


class WithdrawIndication(_Command, frozen=True, tag="withdraw_indication"):
    member: Name
    instrument: Name
    side: Side
    kind: DealKind = "block"


class RequestCorrection(_Command, frozen=True, tag="request_correction"):
    """The terms that a block trade should have had. None leaves one as it was."""

    member: Name
    instrument: Name
    trade: Number
    quantity: Quantity | None = None
    price: Price | None = None
    settles_on: Day | None = None
    reason: Text = ""


class AnnounceOffer(_Command, frozen=True, tag="announce_offer"):
    """The agent member fixes the day of a tender offer or a buy-back. Its orders have the type "tender"."""

    member: Name
    instrument: Name
    day: Day
    quantity: Quantity
    price: Price
    kind: Literal["tender_offer", "buy_back"] = "tender_offer"
    settles_on: Day | None = None


class OfferSchedule(_Command, frozen=True, tag="offer_schedule"):
    """Each line is a member, a side, how many orders it is to send, and their total quantity."""

    member: Name
    instrument: Name
    lines: Annotated[tuple[tuple[Name, Side, Quantity, Quantity], ...], Meta(max_length=1_000)]


class RequestQuote(_Command, frozen=True, tag="request_quote"):
    member: Name
    instrument: Name
    quantity: Quantity | None = None
    to: Name | None = None  # a market maker, where requests do not go to all


class Objection(_Command, frozen=True, tag="objection"):
    """A contract note does not conform to the member's order."""

    member: Name
    instrument: Name
    trade: Number
    reason: Text = ""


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
    decision: Literal["resume", "close", "balance", "reject", "close_without_price"]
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


class CorrectionDecision(_Command, frozen=True, tag="correction_decision"):
    instrument: Name
    trade: Number
    decision: Literal["approve", "deny"]
    authority: Authority = "chairman"
    by: Text = ""
    reason: Text = ""


class ObjectionDecision(_Command, frozen=True, tag="objection_decision"):
    instrument: Name
    trade: Number
    decision: Literal["uphold", "dismiss"]
    by: Text = ""
    reason: Text = ""


class OfferDecision(_Command, frozen=True, tag="offer_decision"):
    instrument: Name
    decision: Literal["object", "reschedule"]
    opens: Instant | None = None
    executes: Instant | None = None
    by: Text = ""
    reason: Text = ""


class WidenOrderLimits(_Command, frozen=True, tag="widen_order_limits"):
    """Until the close, an order's price may lie this many times as far from the reference."""

    instrument: Name
    factor: Factor
    by: Text = ""
    reason: Text = ""


class ReferencePrice(_Command, frozen=True, tag="reference_price"):
    """A daily settlement price, or a theoretical price worked out beforehand, for the next session to start from."""

    instrument: Name
    price: PositivePrice
    kind: Literal["settlement", "theoretical"] = "settlement"
    open_interest: Quantity | None = None  # a series with none keeps its size through a corporate action
    by: Text = ""
    reason: Text = ""


class InterestTable(_Command, frozen=True, tag="interest_table"):
    """The interest accrued on one bond for each day from `first_day`, and for an indexed bond each day's ratio."""

    instrument: Name
    first_day: Day
    interest: Annotated[tuple[Price, ...], Meta(min_length=1, max_length=400)]
    index_ratios: Annotated[tuple[Factor, ...], Meta(max_length=400)] = ()
    par_value: PositivePrice | None = None  # where part has been paid down
    by: Text = ""
    reason: Text = ""


class ExchangeRate(_Command, frozen=True, tag="exchange_rate"):
    """What one unit of a currency costs in the rulebook's own."""

    currency: Name
    rate: Factor
    by: Text = ""
    reason: Text = ""


class CorporateAction(_Command, frozen=True, tag="corporate_action"):
    """`day` is the record date, or for a split or a reverse split the first day of the new shares.

    For those two, `old_shares` become `new_shares`. Otherwise `old_shares` entitle to `new_shares` more.
    """

    instrument: Name
    kind: ActionKind
    day: Day
    amount: Price | None = None  # a dividend per share, if it is known
    exchange_rate: Factor | None = None  # of that amount, where it is in another currency
    old_shares: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    new_shares: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    issue_price: Price | None = None  # in a rights issue, if it is known
    ratio: Factor | None = None  # a spin-off's; for an extraordinary dividend, that of its futures' reference prices
    listed_on: Day | None = None  # when bonus shares are introduced to trading
    by: Text = ""
    reason: Text = ""

    def is_complete(self) -> bool:
        if self.kind in ("dividend", "advance_dividend"):
            return True
        if self.kind == "spin_off":
            return self.ratio is not None
        if self.old_shares is None or self.new_shares is None:
            return False
        return {"split": self.new_shares > self.old_shares, "reverse_split": self.new_shares < self.old_shares}.get(
            self.kind, True
        )

    def lacks_issue_price(self) -> bool:
        return self.kind == "rights_issue" and self.issue_price is None


class IssuePrice(_Command, frozen=True, tag="issue_price"):
    """Completes a rights issue that was announced without one."""

    instrument: Name
    price: Price
    by: Text = ""
    reason: Text = ""


class Designate(_Command, frozen=True, tag="designate"):
    """Gives an instrument a special designation, such as the number of a point in GPW Division VII § 3(1)."""

    instrument: Name
    designation: Name
    remove: bool = False
    by: Text = ""
    reason: Text = ""


class BlockDecision(_Command, frozen=True, tag="block_decision"):
    """On the block trade that this order and its counterpart have asked permission for."""

    member: Name
    order: Name
    decision: Literal["permit", "deny"]
    by: Text = ""
    reason: Text = ""


class VoidOrders(_Command, frozen=True, tag="void_orders"):
    """Cancels the open orders: all, or those of an instrument, a member, or both."""

    instrument: Name | None = None
    member: Name | None = None
    by: Text = ""
    reason: Text = ""


class Invalidate(_Command, frozen=True, tag="invalidate"):
    """Voids the day's trades, or an instrument's from `since` to just before `until`."""

    instrument: Name | None = None
    since: Instant | None = None
    until: Instant | None = None
    orders: Literal["keep", "void"] = "keep"  # the open orders that had no part in those trades
    by: Text = ""
    reason: Text = ""


class SuspendMember(_Command, frozen=True, tag="suspend_member"):
    """Stops a member's orders, or those of a client, an account or a clearing code, in any or one instrument."""

    member: Name | None = None
    client: Name | None = None
    instrument: Name | None = None
    until: Instant | None = None
    orders: Literal["keep", "void"] = "void"
    account: Name | None = None
    clearing_code: Name | None = None
    by: Text = ""
    reason: Text = ""


class ReinstateMember(_Command, frozen=True, tag="reinstate_member"):
    member: Name | None = None
    client: Name | None = None
    instrument: Name | None = None
    account: Name | None = None
    clearing_code: Name | None = None
    by: Text = ""
    reason: Text = ""


class AdmitMember(_Command, frozen=True, tag="admit_member"):
    """Adds a member, or replaces the details of the one with this code."""

    details: Member
    by: Text = ""
    reason: Text = ""


class RemoveMember(_Command, frozen=True, tag="remove_member"):
    member: Name
    by: Text = ""
    reason: Text = ""


class ListInstrument(_Command, frozen=True, tag="list_instrument"):
    terms: Instrument
    by: Text = ""
    reason: Text = ""


class ChangeInstrument(_Command, frozen=True, tag="change_instrument"):
    """Takes effect between sessions. None leaves a term as it is; `last_day` delists."""

    instrument: Name
    segment: Name | None = None
    liquidity_band: Annotated[int, Meta(ge=1, le=100)] | None = None
    tick: PositivePrice | None = None
    trading_unit: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    name: Text | None = None
    isin: Name | None = None
    liquid: bool | None = None
    min_block_value: PositivePrice | None = None
    last_day: Day | None = None
    issued: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    market_makers: tuple[Name, ...] | None = None
    from_day: Day | None = None  # the next session when left out
    orders: Literal["keep", "void"] = "void"  # at a change of tick
    by: Text = ""
    reason: Text = ""


class ChangeSchedule(_Command, frozen=True, tag="schedule"):
    """Other hours for days to come, for an instrument, a segment or the whole market."""

    first_day: Day
    last_day: Day
    steps: Annotated[tuple[tuple[ClockTime, ScheduledPhase], ...], Meta(max_length=32)]
    segment: Name | None = None
    instrument: Name | None = None
    by: Text = ""
    reason: Text = ""


class ChangeTradingDay(_Command, frozen=True, tag="trading_day"):
    """Cancels a day to come, or adds one."""

    day: Day
    open: bool
    by: Text = ""
    reason: Text = ""


class AdoptRulebook(_Command, frozen=True, tag="adopt_rulebook"):
    """Takes effect at once if no session has opened today, and otherwise as the next trading day starts."""

    rulebook: Rulebook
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
    | Cross
    | Indicate
    | WithdrawIndication
    | RequestCorrection
    | Objection
    | RequestCancellation
    | WithdrawCancellation
    | Consent
    | ChangePhase
    | ChangeCollars
    | HaltDecision
    | ExtendConsent
    | CancellationDecision
    | CorrectionDecision
    | ObjectionDecision
    | AnnounceOffer
    | OfferSchedule
    | OfferDecision
    | WidenOrderLimits
    | ReferencePrice
    | InterestTable
    | ExchangeRate
    | CorporateAction
    | IssuePrice
    | Designate
    | RequestQuote
    | BlockDecision
    | VoidOrders
    | Invalidate
    | SuspendMember
    | ReinstateMember
    | AdmitMember
    | RemoveMember
    | ListInstrument
    | ChangeInstrument
    | ChangeSchedule
    | ChangeTradingDay
    | AdoptRulebook
    | Clock
    | SetUp
    | ExtendCalendar
    | Timer
)


def submitted(command: Command) -> tuple[Submit, ...]:
    """The orders that a command submits. An `Accepted` or `Rejected` event picks one by its `leg`."""
    if type(command) is Submit:
        return (command,)
    return command.legs() if isinstance(command, Cross) else ()
