"""Reads dates and times as people spell them, exactly to the nanosecond, and refuses those with two meanings."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from cli.files.faults import Fault, Refusal, shown
from cli.files.options import NO_OPTIONS, ReadOptions
from cli.files.words import spelling
from venue.units import DAY_NS, MAX_DAY, NEVER, SECOND_NS, date_of, day_of

_MAX_LENGTH: Final = 80
_MONTH_NAMES: Final = (
    "january jan styczeń stycznia sty",
    "february feb luty lutego lut",
    "march mar marzec marca",
    "april apr kwiecień kwietnia kwi",
    "may maj maja",
    "june jun czerwiec czerwca cze",
    "july jul lipiec lipca lip",
    "august aug sierpień sierpnia sie",
    "september sep sept wrzesień września wrz",
    "october oct październik października paź",
    "november nov listopad listopada lis",
    "december dec grudzień grudnia gru",
)
_MONTHS: Final = {spelling(name): month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

# The patterns are matched against lower-case text with single spaces.
_TIME: Final = re.compile(
    r"(?:^|,? |(?<=[0-9])t)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]+))?)?"
    r"(?: ?(?P<half>[ap])\.?m\.?)?(?: ?(?P<zone>[a-z]{1,5}|(?:utc|gmt)?[+-][0-9]{1,2}(?::?[0-9]{2}(?::[0-9]{2})?)?))?$"
)
_COMPACT_TIME: Final = re.compile(r"(?<=^[0-9]{8}t)([0-9]{2})([0-9]{2})([0-9]{2})")
_OFFSET: Final = re.compile(r"(?:utc|gmt)?([+-])([01]?[0-9]|2[0-3])(?::?([0-5][0-9])(?::([0-5][0-9]))?)?")
_YEAR_FIRST: Final = re.compile(r"([0-9]{4})(?:([-/.])([0-9]{1,2})\2([0-9]{1,2})|([0-9]{2})([0-9]{2}))")
_YEAR_LAST: Final = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?: ?r\.?)?")
_DAY: Final = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_MONTH: Final = r"(?P<month>[^\W\d]+)\.?"
_NAMED_MONTH: Final = (
    re.compile(rf"{_DAY}\.?[ -]?{_MONTH},?[ -]?(?P<year>[0-9]{{4}}|[0-9]{{2}})(?: ?r\.?)?"),
    re.compile(rf"{_MONTH} {_DAY},? (?P<year>[0-9]{{4}})"),
)


def read_instant(text: str, zone: ZoneInfo, options: ReadOptions = NO_OPTIONS) -> int:
    """UTC nanoseconds. A time with no offset is `zone`'s."""
    date_text, time = _split(text)
    if time is not None and not date_text:
        raise ValueError(f"{shown(text)} has no date")
    day = _day(date_text, options.date_order)
    if day is None:
        raise _unreadable(text, "a date and time such as 2026-03-23 10:00:00")
    if time is None:
        raise ValueError(f"{shown(text)} has no time of day")
    seconds, nanoseconds = _time_of_day(time, text)
    offset = _stated_offset(time["zone"] or "")
    if offset is None:
        local = datetime(1970, 1, 1, tzinfo=zone) + timedelta(day, seconds)
        offset = _local_offset(local, time["zone"], options, text)
    instant = day * DAY_NS + (seconds - offset) * SECOND_NS + nanoseconds
    if not 0 <= instant < NEVER:
        raise _out_of_range(text)
    return instant


def read_day(text: str, options: ReadOptions = NO_OPTIONS) -> int:
    """Days since 1970-01-01."""
    date_text, time = _split(text)
    day = None if time else _day(date_text, options.date_order)
    if day is None:
        raise _unreadable(text, "a date such as 2026-03-23")
    return day


def has_time_of_day(text: str) -> bool:
    return ":" in text or _split(text)[1] is not None


def local_time(instant: int, zone: ZoneInfo) -> datetime:
    """To the second."""
    return datetime.fromtimestamp(instant // SECOND_NS, zone)


def instant_text(instant: int, zone: ZoneInfo) -> str:
    local = local_time(instant, zone)
    fraction = f".{instant % SECOND_NS:09}".rstrip("0").rstrip(".")
    return f"{local:%Y-%m-%d %H:%M:%S}{fraction} {local:%Z}"


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    text = " ".join(text.lower().split())
    if len(text) > _MAX_LENGTH:
        return text[:_MAX_LENGTH], None
    if ":" not in text[:15]:
        text = _COMPACT_TIME.sub(r"\1:\2:\3", text)
    time = _TIME.search(text)
    return (text, None) if time is None else (text[: time.start()], time)


@lru_cache(maxsize=256)
def _day(text: str, order: str | None) -> int | None:
    parts = _year_month_day(text, order)
    if parts is None:
        return None
    if not date_of(0).year <= parts[0] <= date_of(MAX_DAY).year:
        raise _out_of_range(text)
    try:
        return day_of(date(*parts))
    except ValueError:
        raise ValueError(f"there is no such date as {shown(text)}") from None


def _year_month_day(text: str, order: str | None) -> tuple[int, int, int] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1]), int(match[3] or match[5]), int(match[4] or match[6])
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        order = order or _evident_order(first, second, match[2], match[4], text)
        return (_year(match[4]), second, first) if order == "dmy" else (_year(match[4]), first, second)
    for pattern in _NAMED_MONTH:
        if (match := pattern.fullmatch(text)) and (month := _MONTHS.get(spelling(match["month"]))):
            return _year(match["year"]), month, int(match["day"])
    return None


def _evident_order(first: int, second: int, separator: str, year: str, text: str) -> str:
    if len(year) == 4:  # with two digits, the year might as well come first
        if separator == "." or first > 12 or first == second:  # those who write dots put the day first
            return "dmy"
        if second > 12:
            return "mdy"
    cause = f"{shown(text)} is ambiguous: write the date as YYYY-MM-DD"
    raise Refusal(Fault(cause, option="--date-order dmy or --date-order mdy"))


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def _time_of_day(time: re.Match[str], text: str) -> tuple[int, int]:
    hour, minute, second = int(time["hour"]), int(time["minute"]), int(time["second"] or 0)
    if minute > 59 or second > 59 or hour not in (range(1, 13) if time["half"] else range(24)):
        raise ValueError(f"there is no such time of day as {shown(text)}")
    if time["half"]:
        hour = hour % 12 + 12 * (time["half"] == "p")
    fraction = (time["fraction"] or "").rstrip("0")
    if len(fraction) > 9:
        raise ValueError(f"{shown(text)} is finer than a nanosecond")
    return hour * 3600 + minute * 60 + second, int(fraction.ljust(9, "0"))


@lru_cache(maxsize=64)
def _stated_offset(text: str) -> int | None:
    if text in ("z", "utc", "gmt"):
        return 0
    match = _OFFSET.fullmatch(text)
    if match is None:
        return None
    seconds = int(match[2]) * 3600 + int(match[3] or 0) * 60 + int(match[4] or 0)
    return -seconds if match[1] == "-" else seconds


def _local_offset(first: datetime, abbreviation: str | None, options: ReadOptions, text: str) -> int:
    """Seconds east of UTC at a local time, which a clock change may skip or repeat."""
    second = first.replace(fold=1)
    first_offset, second_offset = _offset(first), _offset(second)
    if first_offset < second_offset:
        raise ValueError(f"{shown(text)} never happens in {first.tzinfo}: the clock change skips it")
    if abbreviation:
        for local in (first, second):
            if abbreviation == (local.tzname() or "").lower():
                return _offset(local)
        raise ValueError(f"{shown(text)}: expected an offset such as +01:00, or the market's own {first.tzname()}")
    if first_offset > second_offset and options.repeated_hour is None:
        cause = f"{shown(text)} is ambiguous, as the clock change repeats that hour: add {first:%z} or {second:%z}"
        raise Refusal(Fault(cause, option="--repeated-hour first or --repeated-hour second"))
    return second_offset if options.repeated_hour == "second" else first_offset


def _offset(local: datetime) -> int:
    return int((local.utcoffset() or timedelta()).total_seconds())


def _unreadable(text: str, expected: str) -> ValueError:
    is_number = text.replace(".", "").replace(",", "").isdigit() and text.count(".") < 2
    hint = "; a spreadsheet's serial number or a Unix time must be formatted as a date" if is_number else ""
    return ValueError(f"expected {expected}, not {shown(text)}{hint}")


def _out_of_range(text: str) -> ValueError:
    return ValueError(f"{shown(text)} is not between {date_of(0)} and {date_of(MAX_DAY)}")
