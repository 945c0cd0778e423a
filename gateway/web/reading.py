"""The one background thread. It surveys the days that are looked at, and in its spare time runs the slow checks.

Python runs one thread at a time, so a busy background would slow every answer down. It therefore works in short
turns, and a request that is waiting goes next.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import Final

from journal import JournalError, Record
from journal.closing import Closing
from journal.clues import Clues
from replay import Replay
from replay.scope import Scope
from replay.survey import Days, Pictures, Survey

_POLL_SECONDS: Final = 0.2
_DAYS_KEPT: Final = 3
_RECORDS_PER_PAUSE: Final = 1_000


class Source(Closing):
    """A journal, with the surveys of its days. Use it only during a turn."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.journal = Replay(path)
        self.pictures, self.days = Pictures(self.journal), Days(self.journal)
        self.surveys: dict[int, Survey] = {}  # the one that was last asked for comes last
        self.fault: str | None = None  # why it can be read no further
        self.look_for_more()

    def close(self) -> None:
        self.journal.close()

    def survey(self, day: int) -> Survey:
        survey = self.surveys.pop(day, None) or Survey(self.pictures, day, self.days.calendar)
        self.surveys = dict([*self.surveys.items(), (day, survey)][-_DAYS_KEPT:])
        return survey

    def time_of(self, sequence: int) -> int:
        for survey in self.surveys.values():
            if survey.before < sequence <= survey.last:
                return survey.time_of(sequence)
        return self.pictures.after(sequence).picture.at

    def look_for_more(self) -> None:
        if self.fault is None:
            with self._noting_faults():
                self.journal.refresh()
                self.days.catch_up()

    def read_on(self) -> bool:
        """False if there was nothing to read."""
        behind = [survey for survey in self.surveys.values() if not survey.caught_up and not survey.stuck]
        if behind:
            with self._noting_faults():
                behind[-1].advance()
        return bool(behind)

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except JournalError as error:
            self.fault = str(error)


class _Stopped(Exception):
    pass


class Reader:
    def __init__(self, sources: list[Source]) -> None:
        self._sources = sources
        self._queue, self._floor = threading.Lock(), threading.Lock()
        self._stopping = threading.Event()
        self._thread: threading.Thread | None = None
        self._polled = 0.0

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self._queue:  # whoever waits holds this, so the one who has just had a turn cannot take the next
            self._floor.acquire()
        try:
            yield
        finally:
            self._floor.release()

    def start(self, chore: Callable[[], None]) -> None:
        """`chore` is called over and over. It is to call `pause` every few milliseconds."""
        self._thread = threading.Thread(target=self._run, args=[chore], name="viewer", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread is not None:
            self._thread.join()

    def pause(self) -> None:
        """Let requests go first, and bring the surveys up to date."""
        busy = True
        while busy:
            if self._stopping.is_set():
                raise _Stopped
            with self.turn():
                if monotonic() - self._polled > _POLL_SECONDS:
                    for source in self._sources:
                        source.look_for_more()
                    self._polled = monotonic()
                busy = any(source.read_on() for source in self._sources)

    def _run(self, chore: Callable[[], None]) -> None:
        try:
            while True:
                self.pause()
                chore()
                self._stopping.wait(_POLL_SECONDS / 4)
        except _Stopped:
            pass


class Paced(Replay):
    """For a long read in the background."""

    def __init__(self, path: Path, pause: Callable[[], None]) -> None:
        super().__init__(path)
        self._pause = pause

    def search(self, scope: Scope, clues: Clues | None = None) -> Iterator[Record]:
        for record in super().search(scope, clues):
            if not record.sequence % _RECORDS_PER_PAUSE:
                self._pause()
            yield record
