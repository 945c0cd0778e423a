"""The one way that anything is written to a journal: under its lock, and in whole commits.

A new journal is built out of sight and renamed into place, so one that exists is never half made.
"""

import errno
import fcntl
import os
from pathlib import Path
from typing import Final

from journal.database import DATA_FILE, Entry, write_new_file
from journal.errors import JournalError
from journal.frames import Link
from journal.store import FORMAT_KEY, HEAD_KEY, Closing, Store, format_value, head_value

_UNFINISHED_FILE: Final = "data.unfinished"
_IGNORED: Final = {_UNFINISHED_FILE, "lost+found"}


class Writer(Closing):
    def __init__(self, folder: Path, *, create: bool) -> None:
        self.folder = folder
        self.store: Store | None = None  # None until a new journal's first commit
        self._staging: Path | None = None
        self._lock: int | None = None
        try:
            if create:
                self._prepare()
            else:
                self.store = Store(folder)
                self._take_lock(folder)
                self.store.refresh()  # the last writer may have gone on until the lock was free
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise JournalError(f"cannot be {'created' if create else 'opened'}: {error.strerror}") from None
            raise

    def commit(self, frames: list[Entry], snapshots: dict[bytes, bytes | None], head: Link) -> None:
        replaced = snapshots | {HEAD_KEY: head_value(head)}
        if self.store is not None:
            self.store.database.commit(frames, replaced)
            self.store.refresh()
            return
        try:
            self._publish(frames, replaced | {FORMAT_KEY: format_value()})
        except OSError as error:
            raise JournalError(f"cannot be created: {error.strerror}") from None
        self.store = Store(self.folder)

    def close(self) -> None:
        if self.store is not None:
            self.store.close()
        if self._staging is not None:
            (self._staging / _UNFINISHED_FILE).unlink(missing_ok=True)
            if self._staging != self.folder:
                (self._staging / DATA_FILE).unlink(missing_ok=True)
                self._staging.rmdir()
            self._staging = None
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _prepare(self) -> None:
        folder = self.folder
        # A folder that exists may be a mount point, which nothing can be renamed onto.
        staging = folder if folder.exists() else unfinished_name(folder)
        if not folder.exists():
            staging.mkdir(parents=True, exist_ok=True)
        if staging.is_dir():
            self._take_lock(staging)
            self._staging = staging
        if (folder / DATA_FILE).exists():
            raise JournalError("is a journal already")
        if folder.exists() and (not folder.is_dir() or {entry.name for entry in folder.iterdir()} - _IGNORED):
            raise JournalError("is in the way: a new journal needs a new or an empty folder")

    def _publish(self, frames: list[Entry], replaced: dict[bytes, bytes | None]) -> None:
        staging = self._staging
        assert staging is not None
        unfinished = staging / _UNFINISHED_FILE
        unfinished.unlink(missing_ok=True)
        write_new_file(unfinished, frames, replaced)
        unfinished.rename(staging / DATA_FILE)
        sync(staging)
        if staging != self.folder:
            staging.rename(self.folder)
        self._staging = None
        sync(self.folder.absolute().parent)

    def _take_lock(self, folder: Path) -> None:
        """The lock is on the folder itself. It follows a rename, and goes when its process does."""
        self._lock = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise JournalError("is being written by another writer; try again when that has finished") from None
            raise


def unfinished_name(path: Path) -> Path:
    """Where something is built before it is renamed to `path`."""
    return path.with_name(f".{path.name}.unfinished")


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
