"""The invariants on time: orders end when they should, and no timer or day is left behind."""

from typing import Final

from replay.blotter import Ticket
from replay.simulation.checks.base import MATCHING_PHASES, NEGOTIATED_TYPES, Broken, Check, Step
from venue.commands import ExtendCalendar, Timer
from venue.events import DayStarted, Event, Expired, SessionClosed
from venue.state import OrderState
from venue.units import NEVER, date_of

_NEVER_RESTING: Final = ("fak", "fok", "vfa", "vfc")  # in continuous trading
_AUCTIONS_FOR: Final = {"vfa": ("opening_auction", "halted", "closing_auction"), "vfc": ("closing_auction",)}
_MAX_TIMERS_AT_ONCE: Final = 1_000  # far more than a simulated market has


class Validities(Check):
    invariant = "an order lasts as long as its validity, and no longer"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, SessionClosed):
            next_day = self._next_trading_day()
            for ticket in self.tickets.values():
                in_session = ticket.instrument == event.instrument and ticket.type not in NEGOTIATED_TYPES
                if in_session and self._last_day(ticket) < next_day:
                    raise Broken(f"order {ticket.number} stays open after its last session")
        elif isinstance(event, DayStarted):
            for ticket in self.tickets.values():
                lasts = ticket.type not in NEGOTIATED_TYPES and self._may_last_overnight(ticket)
                if not lasts and self.covers(ticket.instrument):
                    raise Broken(f"order {ticket.number} is still open from an earlier day")
        elif isinstance(event, Expired):
            ticket = self.tickets[event.number]
            if (event.reason == "date_reached" and self._last_day(ticket) >= self._next_trading_day()) or (
                event.reason == "time_reached" and ticket.expires_at != step.command.at
            ):
                raise Broken(f"order {ticket.number} is void before its time")

    def on_step(self, step: Step) -> None:
        # Timers that are due at one instant fire one by one, and all before anyone's command.
        timed_out = step.command.at - isinstance(step.command, Timer | ExtendCalendar)
        for listing in self.listings(step):
            for order in listing.orders:
                ticket = self.tickets[order.number]
                expired = listing.session.is_open and self._last_day(ticket) < step.after.day
                if expired or (ticket.expires_at or NEVER) <= timed_out:
                    raise Broken(f"order {order.number} is open after its time")
                if order.place == "waiting" and listing.phase in _AUCTIONS_FOR[order.validity]:
                    raise Broken(f"order {order.number}, valid {order.validity}, is left out of its auction")
                rests = order.place == "book" and listing.phase in MATCHING_PHASES
                if rests and order.validity in _NEVER_RESTING and not self._awaits_first_trade(order, ticket):
                    raise Broken(f"order {order.number}, valid {order.validity}, rests while {listing.phase}")

    def _awaits_first_trade(self, order: OrderState, ticket: Ticket) -> bool:
        outlasts_auction = self.order_rules(ticket.instrument).fill_and_kill_until == "next_day"
        return outlasts_auction and order.validity == "fak" and order.remaining == order.quantity

    def _may_last_overnight(self, ticket: Ticket) -> bool:
        """Where a call takes fill-and-kill orders, they wait for its auction, and a stop for its price."""
        waits = ticket.shown > 0 or ticket.stop_price is not None
        return ticket.validity in ("gtd", "gtc") or (ticket.validity == "fak" and waits)

    def _last_day(self, ticket: Ticket) -> int:
        if not self._may_last_overnight(ticket):
            return self.picture.blotter.day
        days = self.order_rules(ticket.instrument).max_validity_days
        return ticket.expires_on or (NEVER if days is None else ticket.entry_day + days)

    def _next_trading_day(self) -> int:
        calendar = self.picture.calendar
        day = calendar.day_at(self.picture.at) + 1
        while day in calendar.closed_days:
            day += 1
        return day


class Timekeeping(Check):
    invariant = "time moves on: every timer fires, every trading day starts, and every session closes"

    def start(self) -> None:
        self._timers_at_once = 0

    def on_event(self, step: Step, event: Event) -> None:
        if not isinstance(event, DayStarted):
            return
        calendar, previous = self.picture.calendar, step.before.day
        if event.day != calendar.day_at(step.command.at) or event.day in calendar.closed_days:
            raise Broken(f"{date_of(event.day)} starts, and is not today or not a trading day")
        if previous < 0:
            return
        if any(day not in calendar.closed_days for day in range(previous + 1, event.day)) or event.day <= previous:
            raise Broken(f"{date_of(event.day)} is not the trading day after {date_of(previous)}")
        if unclosed := [listing.instrument.symbol for listing in step.before.listings if listing.session.is_open]:
            raise Broken(f"the last session of {unclosed[0]} never closed")
        self._note_days_between(previous, event.day)

    def on_step(self, step: Step) -> None:
        at, is_timer = step.command.at, isinstance(step.command, Timer)
        if (step.after.now, step.after.sequence) != (at, step.before.sequence + 1):
            raise Broken("the machine's time and sequence number are not the command's")
        if any(due < at for due, _, _ in step.after.timers):
            raise Broken("a timer is overdue")
        if self._timers_at_once and at == step.before.now and not is_timer:
            self.seen["command on a timer's instant"] += 1
        self._timers_at_once = is_timer * (1 + self._timers_at_once * (at == step.before.now))
        if self._timers_at_once > _MAX_TIMERS_AT_ONCE:
            raise Broken("timers go on firing at one instant")

    def _note_days_between(self, previous: int, day: int) -> None:
        calendar = self.picture.calendar
        self.seen["weekend or holiday"] += day > previous + 1
        self.seen["year's end"] += date_of(day).year > date_of(previous).year
        self.seen["clock change"] += calendar.offset_ns(calendar.instant(previous)) != calendar.offset_ns(
            calendar.instant(day)
        )
