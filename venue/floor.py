"""What all instruments share: the time, the counters, the members' open orders, and the events being made."""

from __future__ import annotations

from typing import TYPE_CHECKING

from venue.accounts import Account
from venue.book import Order
from venue.calendar import Calendar
from venue.events import Rejected
from venue.market import Market
from venue.recorder import Recorder
from venue.rulebooks.schema import Rulebook
from venue.state import Decisions
from venue.terms import Prevention
from venue.timers import EXPIRY, Timers
from venue.units import MINUTE_NS
from venue.way import Way

if TYPE_CHECKING:
    from venue.listing import Listing


class Refusal:
    """Why a command breaks a rule. Whoever returns one has changed nothing."""

    def __init__(self, reason: str, given: int | None = None, limit: int | None = None) -> None:
        self.reason = reason
        self.given = given
        self.limit = limit


class Floor:
    def __init__(self, ways: dict[str, Way]) -> None:
        self.ways = ways
        self.market = Market(Rulebook())
        self.calendar = Calendar()
        self.timers = Timers()
        self.decisions = Decisions()
        self.bans = self.decisions.bans  # the same list, where every order can reach it quickly
        self.events = Recorder()

        self.sequence = 0
        self.now = 0
        self.day = -1  # the last trading day that started
        self.orders = 0
        self.trades = 0
        self.priorities = 0

        self.listings: dict[str, Listing] = {}  # by symbol
        self.derivatives: dict[str, list[Listing]] = {}  # by their underlying's symbol
        self.accounts: dict[str, Account] = {}  # by member
        self.preventions: dict[str, Prevention] = {}  # by member, for those that have turned it on
        self.timed_orders: dict[int, Order] = {}  # by number, those with a timer

        # One command asks for the same account several times, and most ask for the same instrument as the last.
        self._member: str | None = None
        self._account: Account | None = None
        self._listing: Listing | None = None

    def take_market(self, market: Market) -> None:
        self.market = market
        codes = [member.code for member in market.members if not member.removed]
        self.accounts = {code: self.accounts.get(code) or Account() for code in codes}
        self._member = None
        self.preventions = {member.code: mode for member in market.members if (mode := member.self_trade_prevention)}

    def account(self, member: str) -> Account | None:
        if member is not self._member:
            self._member, self._account = member, self.accounts.get(member)
        return self._account

    def listing(self, symbol: str) -> Listing | None:
        if self._listing is None or self._listing.symbol != symbol:
            self._listing = self.listings.get(symbol)
        return self._listing

    def cite(self, reason: str) -> str:
        return self.market.rulebook.cite(reason)

    def reject(self, refusal: Refusal, number: int | None = None, leg: int = 0, instrument: str | None = None) -> None:
        reason, listing = refusal.reason, self.listings.get(instrument or "")
        rule = self.cite(reason) if listing is None else listing.cite(reason)
        self.events.append(Rejected(number, reason, rule, refusal.given, refusal.limit, leg))

    def today(self) -> int:
        return self.calendar.day_at(self.now)

    def is_trading_day(self) -> bool:
        return self.today() == self.day

    def minutes_ago(self, minutes: int) -> int:
        return self.now - minutes * MINUTE_NS

    def minutes_ahead(self, minutes: int) -> int:
        return self.now + minutes * MINUTE_NS

    def next_priority(self) -> int:
        self.priorities += 1
        return self.priorities

    def number(self, order: Order) -> Order:
        """Give a new order the next number, which it keeps even if it is rejected."""
        self.orders += 1
        order.number = self.orders
        if self.preventions and order.prevention is None:
            order.prevention = self.preventions.get(order.member)
        order.entry_day = self.day
        return order

    def register(self, order: Order) -> None:
        account = self.account(order.member)
        assert account is not None
        account.add(order)
        if order.expires_at is not None:
            self.set_deadline(order, order.expires_at)

    def forget(self, order: Order) -> None:
        account = self.account(order.member)
        assert account is not None
        account.remove(order)
        if self.timed_orders and order.number in self.timed_orders:
            self.set_deadline(order, None)

    def set_deadline(self, order: Order, at: int | None) -> None:
        if at is None:
            self.timed_orders.pop(order.number, None)
        else:
            self.timed_orders[order.number] = order
        self.timers.set(EXPIRY, order.number, at)
