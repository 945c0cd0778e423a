"""A venue in memory, with the sequencer's timekeeping and no storage."""

from journal import Record
from journal.timekeeping import lead_in
from venue import Venue
from venue.commands import SetUp


class Driver:
    """`records` holds what a journal would: the set-up, calendars and timers as well as the commands sent."""

    def __init__(self, market):
        self.venue = Venue()
        self.records = []
        self._apply(SetUp(0, market))

    def send(self, command):
        """The events of this command alone. Those of the timers that came due before it are in `records`."""
        for earlier in lead_in(self.venue, command):
            self._apply(earlier)
        return self._apply(command)

    def _apply(self, command):
        events = self.venue.apply(command)
        self.records.append(Record(self.venue.sequence, command, events))
        return events
