"""The commands that look after a journal: verify, rebuild, backup and dump."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from msgspec import Struct
from typer import Argument, Exit, Option

from cli.errors import InputError
from cli.files.writing import write_market
from cli.options import FormatOption, JournalPath, about
from cli.output import Format, json_line, print_rows
from cli.terminal import counted, progress, say, warn
from journal import Damage
from journal.writer import unfinished_name
from replay import Divergence, Replay, Verified
from replay import verify as verify_journal
from replay.copies import SoundPrefix
from replay.copies import backup as backup_journal
from replay.projections.fields import command_fields
from replay.projections.words import describe_command, describe_event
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
    form: FormatOption = Format.TABLE,
) -> None:
    """Check the chain, fold every command again, and compare the events."""
    if head is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", head):
        raise InputError("--head: expected the 64 hexadecimal digits that run or verify printed")
    with about(path):
        try:
            with progress("Verifying") as update:
                verified = verify_journal(path, head, update)
        except Divergence as divergence:
            warn(f"{path}: {divergence}", *_both_sides(path, divergence))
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
    require_vacant(target)
    with about(path), progress("Verifying the copy") as update:
        verified = backup_journal(path, target, update)
    say(f"Copied {path} to {target}.", *describe(verified, target))


def dump(path: JournalPath, folder: Annotated[Path, Argument(metavar="FOLDER", help="A new folder.")]) -> None:
    """Write the market and the commands as files for run. Of a damaged journal, write the sound prefix."""
    with about(path):
        with progress("Dumping") as update, new_folder(folder) as staging:
            prefix = SoundPrefix(path, update)
            count = _write_dump(prefix, staging)
        say(
            f"Wrote the market and {counted(count, 'command')} to {folder}, from records 1 to {prefix.records:,}.",
            f"To load them: venue run NEW {folder / 'commands.jsonl'} --market {folder / 'market.toml'}",
        )
        if prefix.damage is not None:
            raise Damage(f"{prefix.damage}; the dump holds what is sound before that")


def describe(verified: Verified, path: Path) -> list[str]:
    lines = [
        f"{path} is sound: the chain holds, and {counted(verified.commands, 'command')} give the recorded events.",
        f"head   {verified.head}",
        f"state  {verified.state}",
    ]
    if verified.noted_at is not None:
        lines.append(f"The head given covers records 1 to {verified.noted_at:,}, which are unchanged.")
    return lines


def require_vacant(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: exists already; give a new or an empty folder")


@contextmanager
def new_folder(folder: Path) -> Iterator[Path]:
    """Gives a place to write, whose files appear in `folder` only when all are written."""
    require_vacant(folder)
    staging = folder / ".unfinished" if folder.exists() else unfinished_name(folder)
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir(parents=True)
    try:
        yield staging
        if folder.exists():
            for file in staging.iterdir():
                file.rename(folder / file.name)
        else:
            staging.rename(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _write_dump(prefix: SoundPrefix, folder: Path) -> int:
    commands = iter(prefix)
    first = next(commands, None)
    if not isinstance(first, SetUp):
        raise Damage(f"{prefix.damage or 'it does not start with its market'}; nothing before that is sound")
    write_market(first.market, folder)
    calendar = Calendar()
    count = 0
    with (folder / "commands.jsonl").open("w", encoding="utf-8") as file:
        for command in commands:
            if isinstance(command, ExtendCalendar):
                calendar.extend(command)
            file.write(json_line(command_fields(command, calendar)))
            count += 1
    return count


def _both_sides(path: Path, divergence: Divergence) -> list[str]:
    record = divergence.record
    with Replay(path) as journal:
        calendar = journal.state(sequence=record.sequence).calendar
    return [
        f"  at {calendar.time_text(record.command.at)}: {describe_command(record.command, calendar)}",
        *(f"  recorded: {text}" for text in [describe_event(e, calendar) for e in record.events] or ["nothing"]),
        *(f"  now:      {text}" for text in [describe_event(e, calendar) for e in divergence.folded] or ["nothing"]),
    ]
