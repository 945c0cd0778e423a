"""What one timed run gives back."""

import gc
import resource
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

Trade = tuple[int, int, int, int]  # the lower order number, the higher, cents, quantity


class Stopwatch:
    """The collector stays on, but is spared whatever was made before the start, such as the workload."""

    cpu_seconds: float
    wall_seconds: float

    def __enter__(self) -> Self:
        gc.collect()
        gc.freeze()
        self._cpu, self._wall = _cpu_seconds(), time.perf_counter()
        return self

    def __exit__(self, *_: object) -> None:
        self.cpu_seconds, self.wall_seconds = _cpu_seconds() - self._cpu, time.perf_counter() - self._wall
        gc.unfreeze()


@dataclass
class Result:
    watch: Stopwatch
    trades: list[Trade] | None = None  # must be the same in every run
    state: str | None = None  # a digest, which must be the same in every run of one engine
    stored_bytes: int | None = None


def comparable(trades: Iterable[tuple[int, int, int, int]]) -> list[Trade]:
    """Some engines name the buyer first, and some the aggressor."""
    return [(min(one, other), max(one, other), cents, quantity) for one, other, cents, quantity in trades]


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def _cpu_seconds() -> float:
    """User and system time, of this process and of the children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
