"""The commands that look after a journal: verify, rebuild and backup."""

import re
from pathlib import Path
from typing import Annotated

from msgspec import Struct
from typer import Argument, Exit, Option

from cli.errors import InputError
from cli.options import DaskOption, FormatOption, JobsOption, JournalPath, about
from cli.output import Format, print_rows
from cli.terminal import counted, progress, say, warn
from journal import JournalError
from replay import Divergence, Verified
from replay import verify as verify_journal
from replay.copies import backup as backup_journal
from replay.progress import Progress
from replay.projections.words import describe_command, describe_event
from replay.verify import rebuild as rebuild_journal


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
    from gateway.fix.copies import copy_folder
    from gateway.fix.store import FOLDER

    faults: list[OSError | JournalError] = []

    def copy_live_venue(copy: Path) -> None:
        try:
            copy_folder(path, copy)
        except (OSError, JournalError) as fault:  # no reason to go without a copy of the record
            faults.append(fault)

    was_served = (path / FOLDER).is_dir()
    with about(path), progress("Verifying the copy") as update:
        verified = backup_journal(path, target, update, copy_live_venue if was_served else None)
    say(f"Copied {path} to {target}.", *describe(verified, target))
    if faults:
        why = getattr(faults[0], "strerror", faults[0])
        warn(f"{path}: the members' passwords and sessions in {FOLDER}/ were not copied: {why}")
        raise Exit(0 if isinstance(faults[0], PermissionError) else 1)  # they are for the venue's owner alone
    if was_served:
        say(f"{target / FOLDER} holds the members' passwords and sessions. Leave it out of a copy for anybody else.")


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


def _both_sides(divergence: Divergence) -> list[str]:
    record, calendar = divergence.record, divergence.calendar
    return [
        f"  at {calendar.time_text(record.command.at)}: {describe_command(record.command, calendar)}",
        *(f"  recorded: {text}" for text in [describe_event(e, calendar) for e in record.events] or ["nothing"]),
        *(f"  now:      {text}" for text in [describe_event(e, calendar) for e in divergence.folded] or ["nothing"]),
    ]
