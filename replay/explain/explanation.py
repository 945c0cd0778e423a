"""What an explanation is made of."""

from collections.abc import Sequence
from typing import NamedTuple

from replay.projections.rows import Row
from venue.units import price_text


class Fact(Row):
    about: str
    text: str


class Explanation(NamedTuple):
    facts: list[Fact]
    rows: Sequence[Row] = ()  # an auction's candidate prices, or a trade's queue
    doubt: str | None = None  # where the arithmetic here does not give what was recorded


def money(units: int | None) -> str:
    if units is None:
        return "none"
    whole, _, fraction = price_text(units).partition(".")
    return f"{int(whole):,}.{fraction}"


def plain_number(units: int) -> str:
    return price_text(units, 0)
