"""The little of MessagePack that the commonest commands and events need.

Making a Struct, encoding it and freeing it takes longer than matching an order. So on the way from a file to the
disk and back, compiled code reads and writes these few as bytes, the same ones that `venue.codec` would give.
Everything else goes through the codec. Reading past the end raises IndexError.
"""

from collections.abc import Callable
from typing import Any, Final

from librt.strings import (
    BytesWriter,
    read_i64_be,
    read_i64_le,
    read_u16_be,
    read_u32_be,
    write_i64_be,
    write_i64_le,
    write_u16_be,
    write_u32_be,
)
from mypy_extensions import i64, u8, u16, u32

from venue.codec import encode

NIL: Final = 0xC0
SHORT_ARRAY: Final = 0x90  # plus a length of up to 15
SHORT_TEXT: Final = 0xA0  # plus a length of up to 31
TEXT_8: Final = 0xD9

_SHORT_MAP: Final = 0x80
_FALSE: Final = 0xC2
_TRUE: Final = 0xC3
_WHOLE_8: Final = 0xCC  # and so on, for 16, 32 and 64 bits
_WHOLE_16: Final = 0xCD
_WHOLE_32: Final = 0xCE
_WHOLE_64: Final = 0xCF
_SIGNED_64: Final = 0xD3
_TEXT_32: Final = 0xDB
_ARRAY_16: Final = 0xDC
_ARRAY_32: Final = 0xDD
_MAP_16: Final = 0xDE
_MAP_32: Final = 0xDF

_SLOTS: Final = 4093  # a prime, so that every byte has a say in the remainder
_MAX_TOKENS: Final = 50_000
_MAX_TOKEN_BYTES: Final = 512


def array_header(length: int) -> bytes:
    if length < 16:
        return bytes([SHORT_ARRAY + length])
    return b"\xdc" + length.to_bytes(2, "big") if length < 1 << 16 else b"\xdd" + length.to_bytes(4, "big")


def opening_of(kind: Any) -> bytes:
    """What every Struct of this kind starts with: the number of its fields, and its tag."""
    return array_header(len(kind.__struct_fields__) + 1) + encode(kind.__struct_config__.tag)


def write_number(out: BytesWriter, number: i64) -> None:
    if number < 0:
        out.write(encode(number))
    elif number < 1 << 7:
        out.append(u8(number))
    elif number < 1 << 8:
        out.append(_WHOLE_8)
        out.append(u8(number))
    elif number < 1 << 16:
        out.append(_WHOLE_16)
        write_u16_be(out, u16(number))
    elif number < 1 << 32:
        out.append(_WHOLE_32)
        write_u32_be(out, u32(number))
    else:
        out.append(_WHOLE_64)
        write_i64_be(out, number)


def write_optional(out: BytesWriter, number: int | None) -> None:
    if number is None:
        out.append(NIL)
    else:
        write_number(out, number)


def write_truth(out: BytesWriter, truth: bool) -> None:
    out.append(_TRUE if truth else _FALSE)


def write_text_header(out: BytesWriter, length: i64) -> None:
    """For up to 255 bytes."""
    if length < 32:
        out.append(u8(SHORT_TEXT + length))
    else:
        out.append(TEXT_8)
        out.append(u8(length))


def write_text(out: BytesWriter, text: str) -> None:
    start: i64 = len(out)
    length: i64 = len(text)
    index: i64 = 0
    if length < 32:
        out.append(u8(SHORT_TEXT + length))
        while index < length and ord(text[index]) < 0x80:
            out.append(u8(ord(text[index])))
            index += 1
    if index < length:
        out.truncate(start)
        out.write(encode(text))


def copy(out: BytesWriter, data: bytes, start: i64, end: i64) -> None:
    """For a few bytes, this is quicker than making a slice."""
    length = len(out) + end - start
    while start < end:
        if start + 8 <= len(data):
            write_i64_le(out, read_i64_le(data, start))
            start += 8
        else:
            out.append(u8(data[start]))
            start += 1
    out.truncate(length)


def _last_word(data: bytes, start: i64, end: i64) -> i64:
    """A number that stands for the last eight bytes of a stretch, or for all of a shorter one."""
    if end - start >= 8:
        return read_i64_le(data, end - 8)
    if start + 8 <= len(data):
        return read_i64_le(data, start) & ((i64(1) << 8 * (end - start)) - 1)
    word: i64 = 0
    while end > start:
        end -= 1
        word = word << 8 | data[end]
    return word


class Token:
    """Some bytes to look for, which are compared eight at a time."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        self.length: i64 = len(text)
        self.first = _last_word(text, 0, min(self.length, 8))
        self.last = _last_word(text, 0, self.length)

    def is_at(self, data: bytes, start: i64) -> bool:
        end = start + self.length
        return end <= len(data) and _last_word(data, start, end) == self.last and self.starts_at(data, start)

    def starts_at(self, data: bytes, start: i64) -> bool:
        """All but its last word."""
        if self.length > 8 and read_i64_le(data, start) != self.first:
            return False
        index: i64 = 8
        while index + 8 < self.length:
            if read_i64_le(data, start + index) != read_i64_le(self.text, index):
                return False
            index += 8
        return True


class Cursor:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position: i64 = 0

    def passes(self, token: Token) -> bool:
        """Move past the token, if it comes next."""
        found = token.is_at(self.data, self.position)
        if found:
            self.position += token.length
        return found

    def array_length(self) -> i64:
        code = self._byte()
        if SHORT_ARRAY <= code < SHORT_TEXT:
            return code - SHORT_ARRAY
        if code != _ARRAY_16 and code != _ARRAY_32:
            raise ValueError("expected an array")
        return self._unsigned(2 if code == _ARRAY_16 else 4)

    def whole(self) -> i64:
        """Below 0 if the next value is anything but a whole number that fits in 63 bits."""
        code = self._byte()
        if code < _SHORT_MAP:
            return code
        if _WHOLE_8 <= code <= _WHOLE_64:
            return self._unsigned(1 << (code - _WHOLE_8))
        return -1

    def known(self, memo: "Memo", values: i64) -> Any:
        """What the next values mean together."""
        start = self.position
        code: i64 = self.data[start]
        if values == 1 and SHORT_TEXT <= code < NIL:
            self.position += 1 + code - SHORT_TEXT
        elif values == 1 and code == _WHOLE_32:
            self.position += 5
        else:
            self.skip(values)
        if self.position > len(self.data):
            raise IndexError("the data ends inside a value")
        return memo.get(self.data, start, self.position)

    def skip(self, values: i64) -> None:
        while values:
            values -= 1
            code = self._byte()
            size: i64 = 0
            if SHORT_TEXT <= code < NIL:
                size = code - SHORT_TEXT
            elif code < _SHORT_MAP or NIL <= code <= _TRUE or code > _MAP_32:
                continue
            elif code < SHORT_TEXT:
                values += code - SHORT_ARRAY if code >= SHORT_ARRAY else 2 * (code - _SHORT_MAP)
            elif _WHOLE_8 <= code <= _SIGNED_64:
                size = 1 << ((code - _WHOLE_8) & 3)
            elif TEXT_8 <= code <= _TEXT_32:
                size = self._unsigned(1 << (code - TEXT_8))
            elif code >= _ARRAY_16:
                values += self._unsigned(4 if code & 1 else 2) * (2 if code >= _MAP_16 else 1)
            else:
                raise ValueError("a command holds no floats, raw bytes or extensions")
            self.position += size
        if self.position > len(self.data):
            raise IndexError("the data ends inside a value")

    def _byte(self) -> i64:
        self.position += 1
        return self.data[self.position - 1]

    def _unsigned(self, size: i64) -> i64:
        data, start = self.data, self.position
        self.position += size
        if size == 1:
            return data[start]
        if size == 2:
            return i64(read_u16_be(data, start))
        if size == 4:
            return i64(read_u32_be(data, start))
        return read_i64_be(data, start)


class _Known(Token):
    def __init__(self, text: bytes, meaning: object) -> None:
        super().__init__(text)
        self.meaning = meaning


class Memo:
    """What tokens mean, as `work_out` once said. One that comes often is found without being cut out of its data."""

    def __init__(self, work_out: Callable[[bytes], object]) -> None:
        self._work_out = work_out
        self._all: dict[bytes, _Known] = {}
        self._latest: list[_Known | None] = [None] * _SLOTS  # by a hash of the token

    def get(self, data: bytes, start: i64, end: i64) -> Any:
        mixed = last = _last_word(data, start, end)
        index = start
        while index + 8 < end:
            mixed = (mixed >> 3) ^ read_i64_le(data, index)
            index += 8
        slot = mixed % _SLOTS
        known = self._latest[slot]
        if known is None or known.last != last or known.length != end - start or not known.starts_at(data, start):
            known = self._latest[slot] = self._find(data[start:end])
        return known.meaning

    def _find(self, token: bytes) -> _Known:
        known = self._all.get(token)
        if known is None:
            known = _Known(token, self._work_out(token))
            if len(self._all) >= _MAX_TOKENS:
                self._all.clear()
            if len(token) <= _MAX_TOKEN_BYTES:
                self._all[token] = known
        return known
