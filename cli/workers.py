"""What --jobs and --dask mean. Only a command that is given one of them loads this."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cli.errors import InputError
from cli.extras import missing_extra
from replay.executors import Executor, Processes, Readers, WorkerError


@contextmanager
def executing(jobs: int, dask: str | None = None) -> Iterator[Executor]:
    """What goes wrong with the workers is exit status 2, as it is no finding about a journal."""
    try:
        yield _cluster(dask, jobs) if dask is not None else Processes(jobs) if jobs > 1 else Executor()
    except WorkerError as error:
        raise InputError(str(error)) from None


@contextmanager
def readers_of(path: Path, jobs: int, dask: str | None, copy: Path | None) -> Iterator[Readers]:
    if copy is not None and dask is None:
        raise InputError("--worker-copy: only the workers of --dask read a copy")
    with executing(jobs, dask) as executor:
        yield Readers(executor, copy or path.absolute())


def _cluster(address: str, jobs: int) -> Executor:
    if jobs > 1:
        raise InputError("--jobs and --dask: give one of them; a cluster uses all the workers that it has")
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--dask: expected a scheduler's address, such as tcp://127.0.0.1:8786")
    try:
        from replay.executors.cluster import Cluster
    except ModuleNotFoundError as error:
        raise missing_extra("--dask", error.name, "cluster") from None
    return Cluster(address)
