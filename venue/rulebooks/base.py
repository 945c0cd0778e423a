"""What the settings of every schema are made of."""

from itertools import pairwise
from typing import Annotated

from msgspec import Meta, Struct

Count = Annotated[int, Meta(ge=0, le=100_000)]


class Fixed(int):
    """Millionths, written in TOML as a decimal."""


class TimeOfDay(int):
    """Nanoseconds after local midnight, written in TOML as "09:05"."""


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    pass


def require_rising(name: str, values: list[Fixed] | list[TimeOfDay]) -> None:
    if any(earlier >= later for earlier, later in pairwise(values)):
        raise ValueError(f"{name} must be in rising order")
