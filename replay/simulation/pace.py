"""When commands come: in bursts, on and beside the instants of timers, and after leaps of days."""

from datetime import date, datetime, timedelta
from typing import Final
from zoneinfo import ZoneInfo

from journal.timekeeping import zone_of
from replay.demo.dice import Dice
from venue import Market
from venue.state import VenueState
from venue.units import DAY_NS, SECOND_NS, day_of

# Past years, whose holidays and clock changes a new release of a package is not going to move.
_YEARS: Final = (2016, 2024)
_LONGEST_LEAP_DAYS: Final = 370  # past the longest validity


class Pace:
    """A `steady` one keeps to its rate, and so stays in one day for long."""

    def __init__(self, dice: Dice, market: Market, commands_a_day: int, steady: bool) -> None:
        self._dice = dice
        self._steady = steady
        schedule = market.rulebook.segments[market.instruments[0].segment].schedule
        self._mean_gap_ns = (schedule[-1].at - schedule[0].at) // commands_a_day
        self._timer_percent = 0 if steady else dice.pick((1, 3, 10))
        self._long_leaps = int(not steady and dice.chance(3))
        self._start = day_of(_eve(dice, zone_of(market))) * DAY_NS + dice.between(0, DAY_NS)

    def next_instant(self, state: VenueState) -> int:
        dice, now = self._dice, state.now
        if not state.timers:
            return self._start
        due = state.timers[0][0]
        asleep = not any(listing.session.is_open for listing in state.listings)
        if dice.chance(80 if asleep else self._timer_percent):
            return max(due + dice.pick((-1, 0, 0, 0, 1)), now)
        if not self._steady and dice.between(1, 400) == 1:
            return now + self._leap_ns()
        if dice.chance(30):
            return now
        at = now + dice.skewed(self._mean_gap_ns)
        at += -at % SECOND_NS if dice.chance(20) else 0
        # A call or a halt is short beside a day, and would otherwise be stepped over.
        return dice.between(now, due) if at > due and dice.chance(80) else at

    def _leap_ns(self) -> int:
        if self._long_leaps:
            self._long_leaps -= 1
            return _LONGEST_LEAP_DAYS * DAY_NS
        return self._dice.between(0, 4 * DAY_NS)


def _eve(dice: Dice, zone: ZoneInfo) -> date:
    """A day shortly before a clock change, a year's end, or nothing in particular."""
    year = dice.between(*_YEARS)
    days = [date(year, 1, 1) + timedelta(days) for days in range(365)]
    offsets = [datetime(day.year, day.month, day.day, 12, tzinfo=zone).utcoffset() for day in days]
    changes = [day for day, offset, before in zip(days[1:], offsets[1:], offsets, strict=False) if offset != before]
    return dice.pick([*changes, date(year, 12, 31), dice.pick(days)]) - timedelta(dice.between(1, 3))
