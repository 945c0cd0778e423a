"""One order's whole life. A member can use an id again, so the rows carry the venue's number for the order."""

from collections.abc import Iterator, Sequence

from journal import Record
from journal.clues import Clues
from replay.blotter import Blotter, Ticket
from replay.projections.fields import tag
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.words import describe_command, describe_event, explain_reason, off_book
from replay.reader import Replay
from replay.scope import Scope
from venue.calendar import Calendar
from venue.commands import Allocate, AskToCancel, Command, submitted
from venue.events import Accepted, Allocated, Booked, Event, Expired, Modified, Rejected, Traded, TradesCancelled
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
        self.clues = Clues(ids={order})

    def rows(self, record: Record, takes_new: bool) -> Iterator[HistoryRow]:
        command, tickets = record.command, self._blotter.tickets
        legs = [takes_new and name == self._name for name in _orders_named(command)]
        for event in record.events:
            if isinstance(event, Traded):
                yield from self._trade(record, event)
            elif isinstance(event, TradesCancelled):
                yield from self._cancellation(record, event)
            elif isinstance(command, AskToCancel | Allocate) and tag(event) in _ABOUT_A_TRADE:
                yield from self._about_a_fill(record, event, command.trade)
            elif getattr(event, "number", None) in tickets or (
                tag(event) in _ANSWERS and legs[getattr(event, "leg", 0)]
            ):
                number = getattr(event, "number", None)
                ticket = tickets.get(number or 0)
                self._blotter.apply(command, event)
                yield self._row(record, event, number, ticket or tickets.get(number or 0), self._detail(record, event))
        self.clues.numbers = set(tickets)
        if self._fills:
            self.clues.tags = Clues.to(TradesCancelled).tags

    def _trade(self, record: Record, trade: Traded) -> Iterator[HistoryRow]:
        tickets = self._blotter.tickets
        for ticket in [tickets[number] for number in (trade.buy_number, trade.sell_number) if number in tickets]:
            self._blotter.apply(record.command, trade)
            self._fills.append((ticket, trade))
            role = "incoming" if trade.aggressor == ticket.side else "resting"
            how = f"as a {off_book(trade)}" if trade.kind != "book" else role if trade.aggressor else "in an auction"
            other = trade.sell_member if ticket.side == "buy" else trade.buy_member
            detail = f"trade {trade.trade}: {trade.quantity} @ {decimal(trade.price)} with {other}, {how}"
            yield self._row(record, trade, ticket.number, ticket, detail, trade)

    def _cancellation(self, record: Record, event: TradesCancelled) -> Iterator[HistoryRow]:
        for ticket, trade in list(self._fills):
            if event.covers(trade):
                self._fills.remove((ticket, trade))
                detail = f"trade {trade.trade} cancelled: {explain_reason(event, self._calendar)} ({event.rule})"
                yield self._row(record, event, ticket.number, ticket, detail, trade)

    def _about_a_fill(self, record: Record, event: Event, number: int) -> Iterator[HistoryRow]:
        for ticket, trade in self._fills:
            if trade.trade == number:
                allocated = isinstance(event, Allocated)
                words = describe_event(event, self._calendar) if allocated else self._asked(record)
                yield self._row(record, event, ticket.number, ticket, words, trade)

    def _asked(self, record: Record) -> str:
        return describe_command(record.command, self._calendar)

    def _detail(self, record: Record, event: Event) -> str:
        asked = self._asked(record)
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


_ABOUT_A_TRADE = ("cancellation_requested", "consent_counted", "allocated")
_ANSWERS = ("accepted", "rejected", "cancellation_requested")


def _orders_named(command: Command) -> list[tuple[str, str]]:
    """Each as its member and id, in the order of the command's legs."""
    named: Sequence[Command] = submitted(command) or [command]
    return [(getattr(each, "member", ""), getattr(each, "order", "")) for each in named]


def history(
    journal: Replay, scope: Scope, member: str, order: str, submitted_until: int = NEVER
) -> Iterator[HistoryRow]:
    story = _Story(member, order, journal.calendar)
    for record in journal.search(scope, story.clues):
        yield from story.rows(record, record.command.at <= submitted_until)
