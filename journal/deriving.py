"""What is derived from the records as they are written: snapshots, and with each a page of the index."""

from typing import Final

from journal.clues import Listed
from journal.frames import Link, Snapshot, pack_snapshot
from journal.packing import Packer
from journal.store import LATEST_SNAPSHOT, page_key, snapshot_key
from venue.codec import encode
from venue.machine import Venue

SNAPSHOT_COMMANDS: Final = 100_000
_SNAPSHOT_BYTES_PER_COMMAND: Final = 40  # before compression; a larger state is snapshotted less often


class Derived:
    """Takes a snapshot at each day's start, and in between often enough for quick seeks."""

    def __init__(self, last_snapshot: int = 0) -> None:
        self.entries: dict[bytes, bytes] = {}  # for the next commit
        self._page: list[Listed] = []
        self._next = last_snapshot + SNAPSHOT_COMMANDS

    def index(self, frame: Packer) -> None:
        self._page.append(frame.listed())

    def after_frame(self, venue: Venue, link: Link, frame: Packer) -> None:
        self.index(frame)
        if link.sequence >= self._next or frame.starts_day:
            size = self._take(snapshot_key(link.sequence), venue, link)
            self._next = link.sequence + max(SNAPSHOT_COMMANDS, size // _SNAPSHOT_BYTES_PER_COMMAND)

    def take_latest(self, venue: Venue, link: Link) -> None:
        self._take(LATEST_SNAPSHOT, venue, link)

    def end_page(self, venue: Venue, link: Link) -> None:
        if self._page:
            self.entries[page_key(link.sequence)] = pack_snapshot(Snapshot(link, venue.now, encode(self._page)))
            self._page = []

    def _take(self, key: bytes, venue: Venue, link: Link) -> int:
        state = venue.snapshot()
        self.entries[key] = pack_snapshot(Snapshot(link, venue.now, state))
        self.end_page(venue, link)
        return len(state)
