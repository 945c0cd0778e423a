"""The bytes of a frame and of a snapshot. docs/journal.md describes them for other readers."""

import struct
from collections.abc import Callable, Iterator
from hashlib import sha256
from typing import Final, NamedTuple, TypeVar

import msgspec
import zstandard

from journal.errors import Damage
from venue.codec import decode_commands, decode_events
from venue.commands import Command
from venue.events import Event

T = TypeVar("T")

MARK: Final = b"VENUEFR1"
NO_SOURCE: Final = bytes(32)

_OUTER: Final = struct.Struct(">8s32sI")  # mark, hash, size of the compressed body
_HASHED: Final = struct.Struct(">32sQQqqII32s")
_SNAPSHOT: Final = struct.Struct(">Qq32s")
HEADER_SIZE: Final = _OUTER.size + _HASHED.size
_CHECKSUM_SIZE: Final = 32
_MAX_STATE_BYTES: Final = 1 << 32
_COMPRESSION: Final = 1


class Link(NamedTuple):
    """A point on the chain: the last record of a frame, and the hash that covers everything up to it."""

    sequence: int
    hash: bytes


GENESIS: Final = Link(0, bytes(32))


class Record(msgspec.Struct, frozen=True, gc=False):
    sequence: int
    command: Command
    events: list[Event]


class Header(NamedTuple):
    hash: bytes
    packed_size: int
    previous: bytes
    first: int
    last: int
    first_at: int
    last_at: int
    commands_size: int
    events_size: int
    source: bytes  # on the last frame of an append, the digest of the commands that were given

    @property
    def link(self) -> Link:
        return Link(self.last, self.hash)


class Frame(NamedTuple):
    """A frame whose hash has been checked."""

    header: Header
    command_bytes: bytes
    event_bytes: bytes

    def commands(self) -> list[Command]:
        return self._decoded(decode_commands, self.command_bytes, "commands")

    def events(self) -> list[list[Event]]:
        return self._decoded(decode_events, self.event_bytes, "events")

    def records(self) -> Iterator[Record]:
        return map(Record, range(self.header.first, self.header.last + 1), self.commands(), self.events())

    def _decoded(self, decode: Callable[[bytes], list[T]], data: bytes, what: str) -> list[T]:
        header = self.header
        try:
            items = decode(data)
        except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
            raise _damage(header.first, f"its {what} cannot be read ({error})") from None
        if len(items) != header.last - header.first + 1:
            raise _damage(header.first, f"it does not hold the {what} of as many records as it says")
        return items


class Snapshot(NamedTuple):
    """The machine's state after a frame or, stored in the same way, a page of the index up to it."""

    link: Link
    at: int
    state: bytes

    def confirm(self, sequence: int, at: int) -> None:
        """Raises ValueError unless the state, once decoded, is of the moment that the header names."""
        if (sequence, at) != (self.link.sequence, self.at):
            raise ValueError("the snapshot holds the state of another moment")


def seal(
    after: Link, records: int, times: tuple[int, int], command_bytes: bytes, event_bytes: bytes, source: bytes
) -> tuple[Link, bytes]:
    last = after.sequence + records
    hashed = _HASHED.pack(after.hash, after.sequence + 1, last, *times, len(command_bytes), len(event_bytes), source)
    body = command_bytes + event_bytes
    digest = _hash(hashed, body)
    packed = zstandard.compress(body, _COMPRESSION)
    return Link(last, digest), _OUTER.pack(MARK, digest, len(packed)) + hashed + packed


def read_header(data: bytes) -> Header | None:
    """The header as stored, not yet checked."""
    if len(data) < HEADER_SIZE or not data.startswith(MARK):
        return None
    return Header(*_OUTER.unpack_from(data)[1:], *_HASHED.unpack_from(data, _OUTER.size))


def unseal(data: bytes, expected_first: int) -> Frame:
    header = read_header(data)
    if header is None:
        raise _damage(expected_first, "it has no header")
    size = header.commands_size + header.events_size
    body = _inflate(data[HEADER_SIZE:], size)
    sizes_agree = body is not None and (len(data) - HEADER_SIZE, len(body)) == (header.packed_size, size)
    if body is None or not sizes_agree or _hash(data[_OUTER.size : HEADER_SIZE], body) != header.hash:
        raise _damage(expected_first, "its contents do not match its hash")
    return Frame(header, body[: header.commands_size], body[header.commands_size :])


def pack_snapshot(snapshot: Snapshot) -> bytes:
    header = _SNAPSHOT.pack(snapshot.link.sequence, snapshot.at, snapshot.link.hash)
    body = header + zstandard.compress(snapshot.state, _COMPRESSION)
    return sha256(body).digest() + body


def unpack_snapshot(data: bytes) -> Snapshot | None:
    """None if it is damaged."""
    checksum, body = data[:_CHECKSUM_SIZE], data[_CHECKSUM_SIZE:]
    if len(body) < _SNAPSHOT.size or sha256(body).digest() != checksum:
        return None
    sequence, at, head = _SNAPSHOT.unpack_from(body)
    state = _inflate(body[_SNAPSHOT.size :], _MAX_STATE_BYTES)
    return None if state is None else Snapshot(Link(sequence, head), at, state)


def claimed_sequence(start: bytes) -> int:
    """The record that a stored snapshot says it follows, from its first bytes and not yet checked."""
    return int.from_bytes(start[_CHECKSUM_SIZE : _CHECKSUM_SIZE + 8], "big")


def _hash(header: bytes, body: bytes) -> bytes:
    digest = sha256(header)
    digest.update(body)
    return digest.digest()


def _inflate(packed: bytes, most: int) -> bytes | None:
    try:
        if not 0 <= zstandard.frame_content_size(packed) <= most:
            return None
        return zstandard.ZstdDecompressor().decompress(packed, allow_extra_data=False)
    except (zstandard.ZstdError, MemoryError):
        return None


def _damage(sequence: int, cause: str) -> Damage:
    return Damage(f"the frame that starts at record {sequence} is damaged: {cause}", sequence)
