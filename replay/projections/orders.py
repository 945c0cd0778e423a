"""Every order's latest state, in order of arrival."""

from collections import deque
from collections.abc import Iterator

from journal import Record
from replay.blotter import Blotter, Ticket
from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import Scope
from venue.calendar import Calendar
from venue.commands import Submit, submitted
from venue.events import Accepted, Cancelled, Event, Expired, Rejected, Traded
from venue.units import NEVER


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
    def __init__(self, cancellations: Cancellations) -> None:
        self.queue: deque[Fate] = deque()  # a row waits here until its order, and all before it, are done
        self._open: dict[int, Fate] = {}
        self._blotter = Blotter()
        self._cancellations = cancellations

    def follow(self, record: Record, wanted: bool) -> None:
        command = record.command
        for event in record.events:
            if not isinstance(event, Accepted | Rejected):
                self._blotter.apply(command, event)
                self._update(event)
            elif wanted and event.number is not None:
                self._blotter.apply(command, event)
                self._start(submitted(command)[event.leg], event, event.number)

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


def orders(journal: Replay, scope: Scope, submitted_until: int = NEVER) -> Iterator[OrderRow]:
    """The orders submitted within the scope and by `submitted_until`, as they stand at the scope's end."""
    follower, calendar = Follower(Cancellations(journal, scope)), journal.calendar
    queue = follower.queue
    for record in journal.search(scope):
        command = record.command
        if command.at > submitted_until and not queue:
            return
        in_scope = any(scope.covers(order.instrument, order.member) for order in submitted(command))
        follower.follow(record, in_scope and command.at <= submitted_until)
        while queue and queue[0].status != "open":
            yield queue.popleft().row(calendar)
    for fate in queue:
        yield fate.row(calendar)
