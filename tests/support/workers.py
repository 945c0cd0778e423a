"""Workers for tests: some that only pickle, and a real Dask cluster on loopback, of which this file is the program."""

import asyncio
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

from replay.executors.base import Executor, Team, perform

LOOPBACK = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
FUSE = "fuse"


class Pickling(Executor):
    """Does every task as a worker would, at once and in this process. It counts the answers that are used."""

    def __init__(self):
        self.sent = self.used = 0

    def _team(self):
        return nullcontext(Team(self._send, lambda: 1))

    def _send(self, request):
        self.sent += 1
        answer = perform(request)

        def wait():
            self.used += 1
            return answer

        return wait


class DaskCluster:
    def __init__(self, folder):
        self._folder = folder
        self.workers = []
        self.scheduler = self._start()
        self.address = self.scheduler.stdout.readline().strip()

    def add_workers(self, count):
        self.workers += [self._start(self.address) for _ in range(count)]
        assert all(worker.stdout.readline() for worker in self.workers), (self._folder / "log").read_text()

    @contextmanager
    def killing_a_worker(self):
        """The next to finish a task is killed before it can answer."""
        alive = [worker for worker in self.workers if worker.poll() is None]
        (self._folder / FUSE).touch()
        yield
        assert [worker.returncode for worker in alive if worker.poll() is not None] == [-signal.SIGKILL]

    def close(self):
        for process in (*self.workers, self.scheduler):
            with process:
                process.kill()

    def _start(self, *arguments):
        with (self._folder / "log").open("a") as log:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": log}
            return subprocess.Popen([sys.executable, "-P", __file__, *arguments], cwd=self._folder, text=True, **pipes)


def _perform_or_die(request):
    answer = perform(request)
    with suppress(FileNotFoundError):
        Path(FUSE).unlink()
        os.kill(os.getpid(), signal.SIGKILL)
    return answer


async def _serve(scheduler=None):
    """Until standard input closes, so that nothing outlives the tests."""
    from distributed import Scheduler, Worker

    from replay.executors import cluster

    cluster.perform = _perform_or_die
    server = Worker(scheduler, nthreads=1, local_directory=".", **LOOPBACK) if scheduler else Scheduler(**LOOPBACK)
    async with server:
        print(server.address, flush=True)
        await asyncio.to_thread(sys.stdin.read)


if __name__ == "__main__":
    asyncio.run(_serve(*sys.argv[1:]))
