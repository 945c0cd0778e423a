"""Checks a journal from its first byte: the chain, the events against a fresh fold, and the snapshots."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from journal import Damage, Record
from journal.batch import Snapshots
from journal.frames import Frame
from journal.store import LATEST_SNAPSHOT, SNAPSHOTS, Store
from journal.writer import Writer
from replay.progress import Progress, no_progress
from venue import Venue
from venue.codec import encode
from venue.events import Event


class Verified(NamedTuple):
    commands: int
    head: str  # the hash of the last frame, which depends on how the commands were batched
    state: str  # the digest of the final state, which does not
    noted_at: int | None = None  # the record that the head noted earlier covers


class Divergence(Damage):
    """The chain holds, but folding a command gives other events than those recorded."""

    def __init__(self, record: Record, folded: list[Event]) -> None:
        super().__init__(f"record {record.sequence} gives other events than those recorded", record.sequence)
        self.record = record
        self.folded = folded


def verify(path: str | PathLike[str], head: str | None = None, progress: Progress = no_progress) -> Verified:
    """Raises `Damage` at the first thing that is wrong. `head`, noted earlier, must still be on the chain."""
    with Store(Path(path)) as store:
        keys: dict[int, list[bytes]] = {}
        for key in store.snapshot_keys():
            if snapshot := store.snapshot(key):
                keys.setdefault(snapshot.link.sequence, []).append(key)
        venue = Venue()
        noted_at = None
        for frame, _ in _fold(store, venue, progress):
            if head is not None and frame.header.hash.hex() == head.lower():
                noted_at = frame.header.last
            for key in keys.get(frame.header.last, ()):
                snapshot = store.snapshot(key)
                if snapshot and snapshot.link == frame.header.link and snapshot.state != venue.snapshot():
                    store.damaged_snapshots.add(key)
        if head is not None and noted_at is None:
            raise Damage(f"the head {head} is not on its chain: it was cut short or rewritten, or is another journal")
        if store.damaged_snapshots:
            names = ", ".join(_snapshot_name(key) for key in sorted(store.damaged_snapshots))
            raise Damage(f"the records are sound, but a snapshot is damaged ({names}); venue rebuild makes it anew")
        return Verified(venue.sequence, store.head.hash.hex(), venue.digest(), noted_at)


def rebuild(path: str | PathLike[str], progress: Progress = no_progress) -> int:
    """Replace all that is derived from the records, which must verify. Returns the number of snapshots."""
    with Writer(Path(path), create=False) as writer:
        store = writer.store
        assert store is not None
        venue, snapshots = Venue(), Snapshots(0)
        for frame, events in _fold(store, venue, progress):
            snapshots.after_frame(venue, frame.header.link, events[-1])
        snapshots.take_latest(venue, store.head)
        stale: dict[bytes, bytes | None] = {key: None for key, _ in store.database.scan(SNAPSHOTS, 0)}
        writer.commit([], stale | snapshots.taken, store.head)
        return len(snapshots.taken)


def _fold(store: Store, venue: Venue, progress: Progress) -> Iterator[tuple[Frame, list[list[Event]]]]:
    for frame in store.frames():
        header, commands = frame.header, frame.commands()
        try:
            events = list(map(venue.apply, commands))
        except ValueError as error:
            raise Damage(f"record {venue.sequence + 1} is out of order: {error}", venue.sequence + 1) from None
        if (commands[0].at, commands[-1].at) != (header.first_at, header.last_at):
            raise Damage(f"the frame that starts at record {header.first} misstates its times", header.first)
        if encode(events) != frame.event_bytes:  # bytes may differ where events do not, after a field was appended
            for record, folded in zip(frame.records(), events, strict=True):
                if record.events != folded:
                    raise Divergence(record, folded)
        progress(header.last / store.head.sequence)
        yield frame, events


def _snapshot_name(key: bytes) -> str:
    return "the latest" if key == LATEST_SNAPSHOT else f"after record {int.from_bytes(key[-8:], 'big')}"
