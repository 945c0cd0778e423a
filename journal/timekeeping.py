"""The commands that time itself brings: a `Timer` for each timer that is due, and the calendar ahead of them.

This is the only place that asks `holidays` and the time zone database. What they say goes into the journal, so
a later version of either cannot change a replay.
"""

from collections.abc import Container, Iterator
from datetime import date, datetime
from typing import Final
from zoneinfo import ZoneInfo

from journal.errors import BadCommand, BadTime
from venue import Market, Venue
from venue.commands import Command, ExtendCalendar, Timer
from venue.units import DAY_NS, MAX_DAY, MAX_JUMP_DAYS, NEVER, SECOND_NS, date_of, day_of

_LOOKAHEAD_DAYS: Final = 60  # settlement dates and expiries look this far past today, at most
_DAY_SECONDS: Final = 86_400
_SATURDAY: Final = 5
_END: Final = NEVER - 365 * DAY_NS  # 2199-01-01, so that no timer or day that a command sets off is out of range


def lead_in(venue: Venue, command: Command) -> Iterator[Command]:
    """The commands that must come before `command`. Each is to be applied before the next is asked for."""
    at = command.at
    brings_calendar = isinstance(command, ExtendCalendar)  # as a dump does, at the place where it was journaled
    if at >= _END:
        raise BadTime("time ends with the year 2198; is the year right?")
    if venue.calendar.known:
        if at - venue.now > MAX_JUMP_DAYS * DAY_NS:
            now = venue.calendar.time_text(venue.now)
            raise BadTime(f"time jumps ahead by more than {MAX_JUMP_DAYS} days from {now}; is the year right?")
    elif not brings_calendar:
        yield _first_calendar(venue.market, at)
    yield from timers_until(venue, at - brings_calendar)


def timers_until(venue: Venue, at: int) -> Iterator[Command]:
    while venue.due <= at:
        calendar = venue.calendar
        while calendar.last_day < min(calendar.day_at(venue.due) + _LOOKAHEAD_DAYS, MAX_DAY):
            yield _calendar_from(venue.market, calendar.last_day + 1, calendar.last_day + 1, venue.due)
        yield Timer(venue.due)


def rest_of_day(venue: Venue) -> Iterator[Command]:
    """The timers that are left in the day that the venue's clock is in."""
    calendar = venue.calendar
    return timers_until(venue, calendar.day_end(calendar.day_at(venue.now))) if calendar.known else iter(())


def known_calendar(name: str) -> bool:
    try:
        _holidays(name, range(0))
    except (NotImplementedError, TypeError):  # `holidays` calls whatever it has of that name
        return False
    return True


def check_market(market: Market) -> None:
    zone_of(market)
    if not known_calendar(market.calendar_name):
        raise BadCommand(f"the market's calendar: no such calendar, {market.calendar_name!r}")


def zone_of(market: Market) -> ZoneInfo:
    try:
        return ZoneInfo(market.zone_name)
    except (KeyError, ValueError, OSError):
        raise BadCommand(f"the market's time_zone: no such zone, {market.zone_name!r}") from None


def _first_calendar(market: Market, at: int) -> ExtendCalendar:
    zone = zone_of(market)
    today = datetime.fromtimestamp(at // SECOND_NS, zone).date()
    midnight = int(datetime(today.year, today.month, today.day, tzinfo=zone).timestamp()) * SECOND_NS
    day = max(day_of(today), 0)
    return _calendar_from(market, day, day + _LOOKAHEAD_DAYS, max(midnight, 0))


def _calendar_from(market: Market, first_day: int, through: int, at: int) -> ExtendCalendar:
    """From `first_day` to the end of the year that `through` is in."""
    check_market(market)  # the journal may come from a machine that knew other names
    last_day = min(day_of(date(date_of(through).year, 12, 31)), MAX_DAY)
    holidays = _holidays(market.calendar_name, range(date_of(first_day).year, date_of(last_day).year + 1))
    weekends = market.calendar_name != "every_day"
    closed = [
        day
        for day in range(first_day, last_day + 1)
        if day not in market.open_days
        and (
            day in market.closed_days or date_of(day) in holidays or (weekends and date_of(day).weekday() >= _SATURDAY)
        )
    ]
    return ExtendCalendar(at, first_day, last_day, tuple(closed), _offsets(zone_of(market), first_day, last_day))


def _holidays(name: str, years: range) -> Container[date]:
    if name in ("every_day", "weekdays"):
        return ()
    import holidays  # slow to load, and needed about once a year

    return holidays.financial_holidays(name, years=years)


def _offsets(zone: ZoneInfo, first_day: int, last_day: int) -> tuple[tuple[int, int], ...]:
    def offset_at(second: int) -> int:
        offset = datetime.fromtimestamp(second, zone).utcoffset()
        assert offset is not None
        return int(offset.total_seconds())

    start = first_day * _DAY_SECONDS
    changes = [(start * SECOND_NS, offset_at(start))]
    for midnight in range(start, (last_day + 1) * _DAY_SECONDS, _DAY_SECONDS):
        if offset_at(midnight + _DAY_SECONDS - 1) != changes[-1][1]:
            second = next(s for s in range(midnight, midnight + _DAY_SECONDS + 1, 60) if offset_at(s) != changes[-1][1])
            changes.append((second * SECOND_NS, offset_at(second)))
    return tuple(changes)
