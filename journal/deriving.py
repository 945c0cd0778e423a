"""What is derived from the records as they are written: snapshots, and with each a page of the index."""

from typing import Final

from journal.clues import Listed
from journal.frames import Link, Snapshot, pack_snapshot
from journal.packing import Packer
from journal.store import LATEST_SNAPSHOT, light_key, page_key, snapshot_key
from venue.codec import encode
from venue.machine import Venue, light_snapshot

SNAPSHOT_COMMANDS: Final = 100_000
# Before compression. A larger state is snapshotted less often, so that the cost of a command does not grow with it.
_LIGHT_BYTES_PER_COMMAND: Final = 40
_WHOLE_BYTES_PER_COMMAND: Final = 10


class Derived:
    """Takes a whole snapshot at each day's start, and in between often enough for quick seeks.

    A seek can start from a light one. Only folding on needs a whole one, so those are taken more seldom.
    """

    def __init__(self, last_snapshot: int = 0) -> None:
        self.entries: dict[bytes, bytes] = {}  # for the next commit
        self._page: list[Listed] = []
        self._next = self._next_whole = last_snapshot + SNAPSHOT_COMMANDS

    def index(self, frame: Packer) -> None:
        self._page.append(frame.listed())

    def after_frame(self, venue: Venue, link: Link, frame: Packer) -> None:
        self.index(frame)
        sequence = link.sequence
        if frame.starts_day or sequence >= max(self._next, self._next_whole):
            size = self._take(snapshot_key(sequence), venue.snapshot(), venue, link)
            self._next, self._next_whole = sequence + SNAPSHOT_COMMANDS, sequence + size // _WHOLE_BYTES_PER_COMMAND
        elif sequence >= self._next:
            size = self._take(light_key(sequence), light_snapshot(venue), venue, link)
            self._next = sequence + max(SNAPSHOT_COMMANDS, size // _LIGHT_BYTES_PER_COMMAND)

    def take_latest(self, venue: Venue, link: Link) -> None:
        self._take(LATEST_SNAPSHOT, venue.snapshot(), venue, link)

    def end_page(self, venue: Venue, link: Link) -> None:
        if self._page:
            self.entries[page_key(link.sequence)] = pack_snapshot(Snapshot(link, venue.now, encode(self._page)))
            self._page = []

    def _take(self, key: bytes, state: bytes, venue: Venue, link: Link) -> int:
        self.entries[key] = pack_snapshot(Snapshot(link, venue.now, state))
        self.end_page(venue, link)
        return len(state)
