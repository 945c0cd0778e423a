"""What the gateway keeps beside the journal: an LMDB file, written once a turn, just after the journal.

So it is never ahead of the journal, and `position` says how far behind a kill has left it.

A turn's changes belong all over the tree, and every answer would wait for each of those pages to be written. So they
are committed as one entry of a log, and only now and then is the log worked into the tree. docs/fix.md has the keys.
"""

import os
import re
from hashlib import sha256
from itertools import islice, takewhile
from pathlib import Path
from typing import Final

import lmdb
from msgspec import DecodeError, msgpack

from journal import Damage, JournalError
from journal.closing import Closing
from journal.database import cause_of, make_lock_file
from journal.frames import Link
from journal.pages import is_cut_short

FOLDER: Final = "fix"
SESSIONS_FILE: Final = "sessions.mdb"
FAILURE_FILE: Final = "failed"
COPIED_FILE: Final = "copied"
FORMAT: Final = 1

_FORMAT_KEY: Final = b"format"
_FORMAT: Final = b"venue fix sessions format "
_POSITION_KEY: Final = b"position"
_LOG: Final = b"log/"
_MAX_LOG_BYTES: Final = 1 << 17  # some 250 orders' worth, which go into the tree in a few milliseconds
_ENGINE: Final = 0  # LMDB 0.9's file format, as the journal has
_MAP_BYTES: Final = 1 << 28  # at first
_FILE_MODE: Final = 0o600
_MAX_CODE_BYTES: Final = 128  # which leaves room for any id within LMDB's longest key
_SWEPT_PER_COMMIT: Final = 2_000

_Changes = dict[bytes, bytes | None]  # None deletes
_decode_changes: Final = msgpack.Decoder(_Changes).decode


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
        self._changes: _Changes = {}
        self._logged: _Changes = {}  # committed, and not yet in the tree
        self._log_entries = self._log_bytes = 0
        self._unwanted: list[tuple[bytes, bytes]] = []
        self._environment = open_sessions(self._folder, writable=True)
        try:
            self._load()
        except BaseException:
            self.close()
            raise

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
        if key in self._logged:
            return self._logged[key]
        try:
            with self._environment.begin() as transaction:
                value: bytes | None = transaction.get(key)
                return value
        except lmdb.Error as error:
            raise _damaged(f"cannot be read ({error})") from None

    def put(self, key: bytes, value: bytes | None) -> None:
        """None deletes."""
        self._changes[key] = value

    def sweep(self, start: bytes, end: bytes) -> None:
        """Delete these keys over the next commits, so that no one commit is long."""
        self._unwanted.append((start, end))

    def commit(self) -> None:
        while self._changes:
            try:
                entry = msgpack.encode(self._changes)
                if self._unwanted or self._log_bytes + len(entry) > _MAX_LOG_BYTES:
                    self._write_tree()
                else:
                    self._write_log(entry)
                self._changes.clear()
            except lmdb.MapFullError:
                self._environment.set_mapsize(2 * self._environment.info()["map_size"])
            except lmdb.Error as error:
                raise _unusable(f"cannot be written (is the disk full?): {cause_of(error)}") from None

    def abandon(self) -> bool:
        """Drop what is uncommitted, and leave word of the failure if that can be done. An empty file takes no room."""
        self._changes.clear()
        try:
            (self._folder / FAILURE_FILE).touch()
        except OSError:
            return False
        return True

    @property
    def was_abandoned(self) -> bool:
        return (self._folder / FAILURE_FILE).exists()

    @property
    def is_copy(self) -> bool:
        """Whether it is a backup that has not served yet."""
        return (self._folder / COPIED_FILE).exists()

    def forget_origin(self) -> None:
        for name in (FAILURE_FILE, COPIED_FILE):
            (self._folder / name).unlink(missing_ok=True)

    def _load(self) -> None:
        if not self._environment.stat()["entries"]:
            self.put(_FORMAT_KEY, b"%b%d" % (_FORMAT, FORMAT))
            try:
                self._write_tree()  # where any release finds it, whatever becomes of the log's form
            except lmdb.Error as error:
                raise _unusable(f"cannot be written (is the disk full?): {cause_of(error)}") from None
        found = re.fullmatch(_FORMAT + rb"([1-9][0-9]{0,8})", self.get(_FORMAT_KEY) or b"")
        if found is None:
            raise _damaged("does not say which format it has")
        if int(found[1]) > FORMAT:
            raise _unusable(f"has format {int(found[1])}, newer than format {FORMAT} that this release reads")
        while (entry := self.get(_log_key(self._log_entries))) is not None:
            try:
                self._note_logged(entry, _decode_changes(entry))
            except DecodeError as error:
                raise _damaged(f"cannot be read ({error})") from None

    def _write_log(self, entry: bytes) -> None:
        with self._environment.begin(write=True) as transaction:
            transaction.put(_log_key(self._log_entries), entry)
        self._note_logged(entry, self._changes)

    def _note_logged(self, entry: bytes, changes: _Changes) -> None:
        self._logged |= changes
        self._log_entries += 1
        self._log_bytes += len(entry)

    def _write_tree(self) -> None:
        changes = self._logged | self._changes | dict.fromkeys(map(_log_key, range(self._log_entries)))
        self._environment.reader_check()  # a backup that was killed would keep freed pages from being used again
        with self._environment.begin(write=True) as transaction:
            for key in sorted(changes):
                if (value := changes[key]) is None:
                    transaction.delete(key)
                else:
                    transaction.put(key, value)
            if self._unwanted:
                self._sweep_some(transaction)
        self._logged.clear()
        self._log_entries = self._log_bytes = 0

    def _sweep_some(self, transaction: lmdb.Transaction) -> None:
        (start, end), cursor = self._unwanted[-1], transaction.cursor()
        following = cursor.iternext(values=False) if cursor.set_range(start) else iter(())
        keys = list(islice(takewhile(lambda key: key < end, map(bytes, following)), _SWEPT_PER_COMMIT))
        for key in keys:
            transaction.delete(key)
        if len(keys) < _SWEPT_PER_COMMIT:
            self._unwanted.pop()


def open_sessions(folder: Path, *, writable: bool) -> lmdb.Environment:
    """With LMDB's locks, so that a backup can read it while the venue writes."""
    path = folder / SESSIONS_FILE
    locks = writable or not os.statvfs(folder).f_flag & os.ST_RDONLY
    try:
        if locks:
            make_lock_file(folder / f"{SESSIONS_FILE}-lock", _FILE_MODE)
        size = _MAP_BYTES + (0 if writable else path.stat().st_size)  # a reader leaves room for the writer to go on
        environment: lmdb.Environment = lmdb.open(
            str(path), size, subdir=False, readonly=not writable, lock=locks, mode=_FILE_MODE, lib_version=_ENGINE
        )
    except OSError as error:
        raise _unusable(f"cannot be opened ({error.strerror})") from None
    except lmdb.Error as error:
        raise _unusable(f"cannot be opened ({cause_of(error)})") from None
    with environment.begin():  # which keeps a writer from reusing the pages that are looked at
        is_cut = is_cut_short(path, environment.stat()["psize"], environment.info()["last_pgno"])
    if is_cut:  # reading past the end would be a SIGBUS
        environment.close()
        raise _unusable("is cut short")
    return environment


def _log_key(entry: int) -> bytes:
    return _LOG + entry.to_bytes(8, "big")


def _damaged(why: str) -> Damage:
    return Damage(f"{FOLDER}/{SESSIONS_FILE} {why}")


def _unusable(why: str) -> JournalError:
    return JournalError(f"{FOLDER}/{SESSIONS_FILE} {why}")


def misfit() -> JournalError:
    return _unusable(
        "belongs to another journal, or to a later state of this one. Without it every member must log on with "
        "ResetSeqNumFlag=Y; if that is agreed, delete it"
    )
