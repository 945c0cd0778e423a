"""What a user can say about a file that the file does not say itself."""

from typing import Final, Literal

from msgspec import Struct


class ReadOptions(Struct, frozen=True):
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    repeated_hour: Literal["first", "second"] | None = None
    sheet: str | None = None
    ignore_fields: tuple[str, ...] = ()
    now: str | None = None  # every command's time, whether or not the file gives one


NO_OPTIONS: Final = ReadOptions()
