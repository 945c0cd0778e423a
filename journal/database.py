"""LMDB, made safe to use: checked before it is trusted, opened once in a process, and never held in a long read."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import takewhile
from pathlib import Path
from typing import ClassVar, Final

import lmdb

from journal.errors import Damage, JournalError
from journal.folders import FolderLock
from journal.pages import check_roots, check_tree

DATA_FILE: Final = "data.mdb"
LOCK_FILE: Final = "lock.mdb"

_ENGINE: Final = 0  # LMDB 0.9's file format, whatever the environment says
_FILE_MODE: Final = 0o660
_MAX_READERS: Final = 510
_LOCK_FILE_BYTES: Final = 1 << 15  # what LMDB needs for that many
_MAP_SLACK: Final = 1 << 24
_ENTRY_SLACK: Final = 1 << 16

Entry = tuple[bytes, bytes]


class Database:
    """LMDB refuses to open a file twice in one process, so readers and the writer share one of these."""

    _open: ClassVar[dict[tuple[int, int], "Database"]] = {}
    _opening: ClassVar = threading.Lock()

    def __init__(self, folder: Path, identity: tuple[int, int]) -> None:
        self._folder = folder.absolute()
        self._identity = identity
        self._users = 0
        self._turn = threading.RLock()  # growing the map would pull it from under another thread's transaction
        self._environment: lmdb.Environment | None = None
        self._writable = False
        self._truce: FolderLock | None = None

    @classmethod
    def open(cls, folder: Path, *, writable: bool = False) -> "Database":
        status = (folder / DATA_FILE).stat()
        identity = status.st_dev, status.st_ino
        with cls._opening:
            database = cls._open.setdefault(identity, cls(folder, identity))
            database._users += 1
        try:
            database._admit(writable)
        except BaseException:
            database.close()
            raise
        return database

    def close(self) -> None:
        with self._opening:
            self._users -= 1
            if not self._users:
                del self._open[self._identity]
                self._disconnect()

    def get(self, key: bytes, size: int | None = None) -> bytes | None:
        """The value, or its first `size` bytes."""
        with self._reading() as transaction:
            value = transaction.get(key)
            return None if value is None else bytes(value[:size])

    def first_from(self, key: bytes, size: int | None = None) -> Entry | None:
        with self._reading() as transaction:
            cursor = transaction.cursor()
            return (bytes(cursor.key()), bytes(cursor.value()[:size])) if cursor.set_range(key) else None

    def get_with_last_key(self, key: bytes) -> tuple[bytes | None, bytes]:
        """A value and the highest key, as of one instant."""
        with self._reading() as transaction:
            value, cursor = transaction.get(key), transaction.cursor()
            return None if value is None else bytes(value), bytes(cursor.key()) if cursor.last() else b""

    def keys(self, start: bytes, end: bytes) -> list[bytes]:
        with self._reading() as transaction:
            cursor = transaction.cursor()
            keys = cursor.iternext(values=False) if cursor.set_range(start) else ()
            return list(takewhile(lambda key: key < end, map(bytes, keys)))

    def commit(self, appended: list[Entry], replaced: dict[bytes, bytes], expected: Entry) -> None:
        """One durable transaction, if `expected` is still what is stored. `appended` keys go after all others.

        Both collections are emptied as LMDB takes its copies, so that a large commit is not in memory twice.
        """
        with self._turn:
            _commit(self._connected(), appended, replaced, expected)

    def copy_to(self, folder: Path) -> None:
        with self._turn:
            try:
                self._begin().abort()  # this catches up with a map that has grown
                self._connected().copy(str(folder), compact=True)
            except lmdb.Error as error:
                raise JournalError(f"cannot be copied (is the disk full?): {cause_of(error)}") from None
        (folder / DATA_FILE).chmod((self._folder / DATA_FILE).stat().st_mode & _FILE_MODE | 0o600)
        make_lock_file(folder / LOCK_FILE)

    def _admit(self, writable: bool) -> None:
        path = self._folder / DATA_FILE
        with self._turn:
            check_roots(path)
            if self._environment is None or writable > self._writable:
                self._connect(writable)
            with self._reading():
                check_tree(path)
            if writable:
                self._recover()

    def _connect(self, writable: bool) -> None:
        if writable and not os.access(self._folder / DATA_FILE, os.W_OK):
            raise JournalError(f"cannot be written: {DATA_FILE} is read-only")
        locks = self._environment is not None and self._truce is None
        try:
            if not locks:  # in a process that has LMDB's locks, closing the file would release them
                make_lock_file(self._folder / LOCK_FILE)
        except OSError as error:
            self._do_without_lock_file(f"{LOCK_FILE} cannot be written ({error.strerror})", writable)
        else:
            self._disconnect()
        try:
            self._environment = lmdb.open(
                str(self._folder), readonly=not writable, create=False, lock=not self._truce, max_readers=_MAX_READERS
            )
        except (lmdb.InvalidError, lmdb.VersionMismatchError):  # the data file has passed these same checks
            raise JournalError(f"{LOCK_FILE} is damaged; it mends itself once nothing has the journal open") from None
        except lmdb.Error as error:
            raise JournalError(f"cannot be opened: {cause_of(error)}") from None
        self._writable = writable

    def _do_without_lock_file(self, cause: str, writable: bool) -> None:
        """A writer cannot see such a reader and would reuse pages under it, so the two keep each other out."""
        if writable:
            raise JournalError(f"cannot be written: {cause}")
        try:
            self._truce = FolderLock(self._folder, shared=True)
        except BlockingIOError:
            raise JournalError(f"cannot be read beside its writer, as {cause}") from None

    def _recover(self) -> None:
        """A writer killed in mid-commit may not have told the lock file. LMDB puts that right when the next begins."""
        try:
            self._begin(write=True).abort()
        except lmdb.Error as error:
            raise JournalError(f"cannot be written: {cause_of(error)}") from None

    def _disconnect(self) -> None:
        for held in (self._environment, self._truce):
            if held is not None:
                held.close()
        self._environment = self._truce = None

    def _connected(self) -> lmdb.Environment:
        if self._environment is None:
            raise JournalError("is closed")
        return self._environment

    def _begin(self, write: bool = False) -> lmdb.Transaction:
        environment = self._connected()
        while True:
            try:
                return environment.begin(write=write, buffers=True)
            except lmdb.MapResizedError:  # another process grew the map
                _make_room(environment, 0)
            except lmdb.ReadersFullError:
                if not environment.reader_check():
                    raise JournalError(f"has more than {_MAX_READERS} readers") from None

    @contextmanager
    def _reading(self) -> Iterator[lmdb.Transaction]:
        with self._turn:
            try:
                with self._begin() as transaction:
                    yield transaction
            except lmdb.Error as error:
                raise Damage(f"{DATA_FILE} cannot be read ({cause_of(error)})") from None


def write_new(folder: Path, appended: list[Entry], replaced: dict[bytes, bytes]) -> None:
    """Make a database that nobody else can see yet."""
    make_lock_file(folder / LOCK_FILE)
    (folder / DATA_FILE).unlink(missing_ok=True)  # from an attempt that failed
    try:
        with lmdb.open(str(folder), lock=False, mode=_FILE_MODE, lib_version=_ENGINE) as environment:
            _commit(environment, appended, replaced, None)
    except lmdb.Error as error:
        raise _not_written(error) from None


def make_lock_file(path: Path, mode: int = _FILE_MODE) -> None:
    """LMDB would follow a link here, and would make a sparse file, which on a full disk ends in SIGBUS."""
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, mode)
    try:
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(descriptor, 0, _LOCK_FILE_BYTES)
    finally:
        os.close(descriptor)


def _commit(
    environment: lmdb.Environment, appended: list[Entry], replaced: dict[bytes, bytes], expected: Entry | None
) -> None:
    # A map that fills up would spoil the transaction. This is more than it can need, and costs only addresses.
    sizes = [len(value) for _, value in appended] + [len(value) for value in replaced.values()]
    try:
        environment.reader_check()  # a reader that was killed would keep freed pages from ever being used again
        _make_room(environment, 4 * sum(sizes) + _ENTRY_SLACK * len(sizes) + _MAP_SLACK)
        with environment.begin(write=True) as transaction:
            _write(transaction, appended, replaced, expected)
    except lmdb.Error as error:
        raise _not_written(error) from None


def _make_room(environment: lmdb.Environment, room: int) -> None:
    info = environment.info()
    needed = (info["last_pgno"] + 1) * environment.stat()["psize"] + room
    if info["map_size"] < needed:
        environment.set_mapsize((needed * 3 // 2 // _MAP_SLACK + 1) * _MAP_SLACK)


def _write(
    transaction: lmdb.Transaction, appended: list[Entry], replaced: dict[bytes, bytes], expected: Entry | None
) -> None:
    if expected is not None and transaction.get(expected[0]) != expected[1]:
        raise JournalError("was written by something else in the meantime, so nothing was appended")
    for key in sorted(replaced):
        transaction.put(key, replaced.pop(key))
    appended.reverse()
    while appended:
        if not transaction.put(*appended.pop(), append=True):  # LMDB reports this only by the result
            raise Damage("it already holds records beyond its head")


def _not_written(error: lmdb.Error) -> JournalError:
    return JournalError(f"cannot be written, so nothing was appended (is the disk full?): {cause_of(error)}")


def cause_of(error: lmdb.Error) -> str:
    """Without the path or the C function that py-lmdb puts first."""
    return str(error).rpartition(": ")[2]
