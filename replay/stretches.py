"""Verifies a journal with workers, each folding a stretch from one snapshot to the next.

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
from journal.store import Store, frame_key
from replay.executors import Executor
from replay.progress import Progress, no_progress
from replay.verify import Checks, Verified, is_same_state, opened
from venue import Venue

MAX_STRETCH_BYTES: Final = 1 << 25  # reached only where snapshots are missing or very far apart


class _Stretch(NamedTuple):
    opening: bytes | None  # the state that it is said to start from: empty before record 1, None if none is stored
    frames: list[tuple[Link, bytes]]


class _Folded(NamedTuple):
    listed: list[Listed]  # what the index should say of each frame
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
                checks.state(cutter.stored.pop(link, {}), state)
                progress(link.sequence / store.head.sequence)
        if cutter.damage is not None:
            raise cutter.damage
        return checks.finish(sha256(state or Venue().snapshot()).hexdigest())


class _Cutter:
    """Reads ahead of the folding, so damage that it meets must wait: a record before it may not verify either."""

    def __init__(self, store: Store, checks: Checks) -> None:
        self._store = store
        self._checks = checks
        self.stored: dict[Link, dict[bytes, bytes]] = {}  # the snapshots at the end of each stretch under way
        self.damage: Damage | None = None

    def __iter__(self) -> Iterator[_Stretch]:
        stretch, size = _Stretch(b"", []), 0
        try:
            for frame in self._store.frames():
                link = frame.header.link
                stretch.frames.append((link, self._store.database.get(frame_key(link.sequence)) or b""))
                size += frame.header.packed_size
                if (stored := self._checks.snapshots_at(link)) or size > MAX_STRETCH_BYTES:
                    self.stored[link] = stored
                    yield stretch
                    stretch, size = _Stretch(next(iter(stored.values()), None), []), 0
        except Damage as damage:
            self.damage = damage
        if stretch.frames:
            yield stretch


def _fold(stretch: _Stretch) -> _Folded | None:
    if stretch.opening is None:
        return None
    venue = Venue.restore(stretch.opening) if stretch.opening else Venue()
    listed = [refold(venue, unseal(data, venue.sequence + 1)).listed() for _, data in stretch.frames]
    return _Folded(listed, venue.snapshot())
