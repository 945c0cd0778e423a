"""The commands that look after a journal: verify, rebuild, backup and dump."""

import re
from contextlib import closing
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

from msgspec import Struct
from typer import Argument, Exit, Option

from cli.errors import InputError
from cli.files.commands import CommandFile
from cli.files.folders import COMMAND_FILE, MARKET_FILE, new_folder
from cli.files.market import read_market
from cli.files.writing import write_market
from cli.options import DaskOption, FormatOption, JobsOption, JournalPath, about
from cli.output import Format, print_rows
from cli.terminal import counted, progress, say, warn
from journal import Damage
from replay import Divergence, Verified
from replay import verify as verify_journal
from replay.copies import SoundPrefix
from replay.copies import backup as backup_journal
from replay.progress import Progress
from replay.projections.fields import command_fields
from replay.projections.words import describe_command, describe_event
from replay.text import json_line
from replay.verify import rebuild as rebuild_journal
from venue.calendar import Calendar
from venue.commands import ExtendCalendar, SetUp


class _VerifiedRow(Struct):
    commands: int
    head: str
    state: str
    noted_at: int | None


def verify(
    path: JournalPath,
    head: Annotated[
        str | None, Option(metavar="HASH", help="A head noted earlier, which must still be part of the chain.")
    ] = None,
    jobs: JobsOption = 1,
    dask: DaskOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Check the chain, fold every command again, and compare the events."""
    if head is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", head):
        raise InputError("--head: expected the 64 hexadecimal digits that run or verify printed")
    with about(path):
        try:
            with progress("Verifying") as update:
                verified = _verified(path, head, jobs, dask, update)
        except Divergence as divergence:
            warn(f"{path}: {divergence}", *_both_sides(divergence))
            raise Exit(1) from None
    if form is Format.TABLE:
        say(*describe(verified, path))
    else:
        print_rows(_VerifiedRow, [_VerifiedRow(*verified)], form, "")


def rebuild(path: JournalPath) -> None:
    """Make the snapshots anew from the records, which do not change."""
    with about(path), progress("Rebuilding") as update:
        count = rebuild_journal(path, update)
    say(f"Rebuilt {counted(count, 'snapshot')} in {path}.")


def backup(path: JournalPath, target: Annotated[Path, Argument(metavar="COPY", help="A new folder.")]) -> None:
    """Copy a journal, even one in use, and verify the copy."""
    from gateway.fix.store import FOLDER

    with about(path), progress("Verifying the copy") as update:
        verified = backup_journal(path, target, update)
    say(f"Copied {path} to {target}.", *describe(verified, target))
    if (path / FOLDER).is_dir():
        warn(f"{path / FOLDER} was not copied: it holds the members' passwords and sessions, and no part of the record")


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


def describe(verified: Verified, path: Path) -> list[str]:
    lines = [
        f"{path} is sound: the chain holds, and {counted(verified.commands, 'command')} give the recorded events.",
        f"head   {verified.head}",
        f"state  {verified.state}",
    ]
    if verified.noted_at is not None:
        lines.append(f"The head given covers records 1 to {verified.noted_at:,}, which are unchanged.")
    return lines


def _verified(path: Path, head: str | None, jobs: int, dask: str | None, update: Progress) -> Verified:
    if jobs == 1 and dask is None:
        return verify_journal(path, head, update)
    from cli.workers import executing
    from replay.stretches import verify_in_stretches

    with executing(jobs, dask) as executor:
        return verify_in_stretches(path, executor, head, update)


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


def _both_sides(divergence: Divergence) -> list[str]:
    record, calendar = divergence.record, divergence.calendar
    return [
        f"  at {calendar.time_text(record.command.at)}: {describe_command(record.command, calendar)}",
        *(f"  recorded: {text}" for text in [describe_event(e, calendar) for e in record.events] or ["nothing"]),
        *(f"  now:      {text}" for text in [describe_event(e, calendar) for e in divergence.folded] or ["nothing"]),
    ]
