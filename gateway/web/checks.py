"""What takes a whole pass over a journal: verifying it, its alerts, and comparing it with another."""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Final, Generic, TypeVar

from msgspec import Struct

from gateway.web.reading import Paced, Reader, Source
from journal import JournalError
from journal.errors import MISFITS
from replay import Verified, verify
from replay.alerts import AlertRow, alerts
from replay.progress import Progress
from replay.rerun.comparison import first_divergence
from replay.rerun.rerunning import diff, versions
from replay.scope import Scope
from replay.survey import Pictures, Survey
from replay.survey.differences import Difference, Differences, difference, differences

T = TypeVar("T")

_REST: Final = 10  # a growing journal is checked again after this many times as long as the check took


class Check(Struct, Generic[T]):
    """A result stays while a newer one is worked out."""

    result: T | None = None
    fault: str | None = None
    runs: int = 0
    share_done: float = 0


class Checks:
    def __init__(self, reader: Reader, source: Source, other: Source | None) -> None:
        self._reader, self._source, self._other = reader, source, other
        self.verified = Check[Verified]()
        self.first_difference = Check[Difference]()
        self.differences = Check[Differences]()
        self._alerts: dict[int, Check[list[AlertRow]]] = {}
        self._last_runs: dict[int, tuple[object, float]] = {}  # by check: what it saw, and when it may run again

    def alerts(self, day: int) -> Check[list[AlertRow]]:
        return self._alerts.setdefault(day, Check())

    def run_next(self) -> None:
        """The most urgent of those that are due."""
        source, other = self._source, self._other
        head = source.journal.store.head
        with self._reader.turn():
            surveys = reversed(list(source.surveys.values()))
        runs = [partial(self._run, self.alerts(each.day), each.last, partial(self._watch, each)) for each in surveys]
        runs.append(partial(self._run, self.verified, head, lambda progress: verify(source.path, progress=progress)))
        if other is not None:
            heads = head, other.journal.store.head
            runs.insert(0, partial(self._run, self.first_difference, heads, partial(self._find_first, other)))
            runs.append(partial(self._run, self.differences, heads, partial(self._compare, other)))
        for run in runs:
            if run():
                return

    def _run(self, check: Check[T], subject: object, work: Callable[[Progress], T | None]) -> bool:
        seen, rested = self._last_runs.get(id(check), (None, 0))
        started = monotonic()
        if subject == seen or started < rested:
            return False

        def progress(done: float) -> None:
            check.share_done = done
            self._reader.pause()

        try:
            check.result, check.fault = work(progress), None
        except JournalError as error:
            check.result, check.fault = None, str(error)
        except MISFITS:
            check.result, check.fault = None, "its records do not fit together; venue verify names the first"
        check.runs += 1
        self._last_runs[id(check)] = subject, monotonic() + _REST * (monotonic() - started)
        return True

    def _paced(self, source: Source) -> Paced:
        return Paced(source.path, self._reader.pause)

    def _watch(self, survey: Survey, _: Progress) -> list[AlertRow]:
        with self._paced(self._source) as journal:
            return list(alerts(journal, Scope(survey.since, survey.until)))

    def _find_first(self, other: Source, progress: Progress) -> Difference | None:
        with self._paced(self._source) as one, self._paced(other) as two:
            divergence = first_divergence(*versions(one, two, progress))
            with self._reader.turn():
                return divergence and difference(divergence, one.calendar, self._both(other))

    def _compare(self, other: Source, progress: Progress) -> Differences:
        with self._paced(self._source) as one, self._paced(other) as two:
            comparison = diff(one, two, progress)
        with self._reader.turn():
            return differences(comparison, self._both(other))

    def _both(self, other: Source) -> tuple[Pictures, Pictures]:
        """As up to date as the journals that were just read."""
        self._source.look_for_more()
        other.look_for_more()
        return self._source.pictures, other.pictures
