"""What the gateway keeps beside the journal: an LMDB file, written once a turn, just after the journal.

So it is never ahead of the journal, and `position` says how far behind a kill has left it.
"""

from hashlib import sha256
from itertools import islice, takewhile
from pathlib import Path
from typing import Final

import lmdb

from journal import Damage, JournalError
from journal.closing import Closing
from journal.frames import Link

FOLDER: Final = "fix"
SESSIONS_FILE: Final = "sessions.mdb"

_FORMAT_KEY: Final = b"format"
_FORMAT: Final = b"venue fix sessions format 1"
_POSITION_KEY: Final = b"position"
_FAILURE_FILE: Final = "failed"
_ENGINE: Final = 0  # LMDB 0.9's file format, as the journal has
_MAP_BYTES: Final = 1 << 28  # at first
_FILE_MODE: Final = 0o600
_MAX_CODE_BYTES: Final = 128  # which leaves room for any id within LMDB's longest key
_SWEPT_PER_COMMIT: Final = 2_000


def private_folder(journal: Path) -> Path:
    folder = journal / FOLDER
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def key(kind: bytes, member: str, *numbers: int) -> bytes:
    code = member.encode()
    code = code if len(code) <= _MAX_CODE_BYTES else sha256(code).digest()
    return b"%b/%d/%b/%b" % (kind, len(code), code, b"".join(number.to_bytes(8, "big") for number in numbers))


class Store(Closing):
    """Reads see what has been put, committed or not. Only the holder of the journal's write lock may open it."""

    def __init__(self, journal: Path) -> None:
        self._folder = private_folder(journal)
        self._changes: dict[bytes, bytes | None] = {}
        self._unwanted: list[tuple[bytes, bytes]] = []
        try:
            self._environment = lmdb.open(
                str(self._folder / SESSIONS_FILE), _MAP_BYTES, subdir=False, lock=False, mode=_FILE_MODE,
                lib_version=_ENGINE,
            )  # fmt: skip
        except lmdb.Error as error:
            raise _unusable(f"cannot be opened ({str(error).rpartition(': ')[2]})") from None
        used = (self._environment.info()["last_pgno"] + 1) * self._environment.stat()["psize"]
        if (self._folder / SESSIONS_FILE).stat().st_size < used:  # reading past the end would be a SIGBUS
            self.close()
            raise _unusable("is cut short")
        found = self.get(_FORMAT_KEY)
        if found is None:
            self.put(_FORMAT_KEY, _FORMAT)
        elif found != _FORMAT:
            self.close()
            raise _unusable(f"is in {found.decode(errors='replace')}, and this release reads {_FORMAT.decode()}")

    def close(self) -> None:
        self._environment.close()

    @property
    def position(self) -> Link | None:
        """The last record whose reports are in here."""
        value = self.get(_POSITION_KEY)
        return None if value is None else Link(int.from_bytes(value[:8], "big"), value[8:])

    def move_to(self, position: Link) -> None:
        self.put(_POSITION_KEY, position.sequence.to_bytes(8, "big") + position.hash)

    def get(self, key: bytes) -> bytes | None:
        if key in self._changes:
            return self._changes[key]
        try:
            with self._environment.begin() as transaction:
                value: bytes | None = transaction.get(key)
                return value
        except lmdb.Error as error:
            raise Damage(f"{FOLDER}/{SESSIONS_FILE} cannot be read ({error})") from None

    def put(self, key: bytes, value: bytes | None) -> None:
        """None deletes."""
        self._changes[key] = value

    def sweep(self, start: bytes, end: bytes) -> None:
        """Delete these keys over the next commits, so that no one commit is long."""
        self._unwanted.append((start, end))

    def commit(self) -> None:
        while self._changes:
            try:
                self._write()
                self._changes.clear()
            except lmdb.MapFullError:
                self._environment.set_mapsize(2 * self._environment.info()["map_size"])
            except lmdb.Error as error:
                cause = str(error).rpartition(": ")[2]
                raise JournalError(f"{FOLDER}/{SESSIONS_FILE} cannot be written (is the disk full?): {cause}") from None

    def abandon(self) -> bool:
        """Drop what is uncommitted, and leave word of the failure if that can be done. An empty file takes no room."""
        self._changes.clear()
        try:
            (self._folder / _FAILURE_FILE).touch()
        except OSError:
            return False
        return True

    @property
    def was_abandoned(self) -> bool:
        return (self._folder / _FAILURE_FILE).exists()

    def forget_failure(self) -> None:
        (self._folder / _FAILURE_FILE).unlink(missing_ok=True)

    def _write(self) -> None:
        with self._environment.begin(write=True) as transaction:
            for key, value in self._changes.items():
                if value is None:
                    transaction.delete(key)
                else:
                    transaction.put(key, value)
            if self._unwanted:
                self._sweep_some(transaction)

    def _sweep_some(self, transaction: lmdb.Transaction) -> None:
        (start, end), cursor = self._unwanted[-1], transaction.cursor()
        following = cursor.iternext(values=False) if cursor.set_range(start) else iter(())
        keys = list(islice(takewhile(lambda key: key < end, map(bytes, following)), _SWEPT_PER_COMMIT))
        for key in keys:
            transaction.delete(key)
        if len(keys) < _SWEPT_PER_COMMIT:
            self._unwanted.pop()


def _unusable(why: str) -> JournalError:
    return JournalError(f"{FOLDER}/{SESSIONS_FILE} {why}")


def misfit() -> JournalError:
    return _unusable(
        "belongs to another journal, or to a later state of this one. Without it every member must log on with "
        "ResetSeqNumFlag=Y; if that is agreed, delete it"
    )
