"""The calendar, the start of each trading day, and changes to the days and hours (GlobalConnect § 3(4), § 4)."""

from venue.administration import corporate, editions, prices
from venue.commands import ChangeSchedule, ChangeTradingDay, ExtendCalendar
from venue.directory import Directory
from venue.events import Announced, DayStarted, TradingDayChanged
from venue.floor import Floor, Refusal
from venue.orderbook import overnight, session
from venue.rulebooks.base import TimeOfDay
from venue.rulebooks.schedules import Step, check_schedule
from venue.timers import DAY


def extend_calendar(directory: Directory, command: ExtendCalendar) -> Refusal | None:
    floor = directory.floor
    started = floor.calendar.known
    if not floor.calendar.extend(command):
        return Refusal("calendar_invalid")
    if not started:
        _await_day_after(floor, floor.today() - 1)
    return None


def start_day(directory: Directory) -> None:
    floor, decisions = directory.floor, directory.floor.decisions
    day = floor.day = floor.today()
    floor.events.append(DayStarted(day))
    decisions.schedules = [change for change in decisions.schedules if change.last_day >= day]
    if decisions.next_rulebook is not None:
        editions.roll_over(directory, decisions.next_rulebook)
    for listing in directory.listings:
        overnight.lapse_orders(listing, day)
    corporate.start_day(directory)
    for listing in directory.listings:
        session.plan_day(listing)
        prices.plan_midpoint(listing)
        prices.review_interest(listing)
    _await_day_after(floor, day)


def change_trading_day(directory: Directory, command: ChangeTradingDay) -> Refusal | None:
    floor = directory.floor
    if not floor.today() < command.day <= floor.calendar.last_day:
        return Refusal("day_invalid", command.day, floor.calendar.last_day)
    floor.calendar.set_trading_day(command.day, command.open)
    floor.events.append(TradingDayChanged(command.day, command.open))
    _await_day_after(floor, floor.today())
    return None


def change_schedule(directory: Directory, command: ChangeSchedule) -> Refusal | None:
    floor, rulebook = directory.floor, directory.floor.market.rulebook
    if command.instrument is not None and command.instrument not in directory.by_symbol:
        return Refusal("unknown_instrument")
    if not floor.today() < command.first_day <= command.last_day:
        return Refusal("day_invalid", command.first_day, floor.calendar.last_day)
    try:
        check_schedule(tuple(Step(TimeOfDay(at), phase) for at, phase in command.steps))
    except ValueError:
        return Refusal("schedule_invalid")
    segment_unknown = command.segment is not None and command.segment not in rulebook.segments
    if segment_unknown or any(step[1] not in rulebook.phases for step in command.steps):
        return Refusal("schedule_invalid")
    floor.decisions.schedules.append(command)
    floor.events.append(Announced("schedule_changed", floor.cite("schedule_changed")))
    return None


def _await_day_after(floor: Floor, day: int) -> None:
    floor.timers.set(DAY, 0, max(floor.calendar.instant(floor.calendar.trading_day_after(day)), floor.now))
