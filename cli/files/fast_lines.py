"""The short cut from clean JSON Lines, and clean table rows, straight to encoded commands. mypyc compiles it.

It takes submits, modifies and cancels whose keys are spelt as in the manual. It never reports a fault: it stops at
any line that it is unsure of and leaves that line to `rows`. What it does read, it must read exactly as `rows`
would, so it parses only the seconds of a time and the order's id, and remembers what the tolerant readers said of
every other value.
"""

import re
from typing import Final

from librt.strings import BytesWriter
from msgspec import json
from mypy_extensions import i64

from cli.files.line_shapes import Plan, Shapes, Step, Unclean
from cli.files.times import read_instant
from cli.files.values import Reading
from journal.wire import Token, array_header, copy, write_number, write_text_header
from venue.units import MAX_NAME_LENGTH, SECOND_NS

_ISO_TIME: Final = re.compile(rb'("[\d-]{10}[T ]\d\d:\d\d:)\d\d(?:\.\d+)?((?:|Z|[+-]\d\d:\d\d)")')

_LINE_END: Final = 0x0A
_SPACE: Final = 0x20
_QUOTE: Final = 0x22
_COMMA: Final = 0x2C
_POINT: Final = 0x2E
_ZERO: Final = 0x30
_NINE: Final = 0x39
_BACKSLASH: Final = 0x5C
_CLOSE: Final = 0x7D
_LAST_PRINTABLE: Final = 0x7E


class FastLines:
    def __init__(self, reading: Reading, max_jump_ns: int) -> None:
        self.count: i64 = 0  # of the commands last read
        self.position: i64 = 0  # of the line after them, which is past the block's end if there is none
        self.last_at: i64 = 0
        self._reading = reading
        self._max_jump_ns: i64 = max_jump_ns
        self._shapes = Shapes(reading)
        self._out = BytesWriter()
        # Of the line last walked.
        self._at: i64 = 0
        self._end: i64 = 0
        # The minute last seen: the text before and after its seconds, and when it began.
        self._minute = Token(b"none yet")
        self._offset = Token(b"")
        self._minute_ns: i64 = 0

    def read(self, block: bytes, start: int, previous_at: int | None) -> bytes:
        """An array of the clean lines from `start` on, for as long as their times follow on from `previous_at`."""
        out = self._out
        out.truncate(0)
        self.count, self.position, self.last_at = 0, start, previous_at or 0
        length: i64 = 0
        try:
            while self.position < len(block):
                plan = self._walk(block) or self._learn(block)
                _require(previous_at is None or 0 <= self._at - self.last_at <= self._max_jump_ns)
                self._write(plan, block)
                self.last_at, self.position, length = self._at, self._end + 1, len(out)
                self.count += 1
        except (ValueError, IndexError, RecursionError):
            out.truncate(length)
        return array_header(self.count) + out.getvalue()

    def read_row(self, row: list[tuple[str, object]]) -> bytes | None:
        """An array of the row's command, if the row is clean."""
        cells = dict(row)
        is_plain = all(isinstance(cell, str) and cell.isascii() and key.isascii() for key, cell in row)
        if len(cells) < len(row) or not is_plain:
            return None
        encoded = self.read(json.encode(cells), 0, None)
        return encoded if self.count else None

    # From a line to the places of its values.

    def _walk(self, block: bytes) -> Plan | None:
        """None unless the line has a known shape."""
        index = self.position
        step = _step_at(self._shapes.root, block, index)
        while step is not None:
            index += step.text.length
            key = step.key
            if key is None:
                self._end = index
                return step.plan if index == len(block) or block[index] == _LINE_END else None
            if block[index] == _SPACE:
                return None
            key.start = index
            index = key.end = self._time_end(block, index) if key is self._shapes.at else _value_end(block, index)
            step = _step_at(step, block, index)
        return None

    def _learn(self, block: bytes) -> Plan:
        end = block.find(b"\n", self.position)
        self._shapes.learn(block[self.position : len(block) if end < 0 else end])
        plan = self._walk(block)
        if plan is None:
            raise Unclean
        return plan

    def _time_end(self, block: bytes, start: i64) -> i64:
        end = self._end_within_minute(block, start)
        if end < 0:
            match = _ISO_TIME.match(block, start)
            if match is None:
                raise Unclean
            text = (match[1] + b"00" + match[2]).decode().strip('"')
            self._minute_ns = read_instant(text, self._reading.zone, self._reading.options)
            self._minute, self._offset = Token(match[1]), Token(match[2])
            end = self._end_within_minute(block, start)
            _require(end >= 0)
        return end

    def _end_within_minute(self, block: bytes, start: i64) -> i64:
        """Reads `SS` or `SS.fffffffff`. Gives -1 if the time is not in the minute last seen."""
        if not self._minute.is_at(block, start):
            return -1
        index = start + self._minute.length + 2
        seconds = _digits(block, index - 2, index)
        fraction: i64 = 0
        places: i64 = 9
        if block[index] == _POINT:
            index, places = index + 1, 0
            while places < 9 and _ZERO <= block[index] <= _NINE:
                fraction = fraction * 10 + i64(block[index]) - _ZERO
                index, places = index + 1, places + 1
        if not (places and 0 <= seconds < 60 and self._offset.is_at(block, index)):
            return -1
        while places < 9:
            fraction, places = fraction * 10, places + 1
        self._at = self._minute_ns + seconds * SECOND_NS + fraction
        return index + self._offset.length

    # From the values to a command.

    def _write(self, plan: Plan, block: bytes) -> None:
        out = self._out
        out.write(plan.opening)
        write_number(out, self._at)
        for part in plan.parts:
            if len(part.before):
                out.write(part.before)
            if part.values is None:
                _write_id(out, block, part.key.start, part.key.end)
            else:
                value: bytes = part.values.get(block, part.key.start, part.key.end)
                out.write(value)
        out.write(plan.closing)


def _step_at(last: Step, block: bytes, index: i64) -> Step | None:
    for step in last.next:
        if step.text.is_at(block, index):
            return step
    return None


def _value_end(block: bytes, index: i64) -> i64:
    byte: i64 = block[index]
    if byte != _QUOTE:
        while byte > _SPACE and byte != _COMMA and byte != _CLOSE:
            index += 1
            byte = block[index]
        return index
    while True:
        index += 1
        byte = block[index]
        if byte == _QUOTE:
            return index + 1
        if byte < _SPACE or byte == _BACKSLASH:
            raise Unclean


def _write_id(out: BytesWriter, block: bytes, start: i64, end: i64) -> None:
    """Text that needs neither trimming nor composing, or a whole number."""
    if block[start] == _QUOTE:
        start, end = start + 1, end - 1
        _require(block[start] != _SPACE and block[end - 1] != _SPACE)
        for index in range(start, end):
            _require(block[index] <= _LAST_PRINTABLE)
    else:
        _require(end - start < 19 and block[start] != _ZERO and _digits(block, start, end) > 0)
    _require(0 < end - start <= MAX_NAME_LENGTH)
    write_text_header(out, end - start)
    copy(out, block, start, end)


def _digits(block: bytes, index: i64, end: i64) -> i64:
    """The number that they spell, or -1."""
    number: i64 = 0
    while index < end:
        digit: i64 = block[index]
        if not _ZERO <= digit <= _NINE:
            return -1
        number = number * 10 + digit - _ZERO
        index += 1
    return number


def _require(is_clean: bool) -> None:
    if not is_clean:
        raise Unclean
