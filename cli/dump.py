"""`venue dump`: a journal back into the files that `run` reads."""

from contextlib import closing
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

from typer import Argument, Exit

from cli.errors import InputError
from cli.files.commands import CommandFile
from cli.files.folders import COMMAND_FILE, MARKET_FILE, new_folder
from cli.files.market import read_market
from cli.files.writing import write_market
from cli.options import JournalPath, about
from cli.terminal import counted, progress, say, warn
from journal import Damage
from replay.copies import SoundPrefix
from replay.projections.fields import command_fields
from replay.text import json_line
from venue.calendar import Calendar
from venue.commands import ExtendCalendar, SetUp


def dump(path: JournalPath, folder: Annotated[Path, Argument(metavar="FOLDER", help="A new folder.")]) -> None:
    """Write the market and the commands as files for run. Of a damaged journal, write the sound prefix."""
    with about(path):
        with progress("Dumping") as update, new_folder(folder) as staging:
            prefix = SoundPrefix(path, update)
            count = _write_dump(prefix, staging)
            misreading = _first_misreading(SoundPrefix(path, update), staging)
        say(
            f"Wrote the market and {counted(count, 'command')} to {folder}, from records 1 to {prefix.records:,}.",
            f"To load them: venue run NEW {folder / COMMAND_FILE} --market {folder / MARKET_FILE}",
        )
        if misreading is not None:
            warn(f"{folder}: the dump will not give the same state: {misreading}")
        if prefix.damage is not None:
            raise Damage(f"{prefix.damage}; the dump holds what is sound before that")
    if misreading is not None:
        raise Exit(1)


def _write_dump(prefix: SoundPrefix, folder: Path) -> int:
    commands = iter(prefix)
    first = next(commands, None)
    if not isinstance(first, SetUp):
        raise Damage(f"{prefix.damage or 'it does not start with its market'}; nothing before that is sound")
    write_market(first.market, folder)
    calendar = Calendar()
    count = 0
    with (folder / COMMAND_FILE).open("w", encoding="utf-8") as file:
        for command in commands:
            if isinstance(command, ExtendCalendar):
                calendar.extend(command)
            file.write(json_line(command_fields(command, calendar)))
            count += 1
    return count


def _first_misreading(prefix: SoundPrefix, folder: Path) -> str | None:
    """A file cannot say all that Python can: an id with a space at its end, for one, is read without it."""
    commands = iter(prefix)
    with closing(commands):
        try:
            market = read_market(folder / MARKET_FILE)
            if SetUp(0, market) != next(commands):
                return f"{MARKET_FILE} reads back as another market"
            read_back = CommandFile(folder / COMMAND_FILE, ZoneInfo("UTC"))  # each time has its offset
            for line, (read, journaled) in enumerate(zip(read_back, commands, strict=False), start=1):
                if read != journaled:
                    return f"line {line} of {COMMAND_FILE} reads back as another command"
        except InputError as error:
            return str(error.args[0]).removeprefix(f"{folder}/")
    return None
