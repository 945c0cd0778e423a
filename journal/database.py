"""LMDB, made safe to use: checked before it is trusted, opened once in a process, and never held in a long read."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import ClassVar, Final

import lmdb
from lmdb import verify as structure

from journal.errors import Damage, JournalError

DATA_FILE: Final = "data.mdb"

_ENGINE: Final = 0  # LMDB 0.9's file format, whatever the environment says
_FILE_MODE: Final = 0o660
_MAX_READERS: Final = 510
_MAP_SLACK: Final = 1 << 24
_CHECK_ATTEMPTS: Final = 5

Entry = tuple[bytes, bytes]


class Database:
    """LMDB refuses to open a file twice in one process, so readers and the writer share one of these."""

    _open: ClassVar[dict[tuple[int, int], "Database"]] = {}
    _lock: ClassVar = threading.RLock()

    def __init__(self, folder: Path, identity: tuple[int, int]) -> None:
        self._folder = folder
        self._identity = identity
        self._users = 0
        self._writable = False
        self._environment = self._connect()

    @classmethod
    def open(cls, folder: Path) -> "Database":
        with cls._lock:
            status = (folder / DATA_FILE).stat()
            if not status.st_size:  # LMDB would start afresh, in silence
                raise Damage(f"{DATA_FILE} is empty")
            identity = status.st_dev, status.st_ino
            database = cls._open[identity] = cls._open.get(identity) or cls(folder, identity)
            database._users += 1
            try:
                database._check_structure()
            except BaseException:
                database.close()
                raise
            return database

    def close(self) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                del self._open[self._identity]
                self._environment.close()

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

    def scan(self, prefix: bytes, size: int) -> list[Entry]:
        """The keys with a prefix, each with the first `size` bytes of its value."""
        entries = []
        with self._reading() as transaction:
            cursor = transaction.cursor()
            found = cursor.set_range(prefix)
            while found and bytes(cursor.key()).startswith(prefix):
                entries.append((bytes(cursor.key()), bytes(cursor.value()[:size])))
                found = cursor.next()
        return entries

    def commit(self, appended: list[Entry], replaced: dict[bytes, bytes | None]) -> None:
        """One durable transaction. `appended` keys go after all others; None in `replaced` deletes."""
        with self._lock:
            if not self._writable:
                self._reconnect_to_write()
            _commit(self._environment, appended, replaced)

    def copy_to(self, folder: Path) -> None:
        with self._reading():  # this catches up with a map that has grown
            pass
        with self._lock:
            try:
                self._environment.copy(str(folder), compact=True)
            except lmdb.Error as error:
                raise JournalError(f"cannot be copied (is the disk full?): {error}") from None

    def _reconnect_to_write(self) -> None:
        self._environment.close()
        self._writable = True
        try:
            self._environment = self._connect()
        except JournalError:
            self._writable = False
            self._environment = self._connect()
            raise
        self._environment.reader_check()

    def _connect(self) -> lmdb.Environment:
        try:
            try:
                return self._open_environment(lock=True)
            except (lmdb.ReadonlyError, lmdb.DiskError, lmdb.LockError):
                if self._writable:
                    raise
                return self._open_environment(lock=False)  # on read-only media there is no writer to lock against
        except (lmdb.InvalidError, lmdb.CorruptedError, lmdb.VersionMismatchError):
            raise Damage(f"{DATA_FILE} is not an LMDB file, or its first pages are damaged") from None
        except lmdb.Error as error:
            raise JournalError(f"cannot be opened{' for writing' * self._writable}: {error}") from None

    def _open_environment(self, lock: bool) -> lmdb.Environment:
        return lmdb.open(
            str(self._folder),
            readonly=not self._writable,
            create=False,
            lock=lock,
            mode=_FILE_MODE,
            max_readers=_MAX_READERS,
        )

    def _check_structure(self) -> None:
        """A damaged page can crash LMDB, so the file is first walked without it.

        The read transaction keeps a live writer from reusing pages during the walk. The writer can still commit
        between the walk's looks at the file's size and at its root, so faults found then are looked for again.
        """
        for _ in range(_CHECK_ATTEMPTS):
            with self._reading():
                before = self._environment.info()["last_txnid"]
                try:
                    faults = structure.verify(str(self._folder / DATA_FILE))  # type: ignore[no-untyped-call]
                except (structure.VerifyError, ValueError, IndexError, OverflowError, MemoryError) as error:
                    faults = [str(error)]
                if not faults:
                    return
                if self._environment.info()["last_txnid"] == before:
                    break
        raise Damage(f"{DATA_FILE} is cut short or its pages are damaged ({faults[0]})")

    @contextmanager
    def _reading(self) -> Iterator[lmdb.Transaction]:
        with self._lock:
            try:
                try:
                    transaction = self._environment.begin(buffers=True)
                except lmdb.MapResizedError:  # another process grew the map
                    self._environment.set_mapsize(0)
                    transaction = self._environment.begin(buffers=True)
                with transaction:
                    yield transaction
            except lmdb.ReadersFullError:
                raise JournalError(f"has more than {_MAX_READERS} readers") from None
            except lmdb.Error as error:
                raise Damage(f"{DATA_FILE} cannot be read ({error})") from None


def write_new_file(path: Path, appended: list[Entry], replaced: dict[bytes, bytes | None]) -> None:
    """Make a database that nobody else can see yet."""
    try:
        with lmdb.open(str(path), subdir=False, lock=False, mode=_FILE_MODE, lib_version=_ENGINE) as environment:
            _commit(environment, appended, replaced)
    except lmdb.Error as error:
        raise JournalError(f"cannot be written, so nothing was appended: {error}") from None


def _commit(environment: lmdb.Environment, appended: list[Entry], replaced: dict[bytes, bytes | None]) -> None:
    room = sum(len(value) for _, value in appended) + sum(len(value or b"") for value in replaced.values())
    try:
        while True:
            info = environment.info()
            needed = (info["last_pgno"] + 1) * environment.stat()["psize"] + 2 * room + _MAP_SLACK
            if info["map_size"] < needed:
                environment.set_mapsize((needed * 3 // 2 // _MAP_SLACK + 1) * _MAP_SLACK)
            try:
                _write(environment, appended, replaced)
                return
            except lmdb.MapFullError:  # it spoils the whole transaction, so all of it is done again
                room = 2 * room + _MAP_SLACK
    except lmdb.Error as error:
        raise JournalError(f"cannot be written, so nothing was appended (is the disk full?): {error}") from None


def _write(environment: lmdb.Environment, appended: list[Entry], replaced: dict[bytes, bytes | None]) -> None:
    with environment.begin(write=True) as transaction:
        for key, replacement in replaced.items():
            if replacement is None:
                transaction.delete(key)
            else:
                transaction.put(key, replacement)
        for key, value in appended:
            if not transaction.put(key, value, append=True):  # LMDB reports this only by the result
                raise Damage("it already holds records beyond its head")
