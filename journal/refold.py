"""Folds a stored frame's commands again, and compares the events with those recorded."""

from contextlib import suppress

from journal.errors import MISFITS, Damage
from journal.frames import Frame, Header, Record
from journal.packing import Packer
from journal.unpacking import Unpacker
from venue import Venue
from venue.calendar import Calendar
from venue.codec import decode_events
from venue.commands import SetUp
from venue.events import Event


class Divergence(Damage):
    """The chain holds, but folding a command gives other events than those recorded."""

    def __init__(self, record: Record, folded: list[Event], calendar: Calendar) -> None:
        super().__init__(f"record {record.sequence} gives other events than those recorded", record.sequence)
        self.record = record
        self.folded = folded
        self.calendar = calendar


def refold(venue: Venue, frame: Frame) -> Packer:
    header = frame.header
    if header.first == 1 and not isinstance(frame.commands()[0], SetUp):
        raise Damage("record 1 does not set up a market", 1)
    packer = Packer(header.first)
    with suppress(*MISFITS):  # it stops at a command that no sequencer would have journaled
        packer.fold_all(venue, Unpacker(frame.command_bytes))
        if packer.commands == header.last - header.first + 1 and packer.event_bytes() == frame.event_bytes:
            return _with_times_checked(packer, header)
    # Bytes may differ where events do not, after a field was appended.
    records = list(frame.records())
    for record, folded in zip(records, decode_events(packer.event_bytes()), strict=False):
        if record.events != folded:
            raise Divergence(record, folded, venue.calendar)
    if packer.commands < len(records):
        record = records[packer.commands]
        fault = "is out of order in time" if record.command.at < venue.now else "cannot be folded"
        raise Damage(f"record {record.sequence} {fault}", record.sequence)
    return _with_times_checked(packer, header)


def _with_times_checked(packer: Packer, header: Header) -> Packer:
    if (packer.first_at, packer.last_at) != (header.first_at, header.last_at):
        raise Damage(f"the frame that starts at record {header.first} misstates its times", header.first)
    return packer
