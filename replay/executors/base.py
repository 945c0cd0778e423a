"""What every executor does alike.

Results come in the order of the tasks. A task that fails on a worker is done again in the caller, so an error is
the very one that a run without workers would raise, and no exception has to survive being pickled.
"""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from typing import Any, ClassVar, Final, NamedTuple, TypeVar

T = TypeVar("T")
R = TypeVar("R")

_QUEUED_A_WORKER: Final = 4  # enough that one long task keeps no core idle
MAX_QUEUED_BYTES: Final = 1 << 27  # of requests; past this, only one waits for a worker


class WorkerError(Exception):
    """The workers cannot do what is asked. This says nothing about the journal."""


class Team(NamedTuple):
    """Workers that are ready. `send` has one of them `perform` a request, and returns the wait for its answer."""

    send: Callable[[bytes], Callable[[], bytes]]
    size: Callable[[], int]


class _Failure(NamedTuple):
    words: str
    is_the_workers: bool  # so doing the task again would tell nothing


class Executor:
    """Does each task in this process. A subclass has workers, so its functions, tasks and results must pickle."""

    is_remote: ClassVar[bool] = False  # its workers do not see this machine's files

    def map(
        self, function: Callable[[T], R], tasks: Iterable[T], here: Callable[[T], R] | None = None
    ) -> Generator[R, None, None]:
        """`here` takes the place of `function` in this process. Closing the generator stops the workers."""
        with closing(self.ahead(function, tasks, here)) as started:
            for _, result in started:
                yield result()

    def ahead(
        self, function: Callable[[T], R], tasks: Iterable[T], here: Callable[[T], R] | None = None
    ) -> Generator[tuple[T, Callable[[], R]], None, None]:
        """As `map`, but gives each task with the wait for its result, which the caller may do without."""
        queue: deque[tuple[T, Callable[[], R]]] = deque()
        sizes: deque[int] = deque()
        with self._team() as team:
            for task in tasks:
                locally = partial(here or function, task)
                if team is None:
                    yield task, locally
                    continue
                request = pickle.dumps((function, task))
                queue.append((task, partial(_result, team.send(request), locally)))
                sizes.append(len(request))
                while len(queue) > team.size() * (_QUEUED_A_WORKER if sum(sizes) < MAX_QUEUED_BYTES else 1):
                    sizes.popleft()
                    yield queue.popleft()
            while queue:
                yield queue.popleft()

    def _team(self) -> AbstractContextManager[Team | None]:
        return nullcontext()


def perform(request: bytes) -> bytes:
    """A worker's whole job."""
    try:
        function, task = pickle.loads(request)
        return pickle.dumps(function(task))
    except WorkerError as error:
        return pickle.dumps(_Failure(str(error), True))
    except Exception as error:
        return pickle.dumps(_Failure(f"{type(error).__name__}: {error}", False))


def _result(answer: Callable[[], bytes], locally: Callable[[], Any]) -> Any:
    result = pickle.loads(answer())
    if not isinstance(result, _Failure):
        return result
    if result.is_the_workers:
        raise WorkerError(result.words)
    locally()
    raise WorkerError(f"a task failed on a worker, though it does not fail here: {result.words}")
