"""Taking trades back."""

from typing import Literal

from venue.events.base import EventBase
from venue.events.orders import Traded
from venue.units import Amount, Time


class CancellationRequested(EventBase, frozen=True, tag="cancellation_requested"):
    """The instrument's trades from `first_trade` to `last_trade` may be cancelled (GlobalConnect § 79(2))."""

    instrument: str
    number: int
    first_trade: int
    last_trade: int
    range_low: Amount | None
    range_high: Amount | None
    consent_until: Time


class ConsentCounted(EventBase, frozen=True, tag="consent_counted"):
    """Consent so far. Volumes count each trade twice, once for each side."""

    instrument: str
    consenting_members: int
    members: int
    consenting_volume: int
    volume: int
    obtained: bool


class ConsentExtended(EventBase, frozen=True, tag="consent_extended"):
    instrument: str
    consent_until: Time


class CancellationDropped(EventBase, frozen=True, tag="cancellation_dropped"):
    """The request was denied, withdrawn or left to lapse, and the trades stand."""

    instrument: str
    reason: str
    rule: str


class TradesCancelled(EventBase, frozen=True, tag="trades_cancelled"):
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


class Objected(EventBase, frozen=True, tag="objected"):
    instrument: str
    trade: int
    member: str


class ObjectionDecided(EventBase, frozen=True, tag="objection_decided"):
    instrument: str
    trade: int
    reason: str
    rule: str
