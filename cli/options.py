"""The arguments that many commands share, and what they select."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Final
from zoneinfo import ZoneInfo

from typer import Argument, Exit, Option

from cli.errors import InputError
from cli.files.times import read_day, read_instant
from cli.output import Format
from cli.terminal import warn
from journal import Damage, JournalError
from replay import Replay
from replay.scope import Scope
from venue.units import date_of

JournalPath = Annotated[Path, Argument(metavar="JOURNAL", help="The journal's folder.", show_default=False)]
Symbol = Annotated[str, Argument(metavar="SYMBOL", help="The instrument.", show_default=False)]
FormatOption = Annotated[Format, Option("--format", help="csv and jsonl hold every field.")]
At = Annotated[
    str | None,
    Option(
        "--at",
        metavar="WHEN",
        help="As of a sequence number, a date and time, or a time such as 10:31 on --day or else the last day.",
    ),
]
DayOption = Annotated[str | None, Option("--day", metavar="DATE", help="Only this day.")]
InstrumentOption = Annotated[str | None, Option("--instrument", metavar="SYMBOL", help="Only this instrument.")]
MemberOption = Annotated[str | None, Option("--member", metavar="CODE", help="Only this member.")]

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
        yield journal
        if journal.store.damaged_snapshots:
            warn(f"{path}: a damaged snapshot was passed over; venue rebuild makes it anew")


def select(
    journal: Replay,
    at: str | None = None,
    day: str | None = None,
    instrument: str | None = None,
    member: str | None = None,
) -> Scope:
    market, calendar = journal.market, journal.calendar
    _require_known("instrument", instrument, [each.symbol for each in market.instruments])
    _require_known("member", member, [each.code for each in market.members])
    scope = Scope(instrument=instrument, member=member)
    if day is not None:
        number = _day(day)
        scope = scope._replace(since=calendar.instant(number), until=calendar.day_end(number))
    if at is None:
        return scope
    if _SEQUENCE.fullmatch(at):
        if not 1 <= int(at) <= journal.latest.sequence:
            raise InputError(f"--at {at}: the journal's records are numbered 1 to {journal.latest.sequence}")
        return scope._replace(sequence=int(at))
    return scope._replace(until=min(scope.until, moment(journal, at, day, "--at")))


def moment(journal: Replay, text: str, day: str | None, option: str) -> int:
    """A date and time, a time on `day` or else the journal's last day, or the end of a date."""
    calendar = journal.calendar
    try:
        if _TIME_OF_DAY.fullmatch(text):
            number = calendar.day_at(journal.latest.at) if day is None else _day(day)
            return read_instant(f"{date_of(number)} {text}", ZoneInfo(journal.market.zone_name))
        if ":" in text:
            return read_instant(text, ZoneInfo(journal.market.zone_name))
        return calendar.day_end(read_day(text))
    except ValueError as error:
        raise InputError(f"{option} {text}: {error}") from None


def _day(text: str) -> int:
    try:
        return read_day(text)
    except ValueError as error:
        raise InputError(f"--day {text}: {error}") from None


def _require_known(kind: str, name: str | None, known: list[str]) -> None:
    if name is not None and name not in known:
        close = get_close_matches(name.upper(), known, 1) or get_close_matches(name, known, 1)
        hint = f"did you mean {close[0]}?" if close else f"it has {', '.join(known[:12])}{', ...' * (len(known) > 12)}"
        raise InputError(f"the journal has no {kind} {name!r}; {hint}")
