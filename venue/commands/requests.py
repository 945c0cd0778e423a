"""What else members ask for."""

from typing import Annotated, Literal

from msgspec import Meta

from venue.commands.base import CommandBase
from venue.terms import (
    DealKind,
    Side,
)
from venue.units import Day, Instant, Name, Number, Price, Quantity, Text


class Indicate(CommandBase, frozen=True, tag="indicate"):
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


class WithdrawIndication(CommandBase, frozen=True, tag="withdraw_indication"):
    member: Name
    instrument: Name
    side: Side
    kind: DealKind = "block"


class RequestQuote(CommandBase, frozen=True, tag="request_quote"):
    member: Name
    instrument: Name
    quantity: Quantity | None = None
    to: Name | None = None  # a market maker, where requests do not go to all


class AnnounceOffer(CommandBase, frozen=True, tag="announce_offer"):
    """The agent member fixes the day of a tender offer or a buy-back. Its orders have the type "tender"."""

    member: Name
    instrument: Name
    day: Day
    quantity: Quantity
    price: Price
    kind: Literal["tender_offer", "buy_back"] = "tender_offer"
    settles_on: Day | None = None


class OfferSchedule(CommandBase, frozen=True, tag="offer_schedule"):
    """Each line is a member, a side, how many orders it is to send, and their total quantity."""

    member: Name
    instrument: Name
    lines: Annotated[tuple[tuple[Name, Side, Quantity, Quantity], ...], Meta(max_length=1_000)]


class RequestCorrection(CommandBase, frozen=True, tag="request_correction"):
    """The terms that a block trade should have had. None leaves one as it was."""

    member: Name
    instrument: Name
    trade: Number
    quantity: Quantity | None = None
    price: Price | None = None
    settles_on: Day | None = None
    reason: Text = ""


class Objection(CommandBase, frozen=True, tag="objection"):
    """A contract note does not conform to the member's order."""

    member: Name
    instrument: Name
    trade: Number
    reason: Text = ""


class RequestCancellation(CommandBase, frozen=True, tag="request_cancellation"):
    member: Name
    order: Name  # the erroneous order
    reason: Text = ""
    instrument: Name | None = None  # GlobalConnect Appendix 3 names it; left out, every instrument is searched


class WithdrawCancellation(CommandBase, frozen=True, tag="withdraw_cancellation"):
    member: Name
    instrument: Name


class Consent(CommandBase, frozen=True, tag="consent"):
    member: Name
    instrument: Name
    agree: bool
