"""Every order's latest state, in order of arrival."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Final, Generic, TypeVar

from journal import Record
from replay.blotter import Blotter, Ticket
from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import EVERYTHING, Scope
from replay.spool import Spool
from venue.calendar import Calendar
from venue.commands import Submit, submitted
from venue.events import Accepted, Cancelled, Event, Expired, Rejected, Traded
from venue.units import NEVER

R = TypeVar("R")

MAX_QUEUED: Final = 20_000


class OrderRow(Row):
    number: int
    at: str
    member: str
    order: str
    instrument: str
    side: str
    type: str  # as submitted
    validity: str
    quantity: int
    price: Decimal | None
    stop_price: Decimal | None
    peak: int | None
    filled: int  # by valid trades
    remaining: int
    status: str
    reason: str | None
    rule: str | None


class Fate:
    def __init__(self, at: int, ticket: Ticket) -> None:
        self.at = at
        self.ticket = ticket
        self.submitted = ticket.type, ticket.validity, ticket.stop_price
        self.filled = self.filled_before = ticket.quantity - ticket.remaining  # before it was followed
        self.value = 0  # of the valid trades since
        self.status = "open"
        self.reason: str | None = None
        self.rule: str | None = None

    def row(self, calendar: Calendar) -> OrderRow:
        ticket, (kind, validity, stop_price) = self.ticket, self.submitted
        return OrderRow(
            ticket.number, calendar.time_text(self.at), ticket.member, ticket.id, ticket.instrument,
            ticket.side, kind, validity, ticket.quantity,
            decimal(ticket.price), decimal(ticket.stop_price or stop_price), ticket.peak,
            self.filled, ticket.remaining, self.status, self.reason, self.rule,
        )  # fmt: skip


class Follower:
    def __init__(self, cancellations: Cancellations, scope: Scope = EVERYTHING) -> None:
        self.queue: deque[Fate] = deque()  # in order of arrival, for the caller to take
        self._open: dict[int, Fate] = {}
        self._blotter = Blotter()
        self._cancellations = cancellations
        self._scope = scope

    def follow(self, record: Record, wanted: bool) -> None:
        command = record.command
        for event in record.events:
            if not isinstance(event, Accepted | Rejected):
                self._blotter.apply(command, event)
                self._update(event)
            elif wanted and event.number is not None and (legs := submitted(command)):
                order = legs[event.leg]
                if self._scope.covers_order(order.instrument, order.member, order.origin):
                    self._blotter.apply(command, event)
                    self._start(order, event, event.number)

    def take_over(self, ticket: Ticket) -> Fate:
        """Follow an order that is open already, and whose time of entry is not known. No other blotter may keep it."""
        self._blotter.tickets[ticket.number] = ticket
        fate = self._open[ticket.number] = Fate(0, ticket)
        return fate

    def _start(self, command: Submit, event: Accepted | Rejected, number: int) -> None:
        if isinstance(event, Accepted):
            fate = self._open[number] = Fate(command.at, self._blotter.tickets[number])
        else:
            fate = Fate(command.at, Ticket(number, command.order, command.instrument, command, 0))
            fate.status, fate.reason, fate.rule, fate.ticket.remaining = "rejected", event.reason, event.rule, 0
        self.queue.append(fate)

    def _update(self, event: Event) -> None:
        if isinstance(event, Traded):
            self._fill(event.buy_number, event)
            self._fill(event.sell_number, event)
        elif isinstance(event, Cancelled) and (fate := self._open.pop(event.number, None)):
            fate.status = "cancelled"
        elif isinstance(event, Expired) and (fate := self._open.pop(event.number, None)):
            fate.status = "rejected" if event.reason == "organiser_rejected" else "expired"  # ATS No. 228(2)(b)
            fate.reason, fate.rule = event.reason, event.rule

    def _fill(self, number: int, trade: Traded) -> None:
        if fate := self._open.get(number):
            if trade not in self._cancellations:
                fate.filled += trade.quantity
                fate.value += trade.quantity * trade.price
            if not fate.ticket.remaining:
                # GlobalConnect § 75(2): the orders behind a cancelled trade are cancelled with it.
                fate.status = "filled" if fate.filled == fate.ticket.quantity else "cancelled"
                del self._open[number]


class _Backlog(Generic[R]):
    """A row waits until its order, and all before it, are done. Behind one that stays open, rows wait on disk."""

    def __init__(self, queue: deque[Fate], spool: Spool[R], row: Callable[[Fate], R]) -> None:
        self._queue, self._spool, self._row = queue, spool, row
        self.stragglers: deque[Fate] = deque()  # still open when the rows around them were spooled

    def due(self, ended: bool = False) -> Iterator[R]:
        while self.stragglers and (ended or self.stragglers[0].status != "open"):
            yield self._row(self.stragglers.popleft())
            yield from (
                self._spool.take(below=self.stragglers[0].ticket.number) if self.stragglers else self._spool.take()
            )
        while not self.stragglers and self._queue and (ended or self._queue[0].status != "open"):
            yield self._row(self._queue.popleft())
        if len(self._queue) > MAX_QUEUED:
            self._spill()

    def _spill(self) -> None:
        fates = [*self.stragglers, *self._queue]
        self._queue.clear()
        self.stragglers = deque(fate for fate in fates if fate.status == "open")
        for fate in fates:
            if fate.status != "open":
                self._spool.put(fate.ticket.number, self._row(fate))


def orders(journal: Replay, scope: Scope, submitted_until: int = NEVER) -> Iterator[OrderRow]:
    """The orders submitted within the scope and by `submitted_until`, as they stand at the scope's end."""
    calendar = journal.calendar
    return order_rows(journal, scope, OrderRow, lambda fate: fate.row(calendar), submitted_until)


def order_rows(
    journal: Replay, scope: Scope, kind: type[R], row: Callable[[Fate], R], submitted_until: int = NEVER
) -> Iterator[R]:
    follower = Follower(Cancellations(journal, scope), scope)
    with Spool(kind) as spool:
        backlog = _Backlog(follower.queue, spool, row)
        for record in journal.search(scope):
            command = record.command
            if command.at > submitted_until and not follower.queue and not backlog.stragglers:
                return
            follower.follow(record, command.at <= submitted_until)
            yield from backlog.due()
        yield from backlog.due(ended=True)
