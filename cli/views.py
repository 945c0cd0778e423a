"""The commands that show what a journal holds."""

from itertools import chain
from typing import Annotated

from msgspec import Struct
from typer import Argument, Option

from cli.errors import InputError
from cli.options import (
    At,
    DayOption,
    FormatOption,
    InstrumentOption,
    JournalPath,
    MemberOption,
    Symbol,
    reading,
    select,
)
from cli.output import Format, print_rows
from replay.projections import book as book_view
from replay.projections import history as history_view
from replay.projections import log as log_view
from replay.projections import notes as notes_view
from replay.projections import orders as orders_view
from replay.projections import status as status_view
from replay.projections import summary as summary_view
from replay.projections import top as top_view
from replay.projections import trades as trades_view

SUMMARY_COLUMNS = "day instrument open high low close vwap volume turnover trades halts"


def trades(
    path: JournalPath,
    at: At = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Trades, in order."""
    with reading(path) as journal:
        rows = trades_view.trades(journal, select(journal, at, day, instrument, member))
        columns = "trade at:time instrument price quantity buy_member/buy_order:buyer sell_member/sell_order:seller"
        print_rows(trades_view.TradeRow, rows, form, f"{columns} status")


def orders(
    path: JournalPath,
    at: At = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Every order's latest state. --day selects the orders submitted on that day."""
    with reading(path) as journal:
        scope = select(journal, at, day, instrument, member)
        submitted_until = scope.until
        if at is None:
            scope = scope._replace(until=select(journal).until)
        rows = orders_view.orders(journal, scope, submitted_until)
        columns = "member/order:order instrument side quantity price filled status reason"
        print_rows(orders_view.OrderRow, rows, form, f"at:time {columns}")


def book(
    path: JournalPath,
    symbol: Symbol,
    at: At = None,
    day: DayOption = None,
    levels: Annotated[int | None, Option(min=1, help="Only this many prices on each side.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Displayed depth, best first on each side."""
    with reading(path) as journal:
        scope = select(journal, at, day, symbol)
        rows = book_view.book(journal.state(scope.until, scope.sequence), symbol, levels)
        print_rows(book_view.BookRow, rows, form, "side price quantity orders")


def status(
    path: JournalPath,
    at: At = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Each instrument's phase, collars and prices."""
    with reading(path) as journal:
        scope = select(journal, at, day, instrument)
        rows = status_view.status(journal.state(scope.until, scope.sequence), scope)
        prices = "reference_price:reference lower_collar:lower upper_collar:upper last_price:last opening_price:open"
        print_rows(status_view.StatusRow, rows, form, f"instrument phase {prices} closing_price:close top tov")


def top(
    path: JournalPath, symbol: Symbol, at: At = None, day: DayOption = None, form: FormatOption = Format.TABLE
) -> None:
    """Every published theoretical opening price and volume."""
    with reading(path) as journal:
        rows = top_view.top(journal, select(journal, at, day, symbol))
        print_rows(top_view.TopRow, rows, form, "sequence at:time top tov")


def notes(
    path: JournalPath,
    at: At = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Contract notes, one for each side of a trade."""
    with reading(path) as journal:
        rows = notes_view.notes(journal, select(journal, at, day, instrument, member))
        columns = "trade date member/order:order side instrument quantity:qty price amount settlement_date:settles"
        print_rows(notes_view.NoteRow, rows, form, f"{columns} status")


def summary(
    path: JournalPath,
    at: At = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Open, high, low, close, VWAP and turnover, by day and instrument."""
    with reading(path) as journal:
        rows = summary_view.summary(journal, select(journal, at, day, instrument, member))
        print_rows(summary_view.SummaryRow, rows, form, SUMMARY_COLUMNS)


def history(
    path: JournalPath,
    member: Annotated[str, Argument(metavar="MEMBER", show_default=False)],
    order: Annotated[str, Argument(metavar="ORDER", help="The member's own id for it.", show_default=False)],
    at: At = None,
    day: Annotated[str | None, Option(metavar="DATE", help="Only an order submitted on this day.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """One order's whole life."""
    with reading(path) as journal:
        rows = history_view.history(journal, select(journal, at, day), member, order)
        first = next(rows, None)
        if first is None:
            raise InputError(f"{path}: member {member!r} has no order {order!r}{' by then' * bool(at or day)}")
        print_rows(history_view.HistoryRow, chain([first], rows), form, "sequence at:time event remaining:left detail")


class _LogLines(Struct):
    sequence: int
    at: str | None
    lines: list[str]


def log(
    path: JournalPath,
    at: At = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """The journal itself: each command with its events."""
    with reading(path) as journal:
        rows = log_view.log(journal, select(journal, at, day, instrument, member))
        if form is Format.TABLE:
            lines = (
                _LogLines(row.sequence, row.at, [row.text, *(f"  {e['text']}" for e in row.events)]) for row in rows
            )
            print_rows(_LogLines, lines, form, "sequence at:time lines:command")
        else:
            print_rows(log_view.LogRow, rows, form, "")
