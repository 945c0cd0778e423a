"""`venue rerun` and `venue diff`: what comes out differently."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from cli.errors import InputError
from cli.options import DaskOption, FormatOption, JobsOption, JournalPath, WorkerCopyOption, about, reading, select
from cli.output import Format, print_rows
from cli.reruns.changes import RulebookOption, SetOption, WithoutOption, read_changes, require_fit
from cli.reruns.report import Report
from cli.terminal import progress, say, warn
from journal.folders import require_vacant
from replay import Replay
from replay.rerun import Rerun
from replay.rerun import diff as diff_journals
from replay.rerun.rows import ChangeRow, change_row

Everything = Annotated[bool, Option("--all", help="List every changed order, event and instrument.")]


def rerun(
    path: JournalPath,
    rulebook: RulebookOption = None,
    sets: SetOption = None,
    without: WithoutOption = None,
    day: Annotated[str | None, Option(metavar="DATE", help="Only this day, from its recorded opening state.")] = None,
    each_day: Annotated[
        bool, Option("--each-day", help="Every day from its recorded opening state, so that workers can share them.")
    ] = False,
    into: Annotated[Path | None, Option(metavar="FOLDER", help="Keep the result there, as a new journal.")] = None,
    everything: Everything = False,
    jobs: JobsOption = 1,
    dask: DaskOption = None,
    worker_copy: WorkerCopyOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Fold the commands again, changed as asked, and show what comes out differently."""
    if each_day:
        from cli.reruns.days import Asked, rerun_each_day
        from cli.workers import readers_of

        if day is not None:
            raise InputError("--day and --each-day: give one of them")
        if into is not None:
            raise InputError("--into: with --each-day no day leads to the next, so the days make no one journal")
        with readers_of(path, jobs, dask, worker_copy) as readers, reading(path) as journal:
            changes = read_changes(journal, rulebook, sets, without)
            asked = Asked(str(path), changes, described(rulebook, sets, without), everything, form)
            rerun_each_day(journal, asked, readers)
        return
    if (jobs, dask, worker_copy) != (1, None, None):
        warn("this rerun is one unbroken fold, so it uses no workers; --each-day makes the days independent")
    if into is not None:
        require_vacant(into)
        require_outside(into, path)
    with reading(path) as journal:
        changes = read_changes(journal, rulebook, sets, without)
        since = select(journal, day=day).since
        require_fit(journal.state(at=since).market, changes)
        again = Rerun(journal, changes, None if day is None else journal.calendar.day_at(since))
        with progress("Rerunning") as update:
            comparison = again.compare(update)
        if into is not None:
            with about(into), progress("Writing") as update:
                again.keep(into, update)
    title = f"{path} ({comparison.ends[0].market.rulebook.name}) rerun {described(rulebook, sets, without, day)}"
    _print(Report(comparison, title, ("recorded", "rerun"), everything), form)
    if into is not None:
        (say if form is Format.TABLE else warn)(f"Kept the rerun as the journal {into}.")


def diff(
    first: Annotated[Path, Argument(metavar="A", help="A journal's folder.", show_default=False)],
    second: Annotated[Path, Argument(metavar="B", help="Another's.", show_default=False)],
    everything: Everything = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Compare two journals. The exit status is 1 if they differ."""
    with reading(second) as other:
        _require_sound(other)  # so that damage found later is known to be the first's
        with reading(first) as one, progress("Comparing") as update:
            comparison = diff_journals(one, other, update)
    names = [picture.market.rulebook.name for picture in comparison.ends]
    _print(Report(comparison, f"A is {first} ({names[0]}), B is {second} ({names[1]})", ("A", "B"), everything), form)
    if comparison.first is not None:
        raise Exit(1)


def described(rulebook: str | None, sets: list[str] | None, without: list[str] | None, day: str | None = None) -> str:
    parts = ("under", [rulebook] if rulebook else None), ("with", sets), ("without", without)
    changes = [f"{word} {', '.join(items)}" for word, items in parts if items] or ["unchanged"]
    return " ".join(changes) + f", on {day}" * bool(day)


def require_outside(target: Path, journal: Path) -> None:
    if target.resolve().is_relative_to(journal.resolve()):
        raise InputError(f"{target}: is inside the journal {journal}, which is to stay as it is")


def _require_sound(journal: Replay) -> None:
    for _ in journal.store.frames():
        pass


def _print(report: Report, form: Format) -> None:
    if form is Format.TABLE:
        say(*report.lines())
    else:
        calendar = report.comparison.ends[0].calendar
        print_rows(ChangeRow, (change_row(pair, calendar) for pair in report.comparison.changed), form, "")
