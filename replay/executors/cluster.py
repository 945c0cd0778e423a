"""Workers of a Dask scheduler. When one dies, the scheduler gives its tasks to another."""

import logging
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from time import monotonic
from typing import Final
from uuid import uuid4

import dask
from distributed import Client, Future, KilledWorker

from replay.executors.base import Executor, Team, WorkerError, perform

CONNECT_SECONDS: Final = 10.0
WORKERLESS_SECONDS: Final = 60.0  # long enough for a dead worker to be replaced
_LOOK_SECONDS: Final = 1.0
_PACKAGES: Final = ("venue", "journal", "replay", "cli")
# A request goes inside its task, however large: data scattered beforehand would be lost with its worker.
_SETTINGS: Final = {"distributed.admin.large-graph-warning-threshold": "1TB"}


class Cluster(Executor):
    is_remote = True

    def __init__(self, address: str) -> None:
        self._address = address

    @contextmanager
    def _team(self) -> Iterator[Team]:
        with _quiet(), dask.config.set(_SETTINGS), self._connect() as client:
            session = _Session(client, self._address)
            yield Team(session.send, session.size)

    def _connect(self) -> Client:
        try:
            return Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False, direct_to_workers=False)
        except OSError:
            raise WorkerError(f"no Dask scheduler answers at {self._address}") from None
        except Exception as error:  # Dask has no one error for an address that it cannot use
            raise WorkerError(f"{self._address} cannot be used as a Dask scheduler's address: {error}") from None


class _Session:
    def __init__(self, client: Client, address: str) -> None:
        self._client = client
        self._scheduler = f"the Dask scheduler at {address}"
        self._threads = 0
        self._next_look = 0.0

    def send(self, request: bytes) -> Callable[[], bytes]:
        call = pickle.dumps(_Call(request))
        with self._plain_errors():
            return partial(self._answer, self._client.submit(pickle.loads, call, key=f"venue-{uuid4().hex}"))

    def size(self) -> int:
        """Workers come and go."""
        if monotonic() >= self._next_look:
            with self._plain_errors():
                self._threads = sum(self._client.nthreads().values())
            self._next_look = monotonic() + _LOOK_SECONDS
        return self._threads

    def _answer(self, future: Future) -> bytes:
        staffed_at = monotonic()
        while True:
            with self._plain_errors():
                try:
                    answer: bytes = future.result(_LOOK_SECONDS)
                    return answer
                except TimeoutError:
                    pass
            if self.size():
                staffed_at = monotonic()
            elif monotonic() - staffed_at > WORKERLESS_SECONDS:
                raise WorkerError(f"{self._scheduler} has had no workers for {WORKERLESS_SECONDS:g} seconds")

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except WorkerError:
            raise
        except KilledWorker:
            raise WorkerError("one Dask worker after another died on the same task; is memory short?") from None
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise WorkerError(f"{self._scheduler} was lost, or dropped the work") from None
            cause = f"{type(error).__name__}: {error}".splitlines()[0]
            raise WorkerError(f"{self._scheduler} has a worker that cannot run venue ({cause})") from None


class _Call:
    """Is made by being unpickled. Sent a function of ours outright, a worker that lacks venue would die of it."""

    def __init__(self, request: bytes) -> None:
        self._request = request

    def __reduce__(self) -> tuple[Callable[[str, bytes], bytes], tuple[str, bytes]]:
        return _perform_if_alike, (_release(), self._request)


def _perform_if_alike(release: str, request: bytes) -> bytes:
    if release != _release():
        raise WorkerError("a Dask worker has another release of venue; install this one there, and restart the worker")
    return perform(request)


@cache
def _release() -> str:
    """The source itself, as two commits may share a version number. A compiled build has the same source."""
    root, digest = Path(__file__).parents[2], sha256()
    for package in _PACKAGES:
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for what is reported here in a line."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        yield
    finally:
        logging.disable(before)
