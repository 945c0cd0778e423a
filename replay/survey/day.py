"""One pass over one day, which can be left off after any frame and taken up again."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator
from typing import Final

from journal import Damage, JournalError, Record
from journal.clues import Clues
from journal.errors import MISFITS
from journal.frames import GENESIS, Link
from replay.picture import Status
from replay.reader import Replay
from replay.survey.pictures import FRAME_COST, Pictures
from replay.survey.series import Series
from venue import Instrument
from venue.calendar import Calendar
from venue.commands import Submit
from venue.events import Accepted, Booked, DayStarted, Event, PhaseChanged, TradesCancelled
from venue.units import DAY_NS, MINUTE_NS, SECOND_NS

_STRIDE: Final = 2_000  # records in one call of `advance`


class Days:
    """The days that a journal has: those that opened for trading, and the one that its clock is in."""

    def __init__(self, journal: Replay) -> None:
        self._journal = journal
        self._link = GENESIS
        self.calendar = Calendar()
        self.trading: list[int] = []
        self.all: list[int] = []

    def catch_up(self) -> None:
        store = self._journal.store
        if self._link == store.head:
            return
        for record in _records(self._journal, DayStarted, self._link):
            self.trading += [event.day for event in record.events if type(event) is DayStarted]
        self._link = store.head
        if at := next(store.headers(0)).last_at:
            if not self.calendar.known or self.calendar.day_at(at) != self.all[-1]:
                self.calendar = self._journal.calendar
            self.all = sorted({*self.trading, self.calendar.day_at(at)})


class Survey:
    def __init__(self, pictures: Pictures, day: int, calendar: Calendar) -> None:
        self.pictures, self.day, self.calendar = pictures, day, calendar
        self.since, self.until = calendar.instant(day), calendar.day_end(day)
        self.picture, self._link = pictures.journal.checkpoint(self.since - 1)  # as far as it has been read
        self.series: dict[str, Series] = {}
        self.before = self._link.sequence  # the last record of earlier days
        self.times = array("q")  # of the records after that one
        self.busy_since = self.busy_until = 0  # the first and last time that an order or a phase changed
        self.ended = False  # a later day has begun
        self.stuck = False  # at damage
        self._has_caught_up = self.caught_up
        self._cost = 0
        self._expected_end = max(pictures.journal.store.link_before(self.until + DAY_NS + 1), self._link).sequence

    @property
    def last(self) -> int:
        return self.before + len(self.times)

    @property
    def caught_up(self) -> bool:
        return self._link == self.pictures.journal.store.head

    @property
    def share_read(self) -> float:
        """Once it has been 1 it stays so, however the journal grows."""
        if self.ended or self._has_caught_up:
            return 1
        end = self._expected_end if self._expected_end > self.last else self.pictures.journal.store.head.sequence
        return len(self.times) / (end - self.before + 1)

    def seconds(self, at: int) -> float:
        """The local time of day, as a chart's axis has it."""
        return (at + self.calendar.offset_ns(at) - self.day * DAY_NS) / SECOND_NS

    def time_of(self, sequence: int) -> int:
        """Of one of the records that it has read."""
        return self.times[sequence - self.before - 1]

    def sequence_at(self, at: int) -> int:
        """The last record at or before an instant."""
        place = bisect_right(self.times, at)
        if place == len(self.times) and self.share_read < 1:
            return self.pictures.journal.state(at).sequence
        return self.before + place

    def of(self, symbol: str) -> Series:
        """An instrument that is listed only later has an empty one."""
        if symbol not in self.series:
            status = self.picture.instruments.get(symbol)
            if status is None or not self.times:
                return Series(status or Status(Instrument(symbol)), self.since)
            self.series[symbol] = Series(status, self.since)
        return self.series[symbol]

    def advance(self) -> None:
        """Read on a little."""
        try:
            if self.ended:
                self._take_later_cancellations()
            else:
                self._read_on()
        except JournalError:
            self.stuck = True
            raise

    def _read_on(self) -> None:
        goal = self._link.sequence + _STRIDE
        for frame in self.pictures.journal.store.frames(self._link):
            try:
                self._take_frame(frame.records())
            except MISFITS:
                sequence = self.picture.sequence
                raise Damage(f"record {sequence} does not fit those before it", sequence) from None
            if self.ended:
                return
            self._cost += frame.header.last - self._link.sequence + FRAME_COST
            self._link = frame.header.link
            if self.pictures.keep(self.picture, self._link, self._cost):
                self._cost = 0
            self._has_caught_up |= self.caught_up
            if self._link.sequence >= goal:
                return

    def _take_frame(self, records: Iterator[Record]) -> None:
        picture, times, since, until = self.picture, self.times, self.since, self.until
        for record in records:
            sequence, command = record.sequence, record.command
            at = command.at
            if at > until:
                self.ended = True
                return
            if at < since:
                picture.apply(record)
                self.before = sequence
                continue
            times.append(at)
            picture.begin(record)
            symbol = getattr(command, "instrument", None)
            if symbol in picture.instruments:
                self.of(symbol).touch(sequence)
            is_order = type(command) is Submit
            if is_order:
                self.busy_since, self.busy_until = self.busy_since or at, at
            for event in record.events:
                if not (is_order and (type(event) is Accepted or type(event) is Booked)):
                    self._take_event(sequence, at, event)
                picture.apply_event(command, event)

    def _take_event(self, sequence: int, at: int, event: Event) -> None:
        symbol = getattr(event, "instrument", None)
        if symbol is None:
            if ticket := self.picture.blotter.tickets.get(getattr(event, "number", 0)):
                self.of(ticket.instrument).touch(sequence)
                self._note_busy(at)
        elif symbol in self.picture.instruments:
            series = self.of(symbol)
            series.touch(sequence)
            series.take(sequence, at, event)
            if type(event) is PhaseChanged:
                self._note_busy(at)

    def _note_busy(self, at: int) -> None:
        if self.since + MINUTE_NS < at < self.until - MINUTE_NS:  # what happens at midnight is no part of the session
            self.busy_since, self.busy_until = self.busy_since or at, at

    def _take_later_cancellations(self) -> None:
        journal = self.pictures.journal
        for record in _records(journal, TradesCancelled, self._link):
            for event in record.events if record.sequence > self.last else ():
                if type(event) is TradesCancelled and event.instrument in self.series:
                    self.series[event.instrument].tape.cancel(event)
        self._link = journal.store.head


def _records(journal: Replay, kind: type[Event], after: Link) -> Iterator[Record]:
    """Those after a link that may have an event of this kind."""
    return (record for frame in journal.store.frames_with(Clues.to(kind), after) for record in frame.records())
