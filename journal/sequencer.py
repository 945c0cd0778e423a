"""The sequencer: the only writer. It numbers commands, folds them, and answers only once they are on disk."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import NamedTuple, Self

from journal import timekeeping
from journal.batch import Batch
from journal.closing import Closing
from journal.deriving import Derived
from journal.errors import AlreadyAppended, BadTime, JournalError
from journal.frames import GENESIS, NO_SOURCE, Link, Record, Snapshot
from journal.intake import Encoded, Source, set_up_for
from journal.refold import refold
from journal.store import Store, sequence_in
from journal.writer import Writer
from venue import Market, Venue
from venue.codec import encode
from venue.commands import Clock, Command, SetUp


class Receipt(NamedTuple):
    """What one append did."""

    commands: int  # those given, without the timers that they set off
    trades: int
    rejected_orders: int
    refused_commands: int
    sequence: int  # of the journal's last record
    head: str


class _Memory(NamedTuple):
    """The machine as it stands at `head`, which is on disk."""

    venue: Venue
    head: Link
    derived: Derived


class Group:
    """Commands folded one by one, for a caller whose next command depends on what the last one did.

    Nothing that `add` returns may be told to anybody until `commit` has. An exception from either spoils the group.
    """

    def __init__(self, writer: Writer, start: _Memory) -> None:
        self.venue = start.venue
        self.head = start.head  # on disk
        self._writer = writer
        self._records: list[Record] = []
        self._batch = Batch(start.venue, start.head, start.derived, self._records)

    def add(self, command: Command) -> list[Record]:
        """The command, which must have been `checked`, after any timers that came due."""
        self._batch.add(encode([command]), [command])
        records = self._records[:]
        self._records.clear()
        return records

    def commit(self) -> None:
        batch = self._batch
        batch.seal(NO_SOURCE)
        if batch.frames:
            self._writer.commit(self.head, batch.frames, batch.derived.entries, batch.head)
            self.head = batch.head


class Sequencer(Closing):
    """Holds a journal's write lock until it is closed. Use `create` or `open`. Threads take turns."""

    def __init__(self, path: Path, set_up: SetUp | None) -> None:
        self._writer = Writer(path, create=set_up is not None)
        self._set_up = set_up
        self._turn = threading.RLock()
        self._memory: _Memory | None = None
        self._owes_snapshot = False  # it has written records after the latest one
        try:
            self.market: Market = set_up.market if set_up else self._recall().venue.market
        except BaseException:
            self.close()
            raise

    @classmethod
    def create(cls, path: str | PathLike[str], market: Market) -> Self:
        """The journal comes into being with the first `append` or `submit`, or not at all."""
        return cls(Path(path), set_up_for(market))

    @classmethod
    def open(cls, path: str | PathLike[str]) -> Self:
        return cls(Path(path), None)

    def close(self) -> None:
        """It leaves a snapshot at the journal's end, from which a later release can go on whatever its rules."""
        with self._turn:
            try:
                if self._owes_snapshot:
                    with suppress(JournalError):  # the records are safe without it
                        memory = self._recall()
                        memory.derived.take_latest(memory.venue, memory.head)
                        self._writer.commit(memory.head, [], memory.derived.entries, memory.head)
            finally:
                self._memory, self._owes_snapshot = None, False
                self._writer.close()

    def submit(self, *commands: Command) -> list[Record]:
        """Commit the commands together, and return their records with those of the timers that came due."""
        records: list[Record] = []
        with self._turn:
            start = self._recall()
            batch = self._fold(start, Source(commands, digested=False), records)
            batch.seal(NO_SOURCE)
            self._commit(start, batch)
            self._owes_snapshot |= batch.head != start.head
        return records

    @contextmanager
    def group(self) -> Iterator[Group]:
        """The sequencer is the group's alone until the block ends. What has not been committed by then is dropped."""
        with self._turn:
            start, self._memory = self._recall(), None
            yield (group := Group(self._writer, start))
            self._owes_snapshot |= group.head != start.head
            if group.venue.sequence == group.head.sequence:
                self._memory = start._replace(head=group.head)

    def append(self, commands: Iterable[Command] | Encoded, *, close: bool = False, check: bool = False) -> Receipt:
        """Commit a whole stream of commands or none of it. The same stream is refused a second time.

        `close` then runs the clock to the end of the day. `check` does everything but the commit.
        """
        with self._turn:
            start, source = self._recall(), Source(commands)
            batch = self._fold_unless_repeated(start, source)
            if close:
                _close_day(batch)
            batch.seal(source.digest())
            if not check:
                if batch.frames:
                    batch.derived.take_latest(batch.venue, batch.head)
                self._commit(start, batch)
                self._owes_snapshot &= batch.head == start.head
        counts = batch.trades, batch.rejected_orders, batch.refused_commands
        return Receipt(batch.given, *counts, batch.head.sequence, batch.head.hash.hex())

    def _fold(self, start: _Memory, source: Source, records: list[Record] | None) -> Batch:
        venue = start.venue
        first = list(islice(source.chunks, 1))
        if source.first_at < venue.now:
            raise BadTime(f"time goes backwards: the journal has reached {venue.calendar.time_text(venue.now)}")
        self._memory = None  # from here until a commit, the machine is ahead of the disk
        batch = Batch(venue, start.head, start.derived, records)
        if start.head == GENESIS and self._set_up is not None:
            batch.record(self._set_up)
        for array, commands in chain(first, source.chunks):
            batch.add(array, commands)
        return batch

    def _fold_unless_repeated(self, start: _Memory, source: Source) -> Batch:
        """A repeat starts before the journal's clock or, if all its commands have one time, exactly on it."""
        now = start.venue.now
        try:
            batch = self._fold(start, source, None)
        except BadTime:
            if source.first_at < now:
                deque(source.chunks, maxlen=0)  # read on for the digest, to say which of the two mistakes this is
                self._refuse_repeat(source)
            raise
        if source.first_at == now:
            self._refuse_repeat(source)
        return batch

    def _refuse_repeat(self, source: Source) -> None:
        store = self._writer.store()
        for header in () if store is None else store.headers(since=source.first_at):
            if header.source == source.digest():
                raise AlreadyAppended(f"these commands were already appended, ending at record {header.last}") from None

    def _commit(self, start: _Memory, batch: Batch) -> None:
        if batch.frames:
            self._writer.commit(start.head, batch.frames, batch.derived.entries, batch.head)
        self._memory = start._replace(head=batch.head)

    def _recall(self) -> _Memory:
        if self._memory is None:
            store = self._writer.store()
            self._memory = _Memory(Venue(), GENESIS, Derived()) if store is None else _recover(store)
        return self._memory


def _close_day(batch: Batch) -> None:
    """The last command is a `Clock`, so that the commands that people gave are enough to get here again."""
    sequence = batch.venue.sequence
    for command in timekeeping.rest_of_day(batch.venue):
        batch.record(command)
    if batch.venue.sequence > sequence:
        batch.record(Clock(batch.venue.now))


def _recover(store: Store) -> _Memory:
    """The newest sound snapshot, and the commands since."""
    venue, after = store.seek(_restore) or (Venue(), GENESIS)
    derived = Derived(_last_before(store.snapshot_keys(), store.head))
    indexed = _last_before(store.page_keys(), store.head)
    for frame in store.frames(after):
        folded = refold(venue, frame)
        if frame.header.first > indexed:
            derived.index(folded)
    return _Memory(venue, store.head, derived)


def _last_before(keys: list[bytes], head: Link) -> int:
    sequences = (sequence_in(key) or 0 for key in keys)
    return max((sequence for sequence in sequences if sequence <= head.sequence), default=0)


def _restore(snapshot: Snapshot) -> tuple[Venue, Link]:
    venue = Venue.restore(snapshot.state)
    snapshot.confirm(venue.sequence, venue.now)
    return venue, snapshot.link
