"""Facts from outside that the operator journals: prices, rates and corporate actions."""

from typing import Annotated, Literal

from msgspec import Meta

from venue.commands.base import CommandBase
from venue.market import PositivePrice
from venue.terms import (
    ActionKind,
)
from venue.units import MAX_QUANTITY, Day, Factor, Instant, Name, Price, Quantity, Text


class ReferencePrice(CommandBase, frozen=True, tag="reference_price"):
    """A daily settlement price, or a theoretical price worked out beforehand, for the next session to start from."""

    instrument: Name
    price: PositivePrice
    kind: Literal["settlement", "theoretical"] = "settlement"
    open_interest: Quantity | None = None  # a series with none keeps its size through a corporate action
    by: Text = ""
    reason: Text = ""


class InterestTable(CommandBase, frozen=True, tag="interest_table"):
    """The interest accrued on one bond for each day from `first_day`, and for an indexed bond each day's ratio."""

    instrument: Name
    first_day: Day
    interest: Annotated[tuple[Price, ...], Meta(min_length=1, max_length=400)]
    index_ratios: Annotated[tuple[Factor, ...], Meta(max_length=400)] = ()
    par_value: PositivePrice | None = None  # where part has been paid down
    by: Text = ""
    reason: Text = ""


class ExchangeRate(CommandBase, frozen=True, tag="exchange_rate"):
    """What one unit of a currency costs in the rulebook's own."""

    currency: Name
    rate: Factor
    by: Text = ""
    reason: Text = ""


class CorporateAction(CommandBase, frozen=True, tag="corporate_action"):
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


class IssuePrice(CommandBase, frozen=True, tag="issue_price"):
    """Completes a rights issue that was announced without one."""

    instrument: Name
    price: Price
    by: Text = ""
    reason: Text = ""


class Designate(CommandBase, frozen=True, tag="designate"):
    """Gives an instrument a special designation, such as the number of a point in GPW Division VII § 3(1)."""

    instrument: Name
    designation: Name
    remove: bool = False
    by: Text = ""
    reason: Text = ""


class DeclareConditions(CommandBase, frozen=True, tag="conditions"):
    """Relaxes or suspends market makers' duties: all, or those of an instrument, a member, or both.

    With no `until`, extreme conditions last as long as the rulebook says, and exceptional ones until "normal".
    """

    conditions: Literal["extreme", "exceptional", "normal"]
    instrument: Name | None = None
    member: Name | None = None
    until: Instant | None = None
    by: Text = ""
    reason: Text = ""
