"""Members' orders."""

from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from venue.commands.base import CommandBase
from venue.terms import (
    Capacity,
    OrderType,
    Prevention,
    Side,
    Validity,
)
from venue.units import Day, Instant, Name, Number, Price, Quantity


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

    def is_makers(self, member: str, market_makers: tuple[str, ...]) -> bool:
        """It says so, or is for a market maker's own account. An unmarked order is a client's (§ 22(5))."""
        return self.capacity == "market_maker" or (self.capacity == "own" and member in market_makers)


class Deal(Struct, frozen=True, array_like=True, gc=False):
    """What a negotiated order or a repo adds to an ordinary one."""

    counterparty: Name | None = None  # may be left out in answer to an indication, whose author may be anonymous
    settles_on: Day | None = None
    indication: Number | None = None  # the one that it answers
    corrects: Number | None = None  # the trade that it is to replace
    asks_permission: bool = False  # for a price outside the range
    closes_on: Day | None = None  # when a repo's closing leg settles

    @property
    def term(self) -> tuple[int, int] | None:
        """The days of a repo's two legs."""
        return None if self.settles_on is None or self.closes_on is None else (self.settles_on, self.closes_on)


class Submit(CommandBase, frozen=True, tag="submit"):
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


class Modify(CommandBase, frozen=True, tag="modify"):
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
    request: Name | None = None  # the member's id for this request, as FIX has one


class Cancel(CommandBase, frozen=True, tag="cancel"):
    """`instrument` and `side`, where given, must be the order's."""

    member: Name
    order: Name
    instrument: Name | None = None
    side: Side | None = None
    request: Name | None = None
    cause: Literal["mass_cancel", "disconnection"] | None = None  # GlobalConnect § 51(1): still the member's own act


class Cross(CommandBase, frozen=True, tag="cross"):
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


class Quote(CommandBase, frozen=True, tag="quote"):
    """A market maker's buy and sell orders, taken or refused together. Each replaces the open one with its id."""

    member: Name
    instrument: Name
    buy_order: Name
    sell_order: Name
    buy_price: Price
    buy_quantity: Quantity
    sell_price: Price
    sell_quantity: Quantity
    origin: Origin | None = None
    buy_peak: Quantity | None = None
    sell_peak: Quantity | None = None
    request: Name | None = None

    def legs(self) -> tuple[Submit, Submit]:
        return (
            self._leg("buy", self.buy_order, self.buy_quantity, self.buy_price, self.buy_peak),
            self._leg("sell", self.sell_order, self.sell_quantity, self.sell_price, self.sell_peak),
        )

    def _leg(self, side: Side, order: str, quantity: int, price: int, peak: int | None) -> Submit:
        origin = replace(self.origin or Origin(), capacity="market_maker")
        return Submit(self.at, self.member, order, self.instrument, side, quantity, price, peak=peak, origin=origin)
