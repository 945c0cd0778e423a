"""What every event has."""

from msgspec import Struct


class EventBase(Struct, frozen=True, array_like=True, gc=False, forbid_unknown_fields=True, tag_field="event"):
    pass
