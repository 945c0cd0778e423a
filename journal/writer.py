"""The one way that anything is written to a journal: under its lock, and in whole commits.

A new journal is built out of sight and renamed into place, so one that exists is never half made.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from journal.closing import Closing
from journal.database import DATA_FILE, LOCK_FILE, Entry, write_new
from journal.errors import JournalError
from journal.folders import FolderLock, NewFolder
from journal.frames import Link
from journal.store import FORMAT_KEY, HEAD_KEY, Store, format_value, head_value, require_journal


class Writer(Closing):
    def __init__(self, folder: Path, *, create: bool) -> None:
        self._folder = folder.absolute()
        self._new: NewFolder | None = None
        self._store: Store | None = None
        self._closed = False
        with ExitStack() as held, _explained(folder, "created" if create else "opened"):
            if create:
                if (folder / DATA_FILE).exists():
                    raise JournalError("is a journal already")
                self._new = held.enter_context(NewFolder(folder, leftovers=[LOCK_FILE]))
            else:
                require_journal(folder)
                held.enter_context(FolderLock(folder))
                self._store = held.enter_context(Store(folder, writable=True))
            self._held = held.pop_all()

    def close(self) -> None:
        self._closed = True
        self._held.close()

    def store(self) -> Store | None:
        """The journal as it is on disk, whatever became of the last commit. None until a new one has had its first."""
        if self._closed:
            raise JournalError("is closed")
        if self._store is not None:
            self._store.refresh()
        elif (self._folder / DATA_FILE).exists():
            self._store = self._held.enter_context(Store(self._folder, writable=True))
        return self._store

    def commit(self, after: Link, frames: list[Entry], replaced: dict[bytes, bytes], head: Link) -> None:
        """Move the head from `after` to `head`. It uses up `frames` and `replaced`."""
        replaced[HEAD_KEY] = head_value(head)
        if store := self._store or self.store():
            store.database.commit(frames, replaced, expected=(HEAD_KEY, head_value(after)))
            return
        assert self._new is not None
        with _explained(self._folder, "created"):
            replaced[FORMAT_KEY] = format_value()
            write_new(self._new.staging, frames, replaced)
            self._new.publish(last=DATA_FILE)


@contextmanager
def _explained(folder: Path, verb: str) -> Iterator[None]:
    try:
        yield
    except BlockingIOError:
        raise JournalError(f"is {_holder(folder)}; try again when that has finished") from None
    except OSError as error:
        raise JournalError(f"cannot be {verb}: {error.strerror}") from None


def _holder(folder: Path) -> str:
    try:
        with FolderLock(folder, shared=True):
            return f"held by a reader that may not write {LOCK_FILE}"
    except OSError:
        return "being written by another writer"
