"""Folds people's commands in memory, with the timers that the sequencer would put between them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from journal import Record
from journal.clues import Clues
from journal.timekeeping import lead_in
from replay.rerun.changes import Changes
from replay.rerun.numbering import NamedNumbers, Renumbering
from replay.scope import Scope
from venue import Venue
from venue.commands import Clock, Command, SetUp, Timer


class Folded(NamedTuple):
    """Records that are in no journal, for a projection that would search one."""

    records: Iterable[Record]

    def search(self, scope: Scope, clues: Clues) -> Iterator[Record]:
        return iter(self.records)


def fold(venue: Venue, commands: Iterable[Command], numbers: NamedNumbers) -> Iterator[Record]:
    renumbering = Renumbering(numbers, since=venue.now)

    def apply(command: Command) -> Record:
        events = venue.apply(command)
        record = Record(venue.sequence, command, events)
        renumbering.note(record)
        return record

    for command in commands:
        if command.at >= venue.due or not (venue.calendar.known or isinstance(command, SetUp)):
            yield from map(apply, lead_in(venue, command))
        yield apply(renumbering.applied_to(command))


def commands_behind(records: Iterable[Record], changes: Changes) -> Iterator[Command]:
    """All but the timers, changed. The clock runs to where it stopped, whatever is left out."""
    command = changed = None
    for record in records:
        command = record.command
        changed = None if type(command) is Timer else changes.applied_to(command)
        if changed is not None:
            yield changed
    if command is not None and changed is None:
        yield Clock(command.at)
