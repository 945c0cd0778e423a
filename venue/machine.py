"""The state machine. It routes each command and each timer to the rule that handles it."""

from __future__ import annotations

from hashlib import sha256

from venue import snapshot, timers
from venue.book import Order
from venue.calendar import Calendar
from venue.cancellation import procedure
from venue.codec import encode
from venue.commands import (
    Cancel,
    CancellationDecision,
    ChangeCollars,
    ChangePhase,
    Clock,
    Command,
    Consent,
    ExtendCalendar,
    ExtendConsent,
    HaltDecision,
    Modify,
    RequestCancellation,
    SetUp,
    Submit,
    Timer,
    WithdrawCancellation,
)
from venue.events import DayStarted, Event
from venue.floor import Floor, Refusal
from venue.market import Market
from venue.orderbook import chairman, entry, session
from venue.orderbook.listing import Listing

InstrumentCommand = (
    ChangePhase | ChangeCollars | HaltDecision | Consent | WithdrawCancellation | ExtendConsent | CancellationDecision
)


class Venue:
    """Folds commands into events. The same commands always give the same events and the same state."""

    def __init__(self) -> None:
        self._floor = Floor()
        self._listings: list[Listing] = []
        self._by_symbol: dict[str, Listing] = {}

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
        if type(command) is Submit:
            self._submit(command)
        elif type(command) is Cancel:
            self._cancel(command)
        elif type(command) is Modify:
            self._modify(command)
        else:
            self._apply_rare(command)
        return events

    def snapshot(self) -> bytes:
        return encode(snapshot.capture(self._floor, self._listings))

    def digest(self) -> str:
        return sha256(self.snapshot()).hexdigest()

    @staticmethod
    def restore(data: bytes) -> Venue:
        venue = Venue()
        venue._listings = snapshot.restore(snapshot.decode_state(data), venue._floor)
        venue._by_symbol = {listing.symbol: listing for listing in venue._listings}
        return venue

    def _submit(self, command: Submit) -> None:
        floor = self._floor
        floor.orders += 1
        order = Order(floor.orders, command.member, command.order, command.instrument, command.side)
        account = floor.accounts.get(order.member)
        listing = self._by_symbol.get(order.instrument)
        refusal: Refusal | None
        if account is None:
            refusal = Refusal("unknown_member")
        elif listing is None:
            refusal = Refusal("unknown_instrument")
        elif order.id in account:
            refusal = Refusal("duplicate_order")
        else:
            refusal = entry.submit(listing, order, command)
        if refusal is not None:
            floor.reject(refusal, order.number)

    def _cancel(self, command: Cancel) -> None:
        order = self._open_order(command.member, command.order)
        if order is not None:
            refusal = entry.cancel(self._by_symbol[order.instrument], order, command)
            if refusal is not None:
                self._floor.reject(refusal, order.number)

    def _modify(self, command: Modify) -> None:
        order = self._open_order(command.member, command.order)
        if order is not None:
            refusal = entry.modify(self._by_symbol[order.instrument], order, command)
            if refusal is not None:
                self._floor.reject(refusal, order.number)

    def _open_order(self, member: str, id: str) -> Order | None:
        """The member's open order with this id. If there is none, the command is rejected."""
        account = self._floor.accounts.get(member)
        order = None if account is None else account.get(id)
        if order is None:
            self._floor.reject(Refusal("unknown_member" if account is None else "unknown_order"))
        return order

    def _apply_rare(self, command: Command) -> None:
        refusal: Refusal | None = None
        if isinstance(command, SetUp):
            refusal = self._set_up(command.market)
        elif isinstance(command, ExtendCalendar):
            refusal = self._extend_calendar(command)
        elif isinstance(command, RequestCancellation):
            procedure.request(self._floor, self._listings, command)
        elif not isinstance(command, (Clock, Timer, Submit, Modify, Cancel)):
            listing = self._by_symbol.get(command.instrument)
            refusal = Refusal("unknown_instrument") if listing is None else _apply_to(listing, command)
        if refusal is not None:
            self._floor.reject(refusal)

    def _set_up(self, market: Market) -> Refusal | None:
        floor = self._floor
        if floor.sequence > 1:
            return Refusal("already_defined")
        if market.fault() is not None:
            return Refusal("market_invalid")
        floor.market = market
        floor.accounts = {member.code: {} for member in market.members}
        for instrument in market.instruments:
            listing = self._by_symbol[instrument.symbol] = Listing(floor, len(self._listings), instrument)
            self._listings.append(listing)
            listing.announce_collars("last_close")
        return None

    def _extend_calendar(self, command: ExtendCalendar) -> Refusal | None:
        floor = self._floor
        started = floor.calendar.known
        if not floor.calendar.extend(command):
            return Refusal("calendar_invalid")
        if not started:
            self._await_day_after(floor.calendar.day_at(floor.now) - 1)
        return None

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
        floor = self._floor
        floor.now, kind, subject = floor.timers.pop()
        if kind == timers.DAY:
            self._start_day(subject)
        elif kind == timers.EXPIRY:
            order = floor.timed_orders[subject]
            entry.time_out(self._by_symbol[order.instrument], order)
        elif kind == timers.HALT:
            session.on_halt_end(self._listings[subject])
        elif kind == timers.HOLD:
            session.on_hold_end(self._listings[subject])
        elif kind == timers.SCHEDULE:
            session.on_schedule(self._listings[subject])
        else:
            procedure.on_deadline(self._listings[subject])

    def _start_day(self, day: int) -> None:
        floor = self._floor
        floor.day = day
        floor.events.append(DayStarted(day))
        for listing in self._listings:
            session.plan_day(listing)
        self._await_day_after(day)

    def _await_day_after(self, day: int) -> None:
        floor = self._floor
        following = floor.calendar.trading_day_after(day)
        floor.timers.set(timers.DAY, following, max(floor.calendar.instant(following), floor.now))


def _apply_to(listing: Listing, command: InstrumentCommand) -> Refusal | None:
    if isinstance(command, ChangePhase):
        return chairman.change_phase(listing, command)
    if isinstance(command, ChangeCollars):
        return chairman.change_collars(listing, command)
    if isinstance(command, HaltDecision):
        return chairman.decide_halt(listing, command)
    if isinstance(command, Consent):
        return procedure.consent(listing, command)
    if isinstance(command, WithdrawCancellation):
        return procedure.withdraw(listing, command)
    if isinstance(command, ExtendConsent):
        return procedure.extend(listing, command)
    return procedure.decide(listing, command)
