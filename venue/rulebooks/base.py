"""What the settings of every schema are made of."""

from typing import Annotated

from msgspec import Meta, Struct

Count = Annotated[int, Meta(ge=0, le=100_000)]


class Fixed(int):
    """Millionths, written in TOML as a decimal."""


class TimeOfDay(int):
    """Nanoseconds after local midnight, written in TOML as "09:05"."""


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    pass
