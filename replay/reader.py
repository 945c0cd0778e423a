"""Reading a journal: its records in order, and the market at any moment."""

from collections.abc import Iterator
from functools import cached_property
from os import PathLike
from pathlib import Path

import msgspec

from journal import Record
from journal.frames import GENESIS, Frame, Link
from journal.store import Closing, Store
from replay.picture import Picture
from replay.scope import Scope
from venue import Market
from venue.calendar import Calendar
from venue.snapshot import decode_state
from venue.units import NEVER


class Replay(Closing):
    """A journal as it stood when opened. It can be read beside a writer. Reading damage raises `journal.Damage`."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.store = Store(Path(path))

    def close(self) -> None:
        self.store.close()

    @property
    def market(self) -> Market:
        return self.latest.market

    @property
    def calendar(self) -> Calendar:
        return self.latest.calendar

    @cached_property
    def latest(self) -> Picture:
        return self.state()

    def records(self, since: int = 0, until: int = NEVER, sequence: int | None = None) -> Iterator[Record]:
        """The commands from one instant to another, or to a sequence number, each with its events."""
        return self.search(Scope(since, until, sequence))

    def state(self, at: int = NEVER, sequence: int | None = None) -> Picture:
        """The market after the last command at or before an instant, or after a sequence number."""
        picture, start = self._seek(sequence, at)
        for record in self._read(start, Scope(until=at, sequence=sequence), b""):
            picture.apply(record)
        return picture

    def search(self, scope: Scope, needle: bytes = b"") -> Iterator[Record]:
        """The records within the scope's time. A frame that does not hold `needle` is checked but not decoded."""
        snapshots = self.store.snapshots(at=scope.since - 1)
        start = next((snapshot.link for _, snapshot in snapshots), GENESIS)
        return self._read(start, scope, needle)

    def walk(self, scope: Scope) -> tuple[Picture, Iterator[Record]]:
        """The market just before the scope's time, and the records within it, for the caller to apply."""
        return self.state(at=scope.since - 1), self.search(scope)

    def _seek(self, sequence: int | None, at: int) -> tuple[Picture, Link]:
        for key, snapshot in self.store.snapshots(sequence, at):
            try:
                return Picture(decode_state(snapshot.state)), snapshot.link
            except msgspec.DecodeError:
                self.store.damaged_snapshots.add(key)
        return Picture(), GENESIS

    def _read(self, start: Link, scope: Scope, needle: bytes) -> Iterator[Record]:
        last = self.store.head.sequence if scope.sequence is None else scope.sequence
        for frame in self.store.frames(start):
            header = frame.header
            if header.first > last or header.first_at > scope.until:
                return
            if header.last_at < scope.since or not _holds(frame, needle):
                continue
            if scope.since <= header.first_at and header.last_at <= scope.until and header.last <= last:
                yield from frame.records()
            else:
                for record in frame.records():
                    if record.sequence > last or record.command.at > scope.until:
                        return
                    if record.command.at >= scope.since:
                        yield record


def _holds(frame: Frame, needle: bytes) -> bool:
    return needle in frame.command_bytes or needle in frame.event_bytes
