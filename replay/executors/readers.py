"""Tasks that read a journal. A worker opens it, or its own copy, and shows that it holds the caller's head."""

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from functools import partial
from pathlib import Path
from platform import node
from typing import NamedTuple

from journal import JournalError
from journal.frames import Link
from replay.executors.base import Executor, R, T, WorkerError
from replay.reader import Replay


class Readers(NamedTuple):
    executor: Executor
    folder: Path  # where the workers find the journal

    def map(self, journal: Replay, function: Callable[[Replay, T], R], tasks: Iterable[T]) -> Generator[R, None, None]:
        """As `Executor.map`. Every task sees the journal as `journal` does, whatever has been appended since."""
        there = partial(_on_own_journal, self.folder, journal.store.head, function)
        with closing(self.executor.map(there, tasks, lambda task: (function(journal, task), set()))) as results:
            for result, passed_over in results:
                journal.store.passed_over |= passed_over
                yield result


def _on_own_journal(folder: Path, head: Link, function: Callable[[Replay, T], R], task: T) -> tuple[R, set[bytes]]:
    with _opened(folder, head) as journal:
        return function(journal, task), journal.store.passed_over


def _opened(folder: Path, head: Link) -> Replay:
    journal = None
    try:
        journal = Replay(folder)
        journal.store.rewind(head)
    except JournalError as error:
        if journal is not None:
            journal.close()
        raise WorkerError(f"{folder}, on the worker {node()}: {error}; venue backup makes a copy for it") from None
    return journal
