"""Checks a journal from its first byte: the chain, the events against a fresh fold, the snapshots and the index."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from journal import Damage
from journal.clues import Listed
from journal.deriving import Derived
from journal.errors import MISFITS
from journal.frames import NO_SOURCE, Header, Link
from journal.packing import Packer
from journal.refold import Divergence, refold
from journal.salvage import carve
from journal.store import (
    FORMAT_KEY,
    LATEST_SNAPSHOT,
    LIGHT_SNAPSHOTS,
    RETIRED,
    SNAPSHOTS,
    Store,
    light_key,
    page_key,
    sequence_in,
    snapshot_key,
)
from journal.writer import Writer
from replay.progress import Progress, no_progress
from venue import Venue
from venue.codec import encode
from venue.machine import light_snapshot
from venue.snapshot import decode_state

__all__ = ["Divergence", "Verified", "rebuild", "verify"]


class Verified(NamedTuple):
    commands: int
    head: str  # the hash of the last frame, which depends on how the commands were batched
    state: str  # the digest of the final state, which does not
    noted_at: int | None = None  # the record that the head noted earlier covers


def verify(path: str | PathLike[str], head: str | None = None, progress: Progress = no_progress) -> Verified:
    """Raises `Damage` at the first thing that is wrong. `head`, noted earlier, must still be on the chain."""
    with opened(Path(path)) as store:
        venue, checks = Venue(), Checks(store, head)
        for header, frame in _fold(store, venue, progress):
            checks.frame(header.link, frame.listed())
            stored = checks.snapshots_at(header.link)
            checks.states(stored, states_for(stored, venue))
        return checks.finish(venue.digest())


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


class Checks:
    """Holds the noted head, each snapshot and each page of the index against the fold, as that reaches them."""

    def __init__(self, store: Store, head: str | None) -> None:
        self._store = store
        self._head = head
        self._noted_at: int | None = None
        self._snapshots = {key: sequence_in(key) for key in store.snapshot_keys()}
        self._latest = store.snapshot(LATEST_SNAPSHOT)
        self._listed = ((page.link, each) for page, listed in store.pages() for each in listed)
        self._next = next(self._listed, None)

    def frame(self, link: Link, listed: Listed) -> None:
        if self._head is not None and link.hash.hex() == self._head.lower():
            self._noted_at = link.sequence
        while self._next is not None and self._next[1].last <= link.sequence:
            if self._next[1] != listed:
                self._store.passed_over.add(page_key(self._next[0].sequence))
            self._next = next(self._listed, None)

    def snapshots_at(self, link: Link) -> dict[bytes, bytes]:
        """The states that are stored for the end of a frame, by key. Each frame is asked about once."""
        stored = {}
        for key in (snapshot_key(link.sequence), light_key(link.sequence)):
            if self._snapshots.pop(key, None) and (snapshot := self._store.snapshot(key)):
                stored[key] = snapshot.state
        if self._latest and self._latest.link == link:
            stored[LATEST_SNAPSHOT] = self._latest.state
        return stored

    def states(self, stored: dict[bytes, bytes], folded: dict[bytes, bytes]) -> None:
        self._store.passed_over.update(key for key, state in stored.items() if not is_same_state(state, folded[key]))

    def finish(self, digest: str) -> Verified:
        store, head = self._store, self._head
        if head is not None and self._noted_at is None:
            raise Damage(f"the head {head} is not on its chain: it was cut short or rewritten, or is another journal")
        for key in self._snapshots:  # those that name no frame
            store.snapshot(key)
        if store.passed_over:
            names = ", ".join(map(_name, sorted(store.passed_over)))
            what = "a snapshot" if min(store.passed_over) < FORMAT_KEY else "the index"
            raise Damage(f"the records are sound, but {what} is damaged ({names}); venue rebuild makes it anew")
        return Verified(store.head.sequence, store.head.hash.hex(), digest, self._noted_at)


def states_for(keys: Iterable[bytes], venue: Venue) -> dict[bytes, bytes]:
    """What the snapshots under these keys should hold."""
    return {key: light_snapshot(venue) if key.startswith(LIGHT_SNAPSHOTS) else venue.snapshot() for key in keys}


def is_same_state(stored: bytes, folded: bytes) -> bool:
    """An earlier release's snapshot lacks the fields that have been added since."""
    try:
        return stored == folded or encode(decode_state(stored)) == folded
    except MISFITS:
        return False


def opened(folder: Path) -> Store:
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
