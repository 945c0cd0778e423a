"""One order's whole life. A member can use an id again, so the rows carry the venue's number for the order."""

from collections.abc import Iterator

from journal import Record
from replay.blotter import Blotter, Ticket
from replay.projections.fields import tag
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.words import describe_command, describe_event, explain_reason
from replay.reader import Replay
from replay.scope import Scope
from venue.calendar import Calendar
from venue.codec import encode
from venue.events import Accepted, Booked, Event, Expired, Modified, Rejected, Traded, TradesCancelled
from venue.units import NEVER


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


class _Story:
    def __init__(self, member: str, order: str, calendar: Calendar) -> None:
        self._name = member, order
        self._calendar = calendar
        self._blotter = Blotter()
        self._fills: list[tuple[Ticket, Traded]] = []  # those that are still valid

    def rows(self, record: Record, takes_new: bool) -> Iterator[HistoryRow]:
        command, tickets = record.command, self._blotter.tickets
        named = takes_new and (getattr(command, "member", None), getattr(command, "order", None)) == self._name
        for event in record.events:
            if isinstance(event, Traded):
                yield from self._trade(record, event)
            elif isinstance(event, TradesCancelled):
                yield from self._cancellation(record, event)
            elif getattr(event, "number", None) in tickets or (named and tag(event) in _ANSWERS):
                number = getattr(event, "number", None)
                ticket = tickets.get(number or 0)
                self._blotter.apply(command, event)
                yield self._row(record, event, number, ticket or tickets.get(number or 0), self._detail(record, event))

    def _trade(self, record: Record, trade: Traded) -> Iterator[HistoryRow]:
        tickets = self._blotter.tickets
        for ticket in [tickets[number] for number in (trade.buy_number, trade.sell_number) if number in tickets]:
            self._blotter.apply(record.command, trade)
            self._fills.append((ticket, trade))
            how = (
                "in an auction"
                if trade.aggressor is None
                else "incoming"
                if trade.aggressor == ticket.side
                else "resting"
            )
            other = trade.sell_member if ticket.side == "buy" else trade.buy_member
            detail = f"trade {trade.trade}: {trade.quantity} @ {decimal(trade.price)} with {other}, {how}"
            yield self._row(record, trade, ticket.number, ticket, detail, trade)

    def _cancellation(self, record: Record, event: TradesCancelled) -> Iterator[HistoryRow]:
        for ticket, trade in list(self._fills):
            if trade.instrument == event.instrument and event.first_trade <= trade.trade <= event.last_trade:
                self._fills.remove((ticket, trade))
                detail = f"trade {trade.trade} cancelled: {explain_reason(event, self._calendar)} ({event.rule})"
                yield self._row(record, event, ticket.number, ticket, detail, trade)

    def _detail(self, record: Record, event: Event) -> str:
        asked = describe_command(record.command, self._calendar)
        if isinstance(event, Accepted):
            return asked
        if isinstance(event, Modified):
            return f"{asked}: priority {'kept' if event.priority_kept else 'lost'}"
        if isinstance(event, Rejected):
            return f"{asked}: {explain_reason(event, self._calendar)} ({event.rule})"
        if isinstance(event, Expired):
            return f"{explain_reason(event, self._calendar)} ({event.rule})"
        if isinstance(event, Booked):
            return f"{event.shown} displayed"
        return describe_event(event, self._calendar, lambda _: "order")

    def _row(
        self, record: Record, event: Event, number: int | None, ticket: Ticket | None, detail: str,
        trade: Traded | None = None,
    ) -> HistoryRow:  # fmt: skip
        terms = trade or ticket
        return HistoryRow(
            sequence=record.sequence,
            at=self._calendar.time_text(record.command.at),
            number=number,
            command=tag(record.command),
            event=tag(event),
            price=decimal(terms.price) if terms else None,
            quantity=terms.quantity if terms else None,
            remaining=ticket.remaining if ticket else None,
            trade=trade.trade if trade else None,
            reason=getattr(event, "reason", None),
            rule=getattr(event, "rule", None),
            detail=detail,
        )


_ANSWERS = ("accepted", "rejected", "cancellation_requested")


def history(
    journal: Replay, scope: Scope, member: str, order: str, submitted_until: int = NEVER
) -> Iterator[HistoryRow]:
    story = _Story(member, order, journal.calendar)
    named = (
        record for record in journal.search(scope, encode(order)) if getattr(record.command, "order", None) == order
    )
    first = next((record for record in named if getattr(record.command, "member", None) == member), None)
    if first is not None:
        for record in journal.search(scope._replace(since=first.command.at)):
            yield from story.rows(record, record.command.at <= submitted_until)
