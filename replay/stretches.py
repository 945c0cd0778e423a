"""Verifies a journal with workers, each folding a stretch from one whole snapshot to the next.

The frames are read and their chain is checked here, and a worker is sent the bytes. So it opens no journal, and what
is verified is this journal and not a copy. No snapshot is trusted: a worker's result counts only if the stretch
before ended in the very state that it started from. Any other stretch is folded here, from the true state.
"""

from collections.abc import Iterator
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from typing import Final, NamedTuple

from journal import Damage
from journal.clues import Listed
from journal.frames import Link, unseal
from journal.refold import refold
from journal.store import LATEST_SNAPSHOT, Store, frame_key, snapshot_key
from replay.executors import Executor
from replay.progress import Progress, no_progress
from replay.verify import Checks, Verified, is_same_state, opened, states_for
from venue import Venue

MAX_STRETCH_BYTES: Final = 1 << 25  # reached only where snapshots are missing or very far apart


class _Stretch(NamedTuple):
    opening: bytes | None  # the state that it is said to start from: empty before record 1, None if none is stored
    frames: list[tuple[Link, bytes]]
    snapshots: dict[Link, list[bytes]]  # the keys of those that are stored within it and at its end


class _Folded(NamedTuple):
    listed: list[Listed]  # what the index should say of each frame
    snapshots: dict[Link, dict[bytes, bytes]]  # what they should hold
    state: bytes


def verify_in_stretches(
    path: Path, executor: Executor, head: str | None = None, progress: Progress = no_progress
) -> Verified:
    """Returns or raises just what `verify` would."""
    with opened(path) as store:
        checks, state = Checks(store, head), b""
        cutter = _Cutter(store, checks)
        with closing(executor.ahead(_fold, cutter)) as started:
            for stretch, result in started:
                follows = stretch.opening is not None and is_same_state(stretch.opening, state)
                folded = result() if follows else _fold(stretch._replace(opening=state))
                assert folded is not None
                state = folded.state
                for (link, _), listed in zip(stretch.frames, folded.listed, strict=True):
                    checks.frame(link, listed)
                for place, states in folded.snapshots.items():
                    checks.states(cutter.stored.pop(place), states)
                progress(link.sequence / store.head.sequence)
        if cutter.damage is not None:
            raise cutter.damage
        return checks.finish(sha256(state or Venue().snapshot()).hexdigest())


class _Cutter:
    """Reads ahead of the folding, so damage that it meets must wait: a record before it may not verify either."""

    def __init__(self, store: Store, checks: Checks) -> None:
        self._store = store
        self._checks = checks
        self.stored: dict[Link, dict[bytes, bytes]] = {}  # the snapshots of the stretches under way
        self.damage: Damage | None = None

    def __iter__(self) -> Iterator[_Stretch]:
        stretch, size = _Stretch(b"", [], {}), 0
        try:
            for frame in self._store.frames():
                link = frame.header.link
                stretch.frames.append((link, self._store.database.get(frame_key(link.sequence)) or b""))
                size += frame.header.packed_size
                if stored := self._checks.snapshots_at(link):
                    self.stored[link], stretch.snapshots[link] = stored, list(stored)
                whole = stored.get(snapshot_key(link.sequence), stored.get(LATEST_SNAPSHOT))
                if whole is not None or size > MAX_STRETCH_BYTES:
                    yield stretch
                    stretch, size = _Stretch(whole, [], {}), 0
        except Damage as damage:
            self.damage = damage
        if stretch.frames:
            yield stretch


def _fold(stretch: _Stretch) -> _Folded | None:
    if stretch.opening is None:
        return None
    venue = Venue.restore(stretch.opening) if stretch.opening else Venue()
    listed, snapshots = [], {}
    for link, data in stretch.frames:
        listed.append(refold(venue, unseal(data, venue.sequence + 1)).listed())
        if link in stretch.snapshots:
            snapshots[link] = states_for(stretch.snapshots[link], venue)
    return _Folded(listed, snapshots, venue.snapshot())
