"""Orders, and the ladders that queue them by price and then by time.

A ladder sorts by rank, where higher is better: a price on a ladder that favours high prices, its negative on
the other kind, and `UNPRICED`, above both, for an order with no limit. So one piece of code serves both sides.
"""

from __future__ import annotations

from typing import Any, Final, Literal

from mypy_extensions import i64, mypyc_attr

from venue import pinned
from venue.commands import Deal, Origin, Submit
from venue.terms import OrderType, Place, Prevention, Side, Validity

UNPRICED: Final = 1 << 60

# Added to a priority, to put an order behind or ahead of all others at its price in a call.
LAST_IN_CALL: Final = 1 << 50
FIRST_IN_CALL: Final = -(1 << 52)

NO_ENTRY: Final = -1  # in `Order.trades_before`
_DAY: Final = "day"


@mypyc_attr(acyclic=True, free_list_len=1)
class Order:
    """The collector is spared orders and levels. Their only cycles are a ladder's links, which it undoes itself."""

    def __init__(self, number: int, member: str, id: str, instrument: str, side: Side) -> None:
        # What is looked at on the way to another order comes first, so that one read of memory fetches it.
        self.id_hash: i64 = 0  # this and the next are its account's
        self.next_in_chain: Order | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None
        self.priority = 0  # its rank in order of disclosure, which an iceberg renews with each peak

        self.number = number
        self.member = member
        self.id = id
        self.instrument = instrument
        self.side: Side = side
        self.is_buy = side == "buy"

        self.type: OrderType = "limit"
        self.validity: Validity = "day"
        self.quantity = 0
        self.price: int | None = None
        self.peg_limit: int | None = None  # the furthest that a peg's price may follow the market
        self.stop_price: int | None = None
        self.peak: int | None = None
        self.expires_on: int | None = None
        self.expires_at: int | None = None
        self.origin: Origin | None = None
        self.deal: Deal | None = None
        self.prevention: Prevention | None = None
        self.min_quantity: int | None = None  # this and the next count only while it is being checked
        self.confirmed = False

        self.remaining = 0
        self.shown = 0
        self.book_price: int | None = None  # where it stands in the book, which in trading at last is not its limit
        self.entry_day = 0
        self.accepted = 0  # its rank in order of acceptance
        self.trades_before = NO_ENTRY  # the venue's trades before its entry, for as long as it has not traded
        self.fills: list[int] | None = None  # the numbers of today's trades that filled it in part
        self.triggered_by = 0  # for a stop limit order, the sequence number of the command that triggered it

        self.place: Place = "incoming"
        self.level: Level | None = None

    def take_conditions(self, other: Order) -> None:
        """All that a submit says after its price."""
        self.type, self.validity = other.type, other.validity
        self.stop_price, self.peak = other.stop_price, other.peak
        self.expires_on, self.expires_at = other.expires_on, other.expires_at
        self.min_quantity, self.confirmed = other.min_quantity, other.confirmed
        self.origin, self.deal, self.prevention = other.origin, other.deal, other.prevention

    def has_validity(self, validity: Literal["gtd", "gtt", "vfa", "vfc", "fak", "fok"]) -> bool:
        """Most orders are for the day, which is known without comparing letters."""
        return self.validity is not _DAY and self.validity == validity

    def is_immediate(self) -> bool:
        return self.has_validity("fak") or self.has_validity("fok")

    def is_for_auction(self) -> bool:
        return self.has_validity("vfa") or self.has_validity("vfc")

    def is_named_by(self, instrument: str | None, side: str | None) -> bool:
        return (instrument is None or instrument == self.instrument) and (side is None or side == self.side)

    def next_peak(self) -> int:
        return self.remaining if self.peak is None else min(self.peak, self.remaining)


def order_of(command: Submit) -> Order:
    """The order that a command asks for, as yet without a number."""
    return order_in(pinned.astuple(command))


def order_in(submit: tuple[Any, ...]) -> Order:
    (
        _, member, id, instrument, side, quantity, price, kind, validity, expires_on, expires_at, stop_price, peak,
        min_quantity, confirmed, origin, deal, prevention,
    ) = submit  # fmt: skip
    order = Order(0, member, id, instrument, side)
    order.type, order.validity = kind, validity
    order.quantity = order.remaining = quantity
    order.price, order.stop_price, order.peak = price, stop_price, peak
    order.expires_on, order.expires_at = expires_on, expires_at
    order.min_quantity, order.confirmed = min_quantity, confirmed
    order.origin, order.deal, order.prevention = origin, deal, prevention
    return order


@mypyc_attr(acyclic=True)
class Level:
    """The queue at one price, as a linked list, so that an order leaves from the middle in constant time."""

    def __init__(self, rank: int) -> None:
        self.rank: i64 = rank
        self.total = 0  # hidden volume included
        self.shown = 0
        self.unpegged: i64 = 0  # how many of its orders have a price of their own
        self.first: Order | None = None
        self.last: Order | None = None

    def orders(self) -> list[Order]:
        orders: list[Order] = []
        order = self.first
        while order is not None:
            orders.append(order)
            order = order.behind
        return orders


class Ladder:
    def __init__(self, highest_first: bool) -> None:
        self.sign = 1 if highest_first else -1
        self.levels: list[Level] = []  # the best is last, where the list changes cheaply
        # `volume_from` is asked about nearby ranks again and again, so its last answer is kept up to date.
        self._asked_rank: i64 = UNPRICED
        self._asked_total = 0
        self._asked_shown = 0

    def __del__(self) -> None:
        for order in self.orders():
            order.level = order.ahead = order.behind = None

    def rank(self, price: int | None) -> int:
        return UNPRICED if price is None else self.signed(price)

    def price(self, level: Level) -> int:
        return self.signed(level.rank)

    def signed(self, value: int) -> int:
        """A price's rank, or a rank's price. Compiled, multiplying by -1 would take the path for huge numbers."""
        return value if self.sign > 0 else -value

    def face(self, highest_first: bool) -> None:
        """Turn to favour the other end, if it does not already."""
        if highest_first != (self.sign > 0):
            orders = self.orders()
            for order in orders:
                self.remove(order)
            self.sign = -self.sign
            for order in orders:
                self.add(order, order.book_price)

    def best(self) -> Level | None:
        return self.levels[-1] if self.levels else None

    def add(self, order: Order, price: int | None) -> None:
        """Queue the order by its priority, which nearly always means at the back."""
        rank: i64 = self.rank(price)
        index = self.position(rank)
        if index == len(self.levels) or self.levels[index].rank != rank:
            self.levels.insert(index, Level(rank))
        level = self.levels[index]
        ahead = level.last
        behind: Order | None = None
        while ahead is not None and ahead.priority > order.priority:
            behind = ahead
            ahead = ahead.ahead
        _link(level, ahead, order)
        _link(level, order, behind)
        order.level = level
        if order.type != "peg":
            level.unpegged += 1
        self._count(level, order.remaining, order.shown)

    def remove(self, order: Order) -> None:
        level = order.level
        assert level is not None
        _link(level, order.ahead, order.behind)
        order.level = order.ahead = order.behind = None
        if order.type != "peg":
            level.unpegged -= 1
        self._count(level, -order.remaining, -order.shown)
        if level.first is None:
            self.levels.pop(self.position(level.rank))

    def resize(self, order: Order, remaining: int, shown: int) -> None:
        """Change what is left of a queued order, which keeps its place."""
        level = order.level
        assert level is not None
        self._count(level, remaining - order.remaining, shown - order.shown)
        order.remaining = remaining
        order.shown = shown

    def position(self, rank: i64) -> i64:
        """How many levels rank below `rank`."""
        levels = self.levels
        low: i64 = 0
        high: i64 = len(levels)
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].rank < rank:
                low = middle + 1
            else:
                high = middle
        return low

    def volume_from(self, rank: int) -> int:
        """All the volume at `rank` or better, in time proportional to the levels passed since the last call."""
        was = self.position(self._asked_rank)
        now = self.position(rank)
        for index in range(now, was):
            self._asked_total += self.levels[index].total
            self._asked_shown += self.levels[index].shown
        for index in range(was, now):
            self._asked_total -= self.levels[index].total
            self._asked_shown -= self.levels[index].shown
        self._asked_rank = rank
        return self._asked_total

    def shown_from(self, rank: int) -> int:
        self.volume_from(rank)
        return self._asked_shown

    def orders(self) -> list[Order]:
        """Every order, in priority order."""
        return [order for level in reversed(self.levels) for order in level.orders()]

    def orders_from(self, rank: int) -> list[Order]:
        """Those at `rank` or better, in priority order."""
        return [order for level in reversed(self.levels[self.position(rank) :]) for order in level.orders()]

    def unpriced(self) -> list[Order]:
        level = self.best()
        return level.orders() if level is not None and level.rank == UNPRICED else []

    def _count(self, level: Level, total: int, shown: int) -> None:
        level.total += total
        level.shown += shown
        if level.rank >= self._asked_rank:
            self._asked_total += total
            self._asked_shown += shown


def _link(level: Level, ahead: Order | None, behind: Order | None) -> None:
    if ahead is None:
        level.first = behind
    else:
        ahead.behind = behind
    if behind is None:
        level.last = ahead
    else:
        behind.ahead = ahead


def by_acceptance(order: Order) -> int:
    return order.accepted


def by_priority(order: Order) -> int:
    return order.priority
