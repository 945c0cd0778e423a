"""One instrument at one moment: its book, a queue, the tape, the command that led there, and the call if in one."""

from bisect import bisect_right
from typing import Final, NamedTuple

from msgspec import Struct

from replay.picture import Picture
from replay.projections.book import BookRow, book
from replay.projections.log import LogRow, log_row
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.status import StatusRow, status
from replay.projections.trades import TradeRow, trade_row
from replay.projections.words import describe_event
from replay.scope import Scope
from replay.survey.calls import Call, call
from replay.survey.cursor import Neighbours, neighbours
from replay.survey.day import Survey
from replay.survey.glance import change
from replay.survey.series import Series
from venue.listing import CALL_PHASES
from venue.terms import Side

LEVELS: Final = 50  # on each side
_QUEUE_ORDERS: Final = 200
_TAPE_TRADES: Final = 40
_EVENTS: Final = 200


class Place(NamedTuple):
    """A price in the book, as `BookRow` has it."""

    side: str
    price: Decimal | None
    term: str | None = None


class QueueRow(Row):
    member: str
    order: str
    number: int
    shown: int
    hidden: int
    ahead: int  # displayed before it


class Queue(Struct):
    place: Place
    count: int
    orders: list[QueueRow]  # the first of them


class Moment(Struct):
    sequence: int
    at: str
    x: float
    status: StatusRow | None  # None before the instrument is listed
    change: Decimal | None
    why: str | None  # it is in this phase
    book: list[BookRow]
    queue: Queue | None
    tape: list[TradeRow]  # the latest first
    command: LogRow
    more_events: int
    call: Call | None
    neighbours: dict[str, Neighbours]


def moment(survey: Survey, symbol: str, sequence: int, at: int | None = None, place: Place | None = None) -> Moment:
    """After a record. `at` is the time on the clock, if that is later than the record's."""
    series, calendar = survey.of(symbol), survey.calendar
    picture, record, tickets = survey.pictures.after(sequence)
    at = max(picture.at, survey.since) if at is None else at
    now = next(status(picture, Scope(instrument=symbol)), None)
    levels = list(book(picture, symbol, LEVELS)) if now else []
    is_read = sequence <= survey.last
    phase_change = series.phase_change_by(sequence) if is_read else None
    more_events = max(len(record.events) - _EVENTS, 0)
    del record.events[_EVENTS:]
    in_call = now is not None and now.phase in CALL_PHASES
    return Moment(
        sequence=sequence,
        at=calendar.time_text(at),
        x=survey.seconds(at),
        status=now,
        change=change(series.base or series.figures.open, picture.instruments[symbol].last_price if now else None),
        why=describe_event(phase_change.event, calendar) if phase_change else None,
        book=levels,
        queue=_queue(picture, symbol, place, levels),
        tape=_tape(survey, series, sequence) if is_read else [],
        command=log_row(record, tickets, calendar),
        more_events=more_events,
        call=call(survey, picture, symbol, phase_change.at if phase_change else at, at) if in_call else None,
        neighbours=neighbours(series, sequence),
    )


def _queue(picture: Picture, symbol: str, place: Place | None, levels: list[BookRow]) -> Queue | None:
    """At the first of the levels, unless another place is given."""
    if not levels:
        return None
    place = place or Place(levels[0].side, levels[0].price, levels[0].term)
    terms = dict(zip(dict.fromkeys(level.term for level in levels), picture.terms(symbol), strict=False))
    side: Side = "buy" if place.side == "buy" else "sell"
    tickets = picture.queue(symbol, side, terms[place.term]) if place.term in terms else []
    prices = {price for price in {ticket.book_price for ticket in tickets} if decimal(price) == place.price}
    tickets = [ticket for ticket in tickets if ticket.book_price in prices]
    rows, ahead = [], 0
    for ticket in tickets[:_QUEUE_ORDERS]:
        rows.append(
            QueueRow(ticket.member, ticket.id, ticket.number, ticket.shown, ticket.remaining - ticket.shown, ahead)
        )
        ahead += ticket.shown
    return Queue(place, len(tickets), rows)


def _tape(survey: Survey, series: Series, sequence: int) -> list[TradeRow]:
    """A trade that was cancelled only later is marked all the same."""
    tape, rows = series.tape, []
    for place in range(bisect_right(tape.sequences, sequence))[: -_TAPE_TRADES - 1 : -1]:
        trade, at = tape[place], survey.calendar.time_text(tape.times[place])
        rows.append(trade_row(trade, tape.sequences[place], at, "cancelled" if tape.is_cancelled(trade) else "valid"))
    return rows
