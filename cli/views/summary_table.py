"""The summary as a table, with a second one for what the first has no room for."""

from collections.abc import Iterable
from textwrap import wrap
from typing import Final

from cli.output import table_lines
from cli.tables import WIDTH
from cli.terminal import say
from replay.projections.summary import SummaryRow
from venue import Market

_FIGURES: Final = "day instrument:symbol open high low close vwap volume turnover trades"
_INCIDENTS: Final = "cancelled_trades:cancelled halts"
_BLOCKS: Final = "block_volume block_turnover"


def print_figures(rows: list[SummaryRow]) -> bool:
    """The first table. Returns whether it was too crowded for the cancelled trades and the halts."""
    lines = list(table_lines(SummaryRow, rows, f"{_FIGURES} {_INCIDENTS}"))
    crowded = max(map(len, lines)) > WIDTH
    say(*(table_lines(SummaryRow, rows, _FIGURES) if crowded else lines))
    return crowded


def print_summary(summary: Iterable[SummaryRow], market: Market) -> None:
    rows = list(summary)
    crowded = print_figures(rows)
    if more := [row for row in rows if row.block_volume or (crowded and (row.cancelled_trades or row.halts))]:
        blocks = any(row.block_volume for row in more)
        say("", *table_lines(SummaryRow, more, f"day instrument:symbol {_INCIDENTS * crowded} {_BLOCKS * blocks}"))
    usual, shown = market.rulebook.currency, {row.instrument for row in rows}
    foreign = [each for each in market.instruments if each.symbol in shown and each.currency not in (None, usual)]
    if foreign:
        exceptions = ", ".join(f"{each.symbol} ({each.currency})" for each in foreign)
        say("", *wrap(f"Turnover is in {usual}, except for {exceptions}.", WIDTH))
