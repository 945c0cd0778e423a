"""The state machine: one command in, its events out."""

from __future__ import annotations

from hashlib import sha256

from venue import desk, pinned, routing, snapshot, timers
from venue.administration import days, members, prices
from venue.calendar import Calendar
from venue.cancellation import procedure
from venue.codec import encode
from venue.commands import Clock, Command, Cross, ExtendCalendar, Quote, Timer
from venue.directory import Directory
from venue.events import Event
from venue.floor import Floor
from venue.market import Market
from venue.negotiated import indications, offers
from venue.orderbook import chairman, session
from venue.ways import WAYS


class Venue:
    """Folds commands into events. The same commands always give the same events and the same state."""

    def __init__(self) -> None:
        self._floor = Floor(WAYS)
        self._directory = Directory(self._floor)

    @property
    def market(self) -> Market:
        return self._floor.market

    @property
    def calendar(self) -> Calendar:
        return self._floor.calendar

    @property
    def sequence(self) -> int:
        """How many commands have been applied."""
        return self._floor.sequence

    @property
    def now(self) -> int:
        return self._floor.now

    @property
    def due(self) -> int:
        """When the next timer is due."""
        return self._floor.timers.due

    def apply(self, command: Command) -> list[Event]:
        floor = self._floor
        at = command.at
        if at < floor.now:
            raise ValueError("a command cannot come before the one ahead of it")
        floor.sequence += 1
        events = floor.events = []
        if floor.timers.due <= at:
            self._catch_up(command)
        floor.now = at
        if type(command) is pinned.Submit:
            desk.submit(self._directory, command)
        elif type(command) is pinned.Cancel:
            desk.cancel(self._directory, command)
        elif type(command) is pinned.Modify:
            desk.modify(self._directory, command)
        elif type(command) is Cross:
            desk.cross(self._directory, command)
        elif type(command) is Quote:
            desk.quote(self._directory, command)
        elif type(command) is not Timer and type(command) is not Clock:
            refusal = routing.route(self._directory, command)
            if refusal is not None:
                floor.reject(refusal, instrument=getattr(command, "instrument", None))
        return events

    def snapshot(self) -> bytes:
        return encode(snapshot.capture(self._directory))

    def digest(self) -> str:
        return sha256(self.snapshot()).hexdigest()

    @staticmethod
    def restore(data: bytes) -> Venue:
        venue = Venue()
        snapshot.restore(snapshot.decode_state(data), venue._directory)
        return venue

    def _catch_up(self, command: Command) -> None:
        """Each timer normally has a `Timer` command of its own. Any that was left out fires now."""
        floor = self._floor
        while floor.timers.due < command.at:
            self._fire()
        if type(command) is Timer:
            if floor.timers.due == command.at:
                self._fire()
        elif type(command) is not ExtendCalendar:  # a calendar comes ahead of the timers that need it
            while floor.timers.due == command.at:
                self._fire()

    def _fire(self) -> None:
        floor, directory = self._floor, self._directory
        floor.now, kind, subject = floor.timers.pop()
        if kind == timers.DAY:
            days.start_day(directory)
        elif kind == timers.EXPIRY:
            desk.time_out(directory, subject)
        elif kind == timers.BAN:
            members.lift(floor, subject)
        elif kind == timers.HALT:
            session.on_halt_end(directory.listings[subject])
        elif kind == timers.HOLD:
            chairman.end_hold(directory, directory.listings[subject])
        elif kind == timers.SCHEDULE:
            chairman.follow_schedule(directory, directory.listings[subject])
        elif kind == timers.INDICATIONS:
            indications.on_deadline(directory.listings[subject])
        elif kind == timers.OFFER:
            offers.execute(directory.listings[subject])
        elif kind == timers.MIDPOINT:
            prices.on_midpoint(directory.listings[subject])
        elif kind == timers.WAY:
            directory.listings[subject].way.on_timer(directory.listings[subject])
        else:
            procedure.on_deadline(directory.listings[subject])
