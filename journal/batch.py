"""Commands on their way to one commit: folded, and gathered into frames."""

from collections.abc import Sequence
from typing import Final

from journal import timekeeping
from journal.database import Entry
from journal.deriving import Derived
from journal.errors import BadCommand, BadTime
from journal.frames import NO_SOURCE, Link, Record, seal
from journal.intake import checked
from journal.packing import Packer
from journal.store import frame_key
from journal.unpacking import Unpacker
from journal.wire import array_header
from venue import pinned
from venue.codec import encode
from venue.commands import Command, ExtendCalendar
from venue.machine import Venue

FRAME_COMMANDS: Final = 2_000
_Record: Final = Record


class Batch:
    """A frame that is full, or starts a day, is sealed when the next command comes. The caller seals the last."""

    def __init__(self, venue: Venue, head: Link, derived: Derived, records: list[Record] | None) -> None:
        self.venue = venue
        self.head = head
        self.derived = derived
        self.frames: list[Entry] = []
        self.given = 0
        self.trades = 0
        self.rejected_orders = 0
        self.refused_commands = 0
        self._records = records  # filled in if the caller wants them
        self._packer = Packer(head.sequence + 1, records is not None)
        # The frame's commands are pieces of the arrays that they came in. The last piece may still grow.
        self._pieces: list[bytes] = []
        self._array = b""
        self._start = self._end = 0

    def add(self, encoded: bytes, commands: Sequence[Command] = ()) -> None:
        """An array of commands. A caller that wants records gives the commands themselves too."""
        venue, command = self.venue, Unpacker(encoded)
        started = venue.calendar.known
        index = 0
        while _read(command, commands, index):
            if command.at < venue.now:
                raise BadTime("time goes backwards: a command is earlier than the one before it")
            if command.at >= venue.due or not started:
                for earlier in timekeeping.lead_in(venue, command.command()):
                    self.record(earlier)
                started = True
            self._fold(command)
            if self._records is not None:
                self._report(commands[index])
            index += 1
        self.given += index

    def record(self, command: Command) -> None:
        """One of the sequencer's own commands."""
        packed = Unpacker(encode([command]))
        packed.read()
        self._fold(packed)
        self._report(command)

    def seal(self, source: bytes) -> None:
        packer = self._packer
        if packer.commands:
            self._end_piece(b"", 0)
            commands = b"".join([array_header(packer.commands), *self._pieces])
            times = packer.first_at, packer.last_at
            self.head, data = seal(self.head, packer.commands, times, commands, packer.event_bytes(), source)
            self.frames.append((frame_key(self.head.sequence), data))
            self.derived.after_frame(self.venue, self.head, packer)
            self._packer, self._pieces = Packer(self.head.sequence + 1, self._records is not None), []

    def _fold(self, command: Unpacker) -> None:
        if self._packer.commands >= FRAME_COMMANDS or self._packer.starts_day:
            self.seal(NO_SOURCE)
        packer = self._packer
        packer.fold(self.venue, command)
        if command.data is not self._array or command.start != self._end:
            self._end_piece(command.data, command.start)
        self._end = command.end
        self.trades += packer.trades
        if packer.rejections:
            self._count_rejections(command, packer.rejections)

    def _end_piece(self, next_array: bytes, start: int) -> None:
        self._pieces.append(self._array[self._start : self._end])
        self._array = next_array
        self._start = self._end = start

    def _report(self, command: Command) -> None:
        if self._records is not None:
            self._records.append(_Record(self.venue.sequence, command, self._packer.events))

    def _count_rejections(self, command: Unpacker, count: int) -> None:
        if type(command.struct) is ExtendCalendar:  # time cannot go on without one
            raise BadCommand("a calendar does not follow on from the one before it, or its days are out of range")
        if command.order is not None or type(command.struct) is pinned.Submit:
            self.rejected_orders += count
        else:
            self.refused_commands += count


def _read(command: Unpacker, given: Sequence[Command], index: int) -> bool:
    try:
        return command.read()
    except (ValueError, IndexError, RecursionError) as error:
        if given:
            checked(given[index])  # which names the field
        raise BadCommand(f"a command cannot be read: {error}") from None
