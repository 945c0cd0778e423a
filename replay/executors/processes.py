"""Workers that are processes on this machine.

Each has a pipe of its own, and a thread here that waits on it. Unlike the standard library's pools, with their
shared queues, they can be stopped in mid-task, and they end by themselves if this process is killed.
"""

import gc
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import get_context
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Final

from replay.executors.base import Executor, Team, WorkerError, perform

_SPAWN: Final = get_context("spawn")  # an open LMDB environment does not survive a fork


class Processes(Executor):
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs

    @contextmanager
    def _team(self) -> Iterator[Team]:
        pool, threads = _Pool(), ThreadPoolExecutor(self._jobs)
        try:
            yield Team(lambda request: threads.submit(pool.ask, request).result, lambda: self._jobs)
        finally:
            pool.stop()
            threads.shutdown(cancel_futures=True)
            pool.clear()


class _Pool:
    """A process for each thread that asks, started when it first does."""

    def __init__(self) -> None:
        self._workers: dict[int, tuple[BaseProcess, Connection]] = {}
        self._changing = threading.Lock()
        self._stopped = False

    def ask(self, request: bytes) -> bytes:
        pipe = self._own_pipe()
        try:
            pipe.send_bytes(request)
            return pipe.recv_bytes()
        except (EOFError, OSError):
            raise WorkerError("a worker process was killed; if memory ran out, try fewer jobs") from None

    def stop(self) -> None:
        with self._changing:
            self._stopped = True
            for process, _ in self._workers.values():
                process.kill()

    def clear(self) -> None:
        for process, pipe in self._workers.values():
            process.join()
            pipe.close()

    def _own_pipe(self) -> Connection:
        thread = threading.get_ident()
        with self._changing:
            if self._stopped:
                raise WorkerError("the workers were stopped")
            if thread not in self._workers:
                self._workers[thread] = _start()
            return self._workers[thread][1]


def _start() -> tuple[BaseProcess, Connection]:
    try:
        ours, theirs = _SPAWN.Pipe()
        with theirs:
            process = _SPAWN.Process(target=_serve, args=(theirs, gc.get_threshold()), daemon=True)
            process.start()
    except OSError as error:
        raise WorkerError(f"a worker process cannot be started ({error.strerror}); try fewer jobs") from None
    return process, ours


def _serve(pipe: Connection, collection_pace: tuple[int, int, int]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the caller's to act on
    gc.set_threshold(*collection_pace)
    with suppress(EOFError, OSError):
        while True:
            pipe.send_bytes(perform(pipe.recv_bytes()))
