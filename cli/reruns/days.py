"""`venue rerun --each-day`: every trading day as `--day` would rerun it, so that no day waits for another."""

from contextlib import closing
from functools import partial
from typing import NamedTuple

from msgspec.structs import asdict

from cli.output import Format, print_rows
from cli.reruns.changes import require_fit
from cli.reruns.report import Report
from cli.terminal import progress, say
from journal import JournalError
from replay import Replay
from replay.executors import Readers
from replay.rerun import Changes, Rerun
from replay.rerun.rerunning import Groundwork
from replay.rerun.rows import DayChangeRow, change_row
from venue.units import date_of


class Asked(NamedTuple):
    journal: str  # as the user named it
    changes: Changes
    described: str
    everything: bool
    form: Format


def rerun_each_day(journal: Replay, asked: Asked, readers: Readers) -> None:
    """Nothing is printed until every day is done. A worker sends back what is to be printed, and no books."""
    known = Groundwork.of(journal)
    if not known.days:
        raise JournalError("has no trading day")
    lines: list[str] = []
    rows: list[DayChangeRow] = []
    days = readers.map(journal, partial(_outcome, asked, known), known.days)
    with progress("Rerunning") as update, closing(days):
        for done, (report, changed) in enumerate(days, start=1):
            lines += ["", *report]
            rows += changed
            update(done / len(known.days))
    if asked.form is Format.TABLE:
        say(*lines[1:])
    else:
        print_rows(DayChangeRow, rows, asked.form, "")


def _outcome(asked: Asked, known: Groundwork, journal: Replay, day: int) -> tuple[list[str], list[DayChangeRow]]:
    require_fit(journal.state(at=journal.calendar.instant(day)).market, asked.changes)
    comparison = Rerun(journal, asked.changes, day, known).compare()
    date = str(date_of(day))
    if asked.form is Format.TABLE:
        title = f"{asked.journal} ({comparison.ends[0].market.rulebook.name}) rerun {asked.described}, on {date}"
        return Report(comparison, title, ("recorded", "rerun"), asked.everything).lines(), []
    rows = (change_row(pair, comparison.ends[0].calendar) for pair in comparison.changed)
    return [], [DayChangeRow(**asdict(row), day=date) for row in rows]
