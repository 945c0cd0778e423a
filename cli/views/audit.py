"""The commands that say who did what: to an order, and as the operator."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Annotated

from msgspec import Struct
from typer import Argument, Option

from cli.errors import InputError
from cli.options import (
    AtOption,
    ClientOption,
    DayOption,
    FormatOption,
    InstrumentOption,
    JournalPath,
    MemberOption,
    SubmittedOption,
    reading,
    select,
    whole_lives,
)
from cli.output import Format, print_rows
from replay.projections.decisions import DecisionRow, decisions
from replay.projections.history import HistoryRow, Wanted, histories, orders_behind


class _HistoryLine(Struct):
    sequence: int
    at: str
    number: int | None
    by: str
    event: str
    remaining: int | None
    detail: list[str]


class _DecisionLine(Struct):
    sequence: int
    at: str
    lines: list[str]


def history(
    path: JournalPath,
    member: Annotated[str | None, Argument(metavar="MEMBER", help="The member's code.")] = None,
    order: Annotated[str | None, Argument(metavar="ORDER", help="Its own id for the order.")] = None,
    number: Annotated[int | None, Option(metavar="N", min=1, help="The order with this venue number.")] = None,
    trade: Annotated[int | None, Option(metavar="N", min=1, help="The two orders behind this trade.")] = None,
    client: ClientOption = None,
    at: AtOption = None,
    day: SubmittedOption = None,
    instrument: InstrumentOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """An order's whole life, found by its member's id, its number, a trade or its client."""
    if (order, number, trade, client) == (None,) * 4 or (number is not None and trade is not None):
        raise InputError("name the order in one way: as MEMBER ORDER, or with --number, --trade or --client")
    with reading(path) as journal:
        scope = select(journal, at, day, instrument, client=client)._replace(member=member)  # which may be unknown
        numbers = frozenset(filter(None, [number])) if trade is None else orders_behind(journal, trade)
        if trade is not None and not numbers:
            raise InputError(f"{path}: has no trade {trade}")
        rows = histories(journal, whole_lives(journal, scope, at, day), Wanted(order, numbers, scope.until))
        first = next(rows, None)
        if first is None:
            terms = {"": order, "number ": number, "behind trade ": trade, "for client ": client, "in ": instrument}
            what = "".join(f" {words}{value!r}" for words, value in terms.items() if value is not None)
            when = f" from {day}" * bool(day) + " by then" * bool(at)
            raise InputError(f"{path}: {f'member {member!r} ' * (member is not None)}has no order{what}{when}")
        if form is Format.TABLE:
            several = "number" * (order is None and number is None)
            columns = f"sequence:record at:time {several} by event remaining:left detail"
            print_rows(_HistoryLine, _history_lines(chain([first], rows)), form, columns)
        else:
            print_rows(HistoryRow, chain([first], rows), form, "")


def audit(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    client: ClientOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Every decision of the operator, with who made it, why, and what followed."""
    with reading(path) as journal:
        rows = decisions(journal, select(journal, at, day, instrument, member, client))
        if form is Format.TABLE:
            print_rows(_DecisionLine, map(_decision_line, rows), form, "sequence:record at:time lines:decision")
        else:
            print_rows(DecisionRow, rows, form, "")


def _history_lines(rows: Iterable[HistoryRow]) -> Iterator[_HistoryLine]:
    last = 0
    for row in rows:
        detail = [f"order {row.number}: " * (row.event == "accepted") + row.detail]
        if row.cause == "operator" and row.sequence != last:
            detail.append(f"{row.command} {_signature(row.by, row.why)}")
        by, last = row.by if row.cause == "member" and row.by else row.cause, row.sequence
        event = row.event.removeprefix("cancellation_").removeprefix("correction_")  # the detail says of what
        yield _HistoryLine(row.sequence, row.at, row.number, by, event, row.remaining, detail)


def _decision_line(row: DecisionRow) -> _DecisionLine:
    effects = (f"-> {effect}" for effect in row.effects)
    return _DecisionLine(row.sequence, row.at, [row.text, _signature(row.by, row.why), *effects])


def _signature(by: str | None, why: str | None) -> str:
    return f"by {by or '(no name given)'}: {why or '(no reason given)'}"
