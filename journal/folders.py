"""A lock on a folder, and a new folder whose files appear whole or not at all."""

import errno
import fcntl
import os
import shutil
from collections.abc import Collection
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Final

from journal.closing import Closing

_UNFINISHED: Final = ".unfinished"


class FolderLock(Closing):
    """Taken at once, or refused with BlockingIOError. It follows a rename, and goes when its process does."""

    def __init__(self, folder: Path, *, shared: bool = False) -> None:
        self._descriptor: int | None = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(self._descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except OSError:
            self.close()
            raise

    def close(self) -> None:
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None


class NewFolder(Closing):
    """Files written in `staging` appear in the folder on `publish`. The folder is locked until `close`.

    A folder that exists already may be a mount point or somebody's working folder, so it is filled, not replaced.
    """

    def __init__(self, folder: Path, leftovers: Collection[str] = ()) -> None:
        require_vacant(folder, leftovers)
        self.folder = Path(os.path.realpath(folder))
        self._fills = self.folder.exists()
        self._new_parents = [parent for parent in self.folder.parents if not parent.exists()]
        beside = self.folder.parent / f".{self.folder.name}{_UNFINISHED}"
        self.staging = self.folder / _UNFINISHED if self._fills else beside
        self._lock = FolderLock(_made(self.folder if self._fills else self.staging))
        self._owns_staging = True
        with ExitStack() as undo:
            undo.callback(self.close)
            require_vacant(folder, leftovers)  # the last holder of the lock may have filled it
            for stale in _made(self.staging).iterdir():  # from a process that was killed
                if stale.is_dir() and not stale.is_symlink():
                    shutil.rmtree(stale)
                else:
                    stale.unlink()
            undo.pop_all()

    def publish(self, last: str = "") -> None:
        """Where the files have to be moved one by one, the one named `last` shows that all have arrived."""
        files = sorted(self.staging.iterdir(), key=lambda file: file.name == last)
        for path in (*self.staging.rglob("*"), self.staging):
            _sync(path)
        if self._fills:
            for file in files:
                file.rename(self.folder / file.name)
            self.staging.rmdir()
        else:
            self.staging.rename(self.folder)
        self._owns_staging = False
        for path in (self.folder, *self._new_parents):
            _sync(path if self._fills else path.parent)

    def close(self) -> None:
        if self._owns_staging:
            self._owns_staging = False
            shutil.rmtree(self.staging, ignore_errors=True)
            with suppress(OSError):  # something else has come to live there
                for parent in self._new_parents:
                    parent.rmdir()
        self._lock.close()


def require_vacant(folder: Path, leftovers: Collection[str] = ()) -> None:
    allowed = {_UNFINISHED, "lost+found", *leftovers}
    if folder.exists() and (not folder.is_dir() or any(entry.name not in allowed for entry in folder.iterdir())):
        raise FileExistsError(errno.EEXIST, "exists already; give a new or an empty folder", str(folder))


def _made(folder: Path) -> Path:
    if folder.is_symlink():  # what is found in it gets deleted
        raise FileExistsError(errno.EEXIST, f"the link {folder} is in the way", str(folder))
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
