"""Contract notes (GlobalConnect § 71), one for each side of a trade, and of a repo one for each side of each leg."""

from collections.abc import Iterator

from msgspec.structs import replace

from replay.blotter import Ticket
from replay.capacity import capacity_of
from replay.picture import Picture
from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.values import Values
from replay.reader import Replay
from replay.scope import Scope
from venue.events import Traded
from venue.units import CENT, date_of, divide_half_up


class NoteRow(Row):
    trade: int  # § 71(2)(1): the number of the contract
    date: str  # (2)
    at: str
    instrument: str  # (3)
    isin: str | None
    quantity: int  # (4)
    price: Decimal  # (5)
    side: str  # (6)
    member: str  # (7)
    order: str  # (8), with the venue's number for it and the day it was submitted
    order_number: int
    order_date: str
    capacity: str  # (9): the activity type indicator
    client: str | None
    amount: Decimal | None  # None for a bond whose interest is not known
    currency: str
    settlement_date: str
    status: str
    kind: str
    settlement_price: Decimal | None  # of one bond or contract
    interest: Decimal | None  # the part of that which has accrued
    leg: str | None  # of a repo, whose price is its rate


def notes(journal: Replay, scope: Scope) -> Iterator[NoteRow]:
    cancellations, values = Cancellations(journal, scope), Values(journal, scope)
    picture, records = journal.walk(scope)
    for record in records:
        picture.begin(record)
        for event in record.events:
            if type(event) is Traded:
                for number in (event.buy_number, event.sell_number):
                    ticket = picture.blotter.tickets[number]
                    if scope.covers_order(event.instrument, ticket.member, ticket.origin):
                        note = _note(picture, event, ticket, cancellations.status(event), values.of(event))
                        yield from _legs(note, event, values.of(event))
            picture.apply_event(record.command, event)


def _legs(note: NoteRow, trade: Traded, value: int | None) -> Iterator[NoteRow]:
    yield note
    if trade.closing is not None:
        yield replace(
            note,
            side="sell" if note.side == "buy" else "buy",
            amount=_amount(None if value is None else trade.closing_value(value)),
            settlement_date=date_of(trade.closing.closes_on).isoformat(),
            settlement_price=note.settlement_price and decimal(trade.closing_value(trade.value // trade.quantity)),
            interest=None,
            leg="closing",
        )


def _amount(value: int | None) -> str | None:
    return None if value is None else decimal(divide_half_up(value, CENT) * CENT)  # § 70


def _note(picture: Picture, trade: Traded, ticket: Ticket, status: str, value: int | None) -> NoteRow:
    calendar, rulebook, instrument = (
        picture.calendar,
        picture.market.rulebook,
        picture.instruments[trade.instrument].terms,
    )
    day = calendar.day_at(picture.at)
    worth, days = trade.worth, rulebook.segments[instrument.segment].settlement_days
    known = worth is None or worth.complete
    settles_on = trade.settles_on or calendar.trading_day_after(day, rulebook.settlement_days if days is None else days)
    return NoteRow(
        trade=trade.trade,
        date=date_of(day).isoformat(),
        at=calendar.time_text(picture.at),
        instrument=instrument.symbol,
        isin=instrument.isin,
        quantity=trade.quantity,
        price=decimal(trade.price),
        side=ticket.side,
        member=ticket.member,
        order=ticket.id,
        order_number=ticket.number,
        order_date=date_of(ticket.entry_day).isoformat(),
        capacity=capacity_of(ticket.origin, picture.market, instrument),
        client=ticket.origin.client if ticket.origin else None,
        amount=_amount(value),
        currency=instrument.currency or rulebook.currency,
        settlement_date=date_of(settles_on).isoformat(),
        status=status,
        kind=trade.kind,
        settlement_price=decimal(worth.unit_value) if worth and known else None,
        interest=decimal(worth.interest) if worth else None,
        leg=None if trade.closing is None else "opening",
    )
