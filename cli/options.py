"""The arguments that many commands share, and what they select."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Final, NamedTuple
from zoneinfo import ZoneInfo

from typer import Argument, Exit, Option

from cli.errors import InputError
from cli.files.times import has_time_of_day, read_day, read_instant
from cli.output import Format
from cli.terminal import warn
from journal import Damage, JournalError
from journal.errors import MISFITS
from journal.store import FORMAT_KEY
from replay import Replay, verify
from replay.scope import Scope
from venue.units import NEVER, date_of

JournalPath = Annotated[Path, Argument(metavar="JOURNAL", help="The journal's folder.", show_default=False)]
Symbol = Annotated[str, Argument(metavar="SYMBOL", help="The instrument.", show_default=False)]
FormatOption = Annotated[Format, Option("--format", help="csv and jsonl hold every field.")]
AtOption = Annotated[
    str | None,
    Option(
        "--at",
        metavar="WHEN",
        help="As of a sequence number, a date and time, or a time such as 10:31 on --day or else the last day.",
    ),
]
FromOption = Annotated[
    str | None, Option("--from", metavar="WHEN", help="From and including a sequence number, a date or a time.")
]
ToOption = Annotated[
    str | None, Option("--to", "--at", metavar="WHEN", help="Up to and including a sequence number, a date or a time.")
]
DayOption = Annotated[str | None, Option("--day", metavar="DATE", help="Only this day.")]
SubmittedOption = Annotated[str | None, Option("--day", metavar="DATE", help="Only orders submitted on this day.")]
InstrumentOption = Annotated[str | None, Option("--instrument", metavar="SYMBOL", help="Only this instrument.")]
MemberOption = Annotated[str | None, Option("--member", metavar="CODE", help="Only this member.")]
ClientOption = Annotated[
    str | None, Option("--client", metavar="CODE", help="Only orders for the client with this short code.")
]
JobsOption = Annotated[int, Option("--jobs", metavar="N", min=1, max=256, help="Processes to run at once.")]
DaskOption = Annotated[
    str | None, Option("--dask", metavar="ADDRESS", help="Share the days among this Dask scheduler's workers.")
]
WorkerCopyOption = Annotated[
    Path | None,
    Option("--worker-copy", metavar="FOLDER", help="Where Dask workers have the journal, if at another path."),
]

_SEQUENCE: Final = re.compile(r"[0-9]{1,19}")
_TIME_OF_DAY: Final = re.compile(r"[0-9]{1,2}:[0-9]{2}(:[0-9]{2}([.,][0-9]+)?)?")


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Report a journal's faults under its name. Damage is exit status 1, and any other fault 2."""
    try:
        yield
    except JournalError as error:
        warn(f"{path}: {error}")
        raise Exit(1 if isinstance(error, Damage) else 2) from None


@contextmanager
def reading(path: Path) -> Iterator[Replay]:
    with about(path), Replay(path) as journal:
        try:
            yield journal
        except MISFITS:
            verify(path)  # events that do not fit together may be forged ones, and this raises Damage if they are
            raise
        if journal.store.passed_over:
            what = "snapshot" if min(journal.store.passed_over) < FORMAT_KEY else "page of the index"
            warn(f"{path}: a damaged {what} was passed over; venue rebuild makes it anew")


def select(
    journal: Replay,
    at: str | None = None,
    day: str | None = None,
    instrument: str | None = None,
    member: str | None = None,
    client: str | None = None,
) -> Scope:
    market, calendar = journal.market, journal.calendar
    _require_known("instrument", instrument, [each.symbol for each in market.instruments])
    _require_known("member", member, [each.code for each in market.members])
    scope = Scope(instrument=instrument, member=member, client=client)
    if day is not None:
        number = _day(day)
        scope = scope._replace(since=calendar.instant(number), until=calendar.day_end(number))
    if at is None:
        return scope
    if (sequence := _sequence(journal, at, "--at")) is not None:
        return scope._replace(sequence=sequence)
    until = moment(journal, at, day, "--at")
    if until < scope.since:
        raise InputError(f"--at {at}: is before --day {day}")
    return scope._replace(until=min(scope.until, until))


def whole_lives(journal: Replay, scope: Scope, at: str | None, day: str | None) -> Scope:
    """--day picks the orders, which may outlive it. Only --at cuts them short."""
    if at is None or scope.sequence is not None:
        return scope._replace(until=NEVER)
    return scope._replace(until=moment(journal, at, day, "--at"))


class Stretch(NamedTuple):
    """The records within both pairs of bounds, the ends included."""

    since: int
    until: int
    first: int
    last: int | None


def stretch(journal: Replay, scope: Scope, start: str | None, end: str | None, day: str | None) -> Stretch:
    """The part of a scope from `start` to `end`. An end with no date is on the day of the start."""
    since, until = scope.since, scope.until
    first = None if start is None else _sequence(journal, start, "--from")
    last = None if end is None else _sequence(journal, end, "--to")
    if start is not None:
        at = moment(journal, start, day, "--from", day_end=False) if first is None else journal.state(sequence=first).at
        since = max(since, at)
        day = day or (journal.calendar.time_text(at)[:10] if at else None)
    if end is not None and last is None:
        until = min(until, moment(journal, end, day, "--to"))
    if since > until or (last is not None and (first or 0) > last):
        raise InputError("the stretch ends before it starts; check --from, --to and --day")
    return Stretch(since, until, first or 0, last)


def moment(journal: Replay, text: str, day: str | None, option: str, day_end: bool = True) -> int:
    """A date and time, a time on `day` or else the journal's last day, or the end or the start of a date."""
    calendar, zone = journal.calendar, ZoneInfo(journal.market.zone_name)
    try:
        if _TIME_OF_DAY.fullmatch(text):
            number = calendar.day_at(journal.outline.at) if day is None else _day(day)
            return read_instant(f"{date_of(number)} {text}", zone)
        if has_time_of_day(text):
            return read_instant(text, zone)
        return calendar.day_end(read_day(text)) if day_end else calendar.instant(read_day(text))
    except ValueError as error:
        raise InputError(f"{option} {text}: {error}") from None


def _sequence(journal: Replay, text: str, option: str) -> int | None:
    if not _SEQUENCE.fullmatch(text):
        return None
    if not 1 <= int(text) <= journal.outline.sequence:
        raise InputError(f"{option} {text}: the journal's records are numbered 1 to {journal.outline.sequence}")
    return int(text)


def _day(text: str) -> int:
    try:
        return read_day(text)
    except ValueError as error:
        raise InputError(f"--day {text}: {error}") from None


def _require_known(kind: str, name: str | None, known: list[str]) -> None:
    if name is not None and name not in known:
        from difflib import get_close_matches

        close = get_close_matches(name.upper(), known, 1) or get_close_matches(name, known, 1)
        hint = f"did you mean {close[0]}?" if close else f"it has {', '.join(known[:12])}{', ...' * (len(known) > 12)}"
        raise InputError(f"the journal has no {kind} {name!r}; {hint}")
