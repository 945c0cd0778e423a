"""Checks a journal from its first byte: the chain, the events against a fresh fold, the snapshots and the index."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from journal import Damage
from journal.deriving import Derived
from journal.frames import NO_SOURCE, Header, Link
from journal.packing import Packer
from journal.refold import Divergence, refold
from journal.salvage import carve
from journal.store import FORMAT_KEY, LATEST_SNAPSHOT, RETIRED, SNAPSHOTS, Store, page_key, sequence_in, snapshot_key
from journal.writer import Writer
from replay.progress import Progress, no_progress
from venue import Venue

__all__ = ["Divergence", "Verified", "rebuild", "verify"]


class Verified(NamedTuple):
    commands: int
    head: str  # the hash of the last frame, which depends on how the commands were batched
    state: str  # the digest of the final state, which does not
    noted_at: int | None = None  # the record that the head noted earlier covers


def verify(path: str | PathLike[str], head: str | None = None, progress: Progress = no_progress) -> Verified:
    """Raises `Damage` at the first thing that is wrong. `head`, noted earlier, must still be on the chain."""
    with _opened(Path(path)) as store:
        venue, derived, noted_at = Venue(), _Derived(store), None
        for header, frame in _fold(store, venue, progress):
            link = header.link
            if head is not None and link.hash.hex() == head.lower():
                noted_at = link.sequence
            derived.check(venue, link, frame)
        if head is not None and noted_at is None:
            raise Damage(f"the head {head} is not on its chain: it was cut short or rewritten, or is another journal")
        derived.finish()
        return Verified(venue.sequence, store.head.hash.hex(), venue.digest(), noted_at)


def rebuild(path: str | PathLike[str], progress: Progress = no_progress) -> int:
    """Replace all that is derived from the records, which must verify. Returns the number of snapshots."""
    with Writer(Path(path), create=False) as writer:
        store = writer.store()
        assert store is not None
        venue, derived = Venue(), Derived()
        for header, frame in _fold(store, venue, progress):
            derived.after_frame(venue, header.link, frame)
            if header.source != NO_SOURCE:  # as the append that ended here did
                derived.end_page(venue, header.link)
        derived.take_latest(venue, store.head)
        snapshots = sum(key.startswith(SNAPSHOTS) for key in derived.entries)
        retired = dict.fromkeys(store.snapshot_keys() + store.page_keys(), RETIRED)
        writer.commit(store.head, [], retired | derived.entries, store.head)
        return snapshots


class _Derived:
    """Holds each snapshot and page of the index against the fold, as that reaches it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._snapshots = {key: sequence_in(key) for key in store.snapshot_keys()}
        self._latest = store.snapshot(LATEST_SNAPSHOT)
        self._listed = ((page.link, each) for page, listed in store.pages() for each in listed)
        self._next = next(self._listed, None)

    def check(self, venue: Venue, link: Link, frame: Packer) -> None:
        store, key = self._store, snapshot_key(link.sequence)
        if self._snapshots.pop(key, None) and (snapshot := store.snapshot(key)) and snapshot.state != venue.snapshot():
            store.passed_over.add(key)
        if self._latest and self._latest.link == link and self._latest.state != venue.snapshot():
            store.passed_over.add(LATEST_SNAPSHOT)
        while self._next is not None and self._next[1].last <= link.sequence:
            if self._next[1] != frame.listed():
                store.passed_over.add(page_key(self._next[0].sequence))
            self._next = next(self._listed, None)

    def finish(self) -> None:
        store = self._store
        for key in self._snapshots:  # those that name no frame
            store.snapshot(key)
        if store.passed_over:
            names = ", ".join(map(_name, sorted(store.passed_over)))
            what = "a snapshot" if min(store.passed_over) < FORMAT_KEY else "the index"
            raise Damage(f"the records are sound, but {what} is damaged ({names}); venue rebuild makes it anew")


def _opened(folder: Path) -> Store:
    """Where the file is too damaged to open, its bytes still tell which record is the first in doubt."""
    try:
        return Store(folder)
    except Damage as damage:
        sound = max((frame.header.last for frame in carve(folder)), default=0)
        found = f"records 1 to {sound} are whole, and venue dump saves them" if sound else "no record is whole"
        raise Damage(f"{damage}; record {sound + 1} is the first in doubt: {found}", sound + 1) from None


def _fold(store: Store, venue: Venue, progress: Progress) -> Iterator[tuple[Header, Packer]]:
    for frame in store.frames():
        folded = refold(venue, frame)
        progress(frame.header.last / store.head.sequence)
        yield frame.header, folded


def _name(key: bytes) -> str:
    if key == LATEST_SNAPSHOT:
        return "the latest"
    sequence = sequence_in(key)
    if sequence is None:
        return "under a damaged key"
    return f"after record {sequence}" if key.startswith(SNAPSHOTS) else f"the page up to record {sequence}"
