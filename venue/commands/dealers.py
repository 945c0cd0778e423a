"""What only a dealer market has. Proposals and applications are ordinary orders."""

from typing import Annotated, Literal

from msgspec import Meta

from venue.commands.base import CommandBase
from venue.market import PositivePrice
from venue.units import MAX_TEXT_LENGTH, Instant, Name, Number, Price, Quantity, Text


class SuspendProposal(CommandBase, frozen=True, tag="suspend_proposal"):
    """Takes a proposal off the market and keeps it. Either side of a two-sided one stands for both."""

    member: Name
    instrument: Name
    order: Name


class ReactivateProposal(CommandBase, frozen=True, tag="reactivate_proposal"):
    member: Name
    instrument: Name
    order: Name


class Answer(CommandBase, frozen=True, tag="answer"):
    """To an application that was referred to the member: the oldest, unless the venue's number for one is given."""

    member: Name
    instrument: Name
    accept: bool
    application: Number | None = None


class Allocate(CommandBase, frozen=True, tag="allocate"):
    """The seller in a general collateral repo names the securities: each line is a symbol and a quantity."""

    member: Name
    instrument: Name
    trade: Number
    lines: Annotated[tuple[tuple[Name, Quantity], ...], Meta(min_length=1, max_length=100)]


class AskToCancel(CommandBase, frozen=True, tag="ask_to_cancel"):
    """A party's request to cancel one trade. The other party agrees by asking too."""

    member: Name
    instrument: Name
    trade: Number
    reason: Annotated[str, Meta(min_length=1, max_length=MAX_TEXT_LENGTH)]
    pays_both: bool = False  # it undertakes to pay both parties' fees


class TradeDecision(CommandBase, frozen=True, tag="trade_decision"):
    """Cancels a trade on the ground named, or denies the request for that."""

    instrument: Name
    trade: Number
    decision: Literal["both_parties", "price_difference", "one_party", "incident", "system_error", "deny"]
    opinions: Annotated[tuple[PositivePrice, ...], Meta(max_length=100)] = ()  # on the market price, if nothing else
    by: Text = ""
    reason: Text = ""


class DeclareIncident(CommandBase, frozen=True, tag="incident"):
    """A major market incident, from its first impact until the system was restored, if it has been."""

    since: Instant
    until: Instant | None = None
    by: Text = ""
    reason: Text = ""


class Calibrate(CommandBase, frozen=True, tag="calibrate"):
    """A security's thresholds and circuit breaker from now on. None leaves one as it is, and 0 turns it off."""

    instrument: Name
    price_threshold: Price | None = None  # percent of the reference price
    volume_threshold: Quantity | None = None
    breaker_percent: Price | None = None
    breaker_seconds: Annotated[int, Meta(ge=0, le=100_000)] | None = None
    by: Text = ""
    reason: Text = ""


class OutsidePrice(CommandBase, frozen=True, tag="outside_price"):
    """A security's fixing, or the price of a trade from the external data stream."""

    instrument: Name
    kind: Literal["fixing", "external"]
    price: PositivePrice
    by: Text = ""
    reason: Text = ""
