"""What every command has."""

from msgspec import Struct

from venue.units import Instant


class CommandBase(Struct, frozen=True, array_like=True, gc=False, forbid_unknown_fields=True, tag_field="command"):
    at: Instant
