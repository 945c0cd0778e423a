"""Messages as bytes: cutting them out of a stream, wrapping them for one, and the text of times and numbers.

Inside the gateway a message is text. Bytes that are not UTF-8 are kept as surrogates, so any value can be echoed.
"""

import re
from datetime import datetime
from functools import lru_cache
from typing import Final
from zlib import adler32

from venue.units import DAY_NS, MILLISECOND_NS, SECOND_NS, date_of, day_of, price_text

BEGIN_STRING: Final = "FIXT.1.1"
VENUE: Final = "VENUE"
MAX_MESSAGE_BYTES: Final = 65_536
GARBLED: Final = b""

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[^\x01]{0,8}\x019=([0-9]{1,20})\x01")
_MAX_HEAD_BYTES: Final = 37
_TRAILER: Final = b"\x0110="
_TRAILER_BYTES: Final = 7  # from 10= on
_EXACT_BYTES: Final = 256  # Adler-32 adds bytes up modulo 65,521, which so few cannot reach


class TooLong(Exception):
    """A message is longer than `MAX_MESSAGE_BYTES`."""


class Framer:
    """Finds whole messages in a stream, however it was cut up."""

    def __init__(self) -> None:
        self._data = b""
        self._at = 0

    @property
    def unread(self) -> int:
        return len(self._data) - self._at

    def feed(self, data: bytes) -> None:
        self._data = self._data[self._at :] + data
        self._at = 0

    def take(self) -> bytes | None:
        """The next message without its checksum, `GARBLED` for bytes that are none, or None until more arrive."""
        data, start = self._data, self._at
        head = _HEAD.match(data, start)
        if head is None:
            return self._skip()
        length = int(head[1])
        if length > MAX_MESSAGE_BYTES:
            raise TooLong
        end = head.end() + length
        # A wrong length spoils all up to the next checksum.
        trailer = data.find(_TRAILER, end - 1, head.end() + MAX_MESSAGE_BYTES + len(_TRAILER)) + 1
        if not trailer and len(data) >= head.end() + MAX_MESSAGE_BYTES + len(_TRAILER):
            raise TooLong
        if not trailer or len(data) < trailer + _TRAILER_BYTES:
            return None
        message = data[start:end]
        if trailer == end and data[end : end + _TRAILER_BYTES] == b"10=%03d\x01" % _checksum(message):
            self._at = end + _TRAILER_BYTES
            return message
        self._at = trailer
        return GARBLED

    def _skip(self) -> bytes | None:
        data, start = self._data, self._at
        following = data.find(_START, start + 1)
        if following < 0 and len(data) - start <= _MAX_HEAD_BYTES:
            return None
        self._at = len(data) - len(_START) if following < 0 else following
        return GARBLED


def wrap(fields: str) -> bytes:
    """A whole message, from its fields after BodyLength."""
    body = fields.encode("utf-8", "surrogateescape")
    message = b"8=FIXT.1.1\x019=%d\x01%b" % (len(body), body)
    return b"%b10=%03d\x01" % (message, _checksum(message))


def _checksum(data: bytes) -> int:
    if len(data) <= _EXACT_BYTES:
        return adler32(data, 0) & 0xFF
    total = 0
    for start in range(0, len(data), _EXACT_BYTES):
        total += adler32(data[start : start + _EXACT_BYTES], 0)
    return total & 0xFF


def plain(text: str) -> str:
    """Text from the journal as a value. A delimiter in it would start a field of somebody else's making."""
    return text if text.isprintable() else "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def optional(tag: int, value: object) -> str:
    return "" if value is None else f"{tag}={value}\x01"


@lru_cache(maxsize=4096)
def decimal(price: int) -> str:
    return price_text(price)


def date_text(day: int) -> str:
    return date_of(day).isoformat().replace("-", "")


def time_text(at: int) -> str:
    """A UTCTimestamp in milliseconds, which every engine reads."""
    return _millisecond_text(at // MILLISECOND_NS)


@lru_cache(maxsize=16)
def _millisecond_text(millisecond: int) -> str:
    return f"{_second_text(millisecond // 1000)}.{millisecond % 1000:03}"


@lru_cache(maxsize=16)
def _second_text(second: int) -> str:
    return f"{date_text(second // 86_400)}-{second // 3600 % 24:02}:{second // 60 % 60:02}:{second % 60:02}"


def read_date(text: str) -> int:
    """Raises ValueError if there is no such day."""
    return day_of(datetime(int(text[:4]), int(text[4:6]), int(text[6:8])))


def read_time(text: str) -> int:
    """From a UTCTimestamp of the right form. Raises ValueError if there is no such day."""
    return _read_second(text[:17]) + int(text[18:27].ljust(9, "0"))


@lru_cache(maxsize=256)
def _read_second(text: str) -> int:
    return read_date(text) * DAY_NS + (int(text[9:11]) * 3600 + int(text[12:14]) * 60 + int(text[15:17])) * SECOND_NS
