"""The sequencer: the only writer. It numbers commands, folds them, and answers only once they are on disk."""

import secrets
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import msgspec

from journal import timekeeping
from journal.batch import FRAME_COMMANDS, Batch, Snapshots
from journal.errors import AlreadyAppended, BadCommand, JournalError
from journal.frames import GENESIS, NO_SOURCE, Link, Record
from journal.store import LATEST_SNAPSHOT, Closing, Store
from journal.writer import Writer
from venue import Market, Venue
from venue.codec import decode_commands, encode
from venue.commands import Clock, Command, SetUp, Timer


class Receipt(NamedTuple):
    """What one append did."""

    commands: int  # those given, without the timers that they set off
    trades: int
    rejected_orders: int
    refused_commands: int
    sequence: int  # of the journal's last record
    head: str


class Sequencer(Closing):
    """Holds a journal's write lock until it is closed. Use `create` or `open`."""

    def __init__(self, writer: Writer, set_up: SetUp | None) -> None:
        self._writer = writer
        self._set_up = set_up
        self._venue: Venue | None = None
        self._snapshots = Snapshots(0)

    @classmethod
    def create(cls, path: str | PathLike[str], market: Market) -> Self:
        """The journal comes into being with the first `append` or `submit`, or not at all."""
        return cls(set_up=_setting_up(market), writer=Writer(Path(path), create=True))

    @classmethod
    def open(cls, path: str | PathLike[str]) -> Self:
        return cls(Writer(Path(path), create=False), None)

    def close(self) -> None:
        self._writer.close()

    @property
    def market(self) -> Market:
        return self._set_up.market if self._writer.store is None and self._set_up else self._machine().market

    def submit(self, *commands: Command) -> list[Record]:
        """Commit the commands together, and return their records with those of the timers that came due."""
        records: list[Record] = []
        self._run(commands, records, as_file=False, close=False, commit=True)
        return records

    def append(self, commands: Iterable[Command], *, close: bool = False, check: bool = False) -> Receipt:
        """Commit a whole stream of commands or none of it. The same stream is refused a second time.

        `close` then runs the clock to the end of the day. `check` does everything but the commit.
        """
        return self._run(commands, None, as_file=True, close=close, commit=not check)

    def _run(
        self, commands: Iterable[Command], records: list[Record] | None, *, as_file: bool, close: bool, commit: bool
    ) -> Receipt:
        store = self._writer.store
        venue = self._machine()
        self._venue = None  # if anything below fails, what is in memory is thrown away
        batch = Batch(venue, GENESIS if store is None else store.head, self._snapshots, records)
        if store is None and self._set_up is not None:
            batch.record(self._set_up)
        source = _Source(commands)
        self._fold(batch, source, as_file)
        if close and venue.calendar.known:
            _close_day(batch)
        batch.seal(source.digest() if as_file else NO_SOURCE)
        if commit and batch.frames:
            if as_file:
                self._snapshots.take_latest(venue, batch.head)
            self._writer.commit(batch.frames, self._snapshots.taken, batch.head)
            self._snapshots.taken = {}
        if commit:
            self._venue = venue
        counts = batch.trades, batch.rejected_orders, batch.refused_commands
        return Receipt(source.count, *counts, batch.head.sequence, batch.head.hash.hex())

    def _fold(self, batch: Batch, source: "_Source", as_file: bool) -> None:
        chunks = source.chunks()
        first = next(chunks, None)
        if first is None:
            return
        store, start, now = self._writer.store, first[0].at, batch.venue.now
        if start < now:
            if as_file:
                for _ in chunks:  # read on for the digest, to say which of the two mistakes this is
                    pass
                _refuse_repeat(store, source, start)
            raise BadCommand(f"time goes backwards: the journal has reached {batch.venue.calendar.time_text(now)}")
        for chunk in chain([first], chunks):
            batch.add(chunk)
        if as_file and start == now:
            _refuse_repeat(store, source, start)

    def _machine(self) -> Venue:
        if self._venue is None:
            store = self._writer.store
            self._venue = Venue() if store is None else _recover(store)
            keys = [] if store is None else [key for key in store.snapshot_keys() if key != LATEST_SNAPSHOT]
            self._snapshots = Snapshots(int.from_bytes(keys[-1][-8:], "big") if keys else 0)
        return self._venue


class _Source:
    """The commands given to one append, checked a chunk at a time, with their count and digest."""

    def __init__(self, commands: Iterable[Command]) -> None:
        self._commands = iter(commands)
        self._hash = sha256()
        self.count = 0

    def chunks(self) -> Iterator[list[Command]]:
        while chunk := list(islice(self._commands, FRAME_COMMANDS)):
            data, checked = _round_trip(chunk)
            if not {SetUp, Timer}.isdisjoint(map(type, checked)):
                raise BadCommand("only the sequencer issues set_up and timer commands")
            self._hash.update(data)
            self.count += len(chunk)
            yield checked

    def digest(self) -> bytes:
        return self._hash.digest() if self.count else NO_SOURCE


def _round_trip(commands: list[Command]) -> tuple[bytes, list[Command]]:
    """A Struct checks nothing when it is made. So the machine gets what a replay would read, or nothing."""
    try:
        data = encode(commands)
        return data, decode_commands(data)
    except (msgspec.MsgspecError, TypeError, OverflowError, UnicodeError) as error:
        if len(commands) > 1:
            for command in commands:
                _round_trip([command])
        raise BadCommand(f"{_name_field(commands[0], str(error))}, in {commands[0]!r:.300}") from None


def _name_field(command: Command, error: str) -> str:
    cause, _, path = error.partition(" - at `$[0][")
    index = path.partition("]")[0]
    fields = getattr(command, "__struct_fields__", ())
    return f"field {fields[int(index) - 1]}: {cause}" if index.isdigit() and 0 < int(index) <= len(fields) else cause


def _setting_up(market: Market) -> SetUp:
    if market.seed is None:
        market = msgspec.structs.replace(market, seed=secrets.randbits(63))
    (set_up,) = _round_trip([SetUp(0, market)])[1]
    assert isinstance(set_up, SetUp)
    if fault := set_up.market.fault():
        raise BadCommand(f"the market's {fault[0]}: {fault[1]}")
    if not timekeeping.known_calendar(market.calendar_name):
        raise BadCommand(f"the market's calendar: no such calendar, {market.calendar_name!r}")
    try:
        ZoneInfo(market.zone_name)
    except (KeyError, ValueError, OSError):
        raise BadCommand(f"the market's time_zone: no such zone, {market.zone_name!r}") from None
    return set_up


def _refuse_repeat(store: Store | None, source: _Source, start: int) -> None:
    for header in () if store is None else store.headers(since=start):
        if header.source == source.digest():
            raise AlreadyAppended(f"these commands were already appended, ending at record {header.last}")


def _close_day(batch: Batch) -> None:
    """The last command is a `Clock`, so that the commands that people gave are enough to get here again."""
    sequence = batch.venue.sequence
    for command in timekeeping.rest_of_day(batch.venue):
        batch.record_timekeeping(command)
    if batch.venue.sequence > sequence:
        batch.record(Clock(batch.venue.now))


def _recover(store: Store) -> Venue:
    """The newest sound snapshot, and the commands since."""
    venue, after = _newest_state(store)
    for frame in store.frames(after):
        if encode([venue.apply(command) for command in frame.commands()]) != frame.event_bytes:
            raise JournalError(
                f"cannot be continued: from record {frame.header.first} on it has no snapshot, "
                "and this release does not make the events that were recorded"
            )
    return venue


def _newest_state(store: Store) -> tuple[Venue, Link]:
    for key, snapshot in store.snapshots():
        try:
            return Venue.restore(snapshot.state), snapshot.link
        except msgspec.DecodeError:
            store.damaged_snapshots.add(key)
    return Venue(), GENESIS
