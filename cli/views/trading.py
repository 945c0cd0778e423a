"""The commands that show what a journal holds."""

from itertools import chain, islice
from typing import Annotated, Literal

from typer import Option

from cli.options import (
    AtOption,
    ClientOption,
    DayOption,
    FormatOption,
    FromOption,
    InstrumentOption,
    JournalPath,
    MemberOption,
    SubmittedOption,
    Symbol,
    ToOption,
    reading,
    select,
    stretch,
    whole_lives,
)
from cli.output import Format, print_rows
from cli.tables import SAMPLE_ROWS
from cli.views.lines import BookLine, LogLine, OrderLine, book_lines, log_line, order_line
from cli.views.summary_table import print_summary
from replay.projections import book as book_view
from replay.projections import log as log_view
from replay.projections import notes as notes_view
from replay.projections import orders as orders_view
from replay.projections import status as status_view
from replay.projections import summary as summary_view
from replay.projections import top as top_view
from replay.projections import trades as trades_view
from replay.scope import Scope
from venue import Market

_BEST_COLUMNS = "bid_quantity:quantity bid ask:offer ask_quantity:quantity"


def trades(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Trades, in order."""
    with reading(path) as journal:
        rows = trades_view.trades(journal, select(journal, at, day, instrument, member))
        columns = (
            "trade at:time instrument:symbol price quantity buy_member/buy_order:buyer sell_member/sell_order:seller"
        )
        print_rows(trades_view.TradeRow, rows, form, f"{columns} status")


def orders(
    path: JournalPath,
    at: AtOption = None,
    day: SubmittedOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    client: ClientOption = None,
    status: Annotated[
        Literal["open", "filled", "cancelled", "expired", "rejected"] | None, Option(help="Only orders in this state.")
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Every order's latest state."""
    with reading(path) as journal:
        scope = select(journal, at, day, instrument, member, client)
        every = orders_view.orders(journal, whole_lives(journal, scope, at, day), scope.until)
        rows = (row for row in every if status in (None, row.status))
        if form is Format.TABLE:
            columns = "at:time order symbol side quantity:qty price filled status remarks"
            print_rows(OrderLine, map(order_line, rows), form, columns)
        else:
            print_rows(orders_view.OrderRow, rows, form, "")


def book(
    path: JournalPath,
    symbol: Symbol,
    at: AtOption = None,
    day: DayOption = None,
    levels: Annotated[int | None, Option(metavar="N", min=1, help="Only this many prices on each side.")] = None,
    published: Annotated[bool, Option("--published", help="Only as many as the rulebook makes public.")] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Displayed depth, best first on each side."""
    with reading(path) as journal:
        scope = select(journal, at, day, symbol)
        picture = journal.state(scope.until, scope.sequence)
        public = book_view.published_levels(picture, symbol) if published else None
        rows = book_view.book(picture, symbol, min(filter(None, (levels, public)), default=None))
        if form is Format.TABLE:
            columns = "buyers:orders bid_quantity:quantity bid offer offer_quantity:quantity sellers:orders"
            lines = list(book_lines(list(rows)))
            print_rows(BookLine, lines, form, "term " * any(line.term for line in lines) + columns)
        else:
            print_rows(book_view.BookRow, rows, form, "")


def status(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Each instrument's phase, collars and prices."""
    with reading(path) as journal:
        scope = select(journal, at, day, instrument)
        rows = list(status_view.status(journal.state(scope.until, scope.sequence), scope))
        prices = "reference_price:reference lower_collar:lower upper_collar:upper last_price:last opening_price:open"
        print_rows(status_view.StatusRow, rows, form, f"instrument:symbol phase {prices} closing_price:close top tov")
        if form is Format.TABLE:
            _print_more_status(rows, journal.market.rulebook.currency)


def top(
    path: JournalPath, symbol: Symbol, at: AtOption = None, day: DayOption = None, form: FormatOption = Format.TABLE
) -> None:
    """Every published theoretical opening price and volume."""
    with reading(path) as journal:
        rows = top_view.top(journal, select(journal, at, day, symbol))
        first = list(islice(rows, SAMPLE_ROWS))
        best = _BEST_COLUMNS if any(row.bid_quantity or row.ask_quantity for row in first) else ""
        print_rows(top_view.TopRow, chain(first, rows), form, f"sequence:record at:time top tov {best}")


def notes(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    client: ClientOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Contract notes, one for each side of a trade."""
    with reading(path) as journal:
        scope = select(journal, at, day, instrument, member, client)
        columns = _note_columns(journal.market, scope) if form is Format.TABLE else ""
        print_rows(notes_view.NoteRow, notes_view.notes(journal, scope), form, columns)


def summary(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Open, high, low, close, VWAP and turnover, by day and instrument."""
    with reading(path) as journal:
        rows = summary_view.summary(journal, select(journal, at, day, instrument, member))
        if form is Format.TABLE:
            print_summary(rows, journal.market)
        else:
            print_rows(summary_view.SummaryRow, rows, form, "")


def log(
    path: JournalPath,
    since: FromOption = None,
    until: ToOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """The journal itself: each command with its events."""
    with reading(path) as journal:
        scope = select(journal, None, day, instrument, member)
        part = stretch(journal, scope, since, until, day)
        scope = scope._replace(since=part.since, until=part.until, sequence=part.last)
        rows = (row for row in log_view.log(journal, scope) if row.sequence >= part.first)
        if form is Format.TABLE:
            print_rows(LogLine, map(log_line, rows), form, "sequence:record at:time lines:command")
        else:
            print_rows(log_view.LogRow, rows, form, "")


def _print_more_status(rows: list[status_view.StatusRow], usual_currency: str) -> None:
    """What only some rulebooks have goes in a table of its own, since the first one fills the page."""
    groups: dict[str, list[object]] = {
        "dynamic_lower_collar:dynamic_lower dynamic_upper_collar:dynamic_upper": [
            row.dynamic_upper_collar for row in rows
        ],
        _BEST_COLUMNS: [row.bid_quantity or row.ask_quantity for row in rows],
        "currency:ccy": [row.currency != usual_currency for row in rows],
        "marks": [row.marks for row in rows],
    }
    columns = [names for names, cells in groups.items() if any(cells)]
    if columns:
        print()
        shown = [row for row, *cells in zip(rows, *groups.values(), strict=True) if any(cells)]
        print_rows(status_view.StatusRow, shown, Format.TABLE, " ".join(["instrument:symbol", *columns]))


def _note_columns(market: Market, scope: Scope) -> str:
    """Interest and currency take the place of the time, which a note need not have (GPW Division IV § 101(2))."""
    listed = [each for each in market.instruments if scope.instrument in (None, each.symbol)]
    interest = "interest" * any(each.par_value is not None and each.bears_interest for each in listed)
    currency = "currency:ccy" * any(each.currency not in (None, market.rulebook.currency) for each in listed)
    return (
        f"trade {'date' if interest or currency else 'at:time'} member/order:order side instrument:symbol quantity:qty "
        f"price {interest} amount {currency} settlement_date:settles status"
    )
