"""What all exports share. Each is made a trading day at a time, and then the days' parts are joined.

A part depends on no other part, and its job and result can be pickled, so parts may be made in separate processes.
"""

import shutil
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, Final, NamedTuple

from journal.clues import Clues
from replay.progress import Progress, no_progress
from replay.reader import Replay
from replay.scope import Scope
from venue import Market
from venue.events import DayStarted
from venue.units import NEVER

_COPY_BYTES: Final = 1 << 20


class ExportError(Exception):
    """The export cannot be made as asked. Each argument is one line for the user."""


class Provenance(NamedTuple):
    """The records that an export came from. `venue verify --head` shows that a journal still holds them."""

    head: str
    head_sequence: int
    first_sequence: int | None  # None if the journal has no record in the scope's time
    last_sequence: int | None

    def __str__(self) -> str:
        records = f"records {self.first_sequence} to {self.last_sequence}" if self.last_sequence else "no records"
        return f"{records} of the journal whose head at record {self.head_sequence} is {self.head}"


class Job(NamedTuple):
    scope: Scope
    provenance: Provenance
    suffix: str  # of the name that was asked for, in lower case, such as ".xml"
    settings: Any = None  # whatever else the kind needs
    market: Market | None = None  # from a file, for the codes that the journal lacks: see `codes`


class Part(NamedTuple):
    path: Path  # a file, a folder or nothing, as the kind's `write_part` left it
    result: Any  # what that returned


class Outcome(NamedTuple):
    summary: str  # what was written, such as "1,204 trades"
    warnings: tuple[str, ...] = ()
    facts: Mapping[str, object] = {}  # to be stated with the provenance


class Kind(NamedTuple):
    write_part: Callable[[Replay, Job, Path], Any]  # the job's scope is one day's, and nothing is at the path yet
    join: Callable[[Replay, Job, list[Part], Path], Outcome]  # makes the file at the path, or fills the folder
    is_folder: bool = False


def provenance(journal: Replay, scope: Scope) -> Provenance:
    head = journal.store.head
    first = journal.state(at=scope.since - 1).sequence + 1 if scope.since else 1
    whole = scope.until == NEVER and scope.sequence is None
    last = head.sequence if whole else journal.state(scope.until, scope.sequence).sequence
    span = (first, last) if first <= last else (None, None)
    return Provenance(head.hash.hex(), head.sequence, *span)


def days(journal: Replay, scope: Scope) -> list[Scope]:
    """The scope, cut at the midnights that start trading days. There is always at least one piece."""
    records = journal.search(scope, Clues.to(DayStarted))
    started = [event.day for record in records for event in record.events if type(event) is DayStarted]
    cuts = [scope.since, *map(journal.calendar.instant, started[1:]), scope.until + 1]
    return [scope._replace(since=since, until=following - 1) for since, following in pairwise(cuts)]


def write_parts(journal: Replay, kind: Kind, jobs: list[Job], folder: Path) -> Generator[Part, None, None]:
    for index, job in enumerate(jobs):
        path = folder / str(index)
        yield Part(path, kind.write_part(journal, job, path))


PartWriter = Callable[[Replay, Kind, list[Job], Path], Generator[Part, None, None]]


def export(
    journal: Replay, kind: Kind, job: Job, out: Path, progress: Progress = no_progress, write: PartWriter = write_parts
) -> Outcome:
    """`out` is an empty folder or the name of a new file, in a place that the caller clears if this fails."""
    jobs = [job._replace(scope=scope) for scope in days(journal, job.scope)]
    with TemporaryDirectory(prefix=".parts", dir=out if kind.is_folder else out.parent) as folder:
        parts = []
        with closing(write(journal, kind, jobs, Path(folder))) as written:
            for part in written:
                parts.append(part)
                progress(len(parts) / len(jobs))
        return kind.join(journal, job, parts, out)


def append_parts(parts: Iterable[Part], file: BinaryIO) -> None:
    """Each part is deleted once copied, so the disk need not hold the export twice."""
    for part in parts:
        with part.path.open("rb") as source:
            shutil.copyfileobj(source, file, _COPY_BYTES)
        part.path.unlink()
