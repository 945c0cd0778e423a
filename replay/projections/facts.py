"""Orders, events and trades as flat tables for analysis. Numbers keep the engine's units, which their types name.

No column is named by a word that SQL reserves, as `at` and `order` are.
"""

from collections.abc import Iterator

from replay.blotter import Ticket
from replay.capacity import capacity_of
from replay.picture import Picture
from replay.projections.cancellations import Cancellations
from replay.projections.fields import event_fields, tag
from replay.projections.orders import Fate, order_rows
from replay.projections.rows import Row
from replay.projections.values import Values
from replay.reader import Replay
from replay.scope import Scope
from replay.text import json_line
from venue import Instrument, Market
from venue.commands import Command, submitted
from venue.events import Accepted, Event, Rejected, Traded
from venue.units import Amount, Time


class OrderFact(Row):
    order_number: int
    time: Time
    member: str
    order_id: str
    client: str | None
    capacity: str
    instrument: str
    side: str
    type: str  # as submitted
    validity: str
    quantity: int
    price: Amount | None
    stop_price: Amount | None
    peak: int | None
    filled: int
    remaining: int
    status: str
    reason: str | None
    rule: str | None


class EventFact(Row):
    sequence: int
    ordinal: int  # within its record, from 1
    time: Time | None  # None for the setting up, which comes before the clock starts
    command: str
    event: str
    instrument: str | None
    order_number: int | None
    member: str | None
    order_id: str | None
    client: str | None
    side: str | None
    trade: int | None
    price: Amount | None
    quantity: int | None
    reason: str | None
    rule: str | None
    details: str  # every field of the event, as JSON


class TradeFact(Row):
    trade: int
    sequence: int
    time: Time
    instrument: str
    price: Amount
    quantity: int
    value: Amount | None
    currency: str
    kind: str
    aggressor: str | None
    status: str
    buy_order_number: int
    buy_member: str
    buy_order_id: str
    buy_client: str | None
    sell_order_number: int
    sell_member: str
    sell_order_id: str
    sell_client: str | None


def order_facts(journal: Replay, scope: Scope) -> Iterator[OrderFact]:
    market = journal.market
    listed = {each.symbol: each for each in market.instruments}
    return order_rows(
        journal, scope, OrderFact, lambda fate: _order_fact(fate, market, listed.get(fate.ticket.instrument))
    )


def event_facts(journal: Replay, scope: Scope) -> Iterator[EventFact | TradeFact]:
    """Each event, and after a trade's event the trade."""
    cancellations, values = Cancellations(journal, scope), Values(journal, scope)
    picture, records = journal.walk(scope)
    tickets = picture.blotter.tickets
    for record in records:
        picture.begin(record)
        command = record.command
        for ordinal, event in enumerate(record.events, 1):
            if type(event) is Traded:
                buy, sell = tickets[event.buy_number], tickets[event.sell_number]
                if _covers(scope, buy) or _covers(scope, sell):
                    yield _event_fact(picture, ordinal, command, event, None)
                    yield _trade_fact(picture, event, buy, sell, values.of(event), cancellations.status(event))
            elif (ticket := _ticket(tickets, command, event)) is not None:
                if _covers(scope, ticket):
                    yield _event_fact(picture, ordinal, command, event, ticket)
            else:
                fact = _event_fact(picture, ordinal, command, event, None)
                if scope.client is None and scope.covers(fact.instrument, fact.member):
                    yield fact
            picture.apply_event(command, event)


def _covers(scope: Scope, ticket: Ticket) -> bool:
    return scope.covers_order(ticket.instrument, ticket.member, ticket.origin)


def _ticket(tickets: dict[int, Ticket], command: Command, event: Event) -> Ticket | None:
    number: int = getattr(event, "number", None) or 0
    if isinstance(event, Accepted | Rejected) and (legs := submitted(command)):
        order = legs[event.leg]
        return Ticket(number, order.order, order.instrument, order, 0)
    return tickets.get(number)


def _order_fact(fate: Fate, market: Market, terms: Instrument | None) -> OrderFact:
    ticket, (kind, validity, stop_price) = fate.ticket, fate.submitted
    capacity = capacity_of(ticket.origin, market, terms)
    return OrderFact(
        ticket.number, fate.at, ticket.member, ticket.id, _client(ticket), capacity, ticket.instrument,
        ticket.side, kind, validity, ticket.quantity, ticket.price, ticket.stop_price or stop_price, ticket.peak,
        fate.filled, ticket.remaining, fate.status, fate.reason, fate.rule,
    )  # fmt: skip


def _event_fact(picture: Picture, ordinal: int, command: Command, event: Event, ticket: Ticket | None) -> EventFact:
    details = event_fields(event, picture.calendar)
    name = details.pop("event")
    # A refusal says nothing of what was asked, and an acceptance leaves the terms to its command.
    named = ticket or (command if type(event) is Rejected else event)
    terms = ticket if isinstance(event, Accepted | Rejected) and submitted(command) else event
    return EventFact(
        picture.sequence, ordinal, picture.at or None, tag(command), name, getattr(named, "instrument", None),
        getattr(event, "number", None), getattr(named, "member", None),
        ticket.id if ticket else getattr(named, "order", None), _client(ticket) if ticket else None,
        getattr(named, "side", None), getattr(event, "trade", None),
        getattr(terms, "price", None), getattr(terms, "quantity", None),
        getattr(event, "reason", None), getattr(event, "rule", None), json_line(details)[:-1],
    )  # fmt: skip


def _trade_fact(
    picture: Picture, trade: Traded, buy: Ticket, sell: Ticket, value: int | None, status: str
) -> TradeFact:
    currency = picture.instruments[trade.instrument].terms.currency or picture.market.rulebook.currency
    return TradeFact(
        trade.trade, picture.sequence, picture.at, trade.instrument, trade.price, trade.quantity, value, currency,
        trade.kind, trade.aggressor, status,
        buy.number, buy.member, buy.id, _client(buy), sell.number, sell.member, sell.id, _client(sell),
    )  # fmt: skip


def _client(ticket: Ticket) -> str | None:
    return ticket.origin.client if ticket.origin else None
