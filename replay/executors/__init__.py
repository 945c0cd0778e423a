"""One interface for work that splits, whether it runs in this process, in several, or on a Dask cluster.

base       the interface, which is also the executor that stays in this process
processes  processes on this machine
cluster    Dask workers; it needs the `cluster` extra
readers    tasks that read a journal, which each worker opens for itself
"""

from replay.executors.base import Executor, WorkerError
from replay.executors.processes import Processes
from replay.executors.readers import Readers

__all__ = ["Executor", "Processes", "Readers", "WorkerError"]
