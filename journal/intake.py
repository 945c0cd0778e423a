"""What callers hand to the sequencer, checked.

A Struct checks nothing when it is made. So each is encoded and decoded, and the machine gets what a replay
would read, or nothing.
"""

import secrets
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import islice
from typing import Final

import msgspec

from journal import timekeeping
from journal.errors import BadCommand
from journal.frames import NO_SOURCE
from venue import Market
from venue.codec import decode_commands, encode
from venue.commands import Command, ExtendCalendar, SetUp, Timer
from venue.units import DAY_NS, NEVER

_CHUNK_COMMANDS: Final = 2_000  # part of the format, as a source's digest depends on it
_CODEC_ERRORS: Final = (msgspec.MsgspecError, TypeError, ValueError, OverflowError, RecursionError)


class Checked:
    """Commands from a reader that has itself held every field to its type."""

    def __init__(self, commands: Iterable[Command]) -> None:
        self._commands = commands

    def __iter__(self) -> Iterator[Command]:
        return iter(self._commands)


class Source:
    """The commands given to one append, in checked chunks, each with its bytes.

    The count and the digest are of those read so far.
    """

    def __init__(self, commands: Iterable[Command]) -> None:
        self.count = 0
        self.first_at = NEVER
        self._hash = sha256()
        self.chunks = self._read(iter(commands), isinstance(commands, Checked))

    def digest(self) -> bytes:
        return self._hash.digest() if self.count else NO_SOURCE

    def _read(self, commands: Iterator[Command], is_checked: bool) -> Iterator[tuple[list[Command], bytes]]:
        while chunk := list(islice(commands, _CHUNK_COMMANDS)):
            data, chunk = (encode(chunk), chunk) if is_checked else _round_trip(chunk)
            if not {SetUp, Timer, ExtendCalendar}.isdisjoint(map(type, chunk)):
                for command in chunk:
                    _check_rare(command)
            if not self.count:
                self.first_at = chunk[0].at
            self._hash.update(data)
            self.count += len(chunk)
            yield chunk, data


def set_up_for(market: Market) -> SetUp:
    """A journal's first command, with the seed drawn if the market has none."""
    set_up = checked(SetUp(0, market))
    assert isinstance(set_up, SetUp)
    market = set_up.market
    if fault := market.fault():
        raise BadCommand(f"the market's {fault[0]}: {fault[1]}")
    timekeeping.check_market(market)
    return set_up if market.seed is not None else SetUp(0, msgspec.structs.replace(market, seed=secrets.randbits(63)))


def checked(command: Command) -> Command:
    return _round_trip([command])[1][0]


def _check_rare(command: Command) -> None:
    if isinstance(command, SetUp | Timer):
        raise BadCommand("only the sequencer issues set_up and timer commands")
    if isinstance(command, ExtendCalendar) and any(at >= (command.last_day + 1) * DAY_NS for at, _ in command.offsets):
        raise BadCommand("a calendar has an offset that starts after its last day, so no other could follow it")


def _round_trip(commands: list[Command]) -> tuple[bytes, list[Command]]:
    try:
        data = encode(commands)
        return data, decode_commands(data)
    except _CODEC_ERRORS as error:
        if len(commands) > 1:
            for command in commands:
                _round_trip([command])
        raise BadCommand(_explain(commands[0], error)) from None


def _explain(command: object, error: Exception) -> str:
    if not isinstance(command, Command):
        return f"expected one of venue.commands, not {type(command).__name__}"
    fields = command.__struct_fields__
    cause, _, path = str(error).partition(" - at `$[0][")
    if path:
        name = fields[int(path.partition("]")[0]) - 1]  # the tag comes first
    else:
        name = next((name for name in fields if not _encodes(getattr(command, name))), "?")
    return f"{command.__struct_config__.tag}, field {name}: {cause}"


def _encodes(value: object) -> bool:
    try:
        encode(value)
    except _CODEC_ERRORS:
        return False
    return True
