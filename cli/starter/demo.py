"""`venue demo`: a simulated day in a new journal."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

from typer import Argument, Option

from cli.errors import InputError
from cli.options import about, reading, select
from cli.terminal import command_line, counted, say
from cli.views.summary_table import print_figures
from journal import JournalError, Receipt, Sequencer
from replay import Replay, verify
from replay.projections.summary import summary
from venue import RulebookError, load_rulebook
from venue.calendar import Calendar
from venue.units import MINUTE_NS

if TYPE_CHECKING:
    from replay.demo import Day, Highlight

_DEFAULT_NAME: Final = "demo-journal"
_MARK: Final = "made-by-demo"  # a file beside the journal's own, which holds the head that the demo left
_JOURNAL_FILES: Final = {"data.mdb", "lock.mdb", _MARK}


def demo(
    path: Annotated[
        Path | None, Argument(metavar="JOURNAL", help=f"The new journal's folder; {_DEFAULT_NAME} if left out.")
    ] = None,
    rulebook: Annotated[
        str, Option(metavar="NAME|FILE", help="A built-in rulebook or a TOML file.")
    ] = "globalconnect-wats",
    seed: Annotated[int, Option(metavar="N", help="Another seed gives another day.")] = 1,
) -> None:
    """Simulate a day into a new journal, verify it and sum it up."""
    if not 0 <= seed < 2**63:
        raise InputError(f"--seed {seed}: expected a number from 0 to {2**63 - 1}")
    path = path or next(name for name in _default_names() if _is_vacant(name) or _is_untouched_demo(name))
    if not _is_vacant(path) and not _is_untouched_demo(path):
        raise InputError(f"{path}: exists, and is not just as venue demo left it; give another name")
    day = _simulate(rulebook, seed)
    with about(path):
        receipt = _write(path, day)
        verified = verify(path)
    with reading(path) as journal:
        date = journal.calendar.time_text(journal.latest.at)[:10]
        say(
            f"Simulated {date} under {day.market.rulebook.name}, seed {seed}, into {path}.",
            f"{counted(receipt.commands, 'command')} made {counted(receipt.trades, 'trade')}; "
            f"{counted(receipt.rejected_orders, 'order')} rejected.",
            f"Verified: the chain holds, and all {verified.commands:,} records replay to the recorded events.",
            "",
        )
        print_figures(list(summary(journal, select(journal, day=date))))
        say(*_tour(path, day, date, journal.calendar))


def _simulate(name: str, seed: int) -> "Day":
    from cli.files import identifiers
    from replay.demo import Unsuitable, simulate

    try:
        rulebook = load_rulebook(name)
        identifiers.time_zone(rulebook.time_zone)
        identifiers.calendar(rulebook.calendar)
    except ValueError as error:
        raise InputError(str(error) if isinstance(error, RulebookError) else f"{name}: {error}") from None
    try:
        return simulate(rulebook, seed)
    except Unsuitable as error:
        raise InputError(f"{name}: {error}") from None


def _default_names() -> Iterator[Path]:
    return (Path(_DEFAULT_NAME if number == 1 else f"{_DEFAULT_NAME}-{number}") for number in count(1))


def _is_vacant(path: Path) -> bool:
    return not path.exists() or (path.is_dir() and not any(path.iterdir()))


def _is_untouched_demo(path: Path) -> bool:
    try:
        if {entry.name for entry in path.iterdir()} - _JOURNAL_FILES:
            return False
        with Replay(path) as journal:
            return (path / _MARK).read_bytes().strip() == journal.store.head.hash.hex().encode()
    except (OSError, JournalError):
        return False


def _write(path: Path, day: "Day") -> Receipt:
    if not _is_vacant(path):
        with Sequencer.open(path):  # for its lock: nobody can append between the look and the removal
            if _is_untouched_demo(path):
                for name in _JOURNAL_FILES:
                    (path / name).unlink(missing_ok=True)
    with Sequencer.create(path, day.market) as sequencer:
        receipt = sequencer.append(day.commands, close=True)
    (path / _MARK).write_text(f"{receipt.head}\n")
    return receipt


def _tour(path: Path, day: "Day", date: str, calendar: Calendar) -> Iterator[str]:
    """One line for each highlight, so that the fullest day still fits a screen."""
    stops = [
        (f"{_clock(calendar, each.at)[:5]} {each.text}", _look_at(each, path, calendar)) for each in day.highlights
    ]
    stops.append(("      The whole day, as it went", command_line("replay", path, "--day", date)))
    width = max(len(words) for words, _ in stops)
    yield from ("", "Worth a look:")
    yield from (f"{words:{width}}  {command}" for words, command in stops)


def _look_at(highlight: "Highlight", path: Path, calendar: Calendar) -> str:
    symbol, clock = highlight.instrument, _clock(calendar, highlight.at)
    if highlight.order is not None:
        return command_line("history", path, *highlight.order)
    if highlight.until is not None:
        day = calendar.day_at(highlight.at)
        since = _clock(calendar, max(highlight.at - MINUTE_NS, calendar.instant(day)))
        until = _clock(calendar, min(highlight.until + 2 * MINUTE_NS, calendar.day_end(day)))
        return command_line("replay", path, symbol, "--from", since[:5], "--to", until[:5])
    if highlight.view == "book":
        return command_line("book", path, symbol, "--at", clock, "--levels", "8")
    if highlight.view == "published":
        return command_line("book", path, symbol, "--at", clock, "--published")
    if highlight.view == "status":  # with its date, for what happened before the day
        return command_line("status", path, "--at", calendar.time_text(highlight.at)[:19])
    if highlight.view in ("statistics", "fees"):
        return command_line(highlight.view, path)
    return command_line(highlight.view, path, "--instrument", symbol)


def _clock(calendar: Calendar, at: int) -> str:
    return calendar.time_text(at)[11:19]
