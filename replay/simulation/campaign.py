"""Many seeds in a row, on one core or several. The result is the same either way."""

import signal
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import closing
from hashlib import sha256
from multiprocessing import get_context
from typing import Final, NamedTuple

from replay.simulation.run import Outcome, Run, length_of
from venue.rulebooks.schema import Rulebook

_QUEUED_A_JOB: Final = 4  # enough that a long seed keeps no core idle


class Report(NamedTuple):
    seeds: int
    sent: int
    reached: Counter[tuple[str, str]]
    digest: str
    last: Outcome  # of the first seed that failed, if one did


class _Task(NamedTuple):
    rulebook: Rulebook
    seed: int
    commands: int


def simulate(
    rulebooks: Sequence[Rulebook],
    first_seed: int,
    commands: int,
    jobs: int = 1,
    on_seed: Callable[[Report], None] = lambda _: None,
) -> Report:
    """Run seed after seed until `commands`, at least one, have been sent or an invariant breaks."""
    tasks = _plan(rulebooks, first_seed, commands)
    reached: Counter[tuple[str, str]] = Counter()
    digest, sent = sha256(), 0
    with closing(_in_parallel(tasks, jobs) if jobs > 1 else (_play(task) for task in tasks)) as outcomes:
        for seeds, outcome in enumerate(outcomes, start=1):
            sent += outcome.sent
            reached.update(outcome.reached)
            digest.update(outcome.digest)
            report = Report(seeds, sent, reached, digest.hexdigest(), outcome)
            if outcome.failure is not None:
                break
            on_seed(report)
    return report


def rulebook_for(rulebooks: Sequence[Rulebook], seed: int) -> Rulebook:
    """By a hash, so that no rulebook is tied to one sort of seed."""
    return rulebooks[sha256(str(seed).encode()).digest()[0] % len(rulebooks)]


def _plan(rulebooks: Sequence[Rulebook], seed: int, commands: int) -> Iterator[_Task]:
    while commands > 0:
        yield _Task(rulebook_for(rulebooks, seed), seed, min(length_of(seed), commands))
        commands -= length_of(seed)
        seed += 1


def _play(task: _Task) -> Outcome:
    try:
        return Run(task.rulebook, task.seed).play(task.commands)
    except Exception as error:  # a fault of the simulator's own
        error.add_note(f"in seed {task.seed} of {task.rulebook.name}")
        raise


def _in_parallel(tasks: Iterator[_Task], jobs: int) -> Generator[Outcome, None, None]:
    """In order of seed. Ctrl-C is left to this process, which lets the workers finish the seeds that they are on."""
    pool = ProcessPoolExecutor(jobs, get_context("spawn"), signal.signal, (signal.SIGINT, signal.SIG_IGN))
    queue: deque[Future[Outcome]] = deque()
    try:
        for task in tasks:
            queue.append(pool.submit(_play, task))
            if len(queue) > jobs * _QUEUED_A_JOB:
                yield queue.popleft().result()
        while queue:
            yield queue.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
