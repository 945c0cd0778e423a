"""A journal's commands folded again, to be compared with what was recorded, or kept."""

from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Final, NamedTuple

from journal import JournalError, Receipt, Record, Sequencer
from replay.picture import Picture
from replay.progress import Progress, no_progress
from replay.projections.cancellations import Cancellations
from replay.reader import Replay
from replay.rerun.changes import Changes
from replay.rerun.comparison import Comparison, compare
from replay.rerun.folding import Folded, commands_behind, fold
from replay.rerun.numbering import NamedNumbers
from replay.rerun.opening import Opening, day_starts, opening_of
from replay.rerun.sides import Version
from replay.scope import EVERYTHING, Scope
from venue.commands import Clock, SetUp, Timer
from venue.units import NEVER

_FIRST_PASS: Final = 0.2  # the share of the work that finding the cancelled trades takes
_PROGRESS_RECORDS: Final = 2_000


class Groundwork(NamedTuple):
    """What a rerun has to know of the whole journal. The reruns of its days can share it."""

    days: dict[int, int]
    numbers: NamedNumbers

    @classmethod
    def of(cls, journal: Replay) -> "Groundwork":
        return cls(day_starts(journal), NamedNumbers(journal))


class Rerun:
    def __init__(
        self, journal: Replay, changes: Changes, day: int | None = None, known: Groundwork | None = None
    ) -> None:
        days, self.numbers = known or Groundwork.of(journal)
        self._journal = journal
        self._changes = changes
        self._opening = Opening() if day is None else opening_of(journal, days, day, changes)
        self._scope = Scope(self._opening.at, NEVER if day is None else journal.calendar.day_end(day))

    def compare(self, progress: Progress = no_progress) -> Comparison:
        # An order's fate counts only the trades that stand, so a first pass finds those that will not.
        cancellations = Cancellations(Folded(self._folded(_share(progress, 0, _FIRST_PASS))), self._scope)
        recorded = Version(self._start(), self._recorded(no_progress), Cancellations(self._journal, self._scope))
        folded = Version(self._start(), self._folded(_share(progress, _FIRST_PASS, 1)), cancellations)
        return compare(recorded, folded)

    def keep(self, path: Path, progress: Progress = no_progress) -> Receipt:
        """Write a new journal, whole or not at all. The days before a single day's rerun stay as they were."""
        if self._opening.reseeded:
            raise JournalError("cannot hold this rerun: a journal's seed cannot change from one day to the next")
        records = chain(self._journal.records(sequence=self._opening.sequence), self._folded(progress))
        commands = (record.command for record in records if type(record.command) is not Timer)
        set_up = next(commands)
        assert isinstance(set_up, SetUp)
        with Sequencer.create(path, set_up.market) as sequencer:
            return sequencer.append(commands)

    def _start(self) -> Picture:
        return self._journal.state(sequence=self._opening.sequence)

    def _recorded(self, progress: Progress) -> Iterator[Record]:
        records = self._journal.search(self._scope)
        return _watched(
            (record for record in records if record.sequence > self._opening.sequence), self._journal, progress
        )

    def _folded(self, progress: Progress) -> Iterator[Record]:
        day_end = self._scope.until
        commands = chain(
            self._opening.commands,
            commands_behind(self._recorded(progress), self._changes),
            [Clock(day_end)] if day_end < self._journal.latest.at else [],
        )
        return fold(self._opening.venue(), commands, self.numbers)


def diff(first: Replay, second: Replay, progress: Progress = no_progress) -> Comparison:
    return compare(*versions(first, second, progress))


def versions(first: Replay, second: Replay, progress: Progress = no_progress) -> tuple[Version, Version]:
    return (
        Version(Picture(), _watched(first.records(), first, progress), Cancellations(first, EVERYTHING)),
        Version(Picture(), second.records(), Cancellations(second, EVERYTHING)),
    )


def _watched(records: Iterable[Record], journal: Replay, progress: Progress) -> Iterator[Record]:
    for record in records:
        if not record.sequence % _PROGRESS_RECORDS:
            progress(record.sequence / journal.store.head.sequence)
        yield record


def _share(progress: Progress, start: float, end: float) -> Progress:
    return lambda done: progress(start + done * (end - start))
