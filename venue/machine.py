"""The state machine: one command in, its events out."""

from __future__ import annotations

from hashlib import sha256

from venue import desk, pinned, routing, snapshot, timers
from venue.administration import days, members, prices
from venue.book import Order, order_in
from venue.calendar import Calendar
from venue.cancellation import procedure
from venue.changes import Changes, changes_in
from venue.codec import encode
from venue.commands import Clock, Command, Cross, ExtendCalendar, Quote, Timer
from venue.directory import Directory
from venue.events import Event
from venue.floor import Floor
from venue.market import Market
from venue.negotiated import indications, offers
from venue.orderbook import chairman, session
from venue.recorder import Recorder
from venue.ways import WAYS


class Venue:
    """Folds commands into events. The same commands always give the same events and the same state."""

    def __init__(self) -> None:
        self._floor = Floor(WAYS)
        self._directory = Directory(self._floor)
        self._recorder = Recorder()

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
        events = self._recorder.events = []
        fold(self, command, self._recorder)
        return events

    def snapshot(self) -> bytes:
        return encode(snapshot.capture(self._directory, light=False))

    def digest(self) -> str:
        return sha256(self.snapshot()).hexdigest()

    @staticmethod
    def restore(data: bytes) -> Venue:
        venue = Venue()
        snapshot.restore(snapshot.decode_state(data), venue._directory)
        return venue


def light_snapshot(venue: Venue) -> bytes:
    """Without the trades that are kept for cancellation. They are most of a busy day's state; no view needs them."""
    return encode(snapshot.capture(venue._directory, light=True))


def fold(venue: Venue, command: Command, recorder: Recorder) -> None:
    if type(command) is pinned.Submit:
        fields = pinned.astuple(command)
        fold_order(venue, fields[0], order_in(fields), recorder)
    elif type(command) is pinned.Cancel:
        at, member, id, instrument, side, _, _ = pinned.astuple(command)
        desk.cancel(_begin(venue, at, pinned.Cancel, recorder), member, id, instrument, side)
    elif type(command) is pinned.Modify:
        fields = pinned.astuple(command)
        fold_changes(venue, fields[0], fields[1], fields[2], changes_in(fields), recorder)
    else:
        _fold_rare(_begin(venue, command.at, type(command), recorder), command)


def _fold_rare(directory: Directory, command: Command) -> None:
    if type(command) is Cross:
        desk.cross(directory, command)
    elif type(command) is Quote:
        desk.quote(directory, command)
    elif type(command) is not Timer and type(command) is not Clock:
        refusal = routing.route(directory, command)
        if refusal is not None:
            directory.floor.reject(refusal, instrument=getattr(command, "instrument", None))


def fold_order(venue: Venue, at: int, order: Order, recorder: Recorder) -> None:
    """A `Submit`, for a reader that has gone straight from its bytes to the order."""
    desk.submit(_begin(venue, at, pinned.Submit, recorder), order)


def fold_cancel(venue: Venue, at: int, member: str, id: str, recorder: Recorder) -> None:
    desk.cancel(_begin(venue, at, pinned.Cancel, recorder), member, id, None, None)


def fold_changes(venue: Venue, at: int, member: str, id: str, changes: Changes, recorder: Recorder) -> None:
    desk.modify(_begin(venue, at, pinned.Modify, recorder), member, id, changes)


def _begin(venue: Venue, at: int, kind: object, recorder: Recorder) -> Directory:
    floor = venue._floor
    if at < floor.now:
        raise ValueError("a command cannot come before the one ahead of it")
    floor.sequence += 1
    floor.events = recorder
    if floor.timers.due <= at:
        _catch_up(venue._directory, at, kind)
    floor.now = at
    return venue._directory


def _catch_up(directory: Directory, at: int, kind: object) -> None:
    """Each timer normally has a `Timer` command of its own. Any that was left out fires now."""
    pending = directory.floor.timers
    while pending.due < at:
        _fire(directory)
    if kind is Timer:
        if pending.due == at:
            _fire(directory)
    elif kind is not ExtendCalendar:  # a calendar comes ahead of the timers that need it
        while pending.due == at:
            _fire(directory)


def _fire(directory: Directory) -> None:
    floor = directory.floor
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
