"""One timed run, in a process of its own, so that it inherits no heap that another engine has fragmented."""

import gc
import resource
import sys
import time
from array import array
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import batched, chain
from multiprocessing import get_context
from pathlib import Path
from typing import Final, Self

from workload import Step

import venue.machine

_WARM_UP_COMMANDS: Final = 2_000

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


Run = Callable[[list[Step], Path], Result]


def measure(run: Run, steps: list[Step], folder: Path) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(_warm_up_and_run, run, array("q", chain.from_iterable(steps)), folder).result()


def _warm_up_and_run(run: Run, numbers: Iterable[int], folder: Path) -> Result:
    steps = list(map(Step._make, batched(numbers, len(Step._fields))))
    (folder / "warm-up").mkdir(exist_ok=True)
    run(steps[:_WARM_UP_COMMANDS], folder / "warm-up")
    return run(steps, folder)


def require_compiled() -> None:
    if venue.machine.__file__.endswith(".py"):
        sys.exit("This build of venue is uncompiled, so its figures would mislead. `make bench` compiles it.")


def comparable(trades: Iterable[tuple[int, int, int, int]]) -> list[Trade]:
    """Some engines name the buyer first, and some the aggressor."""
    return [(min(one, other), max(one, other), cents, quantity) for one, other, cents, quantity in trades]


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def _cpu_seconds() -> float:
    """User and system time, of this process and of the children that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime
