"""The short cut from clean JSON Lines, and clean table rows, straight to encoded commands. mypyc compiles it.

It takes submits, modifies and cancels whose keys are spelt as in the manual. It never reports a fault: it stops at
any line that it is unsure of and leaves that line to `rows`. What it does read, it must read exactly as `rows`
would, so it parses only the seconds of a time and the order's id, and remembers what the tolerant readers said of
every other value.
"""

import re
from functools import partial
from typing import Any, Final

from librt.strings import BytesWriter
from msgspec import inspect, json
from mypy_extensions import i64, u8

from cli.files.json_text import parse_json
from cli.files.records import fields_of, unwrapped
from cli.files.rows import layout_of
from cli.files.times import has_time_of_day, read_instant
from cli.files.values import Reading, given
from journal.wire import SHORT_TEXT, TEXT_8, Memo, Token, array_header, copy, opening_of, write_number
from venue.codec import encode
from venue.commands import Cancel, Modify, Origin, Submit
from venue.units import MAX_NAME_LENGTH

_SECOND_NS: Final = 1_000_000_000
_ISO_TIME: Final = re.compile(rb'("[\d-]{10}[T ]\d\d:\d\d:)\d\d(?:\.\d+)?((?:|Z|[+-]\d\d:\d\d)")')

_SPACE: Final = 0x20
_QUOTE: Final = 0x22
_COMMA: Final = 0x2C
_POINT: Final = 0x2E
_ZERO: Final = 0x30
_NINE: Final = 0x39
_COLON: Final = 0x3A
_BACKSLASH: Final = 0x5C
_OPEN: Final = 0x7B
_CLOSE: Final = 0x7D
_LAST_PRINTABLE: Final = 0x7E


class Unclean(ValueError):
    pass


class _Key:
    """A key that a line may have, and where the latest line to have it holds its value, quotes included."""

    def __init__(self, name: str) -> None:
        self.quoted = Token(f'"{name}"'.encode())
        self.line: i64 = 0
        self.start: i64 = 0
        self.end: i64 = 0


class _Field:
    """One field of a command: a key's value, or a Struct that is there if any of its own fields is."""

    def __init__(self, key: _Key, default: bytes | None) -> None:
        self.key = key
        self.default = default  # None if it must be given
        self.defaults: bytes | None = None  # its own and those of all later fields
        self.values: Memo | None = None
        self.inner: _Form | None = None


class _Form:
    def __init__(self, opening: bytes, fields: list[_Field]) -> None:
        self.opening = opening
        self.fields = fields
        defaults: bytes | None = b""
        for field in reversed(fields):
            defaults = field.defaults = None if defaults is None or field.default is None else field.default + defaults


class FastLines:
    def __init__(self, reading: Reading, max_jump_ns: int) -> None:
        self.count = 0  # of the commands last read
        self.last_at: i64 = 0
        self._reading = reading
        self._max_jump_ns: i64 = max_jump_ns
        self._keys: dict[str, _Key] = {}
        self._by_initial: list[list[_Key]] = [[] for _ in range(256)]
        self._at, self._command, self._order = self._key("at"), self._key("command"), self._key("order")
        self._forms = Memo(self._form_for)
        self._out = BytesWriter()
        self._line = b""
        self._number: i64 = 0  # of the line, among all that were looked at
        self._unused: i64 = 0  # how many of its values are yet to be written
        # The minute last seen: the text before and after its seconds, and when it began.
        self._minute = Token(b"none yet")
        self._offset = Token(b"")
        self._minute_ns: i64 = 0
        for kind in (Submit, Modify, Cancel):  # every key must be known before a line is scanned
            self._forms.get(tag := json.encode(kind.__struct_config__.tag), 0, len(tag))

    def read(self, lines: list[bytes], start: int, previous_at: int | None) -> bytes:
        """An array of the clean lines from `start` on, for as long as their times follow on from `previous_at`."""
        out = self._out
        out.truncate(0)
        self.count = 0
        self.last_at = previous_at or 0
        length: i64 = 0
        try:
            for index in range(start, len(lines)):
                self._scan(lines[index])
                at = self._instant()
                _require(previous_at is None or 0 <= at - self.last_at <= self._max_jump_ns)
                self._write_command(at)
                self.last_at, length = at, len(out)
                self.count += 1
        except (ValueError, IndexError, RecursionError):
            out.truncate(length)
        return array_header(self.count) + out.getvalue()

    def read_row(self, row: list[tuple[str, object]]) -> bytes | None:
        """An array of the row's command, if the row is clean."""
        cells = dict(row)
        if len(cells) < len(row) or not all(isinstance(cell, str) and cell.isascii() for cell in cells.values()):
            return None
        encoded = self.read([json.encode(cells)], 0, None)
        return encoded if self.count else None

    # From a line to the places of its values.

    def _scan(self, line: bytes) -> None:
        self._line = line
        self._number += 1
        self._unused = 0
        index = _after_spaces(line, 0)
        _require(line[index] == _OPEN)
        while True:
            index = _after_spaces(line, index + 1)
            key = self._key_at(line, index)
            index = _after_spaces(line, index + key.quoted.length)
            _require(line[index] == _COLON and key.line != self._number)
            key.line, key.start = self._number, _after_spaces(line, index + 1)
            key.end = _value_end(line, key.start)
            self._unused += 1
            index = _after_spaces(line, key.end)
            if line[index] != _COMMA:
                break
        _require(line[index] == _CLOSE and (index + 1 == len(line) or not line[index + 1 :].strip(b" ")))

    def _key_at(self, line: bytes, index: i64) -> _Key:
        for key in self._by_initial[line[index + 1]]:
            if key.quoted.is_at(line, index):
                return key
        raise Unclean

    def _instant(self) -> i64:
        line, key = self._line, self._at
        _require(key.line == self._number)
        within = self._within_minute(key)
        if within < 0:
            match = _ISO_TIME.fullmatch(line[key.start : key.end])
            if match is None:
                raise Unclean
            text = (match[1] + b"00" + match[2]).decode().strip('"')
            self._minute_ns = read_instant(text, self._reading.zone, self._reading.options)
            self._minute, self._offset = Token(match[1]), Token(match[2])
            within = self._within_minute(key)
            _require(within >= 0)
        return self._minute_ns + within

    def _within_minute(self, key: _Key) -> i64:
        """The nanoseconds that `SS` or `SS.fffffffff` stand for, or -1 if the time is not in the minute last seen."""
        line = self._line
        start, end = key.start + self._minute.length, key.end - self._offset.length
        if end < start + 2 or not (self._minute.is_at(line, key.start) and self._offset.is_at(line, end)):
            return -1
        places = end - start - 3
        if places != -1 and not (1 <= places <= 9 and line[start + 2] == _POINT):
            return -1
        seconds, fraction = _digits(line, start, start + 2), _digits(line, start + 3, end)
        if not 0 <= seconds < 60 or fraction < 0:
            return -1
        while fraction and places < 9:
            fraction, places = fraction * 10, places + 1
        return seconds * _SECOND_NS + fraction

    # From the values to a command.

    def _write_command(self, at: i64) -> None:
        _require(self._command.line == self._number)
        form: _Form = self._forms.get(self._line, self._command.start, self._command.end)
        self._out.write(form.opening)
        write_number(self._out, at)
        self._unused -= 2
        self._write_fields(form)
        _require(not self._unused)

    def _write_fields(self, form: _Form) -> None:
        out = self._out
        for field in form.fields:
            key = field.key
            if key.line == self._number:
                self._unused -= 1
                if field.values is None:
                    self._write_id(key.start, key.end)
                else:
                    value: bytes = field.values.get(self._line, key.start, key.end)
                    out.write(value)
            elif not self._unused and field.defaults is not None:
                out.write(field.defaults)
                return
            elif field.inner is not None and self._has_any(field.inner):
                out.write(field.inner.opening)
                self._write_fields(field.inner)
            elif field.default is not None:
                out.write(field.default)
            else:
                raise Unclean

    def _has_any(self, form: _Form) -> bool:
        return any(field.key.line == self._number for field in form.fields)

    def _write_id(self, start: i64, end: i64) -> None:
        """Text that needs neither trimming nor composing, or a whole number."""
        line, out = self._line, self._out
        if line[start] == _QUOTE:
            start, end = start + 1, end - 1
            _require(line[start] != _SPACE and line[end - 1] != _SPACE)
            index = start
            while index < end:
                _require(_SPACE <= line[index] <= _LAST_PRINTABLE)
                index += 1
        else:
            _require(end - start < 19 and line[start] != _ZERO and _digits(line, start, end) > 0)
        _require(0 < end - start <= MAX_NAME_LENGTH)
        if end - start < 32:
            out.append(u8(SHORT_TEXT + end - start))
        else:
            out.append(TEXT_8)
            out.append(u8(end - start))
        copy(out, line, start, end)

    # The forms, from the commands' own definitions.

    def _key(self, name: str) -> _Key:
        if name not in self._keys:
            self._keys[name] = _Key(name)
            self._by_initial[ord(name[0])].append(self._keys[name])
        return self._keys[name]

    def _form_for(self, token: bytes) -> _Form:
        for kind in (Submit, Modify, Cancel):
            tag = str(kind.__struct_config__.tag)
            if token == json.encode(tag):
                return _Form(opening_of(kind), self._fields(tag, fields_of(kind)[1:]))
        raise Unclean

    def _fields(self, tag: str, definitions: tuple[inspect.Field, ...]) -> list[_Field]:
        """`expires` stands for `expires_on` and, right after it, `expires_at`."""
        slots, fields = layout_of(tag).slots, []
        for definition in definitions:
            name, kind = definition.name, unwrapped(definition.type)[0]
            default = None if definition.required else encode(definition.default)
            if isinstance(kind, inspect.StructType):
                field = _Field(_Key(name), default)  # no line can have this key
                if kind.cls is Origin:
                    field.inner = _Form(array_header(len(kind.fields)), self._fields(tag, kind.fields))
            elif name == "expires_at":
                continue
            elif name == "expires_on":
                field = _Field(self._key("expires"), encode(None) * 2)
                field.values = Memo(partial(_expiry, slots, self._reading))
            else:
                field = _Field(self._key(name), default)
                if field.key is not self._order:
                    field.values = Memo(partial(_value, slots[name].read, self._reading))
            fields.append(field)
        return fields


def _value(read: Any, reading: Reading, token: bytes) -> bytes:
    value = given(parse_json(token.decode()))
    _require(value is not None)
    return encode(read(value, reading))


def _expiry(slots: Any, reading: Reading, token: bytes) -> bytes:
    text = given(parse_json(token.decode()))
    if not isinstance(text, str) or ":" in text[:3]:  # a bare time of day needs the command's date
        raise Unclean
    if has_time_of_day(text):
        return encode(None) + _value(slots["expires_at"].read, reading, token)
    return _value(slots["expires_on"].read, reading, token) + encode(None)


def _after_spaces(line: bytes, index: i64) -> i64:
    while line[index] == _SPACE:
        index += 1
    return index


def _value_end(line: bytes, index: i64) -> i64:
    if line[index] == _QUOTE:
        index += 1
        while line[index] != _QUOTE:
            _require(line[index] != _BACKSLASH)
            index += 1
        return index + 1
    while line[index] != _COMMA and line[index] != _CLOSE and line[index] != _SPACE:
        index += 1
    return index


def _digits(line: bytes, index: i64, end: i64) -> i64:
    """The number that they spell, or -1."""
    number: i64 = 0
    while index < end:
        digit: i64 = line[index]
        if not _ZERO <= digit <= _NINE:
            return -1
        number = number * 10 + digit - _ZERO
        index += 1
    return number


def _require(is_clean: bool) -> None:
    if not is_clean:
        raise Unclean
