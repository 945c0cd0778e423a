"""The one way that commands, events and snapshots become bytes: MessagePack, with every number an integer."""

from collections.abc import Callable
from typing import Any, Final, TypeVar

from msgspec import msgpack

from venue.commands import Command
from venue.events import Event
from venue.rulebooks.base import Fixed, TimeOfDay

T = TypeVar("T")


def _to_integer(value: object) -> int:
    if not isinstance(value, Fixed | TimeOfDay):
        raise TypeError(f"a {type(value).__name__} cannot be journaled")
    return int(value)


def _from_integer(kind: type[int], value: Any) -> int:
    if type(value) is not int or value < 0:
        raise ValueError("expected a whole number")
    return kind(value)


def decoder(kind: type[T]) -> msgpack.Decoder[T]:
    return msgpack.Decoder(kind, dec_hook=_from_integer)


encode: Final = msgpack.Encoder(enc_hook=_to_integer).encode
decode_command: Final[Callable[[bytes], Command]] = msgpack.Decoder(Command, dec_hook=_from_integer).decode
decode_commands: Final = decoder(list[Command]).decode
decode_events: Final = decoder(list[list[Event]]).decode
