"""A journal's contents, by key: its format, its head, the chain of frames, and the snapshots."""

import re
from collections.abc import Iterator
from hashlib import sha256
from pathlib import Path
from types import TracebackType
from typing import Final, Self

from journal.database import DATA_FILE, Database
from journal.errors import Damage, JournalError
from journal.frames import (
    GENESIS,
    HEADER_SIZE,
    SNAPSHOT_HEADER_SIZE,
    Frame,
    Header,
    Link,
    Snapshot,
    read_header,
    snapshot_position,
    unpack_snapshot,
    unseal,
)
from venue.units import NEVER

FORMAT: Final = 1

# Frames sort last, so that they are appended.
SNAPSHOTS: Final = b"checkpoint/"
LATEST_SNAPSHOT: Final = SNAPSHOTS + b"latest"  # replaced by each append
FORMAT_KEY: Final = b"format"
HEAD_KEY: Final = b"head"
FRAMES: Final = b"records/"


def frame_key(last: int) -> bytes:
    return FRAMES + last.to_bytes(8, "big")


def snapshot_key(sequence: int) -> bytes:
    return SNAPSHOTS + sequence.to_bytes(8, "big")


def format_value() -> bytes:
    return b"venue journal format %d" % FORMAT


def head_value(head: Link) -> bytes:
    body = head.sequence.to_bytes(8, "big") + head.hash
    return body + sha256(body).digest()[:8]


class Closing:
    def close(self) -> None:
        pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()


class Store(Closing):
    """The journal as it stood when it was opened or last refreshed. Everything it returns has been checked."""

    def __init__(self, folder: Path) -> None:
        try:
            if not (folder / DATA_FILE).is_file():
                raise JournalError(f"is not a journal: it has no {DATA_FILE}" if folder.exists() else "does not exist")
            self.database = Database.open(folder)
        except OSError as error:
            raise JournalError(f"cannot be opened: {error.strerror}") from None
        self._closed = False
        self.head = GENESIS
        self.damaged_snapshots: set[bytes] = set()  # the keys of those that were found wanting and passed over
        try:
            self._check_format()
            self.refresh()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            self.database.close()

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

    def snapshot_keys(self, sequence: int | None = None, at: int = NEVER) -> list[bytes]:
        """Those of the snapshots that are no later than a record and a time, oldest first."""
        last = self.head.sequence if sequence is None else min(sequence, self.head.sequence)
        found = []
        for key, data in self.database.scan(SNAPSHOTS, SNAPSHOT_HEADER_SIZE):
            position = snapshot_position(data)
            if position is not None and position[0] <= last and position[1] <= at:
                found.append((position, key))
            elif (position is None or position[0] > self.head.sequence or position[1] >= NEVER) and self._is_bad(key):
                self.damaged_snapshots.add(key)
        return [key for _, key in sorted(found)]

    def snapshot(self, key: bytes) -> Snapshot | None:
        """None unless it is sound and belongs to this chain."""
        snapshot = unpack_snapshot(self.database.get(key) or b"")
        if snapshot is not None and key in (LATEST_SNAPSHOT, snapshot_key(snapshot.link.sequence)):
            header = read_header(self.database.get(frame_key(snapshot.link.sequence), HEADER_SIZE) or b"")
            if header is not None and (header.link, header.last_at) == (snapshot.link, snapshot.at):
                return snapshot
        self.damaged_snapshots.add(key)
        return None

    def snapshots(self, sequence: int | None = None, at: int = NEVER) -> Iterator[tuple[bytes, Snapshot]]:
        """The sound snapshots that are no later than a record and a time, newest first, with their keys."""
        last = self.head.sequence if sequence is None else min(sequence, self.head.sequence)
        for key in reversed(self.snapshot_keys(sequence, at)):
            snapshot = self.snapshot(key)
            if snapshot is not None and snapshot.link.sequence <= last:  # a writer may have replaced the latest
                yield key, snapshot

    def _is_bad(self, key: bytes) -> bool:
        return self.snapshot(key) is None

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
