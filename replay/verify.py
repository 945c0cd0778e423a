"""Checks a journal from its first byte: the chain, the events against a fresh fold, and the snapshots."""

from collections.abc import Iterator
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from journal import Damage
from journal.batch import Snapshots
from journal.frames import Link
from journal.refold import Divergence, refold
from journal.salvage import carve
from journal.store import LATEST_SNAPSHOT, RETIRED, Store, snapshot_sequence
from journal.writer import Writer
from replay.progress import Progress, no_progress
from venue import Venue
from venue.events import Event

__all__ = ["Divergence", "Verified", "rebuild", "verify"]


class Verified(NamedTuple):
    commands: int
    head: str  # the hash of the last frame, which depends on how the commands were batched
    state: str  # the digest of the final state, which does not
    noted_at: int | None = None  # the record that the head noted earlier covers


def verify(path: str | PathLike[str], head: str | None = None, progress: Progress = no_progress) -> Verified:
    """Raises `Damage` at the first thing that is wrong. `head`, noted earlier, must still be on the chain."""
    with _opened(Path(path)) as store:
        snapshots = _snapshots_by_link(store)
        venue = Venue()
        noted_at = None
        for link, _ in _fold(store, venue, progress):
            if head is not None and link.hash.hex() == head.lower():
                noted_at = link.sequence
            for key, digest in snapshots.get(link, ()):
                if digest != sha256(venue.snapshot()).digest():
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
        store = writer.store()
        assert store is not None
        venue, snapshots = Venue(), Snapshots(0)
        for link, events in _fold(store, venue, progress):
            snapshots.after_frame(venue, link, events[-1])
        snapshots.take_latest(venue, store.head)
        writer.commit(store.head, [], dict.fromkeys(store.snapshot_keys(), RETIRED) | snapshots.taken, store.head)
        return len(snapshots.taken)


def _opened(folder: Path) -> Store:
    """Where the file is too damaged to open, its bytes still tell which record is the first in doubt."""
    try:
        return Store(folder)
    except Damage as damage:
        sound = max((frame.header.last for frame in carve(folder)), default=0)
        found = f"records 1 to {sound} are whole, and venue dump saves them" if sound else "no record is whole"
        raise Damage(f"{damage}; record {sound + 1} is the first in doubt: {found}", sound + 1) from None


def _fold(store: Store, venue: Venue, progress: Progress) -> Iterator[tuple[Link, list[list[Event]]]]:
    for frame in store.frames():
        events = refold(venue, frame)
        progress(frame.header.last / store.head.sequence)
        yield frame.header.link, events


def _snapshots_by_link(store: Store) -> dict[Link, list[tuple[bytes, bytes]]]:
    """The key and the state's digest of each snapshot that is whole."""
    found: dict[Link, list[tuple[bytes, bytes]]] = {}
    for key in store.snapshot_keys():
        if snapshot := store.snapshot(key):
            found.setdefault(snapshot.link, []).append((key, sha256(snapshot.state).digest()))
    return found


def _snapshot_name(key: bytes) -> str:
    if key == LATEST_SNAPSHOT:
        return "the latest"
    sequence = snapshot_sequence(key)
    return "under a damaged key" if sequence is None else f"after record {sequence}"
