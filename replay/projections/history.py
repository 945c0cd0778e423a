"""Orders' whole lives. A member can use an id again, so the rows carry the venue's number for the order."""

from collections.abc import Iterator
from typing import Any, Final, Literal, NamedTuple

from journal import Record
from journal.clues import Clues
from replay.blotter import Blotter, Ticket
from replay.projections.causes import cause_of
from replay.projections.fields import tag
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.words import describe_command, describe_event, explain_reason, off_book
from replay.reader import Replay
from replay.scope import Scope
from venue import events
from venue.book import LAST_IN_CALL
from venue.calendar import Calendar
from venue.commands import AskToCancel, submitted
from venue.events import Accepted, Booked, Event, Expired, Modified, Rejected, Repriced, Traded, Triggered
from venue.units import NEVER, date_of

Terms = dict[str, Any]
Priority = Literal["kept", "lost"] | None

_ABOUT_A_TRADE: Final = (
    events.Allocated, events.Objected, events.ObjectionDecided, events.CorrectionRequested, events.CorrectionDecided,
)  # fmt: skip
_AFTER_A_FILL: Final = Clues.to(
    *_ABOUT_A_TRADE, AskToCancel, events.TradesCancelled, events.CancellationRequested, events.CancellationDropped
).tags


class HistoryRow(Row):
    sequence: int
    at: str
    number: int | None
    command: str  # the one that caused it, which may be another member's, or a timer
    event: str
    price: Decimal | None  # of the trade, or else the order's limit
    quantity: int | None  # of the trade, or else the order's total
    remaining: int | None
    trade: int | None
    reason: str | None
    rule: str | None
    detail: str
    cause: str  # who gave the command: a member, the operator or the venue
    by: str | None
    why: str | None  # in their words
    member: str
    order: str
    instrument: str | None
    side: str | None
    client: str | None
    displayed: int | None
    priority: Priority
    before: Terms | None  # if the event changed them
    after: Terms | None


class Wanted(NamedTuple):
    """Of the orders that the scope covers: those with this id, those with these numbers, or else all."""

    order: str | None = None
    numbers: frozenset[int] = frozenset()
    submitted_until: int = NEVER


class _Story:
    def __init__(self, scope: Scope, wanted: Wanted, calendar: Calendar) -> None:
        self._scope = scope
        self._wanted = wanted
        self._calendar = calendar
        self._blotter = Blotter()
        self._named: dict[tuple[str, str], Ticket] = {}  # the last order under each member's id, if it is followed
        self._ranks: dict[int, int] = {}  # of the open orders that have been booked since they last lost priority
        self._fills: list[tuple[Ticket, Traded]] = []  # those that are still valid
        self._contested: dict[str, Ticket] = {}  # by instrument, the order behind a request to cancel trades
        self.clues = Clues({wanted.order} if wanted.order is not None else set(), set(wanted.numbers))

    def rows(self, record: Record) -> Iterator[HistoryRow]:
        command, tickets = record.command, self._blotter.tickets
        for event in record.events:
            if type(event) is Traded:
                if event.buy_number in tickets or event.sell_number in tickets:
                    yield from self._trade(record, event)
            elif (ticket := tickets.get(getattr(event, "number", 0))) and tag(event) != "cancellation_requested":
                yield self._change(record, event, ticket)
            elif isinstance(event, Accepted | Rejected) and event.number is not None and submitted(command):
                yield from self._arrival(record, event, event.number)
            elif type(event) is Rejected:
                yield from self._refusal(record, event)
            elif self._fills and type(event) is not Booked:
                yield from self._after_fills(record, event)

    def _arrival(self, record: Record, event: Accepted | Rejected, number: int) -> Iterator[HistoryRow]:
        order, wanted = submitted(record.command)[event.leg], self._wanted
        name = order.member, order.order
        if not (
            wanted.order in (None, order.order)
            and (not wanted.numbers or number in wanted.numbers)
            and order.at <= wanted.submitted_until
            and self._scope.covers_order(order.instrument, order.member, order.origin)
        ):
            if isinstance(event, Accepted) and self._named.pop(name, None) is not None and wanted.numbers:
                self.clues.ids = {id for _, id in self._named}
            return
        if isinstance(event, Accepted):
            self._blotter.apply(record.command, event)
            ticket = self._named[name] = self._blotter.tickets[number]
            self.clues.ids.add(order.order)
            self.clues.numbers.add(number)
            yield self._row(record, event, ticket, describe_command(order, self._calendar))
        else:
            ticket = Ticket(number, order.order, order.instrument, order, 0)
            ticket.remaining = 0
            yield self._row(record, event, ticket, self._refused(record, event))

    def _refusal(self, record: Record, event: Rejected) -> Iterator[HistoryRow]:
        """Of a command that names an order which is not open, or one of its trades."""
        command, wanted = record.command, self._wanted
        name = getattr(command, "member", ""), getattr(command, "order", "")
        is_wanted = name == (self._scope.member, wanted.order) and command.at <= wanted.submitted_until
        if name in self._named and event.number is None:
            yield self._row(record, event, self._named[name], self._refused(record, event))
        elif is_wanted and event.number is None:
            yield self._row(record, event, None, self._refused(record, event))

    def _change(self, record: Record, event: Event, ticket: Ticket) -> HistoryRow:
        before = self._terms(ticket)
        priority = self._priority(event, ticket)
        self._blotter.apply(record.command, event)
        self._forget_if_done(ticket)
        changes = _changes(before, self._terms(ticket))
        if isinstance(event, Modified):
            words = f"{tag(record.command)}: {changes or 'the same terms'}"
        elif isinstance(event, Rejected):
            words = self._refused(record, event)
        elif isinstance(event, Expired):
            words = f"{event.quantity} void: {self._why(event)}"
        elif isinstance(event, Booked):
            elsewhere = event.shown and event.price != ticket.price
            words = f"{event.shown} displayed" + f" at {decimal(event.price)}" * bool(elsewhere)
        else:
            words = describe_event(event, self._calendar, lambda _: "order") + f"; {changes}" * bool(changes)
        row = self._row(record, event, ticket, words + f"; priority {priority}" * bool(priority))
        row.priority, row.before = priority, before if changes or isinstance(event, Modified) else None
        return row

    def _priority(self, event: Event, ticket: Ticket) -> Priority:
        if isinstance(event, Booked):
            rank = event.priority % LAST_IN_CALL  # without the offsets that put some types first or last in a call
            former, self._ranks[ticket.number] = self._ranks.get(ticket.number), rank
            return None if former is None else "kept" if former == rank else "lost"
        if isinstance(event, Modified):
            kept = event.priority_kept
        elif isinstance(event, Triggered) or (isinstance(event, Repriced) and ticket.shown):
            kept = isinstance(event, Repriced) and event.type != "peg"
        else:
            return None
        if not kept:
            self._ranks.pop(ticket.number, None)
        return "kept" if kept else "lost"

    def _forget_if_done(self, ticket: Ticket) -> None:
        if not ticket.remaining:
            self.clues.numbers.discard(ticket.number)
            self._ranks.pop(ticket.number, None)

    def _trade(self, record: Record, trade: Traded) -> Iterator[HistoryRow]:
        tickets = self._blotter.tickets
        sides = [tickets[number] for number in (trade.buy_number, trade.sell_number) if number in tickets]
        self._blotter.apply(record.command, trade)
        self.clues.tags = _AFTER_A_FILL
        for ticket in sides:
            self._fills.append((ticket, trade))
            self._forget_if_done(ticket)
            role = "incoming" if trade.aggressor == ticket.side else "resting"
            how = f"as a {off_book(trade)}" if trade.kind != "book" else role if trade.aggressor else "in an auction"
            buyer, seller = f"{trade.buy_member}/{trade.buy_order}", f"{trade.sell_member}/{trade.sell_order}"
            terms = f"{trade.quantity} @ {decimal(trade.price)} with {seller if ticket.side == 'buy' else buyer}"
            yield self._row(record, trade, ticket, f"trade {trade.trade}: {terms}, {how}", trade)

    def _after_fills(self, record: Record, event: Event) -> Iterator[HistoryRow]:
        command, calendar = record.command, self._calendar
        if isinstance(event, events.TradesCancelled):
            self._contested.pop(event.instrument, None)
            for ticket, trade in self._fills:
                if event.covers(trade):
                    yield self._row(record, event, ticket, f"trade {trade.trade} cancelled: {self._why(event)}", trade)
            self._fills = [fill for fill in self._fills if not event.covers(fill[1])]
        elif isinstance(event, _ABOUT_A_TRADE):
            yield from self._about(record, event, event.trade, describe_event(event, calendar))
        elif isinstance(command, AskToCancel) and tag(event) in ("cancellation_requested", "consent_counted"):
            yield from self._about(record, event, command.trade, describe_command(command, calendar))
        elif isinstance(event, events.CancellationRequested):
            if erroneous := next((ticket for ticket, _ in self._fills if ticket.number == event.number), None):
                self._contested[event.instrument] = erroneous
                yield self._row(record, event, erroneous, describe_event(event, calendar))
        elif isinstance(event, events.CancellationDropped) and event.instrument in self._contested:
            yield self._row(record, event, self._contested.pop(event.instrument), describe_event(event, calendar))

    def _about(self, record: Record, event: Event, number: int, words: str) -> Iterator[HistoryRow]:
        return (
            self._row(record, event, ticket, words, trade) for ticket, trade in self._fills if trade.trade == number
        )

    def _refused(self, record: Record, event: Rejected) -> str:
        return f"{describe_command(record.command, self._calendar)}: {self._why(event)}"

    def _why(self, event: Rejected | Expired | events.TradesCancelled) -> str:
        return f"{explain_reason(event, self._calendar)} ({event.rule})"

    def _terms(self, ticket: Ticket) -> Terms:
        day = None if ticket.expires_on is None else date_of(ticket.expires_on).isoformat()
        terms = {
            "type": ticket.type,
            "validity": ticket.validity,
            "expires": day if ticket.expires_at is None else self._calendar.time_text(ticket.expires_at),
            "quantity": ticket.quantity,
            "price": decimal(ticket.price),
            "stop_price": decimal(ticket.stop_price),
            "peg_limit": decimal(ticket.peg_limit),
            "peak": ticket.peak,
        }
        return {name: value for name, value in terms.items() if value is not None}

    def _row(
        self, record: Record, event: Event, ticket: Ticket | None, detail: str, trade: Traded | None = None
    ) -> HistoryRow:
        terms, cause = trade or ticket, cause_of(record.command)
        return HistoryRow(
            sequence=record.sequence,
            at=self._calendar.time_text(record.command.at),
            number=ticket.number if ticket else None,
            command=tag(record.command),
            event=tag(event),
            price=decimal(terms.price) if terms else None,
            quantity=terms.quantity if terms else None,
            remaining=ticket.remaining if ticket else None,
            trade=trade.trade if trade else None,
            reason=getattr(event, "reason", None),
            rule=getattr(event, "rule", None),
            detail=detail,
            cause=cause.kind,
            by=cause.by,
            why=cause.why,
            member=ticket.member if ticket else self._scope.member or "",
            order=ticket.id if ticket else self._wanted.order or "",
            instrument=ticket.instrument if ticket else None,
            side=ticket.side if ticket else None,
            client=ticket.origin.client if ticket and ticket.origin else None,
            displayed=ticket.shown if ticket else None,
            priority=None,
            before=None,
            after=self._terms(ticket) if ticket else None,
        )


def _changes(before: Terms, after: Terms) -> str:
    changed = [name for name in before | after if before.get(name) != after.get(name)]
    return ", ".join(f"{name} {before.get(name, 'none')} -> {after.get(name, 'none')}" for name in changed)


def history(journal: Replay, scope: Scope, member: str, order: str) -> Iterator[HistoryRow]:
    return histories(journal, scope._replace(member=member), Wanted(order))


def histories(journal: Replay, scope: Scope, wanted: Wanted) -> Iterator[HistoryRow]:
    """In the journal's order. The index knows ids and numbers; for anything else, every record in the scope is read."""
    story = _Story(scope, wanted, journal.calendar)
    for record in journal.search(scope, story.clues if wanted.order is not None or wanted.numbers else None):
        yield from story.rows(record)


def orders_behind(journal: Replay, trade: int) -> frozenset[int]:
    """The numbers of a trade's two orders, or none if there is no such trade."""
    for record in journal.search(Scope(), Clues(trades={trade})):
        for event in record.events:
            if type(event) is Traded and event.trade == trade:
                return frozenset((event.buy_number, event.sell_number))
    return frozenset()
