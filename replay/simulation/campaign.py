"""Many seeds in a row, on one core or several. The result is the same either way."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from hashlib import sha256
from typing import NamedTuple

from replay.executors import Executor
from replay.simulation.run import Outcome, Run, length_of
from venue.rulebooks.schema import Rulebook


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
    executor: Executor | None = None,
    on_seed: Callable[[Report], None] = lambda _: None,
) -> Report:
    """Run seed after seed until `commands`, at least one, have been sent or an invariant breaks."""
    tasks = _plan(rulebooks, first_seed, commands)
    reached: Counter[tuple[str, str]] = Counter()
    digest, sent = sha256(), 0
    with closing((executor or Executor()).map(_play, tasks)) as outcomes:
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
