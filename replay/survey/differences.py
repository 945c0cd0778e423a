"""What `venue diff` finds, with the moments to go and look at."""

from typing import Final

from msgspec import Struct

from replay.projections.rows import Row, time_text
from replay.projections.summary import SummaryRow
from replay.projections.words import OrderNamer, describe_command, describe_event
from replay.rerun import Comparison
from replay.rerun.changes import without_origin
from replay.rerun.outline import effects
from replay.rerun.rows import ChangeRow, change_row
from replay.rerun.sides import Divergence
from replay.survey.pictures import Pictures, listed
from venue.calendar import Calendar

_MAX_ORDERS: Final = 500
_MAX_EVENTS: Final = 4


class Telling(Row):
    """One version of a step."""

    sequence: int
    command: str
    events: list[str]  # from the first that differs


class Difference(Row):
    at: str | None  # None in the setting up
    instrument: str | None
    versions: list[Telling | None]  # None for the version that has no such step


class Differences(Struct):
    fateful: Difference | None  # the first to change an order's fate
    orders: int
    changed: int
    rows: list[ChangeRow]  # the first of them
    figures: list[tuple[SummaryRow | None, SummaryRow | None]]  # where they differ


def difference(divergence: Divergence, calendar: Calendar, pictures: tuple[Pictures, Pictures]) -> Difference:
    versions: list[Telling | None] = []
    symbols: list[str] = []
    for record, names, source in zip(divergence.step, divergence.names, pictures, strict=True):
        if record is None:
            versions.append(None)
            continue
        view, events = source.after(record.sequence), effects(record.events)[divergence.shared :][:_MAX_EVENTS]
        symbols += listed(events, view.picture) + view.instruments
        words = [describe_event(event, calendar, _namer(names)) for event in events]
        versions.append(Telling(record.sequence, describe_command(without_origin(record.command), calendar), words))
    return Difference(time_text(calendar, divergence.record.command.at), next(iter(symbols), None), versions)


def differences(comparison: Comparison, pictures: tuple[Pictures, Pictures]) -> Differences:
    calendar = comparison.ends[0].calendar
    partings = (pair.parting.divergence for pair in comparison.changed if pair.parting)
    fateful = min(partings, key=lambda divergence: divergence.place, default=None)
    before, after = ({(row.day, row.instrument): row for row in rows} for rows in comparison.figures)
    return Differences(
        fateful and difference(fateful, calendar, pictures),
        comparison.orders,
        len(comparison.changed),
        [change_row(pair, calendar) for pair in comparison.changed[:_MAX_ORDERS]],
        [(before.get(key), after.get(key)) for key in before | after if before.get(key) != after.get(key)],
    )


def _namer(names: dict[int, str]) -> OrderNamer:
    return lambda number: names.get(number, f"order {number}")
