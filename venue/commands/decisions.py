"""The operator's decisions on trading. `by` and `reason` record who decided and why, and change nothing."""

from typing import Literal

from venue.commands.base import CommandBase
from venue.terms import (
    Authority,
    Phase,
    SuspendedOrders,
)
from venue.units import Factor, Instant, Name, Number, Price, Text


class ChangePhase(CommandBase, frozen=True, tag="phase"):
    """The phase lasts until `until`, or else until the schedule next moves on. "scheduled" returns to it now."""

    instrument: Name
    phase: Phase | Literal["scheduled"]
    until: Instant | None = None
    orders: SuspendedOrders | None = None
    by: Text = ""
    reason: Text = ""


class ChangeCollars(CommandBase, frozen=True, tag="collars"):
    """A collar that is not given is the rulebook's, measured from the reference price."""

    instrument: Name
    reference_price: Price | None = None
    lower_collar: Price | None = None
    upper_collar: Price | None = None
    abolish: bool = False
    by: Text = ""
    reason: Text = ""


class WidenOrderLimits(CommandBase, frozen=True, tag="widen_order_limits"):
    """Until the close, an order's price may lie this many times as far from the reference."""

    instrument: Name
    factor: Factor
    by: Text = ""
    reason: Text = ""


class HaltDecision(CommandBase, frozen=True, tag="halt_decision"):
    instrument: Name
    decision: Literal["resume", "close", "balance", "reject", "close_without_price"]
    reference_price: Price | None = None
    lower_collar: Price | None = None
    upper_collar: Price | None = None
    by: Text = ""
    reason: Text = ""


class ExtendConsent(CommandBase, frozen=True, tag="extend_consent"):
    instrument: Name
    until: Instant
    by: Text = ""
    reason: Text = ""


class CancellationDecision(CommandBase, frozen=True, tag="cancellation_decision"):
    instrument: Name
    decision: Literal["cancel", "deny"]
    authority: Authority = "chairman"
    by: Text = ""
    reason: Text = ""


class CorrectionDecision(CommandBase, frozen=True, tag="correction_decision"):
    instrument: Name
    trade: Number
    decision: Literal["approve", "deny"]
    authority: Authority = "chairman"
    by: Text = ""
    reason: Text = ""


class ObjectionDecision(CommandBase, frozen=True, tag="objection_decision"):
    instrument: Name
    trade: Number
    decision: Literal["uphold", "dismiss"]
    by: Text = ""
    reason: Text = ""


class OfferDecision(CommandBase, frozen=True, tag="offer_decision"):
    instrument: Name
    decision: Literal["object", "reschedule"]
    opens: Instant | None = None
    executes: Instant | None = None
    by: Text = ""
    reason: Text = ""


class BlockDecision(CommandBase, frozen=True, tag="block_decision"):
    """On the block trade that this order and its counterpart have asked permission for."""

    member: Name
    order: Name
    decision: Literal["permit", "deny"]
    by: Text = ""
    reason: Text = ""


class VoidOrders(CommandBase, frozen=True, tag="void_orders"):
    """Cancels the open orders: all, or those of an instrument, a member, or both."""

    instrument: Name | None = None
    member: Name | None = None
    by: Text = ""
    reason: Text = ""


class Invalidate(CommandBase, frozen=True, tag="invalidate"):
    """Voids the day's trades, or an instrument's from `since` to just before `until`."""

    instrument: Name | None = None
    since: Instant | None = None
    until: Instant | None = None
    orders: Literal["keep", "void"] = "keep"  # the open orders that had no part in those trades
    by: Text = ""
    reason: Text = ""
