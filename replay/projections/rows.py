"""What all rows share."""

from typing import Annotated, overload

from msgspec import Meta, Struct

from venue.calendar import Calendar
from venue.units import price_text

Decimal = Annotated[str, Meta(title="decimal")]  # a number, kept as text so that it stays exact


class Row(Struct, gc=False):
    pass


@overload
def decimal(units: int) -> str: ...
@overload
def decimal(units: None) -> None: ...
def decimal(units: int | None) -> str | None:
    return None if units is None else price_text(units)


def time_text(calendar: Calendar, at: int) -> str | None:
    """None for the setting up, which comes before the clock starts."""
    return calendar.time_text(at) if at else None
