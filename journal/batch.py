"""Commands on their way to one commit: folded, and gathered into frames."""

from typing import Final

from journal import frames, timekeeping
from journal.database import Entry
from journal.deriving import Derived, starts_day
from journal.errors import BadCommand, BadTime
from journal.frames import NO_SOURCE, Link, Record, seal
from journal.store import frame_key
from venue import pinned
from venue.codec import encode
from venue.commands import Command, ExtendCalendar
from venue.events import Event
from venue.machine import Venue

FRAME_COMMANDS: Final = 2_000

_Record: Final = frames.Record


class Batch:
    """A frame that is full, or starts a day, is sealed when the next command comes. The caller seals the last."""

    def __init__(self, venue: Venue, head: Link, derived: Derived, records: list[Record] | None) -> None:
        self.venue = venue
        self.head = head
        self.derived = derived
        self.frames: list[Entry] = []
        self.trades = 0
        self.rejected_orders = 0
        self.refused_commands = 0
        self._records = records  # filled in if the caller wants them
        self._commands: list[Command] = []
        self._events: list[list[Event]] = []
        self._encoded: bytes | None = None  # the frame's commands, where they came as one chunk
        self._full = False

    def add(self, commands: list[Command], encoded: bytes) -> None:
        """A full chunk starts a frame. Unless a timer comes between its commands, they need no encoding again."""
        venue = self.venue
        started = venue.calendar.known
        if len(commands) >= FRAME_COMMANDS:
            self.seal(NO_SOURCE)
        first = venue.sequence
        for command in commands:
            at: int = command.at
            if at < venue.now:
                raise BadTime("time goes backwards: a command is earlier than the one before it")
            if at >= venue.due or not started:
                for earlier in timekeeping.lead_in(venue, command):
                    self.record_timekeeping(earlier)
                started = True
            self.record(command)
        if venue.sequence - first == len(commands) == len(self._commands):
            self._encoded = encoded

    def record_timekeeping(self, command: Command) -> None:
        if starts_day(self.record(command)):
            self._full = True

    def record(self, command: Command) -> list[Event]:
        if self._full:
            self.seal(NO_SOURCE)
        events = self.venue.apply(command)
        self._commands.append(command)
        self._events.append(events)
        self._encoded = None
        self._full = len(self._commands) >= FRAME_COMMANDS
        for event in events:
            if type(event) is pinned.Traded:
                self.trades += 1
            elif type(event) is pinned.Rejected:
                self._count_rejection(command)
        if self._records is not None:
            self._records.append(_Record(self.venue.sequence, command, events))
        return events

    def seal(self, source: bytes) -> None:
        commands, events = self._commands, self._events
        if commands:
            self.head, data = seal(self.head, commands, events, source, self._encoded or encode(commands))
            self.frames.append((frame_key(self.head.sequence), data))
            self.derived.after_frame(self.venue, self.head, commands, events)
            self._commands, self._events, self._encoded, self._full = [], [], None, False

    def _count_rejection(self, command: Command) -> None:
        if type(command) is ExtendCalendar:  # time cannot go on without one
            raise BadCommand("a calendar does not follow on from the one before it, or its days are out of range")
        if type(command) is pinned.Submit:
            self.rejected_orders += 1
        else:
            self.refused_commands += 1
