"""A journal's contents, by key: its format, its head, the chain of frames, and the snapshots."""

import re
from collections.abc import Callable, Iterable, Iterator
from hashlib import sha256
from heapq import merge
from pathlib import Path
from typing import Final, TypeVar

from journal.closing import Closing
from journal.database import DATA_FILE, Database
from journal.errors import MISFITS, Damage, JournalError
from journal.frames import GENESIS, HEADER_SIZE, Frame, Header, Link, Snapshot, read_header, unpack_snapshot, unseal
from venue.units import NEVER

T = TypeVar("T")

FORMAT: Final = 1
RETIRED: Final = b"retired"  # in place of a snapshot that a rebuild did not make again, as no key is ever deleted

# The keys, in the order in which they sort. Frames come last, so that they are appended.
SNAPSHOTS: Final = b"checkpoint/"
LATEST_SNAPSHOT: Final = SNAPSHOTS + b"latest"  # replaced by each append
FORMAT_KEY: Final = b"format"
HEAD_KEY: Final = b"head"
FRAMES: Final = b"records/"


def frame_key(last: int) -> bytes:
    return FRAMES + last.to_bytes(8, "big")


def snapshot_key(sequence: int) -> bytes:
    return SNAPSHOTS + sequence.to_bytes(8, "big")


def snapshot_sequence(key: bytes) -> int | None:
    """The record that a snapshot's key names, if it names one."""
    sequence = int.from_bytes(key[-8:], "big")
    return sequence if key == snapshot_key(sequence) else None


def format_value() -> bytes:
    return b"venue journal format %d" % FORMAT


def head_value(head: Link) -> bytes:
    body = head.sequence.to_bytes(8, "big") + head.hash
    return body + sha256(body).digest()[:8]


class Store(Closing):
    """The journal as it stood when it was opened or last refreshed. Everything it returns has been checked."""

    def __init__(self, folder: Path, *, writable: bool = False) -> None:
        try:
            require_journal(folder)
            self._database: Database | None = Database.open(folder, writable=writable)
        except OSError as error:
            raise JournalError(f"cannot be opened: {error.strerror}") from None
        self.head = GENESIS
        self.damaged_snapshots: set[bytes] = set()  # the keys of those that were found wanting and passed over
        try:
            self._check_format()
            self.refresh()
        except BaseException:
            self.close()
            raise

    @property
    def database(self) -> Database:
        if self._database is None:
            raise JournalError("is closed")
        return self._database

    def close(self) -> None:
        database, self._database = self._database, None
        if database is not None:
            database.close()

    def refresh(self) -> None:
        value, last_key = self.database.get_with_last_key(HEAD_KEY)
        head = Link(int.from_bytes((value or b"")[:8], "big"), (value or b"")[8:40])
        if value != head_value(head):
            raise Damage("its head record is damaged or missing")
        self.head = head
        self._has_strays = last_key > frame_key(head.sequence)

    def frames(self, after: Link = GENESIS) -> Iterator[Frame]:
        """The frames from `after` to the head, each checked against its hash and against the one before."""
        head, has_strays = self.head, self._has_strays
        while after.sequence < head.sequence:
            frame = self._frame_after(after, head)
            after = frame.header.link
            yield frame
        if after != head or has_strays:
            raise Damage(f"the chain does not end at its recorded head, record {head.sequence}", head.sequence)

    def headers(self, since: int) -> Iterator[Header]:
        """The headers of the frames that may hold commands of time `since` or later, newest first."""
        sequence = self.head.sequence
        while sequence:
            data = self.database.get(frame_key(sequence))
            if data is None:
                raise Damage(f"record {sequence} is missing", sequence)
            header = unseal(data, sequence).header
            if header.last_at < since:
                return
            yield header
            sequence = min(header.first, sequence) - 1

    def snapshot_keys(self) -> list[bytes]:
        """All that sort among the snapshots, so a damaged key hides nothing."""
        return self.database.keys_before(FORMAT_KEY)

    def snapshot(self, key: bytes) -> Snapshot | None:
        """None unless it is sound and belongs to this chain. A writer may have put it beyond `head`."""
        data = self.database.get(key)
        if data == RETIRED or (data is None and key == LATEST_SNAPSHOT):
            return None
        snapshot = unpack_snapshot(data or b"")
        if snapshot is not None and key in (LATEST_SNAPSHOT, snapshot_key(snapshot.link.sequence)):
            header = self._unchecked_header(snapshot.link.sequence)
            if header is not None and (header.link, header.last_at) == (snapshot.link, snapshot.at):
                return snapshot
        self.damaged_snapshots.add(key)
        return None

    def seek(self, load: Callable[[Snapshot], T], sequence: int | None = None, at: int = NEVER) -> T | None:
        """What `load` makes of the newest sound snapshot that is no later than a record and a time."""
        last = self.head.sequence if sequence is None else min(sequence, self.head.sequence)
        numbered = (key for key in reversed(self.snapshot_keys()) if self._may_precede(key, last, at))
        found = self._sound([LATEST_SNAPSHOT]), self._sound(numbered)
        for key, snapshot in merge(*found, key=lambda pair: pair[1].link, reverse=True):
            if snapshot.link.sequence <= last and snapshot.at <= at:
                try:
                    return load(snapshot)
                except MISFITS:
                    self.damaged_snapshots.add(key)
        return None

    def _sound(self, keys: Iterable[bytes]) -> Iterator[tuple[bytes, Snapshot]]:
        return ((key, snapshot) for key in keys if (snapshot := self.snapshot(key)))

    def _may_precede(self, key: bytes, last: int, at: int) -> bool:
        """Spares reading a snapshot that would be too late."""
        sequence = snapshot_sequence(key)
        header = self._unchecked_header(sequence) if sequence is not None and sequence <= last else None
        return header is not None and header.last_at <= at

    def _unchecked_header(self, last: int) -> Header | None:
        return read_header(self.database.get(frame_key(last), HEADER_SIZE) or b"")

    def _frame_after(self, after: Link, head: Link) -> Frame:
        wanted = after.sequence + 1
        entry = self.database.first_from(frame_key(wanted))
        if entry is None:
            raise Damage(f"records {wanted} to {head.sequence} are missing", wanted)
        frame = unseal(entry[1], wanted)
        header = frame.header
        if entry[0] != frame_key(header.last) or header.first < wanted or header.last < header.first:
            raise Damage(f"out of order: record {header.first} stands where record {wanted} belongs", wanted)
        if header.first > wanted:
            raise Damage(f"records {wanted} to {header.first - 1} are missing", wanted)
        if header.previous != after.hash:
            raise Damage(f"the chain breaks at record {wanted}: it, or the frame before it, was replaced", wanted)
        return frame

    def _check_format(self) -> None:
        value = self.database.get(FORMAT_KEY)
        match = re.fullmatch(rb"venue journal format ([1-9][0-9]{0,8})", value or b"")
        if match is None and value is None and self.database.get(HEAD_KEY) is None:
            raise JournalError("is an LMDB database, but not a journal")
        if match is None:
            raise Damage("its format record is damaged or missing")
        if int(match[1]) > FORMAT:
            raise JournalError(
                f"has journal format {int(match[1])}, newer than format {FORMAT} that this release reads"
            )


def require_journal(folder: Path) -> None:
    if not folder.exists():
        raise JournalError("does not exist")
    if not folder.is_dir():
        raise JournalError(f"is a file, and a journal is a folder that holds {DATA_FILE}")
    if not (folder / DATA_FILE).is_file():
        raise JournalError(f"is not a journal: it has no {DATA_FILE}")
