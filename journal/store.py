"""A journal's contents, by key: its format, its head, the chain of frames, the snapshots and the index."""

import re
from collections.abc import Callable, Iterator
from hashlib import sha256
from itertools import pairwise
from pathlib import Path
from typing import Final, TypeVar

from journal.closing import Closing
from journal.clues import Clues, Listed, decode_page
from journal.database import DATA_FILE, Database
from journal.errors import MISFITS, Damage, JournalError
from journal.frames import (
    GENESIS,
    HEADER_SIZE,
    Frame,
    Header,
    Link,
    Snapshot,
    claimed_sequence,
    read_header,
    unpack_snapshot,
    unseal,
)
from venue.units import NEVER

T = TypeVar("T")

FORMAT: Final = 1
RETIRED: Final = b"retired"  # in place of what a rebuild did not make again, as no key is ever deleted

# The keys, in the order in which they sort. Frames come last, so that they are appended.
SNAPSHOTS: Final = b"checkpoint/"
LATEST_SNAPSHOT: Final = SNAPSHOTS + b"latest"  # replaced when a writer finishes
LIGHT_SNAPSHOTS: Final = SNAPSHOTS + b"light/"  # enough for a view, but not to fold on from
FORMAT_KEY: Final = b"format"
HEAD_KEY: Final = b"head"
PAGES: Final = b"index/"
FRAMES: Final = b"records/"


def frame_key(last: int) -> bytes:
    return FRAMES + last.to_bytes(8, "big")


def snapshot_key(sequence: int) -> bytes:
    return SNAPSHOTS + sequence.to_bytes(8, "big")


def light_key(sequence: int) -> bytes:
    return LIGHT_SNAPSHOTS + sequence.to_bytes(8, "big")


def page_key(sequence: int) -> bytes:
    return PAGES + sequence.to_bytes(8, "big")


def sequence_in(key: bytes) -> int | None:
    """The record that the key of a snapshot or a page names, if it names one."""
    return int.from_bytes(key[-8:], "big") if key[:-8] in (SNAPSHOTS, LIGHT_SNAPSHOTS, PAGES) else None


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
        self.passed_over: set[bytes] = set()  # the keys of the snapshots and pages that were found wanting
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

    def rewind(self, head: Link) -> None:
        """Show the journal as it stood at a head that it has or once had."""
        header = self._unchecked_header(head.sequence)
        if head.sequence > self.head.sequence:
            raise JournalError(f"ends at record {self.head.sequence}, before the head expected at {head.sequence}")
        if header is None or header.link != head:
            raise JournalError(f"does not have the head {head.hash.hex()} at record {head.sequence}")
        self.head = head

    def frames(self, after: Link = GENESIS) -> Iterator[Frame]:
        """The frames from `after` to the head, each checked against its hash and against the one before."""
        head, has_strays = self.head, self._has_strays
        while after.sequence < head.sequence:
            frame = self._frame_after(after, head)
            after = frame.header.link
            yield frame
        if after != head or has_strays:
            raise Damage(f"the chain does not end at its recorded head, record {head.sequence}", head.sequence)

    def frames_with(self, clues: Clues, after: Link = GENESIS, until: int = NEVER) -> Iterator[Frame]:
        """The frames that the clues lead to, and any that the index lacks. It may stop once past a time."""
        for page, listed in self.pages(after.sequence):
            while after.sequence + 1 < listed[0].first:
                frame = self._frame_after(after, self.head)
                after = frame.header.link
                yield frame
            for each in listed:
                if each.last > after.sequence and clues.lead_to(each):
                    yield self._listed_frame(each)
            after = page.link
            if page.at > until:
                return
        yield from self.frames(after)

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
        return self.database.keys(b"", FORMAT_KEY)

    def page_keys(self) -> list[bytes]:
        return self.database.keys(HEAD_KEY + b"\0", FRAMES)

    def pages(self, after: int = 0) -> Iterator[tuple[Snapshot, list[Listed]]]:
        """The sound pages of the index that end after a record and by the head, in order."""
        for key in self.page_keys():
            sequence = sequence_in(key)
            if (sequence is None or after < sequence <= self.head.sequence) and (page := self.snapshot(key)):
                try:
                    frames = decode_page(page.state)
                    _check_page(frames, page.link)
                except MISFITS:
                    self.passed_over.add(key)
                else:
                    yield page, frames

    def snapshot(self, key: bytes) -> Snapshot | None:
        """None unless it is sound and belongs to this chain. A writer may have put it beyond `head`."""
        data = self.database.get(key)
        if data == RETIRED or (data is None and key == LATEST_SNAPSHOT):
            return None
        snapshot = unpack_snapshot(data or b"")
        if snapshot is not None and (key == LATEST_SNAPSHOT or sequence_in(key) == snapshot.link.sequence):
            header = self._unchecked_header(snapshot.link.sequence)
            if header is not None and (header.link, header.last_at) == (snapshot.link, snapshot.at):
                return snapshot
        self.passed_over.add(key)
        return None

    def seek(
        self, load: Callable[[Snapshot], T], sequence: int | None = None, at: int = NEVER, *, whole: bool = True
    ) -> T | None:
        """What `load` makes of the newest sound snapshot that is no later than a record and a time."""
        last = self.head.sequence if sequence is None else min(sequence, self.head.sequence)
        for key in self._newest_first(last, at, whole):
            if (snapshot := self.snapshot(key)) and snapshot.link.sequence <= last and snapshot.at <= at:
                try:
                    return load(snapshot)
                except MISFITS:
                    self.passed_over.add(key)
        return None

    def link_before(self, at: int) -> Link:
        """A place to read on from, shortly before a time."""
        return self.seek(lambda snapshot: snapshot.link, at=at - 1, whole=False) or GENESIS

    def _newest_first(self, last: int, at: int, whole: bool) -> Iterator[bytes]:
        """The snapshots that claim to be early enough. That spares reading the others, which may be large."""
        keys = [key for key in self.snapshot_keys() if not (whole and key.startswith(LIGHT_SNAPSHOTS))]
        claims = [(sequence, key) for key in keys if (sequence := sequence_in(key)) is not None]
        latest = claimed_sequence(self.database.get(LATEST_SNAPSHOT, HEADER_SIZE) or b"")
        if self._unchecked_header(latest) is None:
            yield LATEST_SNAPSHOT  # which is missing, or else is to be reported
        for sequence, key in sorted([*claims, (latest, LATEST_SNAPSHOT)], reverse=True):
            if sequence <= last and (header := self._unchecked_header(sequence)) and header.last_at <= at:
                yield key

    def _unchecked_header(self, last: int) -> Header | None:
        return read_header(self.database.get(frame_key(last), HEADER_SIZE) or b"")

    def _listed_frame(self, listed: Listed) -> Frame:
        """Read out of turn, so it is held to the hash by which the next frame, or the head, knows it."""
        frame = self._frame_at(listed.first, self.head)
        link, following = frame.header.link, self.database.first_from(frame_key(listed.last + 1), HEADER_SIZE)
        header = read_header(following[1]) if following else None
        if link != self.head and (header is None or header.previous != link.hash):
            self._frame_after(link, self.head)  # which names the damage
        return frame

    def _frame_after(self, after: Link, head: Link) -> Frame:
        wanted = after.sequence + 1
        frame = self._frame_at(wanted, head)
        if frame.header.previous != after.hash:
            raise Damage(f"the chain breaks at record {wanted}: it, or the frame before it, was replaced", wanted)
        return frame

    def _frame_at(self, wanted: int, head: Link) -> Frame:
        entry = self.database.first_from(frame_key(wanted))
        if entry is None:
            raise Damage(f"records {wanted} to {head.sequence} are missing", wanted)
        frame = unseal(entry[1], wanted)
        header = frame.header
        if entry[0] != frame_key(header.last) or header.first < wanted or header.last < header.first:
            raise Damage(f"out of order: record {header.first} stands where record {wanted} belongs", wanted)
        if header.first > wanted:
            raise Damage(f"records {wanted} to {header.first - 1} are missing", wanted)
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


def _check_page(frames: list[Listed], link: Link) -> None:
    if frames[-1].last != link.sequence or any(one.last + 1 != other.first for one, other in pairwise(frames)):
        raise ValueError("the page lists other frames than those up to its own")
    if not all(0 < frame.first <= frame.last for frame in frames):  # verify would never reach one beyond the head
        raise ValueError("the page lists a frame that cannot be")


def require_journal(folder: Path) -> None:
    if not folder.exists():
        raise JournalError("does not exist")
    if not folder.is_dir():
        raise JournalError(f"is a file, and a journal is a folder that holds {DATA_FILE}")
    if not (folder / DATA_FILE).is_file():
        raise JournalError(f"is not a journal: it has no {DATA_FILE}")
