"""The reports of a dealer market: its daily statistics and its members' statements."""

import re
from typing import Annotated

from typer import Option

from cli.errors import InputError
from cli.options import AtOption, DayOption, FormatOption, InstrumentOption, JournalPath, MemberOption, reading, select
from cli.output import Format, print_rows
from replay.projections import fees as fees_view
from replay.projections import statistics as statistics_view


def statistics(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """The public daily list: low, high, VWAP and volume, by section."""
    with reading(path) as journal:
        rows = statistics_view.statistics(journal, select(journal, at, day, instrument))
        columns = "day section instrument:symbol term_days:days low high vwap face_value currency"
        print_rows(statistics_view.StatisticsRow, rows, form, columns)


def fees(
    path: JournalPath,
    month: Annotated[str | None, Option(metavar="YYYY-MM", help="Only this month.")] = None,
    member: MemberOption = None,
    currency: Annotated[str | None, Option(metavar="CODE", help="State the amounts in this currency.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Each member's monthly statement of fees and commission."""
    if month is not None and not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", month):
        raise InputError(f"--month {month}: expected a month such as 2026-03")
    if currency is not None and not re.fullmatch(r"[A-Za-z]{3}", currency):
        raise InputError(f"--currency {currency}: expected a code such as EUR")
    with reading(path) as journal:
        rulebook = journal.market.rulebook
        if rulebook.fees is None:
            raise InputError(f"{path}: the rulebook {rulebook.name} has no fees")
        every = fees_view.fees(journal, select(journal, member=member).member, currency and currency.upper())
        rows = (row for row in every if month in (None, row.month))
        print_rows(fees_view.FeeRow, rows, form, "month member role item value amount currency")
