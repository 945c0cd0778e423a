"""Commands on their way to one commit: folded, gathered into frames, and snapshotted."""

from typing import Final

from journal import timekeeping
from journal.database import Entry
from journal.errors import BadCommand, BadTime
from journal.frames import NO_SOURCE, Link, Record, Snapshot, pack_snapshot, seal
from journal.store import LATEST_SNAPSHOT, frame_key, snapshot_key
from venue.commands import Command, ExtendCalendar, Submit
from venue.events import DayStarted, Event, Rejected, Traded
from venue.machine import Venue

FRAME_COMMANDS: Final = 2_000
SNAPSHOT_COMMANDS: Final = 100_000
_SNAPSHOT_BYTES_PER_COMMAND: Final = 16  # before compression; a larger state is snapshotted less often


class Snapshots:
    """Takes a snapshot at each day's start, and in between often enough for quick seeks."""

    def __init__(self, last: int) -> None:
        self.taken: dict[bytes, bytes] = {}
        self._next = last + SNAPSHOT_COMMANDS

    def after_frame(self, venue: Venue, link: Link, last_events: list[Event]) -> None:
        if link.sequence >= self._next or _starts_day(last_events):
            size = self._take(snapshot_key(link.sequence), venue, link)
            self._next = link.sequence + max(SNAPSHOT_COMMANDS, size // _SNAPSHOT_BYTES_PER_COMMAND)

    def take_latest(self, venue: Venue, link: Link) -> None:
        self._take(LATEST_SNAPSHOT, venue, link)

    def _take(self, key: bytes, venue: Venue, link: Link) -> int:
        state = venue.snapshot()
        self.taken[key] = pack_snapshot(Snapshot(link, venue.now, state))
        return len(state)


class Batch:
    """A frame that is full, or starts a day, is sealed when the next command comes. The caller seals the last."""

    def __init__(self, venue: Venue, head: Link, snapshots: Snapshots, records: list[Record] | None) -> None:
        self.venue = venue
        self.head = head
        self.snapshots = snapshots
        self.frames: list[Entry] = []
        self.trades = 0
        self.rejected_orders = 0
        self.refused_commands = 0
        self._records = records  # filled in if the caller wants them
        self._commands: list[Command] = []
        self._events: list[list[Event]] = []
        self._full = False

    def add(self, commands: list[Command]) -> None:
        venue = self.venue
        started = venue.calendar.known
        for command in commands:
            at = command.at
            if at < venue.now:
                raise BadTime("time goes backwards: a command is earlier than the one before it")
            if at >= venue.due or not started:
                for earlier in timekeeping.lead_in(venue, command):
                    self.record_timekeeping(earlier)
                started = True
            self.record(command)

    def record_timekeeping(self, command: Command) -> None:
        if _starts_day(self.record(command)):
            self._full = True

    def record(self, command: Command) -> list[Event]:
        if self._full:
            self.seal(NO_SOURCE)
        events = self.venue.apply(command)
        self._commands.append(command)
        self._events.append(events)
        self._full = len(self._commands) >= FRAME_COMMANDS
        for event in events:
            if type(event) is Traded:
                self.trades += 1
            elif type(event) is Rejected:
                self._count_rejection(command)
        if self._records is not None:
            self._records.append(Record(self.venue.sequence, command, events))
        return events

    def seal(self, source: bytes) -> None:
        if self._commands:
            self.head, data = seal(self.head, self._commands, self._events, source)
            self.frames.append((frame_key(self.head.sequence), data))
            self.snapshots.after_frame(self.venue, self.head, self._events[-1])
            self._commands, self._events, self._full = [], [], False

    def _count_rejection(self, command: Command) -> None:
        if type(command) is ExtendCalendar:  # time cannot go on without one
            raise BadCommand("a calendar does not follow on from the one before it, or its days are out of range")
        if type(command) is Submit:
            self.rejected_orders += 1
        else:
            self.refused_commands += 1


def _starts_day(events: list[Event]) -> bool:
    return any(type(event) is DayStarted for event in events)
