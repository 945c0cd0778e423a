"""Trading days and local time, known only from what the journal says of them."""

from bisect import bisect_right
from itertools import pairwise

from msgspec import Struct

from venue.commands import ExtendCalendar
from venue.units import DAY_NS, MINUTE_NS, SECOND_NS, date_of


class Calendar(Struct):
    last_day: int = -1
    closed_days: list[int] = []
    offset_starts: list[int] = []
    offset_seconds: list[int] = []

    @property
    def known(self) -> bool:
        return bool(self.offset_starts)

    def extend(self, command: ExtendCalendar) -> bool:
        """Take in the next stretch of days, unless it does not follow on from the last."""
        starts = self.offset_starts + [start for start, _ in command.offsets]
        if (
            not starts
            or any(earlier >= later for earlier, later in pairwise(starts))
            or (self.known and command.first_day != self.last_day + 1)
            or not all(command.first_day <= day <= command.last_day for day in (command.last_day, *command.closed_days))
        ):
            return False
        self.last_day = command.last_day
        self.closed_days += sorted(command.closed_days)
        self.offset_starts = starts
        self.offset_seconds += [seconds for _, seconds in command.offsets]
        return True

    def set_trading_day(self, day: int, is_open: bool) -> None:
        closed = set(self.closed_days)
        self.closed_days = sorted(closed - {day} if is_open else closed | {day})

    def is_trading_day(self, day: int) -> bool:
        index = bisect_right(self.closed_days, day)
        return index == 0 or self.closed_days[index - 1] != day

    def trading_day_after(self, day: int, count: int = 1) -> int:
        while count:
            day += 1
            count -= self.is_trading_day(day)
        return day

    def trading_day_before(self, day: int) -> int:
        day -= 1
        while not self.is_trading_day(day):
            day -= 1
        return day

    def offset_ns(self, at: int) -> int:
        if not self.known:
            return 0
        return self.offset_seconds[max(bisect_right(self.offset_starts, at) - 1, 0)] * SECOND_NS

    def day_at(self, at: int) -> int:
        return (at + self.offset_ns(at)) // DAY_NS

    def instant(self, day: int, time_ns: int = 0) -> int:
        """When the local clock first shows `time_ns` on `day`, or would have if a clock change had not skipped it."""
        local = day * DAY_NS + time_ns
        before, after = self.offset_ns(local - DAY_NS), self.offset_ns(local + DAY_NS)
        changed = self.offset_ns(local - before) == self.offset_ns(local - after) == after
        return local - (after if changed else before)

    def day_end(self, day: int) -> int:
        """The last nanosecond of `day`."""
        return self.instant(day + 1) - 1

    def time_text(self, at: int) -> str:
        """ISO 8601 in local time, to the nanosecond."""
        offset = self.offset_ns(at)
        day, time_ns = divmod(at + offset, DAY_NS)
        seconds, fraction = divmod(time_ns, SECOND_NS)
        hours, minutes = divmod(abs(offset) // MINUTE_NS, 60)
        clock = f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}.{fraction:09d}"
        return f"{date_of(day)}T{clock}{'-' if offset < 0 else '+'}{hours:02d}:{minutes:02d}"
