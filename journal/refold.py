"""Folds a stored frame's commands again, and compares the events with those recorded."""

from contextlib import suppress

from journal.errors import MISFITS, Damage
from journal.frames import Frame, Record
from venue import Venue
from venue.calendar import Calendar
from venue.codec import encode
from venue.commands import Command, SetUp
from venue.events import Event


class Divergence(Damage):
    """The chain holds, but folding a command gives other events than those recorded."""

    def __init__(self, record: Record, folded: list[Event], calendar: Calendar) -> None:
        super().__init__(f"record {record.sequence} gives other events than those recorded", record.sequence)
        self.record = record
        self.folded = folded
        self.calendar = calendar


def refold(venue: Venue, frame: Frame) -> tuple[list[Command], list[list[Event]]]:
    header, commands = frame.header, frame.commands()
    if header.first == 1 and not isinstance(commands[0], SetUp):
        raise Damage("record 1 does not set up a market", 1)
    events = _apply(venue, commands)
    if encode(events) != frame.event_bytes:  # bytes may differ where events do not, after a field was appended
        for record, folded in zip(frame.records(), events, strict=False):
            if record.events != folded:
                raise Divergence(record, folded, venue.calendar)
    if len(events) < len(commands):
        sequence = header.first + len(events)
        backwards = commands[len(events)].at < venue.now
        raise Damage(f"record {sequence} {'is out of order in time' if backwards else 'cannot be folded'}", sequence)
    if (commands[0].at, commands[-1].at) != (header.first_at, header.last_at):
        raise Damage(f"the frame that starts at record {header.first} misstates its times", header.first)
    return commands, events


def _apply(venue: Venue, commands: list[Command]) -> list[list[Event]]:
    """Stops at a command that no sequencer would have journaled."""
    events: list[list[Event]] = []
    with suppress(*MISFITS):
        events.extend(map(venue.apply, commands))
    return events
