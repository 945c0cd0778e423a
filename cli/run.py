"""`venue run`: a command file into a journal."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Final, Literal

from msgspec import Struct
from typer import Argument, Option

from cli.errors import InputError
from cli.files.commands import CommandFile, ReadOptions
from cli.files.market import read_market
from cli.options import FormatOption, JournalPath, about
from cli.output import Format, print_rows
from cli.terminal import counted, progress, say, warn
from journal import AlreadyAppended, BadCommand, Receipt, Sequencer
from journal.database import DATA_FILE
from journal.errors import BadTime
from journal.intake import Encoded
from journal.timekeeping import zone_of
from replay.progress import Progress

_READING: Final = "Reading the file"
_PROGRESS_ARRAYS: Final = 20


class _ReceiptRow(Struct):
    commands: int
    trades: int
    rejected_orders: int
    refused_commands: int
    sequence: int
    head: str


def run(
    path: JournalPath,
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="JSON Lines, CSV or xlsx, gzipped or not; - is standard input.")
    ] = None,
    market: Annotated[Path | None, Option(metavar="FILE", help="Create the journal for this market.")] = None,
    close: Annotated[bool, Option("--close", help="Then run the clock to the end of the day.")] = False,
    check: Annotated[bool, Option("--check", help="Say what would happen, and write nothing.")] = False,
    form: FormatOption = Format.TABLE,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Such as utf-8 or cp1250.", rich_help_panel=_READING)
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="Settles 1,200.", rich_help_panel=_READING)
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, Option(help="Settles 03/04/2026.", rich_help_panel=_READING)
    ] = None,
    repeated_hour: Annotated[
        Literal["first", "second"] | None,
        Option(help="Settles the hour that the clock change repeats.", rich_help_panel=_READING),
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The xlsx sheet.", rich_help_panel=_READING)] = None,
    ignore_field: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A field to leave out; may be repeated.", rich_help_panel=_READING),
    ] = None,
) -> None:
    """Append a file of commands: all of it, or nothing."""
    if file is None and market is None and not close:
        raise InputError("give a FILE of commands, --market or --close")
    if market is None and not path.exists():
        raise InputError(f"{path}: does not exist; --market FILE creates a journal")
    options = ReadOptions(
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        repeated_hour=repeated_hour,
        sheet=sheet,
        ignore_fields=tuple(ignore_field or ()),
    )
    with about(path), _sequencer(path, market) as sequencer:
        if file is None:
            receipt = sequencer.append([], close=close, check=check)
        else:
            receipt = _append(sequencer, CommandFile(file, zone_of(sequencer.market), options), close, check)
    if form is Format.TABLE:
        say(*describe(receipt, path, check))
    else:
        print_rows(_ReceiptRow, [_ReceiptRow(*receipt)], form, "")


def describe(receipt: Receipt, path: Path, check: bool = False) -> list[str]:
    outcome = (
        f"{counted(receipt.trades, 'trade')}, {counted(receipt.rejected_orders, 'order')} rejected, "
        f"{counted(receipt.refused_commands, 'other command')} refused"
    )
    if check:
        return [f"Checked {counted(receipt.commands, 'command')}: {outcome}. Nothing was written."]
    return [
        f"Appended {counted(receipt.commands, 'command')} to {path}: {outcome}.",
        f"Head {receipt.head} at record {receipt.sequence:,}.",
    ]


def _sequencer(path: Path, market: Path | None) -> Sequencer:
    if market is None:
        return Sequencer.open(path)
    if (path / DATA_FILE).exists():
        raise InputError(f"{path}: is a journal already; leave out --market to append to it")
    notices: list[str] = []
    sequencer = Sequencer.create(path, read_market(market, notices))
    warn(*notices)
    return sequencer


def _append(sequencer: Sequencer, commands: CommandFile, close: bool, check: bool) -> Receipt:
    try:
        with progress("Running") as update:
            receipt = sequencer.append(Encoded(_watched(commands, update)), close=close, check=check)
    except BadTime as error:  # the reader has checked each time against the one before it, so this is the first
        raise InputError(f"{commands.name}, line {commands.first_line}, field at: {error}") from None
    except (AlreadyAppended, BadCommand) as error:
        raise InputError(f"{commands.name}: {error}") from None
    except KeyboardInterrupt:
        warn(f"{commands.name}: interrupted; all of it was appended or none, and it is safe to run it again")
        raise
    warn(*commands.notices)
    return receipt


def _watched(commands: CommandFile, update: Progress) -> Iterator[bytes]:
    for count, array in enumerate(commands.arrays()):
        if not count % _PROGRESS_ARRAYS:
            update(commands.fraction_read() or 0)
        yield array
