"""`venue explain`: why the venue did what it did."""

import textwrap
from collections.abc import Sequence
from typing import Annotated, Final

from typer import Argument, Exit, Option

from cli.errors import InputError
from cli.options import DayOption, FormatOption, InstrumentOption, JournalPath, reading
from cli.output import Format, print_rows
from cli.reruns.selectors import (
    AuctionOption,
    EventOption,
    OrderOption,
    RecordOption,
    TradeOption,
    chosen_by,
    selector_for,
)
from cli.tables import WIDTH
from cli.terminal import counted, safe, say, warn
from replay.explain import Chosen, Explanation, Fact
from replay.explain import explain as explain_event
from replay.explain.auctions import CandidateRow
from replay.explain.queues import QueueRow
from replay.explain.selection import kind_of
from replay.projections.rows import Row

_ROWS_AROUND: Final = 6  # on each side of the row that won
_COLUMNS: Final[dict[type[Row], str]] = {
    CandidateRow: "low:from high:to demand supply volume imbalance outcome",
    QueueRow: "side place member/order:order price displayed:shown hidden since outcome",
}


def explain(
    path: JournalPath,
    sequence: Annotated[int | None, Argument(metavar="SEQUENCE", help="The same as --at.", min=1)] = None,
    trade: TradeOption = None,
    at: RecordOption = None,
    order: OrderOption = None,
    event: EventOption = None,
    auction: AuctionOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    everything: Annotated[bool, Option("--all", help="Every candidate price, or the whole queue.")] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Why an auction gave its price, a trade went to its orders, or an order was rejected, halted or void."""
    if sequence is not None and at is not None:
        raise InputError("give either SEQUENCE or --at")
    at = at if sequence is None else str(sequence)
    if not (trade or at or order or event or auction):
        raise InputError("say what to explain: a sequence number, --trade N, --order MEMBER/ORDER or --auction SYMBOL")
    with reading(path) as journal:
        selector = selector_for(journal, trade, at, order, event, auction, day, instrument)
        chosen = chosen_by(journal, selector)
        explanation = explain_event(journal, chosen)
    if form is not Format.TABLE:
        rows: Sequence[Row] = explanation.rows or explanation.facts
        print_rows(type(rows[0]), rows, form, "")
    else:
        _show(explanation, everything)
        if not (trade or order or event or auction):
            _offer_others(chosen)
    if explanation.doubt is not None:
        warn(f"this explanation does not fit the journal: {explanation.doubt}")
        raise Exit(1)


def _show(explanation: Explanation, everything: bool) -> None:
    indent = max(len(fact.about) for fact in explanation.facts) + 2
    for fact in explanation.facts:
        say(*_wrapped(fact, indent))
    rows = explanation.rows
    if rows:
        shown = rows if everything else _around_the_winners(rows)
        say("")
        print_rows(type(rows[0]), shown, Format.TABLE, _COLUMNS[type(rows[0])])
        if len(shown) < len(rows):
            say(f"{counted(len(rows) - len(shown), 'more row')}: --all lists them.")


def _wrapped(fact: Fact, indent: int) -> list[str]:
    start = fact.about.ljust(indent)
    return textwrap.wrap(
        safe(fact.text), WIDTH, initial_indent=start, subsequent_indent=" " * indent, break_on_hyphens=False
    )


def _around_the_winners(rows: Sequence[Row]) -> list[Row]:
    winners = [place for place, row in enumerate(rows) if getattr(row, "chosen", False)]
    sides = [getattr(row, "side", None) for row in rows]
    return [
        row
        for place, row in enumerate(rows)
        if any(abs(place - winner) <= _ROWS_AROUND and sides[place] == sides[winner] for winner in winners)
    ]


def _offer_others(chosen: Chosen) -> None:
    others = (event for place, event in enumerate(chosen.record.events) if place != chosen.place)
    kinds = [
        kind
        for kind in dict.fromkeys(map(kind_of, others))
        if kind not in ("accepted", "booked", kind_of(chosen.event))
    ]
    if kinds:
        say("", f"The record has other events, which --event or --trade chooses: {', '.join(kinds)}.")
