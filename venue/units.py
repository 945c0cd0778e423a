"""The integer units that everything is counted in, their limits, and their text forms.

A price, an amount or a percentage is a count of millionths. An instant is a count of UTC nanoseconds and a
day a count of days, both since 1970-01-01.
"""

import re
from datetime import date
from typing import Annotated, Final

from msgspec import Meta

DECIMALS: Final = 6
ONE: Final = 1_000_000
CENT: Final = 10_000
HUNDRED_PERCENT: Final = 100_000_000

MILLISECOND_NS: Final = 1_000_000
SECOND_NS: Final = 1_000_000_000
MINUTE_NS: Final = 60_000_000_000
DAY_NS: Final = 86_400_000_000_000

# Each limit leaves room for sums within the 64 bits that the journal stores.
MAX_PRICE: Final = 1_000_000_000_000_000  # 1,000,000,000 currency units
MAX_QUANTITY: Final = 1_000_000_000_000
MAX_DAY: Final = 84_005  # 2199-12-31
MAX_JUMP_DAYS: Final = 800  # from one command to the next
NEVER: Final = 7_258_118_400_000_000_000  # 2200-01-01
MAX_NAME_LENGTH: Final = 64
MAX_TEXT_LENGTH: Final = 500

# The titles tell readers and views how a number is written as text.
Price = Annotated[int, Meta(ge=0, le=MAX_PRICE, title="price")]
Quantity = Annotated[int, Meta(ge=0, le=MAX_QUANTITY)]
Instant = Annotated[int, Meta(ge=0, lt=NEVER, title="instant")]
Day = Annotated[int, Meta(ge=0, le=MAX_DAY, title="day")]
Factor = Annotated[int, Meta(ge=1, le=1_000 * ONE, title="price")]  # a ratio or a rate, in millionths
Amount = Annotated[int, Meta(title="price")]  # what the machine works out needs no limits of its own
Time = Annotated[int, Meta(title="instant")]
ClockTime = Annotated[int, Meta(ge=0, lt=DAY_NS, title="time")]  # nanoseconds after local midnight
Number = Annotated[int, Meta(ge=1, le=2**62)]  # one that the venue gave to a trade or an indication
Name = Annotated[str, Meta(min_length=1, max_length=MAX_NAME_LENGTH)]
Text = Annotated[str, Meta(max_length=MAX_TEXT_LENGTH)]

_EPOCH: Final = date(1970, 1, 1).toordinal()
_TIME: Final = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:\.([0-9]{1,9}))?)?")
_DECIMAL: Final = re.compile(r"([0-9]{1,12})(?:\.([0-9]+))?")


def price(text: str) -> int:
    """Read decimal text exactly: `price("100.5") == 100_500_000`."""
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise ValueError("expected a decimal number such as 100.50, with no sign and at most 12 whole digits")
    fraction = (match[2] or "").rstrip("0")
    if len(fraction) > DECIMALS:
        raise ValueError(f"more than {DECIMALS} decimal places")
    return int(match[1] + fraction.ljust(DECIMALS, "0"))


def price_text(units: int, decimals: int = 2) -> str:
    """Write millionths exactly, with at least `decimals` places."""
    whole, fraction = divmod(abs(units), ONE)
    digits = f"{fraction:06d}".rstrip("0").ljust(decimals, "0")
    return f"{'-' * (units < 0)}{whole}.{digits}".rstrip(".")


def clock_time(text: str) -> int:
    match = _TIME.fullmatch(text)
    if match is None:
        raise ValueError('expected a time of day such as "09:05"')
    seconds = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    return seconds * SECOND_NS + int((match[4] or "").ljust(9, "0"))


def clock_text(time_ns: int) -> str:
    seconds, nanoseconds = divmod(time_ns, SECOND_NS)
    fraction = f".{nanoseconds:09}".rstrip("0").rstrip(".")
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"


def divide_half_up(dividend: int, divisor: int) -> int:
    return (2 * dividend + divisor) // (2 * divisor)


def months_until(day: int, later: int) -> int:
    """A month that has begun counts as a whole one."""
    start, end = date_of(day), date_of(later)
    return (end.year - start.year) * 12 + end.month - start.month + (end.day > start.day)


def day_of(calendar_date: date) -> int:
    return calendar_date.toordinal() - _EPOCH


def date_of(day: int) -> date:
    return date.fromordinal(day + _EPOCH)
