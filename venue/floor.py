"""What all instruments share: the time, the counters, the members' open orders, and the events being made."""

from venue.book import Order
from venue.calendar import Calendar
from venue.events import Event, Rejected
from venue.market import Market
from venue.rulebooks.schema import Rulebook
from venue.timers import EXPIRY, Timers


class Refusal:
    """Why a command breaks a rule. Whoever returns one has changed nothing."""

    def __init__(self, reason: str, given: int | None = None, limit: int | None = None) -> None:
        self.reason = reason
        self.given = given
        self.limit = limit


class Floor:
    def __init__(self) -> None:
        self.market = Market(Rulebook())
        self.calendar = Calendar()
        self.timers = Timers()
        self.events: list[Event] = []

        self.sequence = 0
        self.now = 0
        self.day = -1  # the last trading day that started
        self.orders = 0
        self.trades = 0
        self.priorities = 0

        self.accounts: dict[str, dict[str, Order]] = {}  # member -> the member's id -> open order
        self.timed_orders: dict[int, Order] = {}  # by number, those with a timer

    def cite(self, reason: str) -> str:
        return self.market.rulebook.cite(reason)

    def reject(self, refusal: Refusal, number: int | None = None) -> None:
        self.events.append(Rejected(number, refusal.reason, self.cite(refusal.reason), refusal.given, refusal.limit))

    def next_priority(self) -> int:
        self.priorities += 1
        return self.priorities

    def register(self, order: Order) -> None:
        self.accounts[order.member][order.id] = order
        if order.expires_at is not None:
            self.timed_orders[order.number] = order
            self.timers.set(EXPIRY, order.number, order.expires_at)

    def forget(self, order: Order) -> None:
        del self.accounts[order.member][order.id]
        if order.expires_at is not None:
            del self.timed_orders[order.number]
            self.timers.set(EXPIRY, order.number, None)
