"""What happens to orders."""

from msgspec import Struct

from venue.events.base import EventBase
from venue.terms import OrderType, Side, TradeKind, Validity
from venue.units import HUNDRED_PERCENT, Amount, Day, Time


class Accepted(EventBase, frozen=True, tag="accepted"):
    """The submitted order is open, on the terms of its command and with this validity."""

    number: int
    validity: Validity
    leg: int = 0  # which of the command's orders it is


class Rejected(EventBase, frozen=True, tag="rejected"):
    """The command changed nothing. `number` is that of the order it submitted or named, if any."""

    number: int | None
    reason: str
    rule: str
    given: int | None = None
    limit: int | None = None
    leg: int = 0


class Booked(EventBase, frozen=True, tag="booked"):
    """The order, or an iceberg's new peak, shows in the book. At one price the lowest `priority` trades first.

    An order that leaves the book and stays open, as a stop that showed in a call does, has nothing `shown`.
    """

    number: int
    shown: int
    priority: int
    price: Amount | None  # its limit, except in trading at last


class Modified(EventBase, frozen=True, tag="modified"):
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


class Repriced(EventBase, frozen=True, tag="repriced"):
    """The venue gave a peg its price, or made a limit order of a market-to-limit one. It is booked again next."""

    number: int
    type: OrderType
    price: Amount
    reason: str
    rule: str


class Held(EventBase, frozen=True, tag="held"):
    """The rest of the order would cause a halt, or awaits an uncrossing. It is out of the book until let in or void."""

    number: int
    quantity: int
    until: Time | None
    reason: str
    rule: str


class Triggered(EventBase, frozen=True, tag="triggered"):
    """A stop order became a limit order, or with no limit a market order, with this validity."""

    number: int
    validity: Validity


class Cancelled(EventBase, frozen=True, tag="cancelled"):
    number: int
    quantity: int


class Expired(EventBase, frozen=True, tag="expired"):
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


class ClosingLeg(Struct, frozen=True, array_like=True, gc=False):
    """What makes a trade a repo. Its price is then the annual rate, in percent."""

    closes_on: Day
    year_days: int


class Traded(EventBase, frozen=True, tag="traded"):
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
    closing: ClosingLeg | None = None

    @property
    def negotiated(self) -> bool:
        """It was made outside the trading session."""
        return self.kind not in ("book", "cross", "mid_price")

    @property
    def value(self) -> int:
        return self.quantity * (self.price if self.worth is None else self.worth.unit_value)

    @property
    def term_days(self) -> int | None:
        """A repo's length."""
        return None if self.closing is None else self.closing.closes_on - (self.settles_on or 0)

    def closing_value(self, opening_value: int) -> int | None:
        """BondSpot Annex R Article 9(2): V2 = V1 x (1 + rate x days / the days of a year)."""
        if self.closing is None:
            return None
        year = self.closing.year_days * HUNDRED_PERCENT
        return opening_value * (year + self.price * (self.term_days or 0)) // year
