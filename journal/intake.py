"""What callers hand to the sequencer, checked.

A Struct checks nothing when it is made. So each is encoded, and the machine gets what a replay would read, or nothing.
"""

import secrets
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from itertools import islice
from typing import Final, NamedTuple

import msgspec

from journal import timekeeping
from journal.errors import BadCommand
from journal.frames import NO_SOURCE
from journal.unpacking import Unpacker
from journal.wire import Cursor
from venue import Market
from venue.codec import decode_commands, encode
from venue.commands import Cancel, Command, ExtendCalendar, Modify, SetUp, Submit, Timer
from venue.units import DAY_NS, NEVER

_CHUNK_COMMANDS: Final = 2_000
_ORDINARY: Final = frozenset((Submit, Modify, Cancel))  # these are checked as they are folded
_CODEC_ERRORS: Final = (msgspec.MsgspecError, TypeError, ValueError, OverflowError, RecursionError)


class Encoded(NamedTuple):
    """Arrays of encoded commands, from a reader that has itself checked them as `checked` does."""

    arrays: Iterable[bytes]


class Source:
    """The commands given to one append, as arrays, each with the Structs behind it if there are any.

    The digest, unless it is declined, is of those read so far.
    """

    def __init__(self, commands: Iterable[Command] | Encoded, *, digested: bool = True) -> None:
        self.first_at = NEVER
        self._digested = digested
        self._hash = sha256()
        self.chunks = self._read(commands)

    def digest(self) -> bytes:
        return NO_SOURCE if self.first_at == NEVER else self._hash.digest()

    def _read(self, commands: Iterable[Command] | Encoded) -> Iterator[tuple[bytes, Sequence[Command]]]:
        chunks = ((array, ()) for array in commands.arrays) if isinstance(commands, Encoded) else _chunks(commands)
        for array, structs in chunks:
            cursor = Cursor(array)
            if cursor.array_length():
                if self._digested:
                    self._hash.update(memoryview(array)[cursor.position :])
                if self.first_at == NEVER:
                    first = Unpacker(array)
                    first.read()
                    self.first_at = first.at
                yield array, structs


def _chunks(commands: Iterable[Command]) -> Iterator[tuple[bytes, Sequence[Command]]]:
    stream = iter(commands)
    while chunk := list(islice(stream, _CHUNK_COMMANDS)):
        if not _ORDINARY.issuperset(map(type, chunk)):
            chunk = [command if type(command) in _ORDINARY else checked(command) for command in chunk]
        checked(chunk[0])  # which is read for its time before the others are folded
        try:
            array = encode(chunk)
        except _CODEC_ERRORS:
            array = encode(list(map(checked, chunk)))  # which says why not
        yield array, chunk


def set_up_for(market: Market) -> SetUp:
    """A journal's first command, with the seed drawn if the market has none."""
    set_up = _round_trip(SetUp(0, market))
    assert isinstance(set_up, SetUp)
    market = set_up.market
    if fault := market.fault():
        raise BadCommand(f"the market's {fault[0]}: {fault[1]}")
    timekeeping.check_market(market)
    return set_up if market.seed is not None else SetUp(0, msgspec.structs.replace(market, seed=secrets.randbits(63)))


def checked(command: Command) -> Command:
    """The command as a replay would read it, if it may be given to a sequencer."""
    command = _round_trip(command)
    _check_rare(command)
    return command


def _check_rare(command: Command) -> None:
    kind = type(command)
    if kind is SetUp or kind is Timer:
        raise BadCommand("only the sequencer issues set_up and timer commands")
    if isinstance(command, ExtendCalendar) and any(at >= (command.last_day + 1) * DAY_NS for at, _ in command.offsets):
        raise BadCommand("a calendar has an offset that starts after its last day, so no other could follow it")


def _round_trip(command: Command) -> Command:
    try:
        return decode_commands(encode([command]))[0]
    except _CODEC_ERRORS as error:
        raise BadCommand(_explain(command, error)) from None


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
