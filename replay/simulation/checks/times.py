"""The invariants on time: orders end when they should, and no timer or day is left behind."""

from collections import Counter
from typing import Final

from replay.blotter import Ticket
from replay.picture import Picture
from replay.simulation.checks.base import Broken, Check, Step
from venue.commands import ExtendCalendar, Timer
from venue.events import DayStarted, Event, Expired, SessionClosed
from venue.state import ListingState
from venue.units import NEVER, date_of

_MAX_TIMERS_AT_ONCE: Final = 1_000  # far more than a simulated market has


class Validities(Check):
    invariant = "an order lasts as long as its validity, and no longer"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, SessionClosed):
            next_day = self._next_trading_day()
            for ticket in self.tickets.values():
                if ticket.instrument == event.instrument and self._last_day(ticket) < next_day:
                    raise Broken(f"order {ticket.number} stays open after its last session")
        elif isinstance(event, Expired):
            ticket = self.tickets[event.number]
            by_date = event.reason in ("day_ended", "date_reached")
            if (by_date and self._last_day(ticket) >= self._next_trading_day()) or (
                event.reason == "time_reached" and ticket.expires_at != step.command.at
            ):
                raise Broken(f"order {ticket.number} is void before its time")

    def on_step(self, step: Step) -> None:
        now = step.command.at
        today = self.picture.calendar.day_at(now)
        # Timers that are due at one instant fire one by one, and all before anyone's command.
        timed_out = now - isinstance(step.command, Timer | ExtendCalendar)
        for listing in step.after.listings:
            for order in listing.orders:
                ticket = self.tickets[order.number]
                if self._last_day(ticket) < today or (ticket.expires_at or NEVER) <= timed_out:
                    raise Broken(f"order {order.number} is open after its time")
                if _is_out_of_place(order.validity, order.place, listing):
                    raise Broken(f"order {order.number}, valid {order.validity}, rests while {listing.phase}")

    def _last_day(self, ticket: Ticket) -> int:
        if ticket.validity == "fak":  # as a stop of an earlier day becomes when it is triggered
            return self.picture.blotter.day
        if ticket.validity not in ("gtd", "gtc"):
            return ticket.entry_day
        days = self.picture.market.rulebook.orders.max_validity_days
        return min(NEVER if days is None else ticket.entry_day + days, ticket.expires_on or NEVER)

    def _next_trading_day(self) -> int:
        calendar = self.picture.calendar
        day = calendar.day_at(self.picture.at) + 1
        while day in calendar.closed_days:
            day += 1
        return day


class Timekeeping(Check):
    invariant = "time moves on: every timer fires, every trading day starts, and every session closes"

    def __init__(self, picture: Picture, seen: Counter[str]) -> None:
        super().__init__(picture, seen)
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


def _is_out_of_place(validity: str, place: str, listing: ListingState) -> bool:
    if validity in ("fak", "fok"):
        return place != "triggered"  # a stop that a halt keeps from entering
    return validity == "vfa" and place == "book" and listing.phase == "continuous"
