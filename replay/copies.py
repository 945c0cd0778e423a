"""Copies of a journal: a verified backup, and the commands that make it again."""

from collections.abc import Callable, Generator, Iterator
from pathlib import Path

from journal import Damage, JournalError
from journal.database import DATA_FILE, LOCK_FILE
from journal.folders import NewFolder
from journal.frames import Frame
from journal.salvage import carve
from journal.store import Store
from replay.progress import Progress, no_progress
from replay.verify import Verified, verify
from venue.commands import Clock, Command, Timer


def backup(
    source: Path, target: Path, progress: Progress = no_progress, first: Callable[[Path], None] | None = None
) -> Verified:
    """Copy a journal as of its last commit, beside a writer if need be. `target` appears only once it verifies.

    `first` is given the new folder before the journal is copied into it, for what must be no newer than the journal.
    """
    with Store(source) as store:
        try:
            with NewFolder(target, leftovers=[LOCK_FILE]) as copy:
                if first is not None:
                    first(copy.staging)
                store.database.copy_to(copy.staging)
                verified = verify(copy.staging, store.head.hash.hex(), progress)
                copy.publish(last=DATA_FILE)
        except BlockingIOError:
            raise JournalError(f"cannot be copied to {target}: another process is writing there") from None
        except OSError as error:
            raise JournalError(f"cannot be copied to {target}: {error.strerror}") from None
    return verified._replace(noted_at=None)


class SoundPrefix:
    """The commands that make a journal again, as far as it is sound. The sequencer adds the timers itself."""

    def __init__(self, path: Path, progress: Progress = no_progress) -> None:
        self._path = path
        self._progress = progress
        self.records = 0
        self.damage: Damage | None = None

    def __iter__(self) -> Generator[Command, None, None]:
        command = None
        try:
            for frame in self._frames():
                for command in frame.commands():
                    if not isinstance(command, Timer):
                        yield command
                self.records = frame.header.last
        except Damage as damage:
            self.damage = self.damage or damage
        if isinstance(command, Timer):
            yield Clock(command.at)

    def _frames(self) -> Iterator[Frame]:
        try:
            store = Store(self._path)
        except Damage as damage:
            self.damage = damage
            yield from carve(self._path)
            return
        with store:
            for frame in store.frames():
                self._progress(frame.header.last / store.head.sequence)
                yield frame
