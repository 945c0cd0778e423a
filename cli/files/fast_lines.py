"""The short cut for clean JSON Lines and clean table rows, which mypyc compiles.

It never reports a fault: it stops at any line that it is unsure of and leaves that line to `rows`. What it does
read, it must read exactly as `rows` would, so it parses little itself and remembers what the tolerant readers said.

msgspec takes the last of two equal keys in silence. Counting commas finds those: a line is clean only if it has one
comma fewer than the fields that were put to use. The same count turns away nulls and other commands' fields.
"""

import re
from decimal import Decimal
from typing import Any, Final

from msgspec import convert
from msgspec.structs import astuple

from cli.files.clean_line import CleanLine, decode_line
from cli.files.times import has_time_of_day, read_day, read_instant
from cli.files.values import Reading
from venue.commands import Cancel, Command, Modify, Origin, Submit
from venue.units import MAX_PRICE

_MAX_PRICES: Final = 50_000
_SECOND_NS: Final = 1_000_000_000
_ISO_TIME: Final = re.compile(r"([0-9-]{10}[T ][0-9]{2}:[0-9]{2}:)[0-9]{2}(?:\.[0-9]+)?(|Z|[+-][0-9]{2}:[0-9]{2})")
_QUANTITIES: Final = frozenset(("quantity", "peak", "min_quantity"))
_TRUTHS: Final = frozenset(("confirmed", "direct_access", "liquidity_provision"))
_TRUTH_WORDS: Final = {"true": True, "false": False}
_SECONDS_START: Final = 17
_FRACTION_START: Final = 20
_SCALES: Final = tuple(10 ** (9 - places) for places in range(10))
_ZERO: Final = 48
_POINT: Final = 46
_SPACE: Final = 32

# Where each command's fields end in a CleanLine.
_CANCEL_END: Final = 6
_MODIFY_END: Final = 15
_SUBMIT_END: Final = 22


class Unclean(ValueError):
    pass


class FastLines:
    def __init__(self, reading: Reading, max_jump_ns: int) -> None:
        self._reading = reading
        self._max_jump_ns = max_jump_ns
        self._prices: dict[object, int] = {}
        # The minute last seen: the text before and after its seconds, and when it began.
        self._minute = "none yet"
        self._offset = ""
        self._minute_ns = 0

    def read(self, lines: list[bytes], start: int, previous_at: int) -> list[Command]:
        """The commands of the clean lines from `start` on, for as long as their times follow on from `previous_at`."""
        commands: list[Command] = []
        decode, to_tuple = decode_line, astuple  # looked up once
        try:
            for index in range(start, len(lines)):
                line = lines[index]
                fields: tuple[Any, ...] = to_tuple(decode(line))
                at = self._instant(fields[0])
                if not 0 <= at - previous_at <= self._max_jump_ns:
                    break
                commands.append(self._command(at, fields, line.count(b",") + 1))
                previous_at = at
        except (ValueError, RecursionError):  # msgspec's errors are ValueErrors too
            pass
        return commands

    def read_row(self, row: list[tuple[str, object]]) -> Command | None:
        """The command of a table's row, if the row is clean."""
        try:
            typed = {key: _typed(key, cell) for key, cell in row}
            fields: tuple[Any, ...] = astuple(convert(typed, CleanLine))
            return self._command(self._instant(fields[0]), fields, len(row))
        except ValueError:
            return None

    def _command(self, at: int, fields: tuple[Any, ...], written: int) -> Command:
        command: str = fields[1]
        member, order, instrument, side = _name(fields[2]), _name(fields[3]), _name(fields[4]), fields[5]
        if command == "cancel":
            _require(_count(fields, 0, _CANCEL_END) == written)
            return Cancel(at, member, order, instrument, side)
        quantity, price, kind, validity = fields[6], self._price(fields[7]), fields[8], fields[9]
        on, until = (None, None) if fields[10] is None else self._expiry(fields[10])
        stop, peak, minimum, confirmed = self._price(fields[11]), fields[12], fields[13], fields[14] is True
        rest = written - _count(fields, 0, _MODIFY_END)
        if command == "modify":
            _require(rest == 0)
            return Modify(
                at, member, order, quantity, price, kind, validity, on, until, stop, peak, minimum, confirmed,
                instrument, side,
            )  # fmt: skip
        _require(instrument is not None and side is not None and quantity is not None)
        return Submit(
            at, member, order, instrument, side, quantity, price, kind or "limit", validity or "day", on, until, stop,
            peak, minimum, confirmed, _origin(fields, rest) if rest else None,
        )  # fmt: skip

    def _instant(self, text: str) -> int:
        if not (text.startswith(self._minute) and text.endswith(self._offset)):
            self._start_minute(text)
        within = _within_minute(text, len(text) - len(self._offset))
        if within < 0:  # perhaps an offset, after times with none
            self._start_minute(text)
            within = _within_minute(text, len(text) - len(self._offset))
            _require(within >= 0)
        return self._minute_ns + within

    def _start_minute(self, text: str) -> None:
        match = _ISO_TIME.fullmatch(text)
        if match is None:
            raise Unclean
        self._minute_ns = read_instant(f"{match[1]}00{match[2]}", self._reading.zone, self._reading.options)
        self._minute, self._offset = match[1], match[2]

    def _price(self, value: object) -> Any:
        if value is None:
            return None
        _require(isinstance(value, str) or type(value) is int or type(value) is Decimal)
        price: object = self._prices.get(value)
        if price is None:
            if len(self._prices) >= _MAX_PRICES:
                self._prices.clear()
            price = self._prices[value] = self._reading.numbers.price(value, 0, MAX_PRICE)
        return price

    def _expiry(self, text: str) -> tuple[int | None, int | None]:
        if has_time_of_day(text):
            return None, read_instant(text, self._reading.zone, self._reading.options)
        return read_day(text, self._reading.options), None


def _typed(key: str, cell: object) -> object:
    """msgspec's own lax mode would take the quantity 1.000 for 1, and the id null for no id."""
    if isinstance(cell, str):
        if key in _QUANTITIES and cell.isascii() and cell.isdigit():
            return int(cell)
        if key in _TRUTHS:
            return _TRUTH_WORDS.get(cell, cell)
    return cell


def _origin(fields: tuple[Any, ...], written: int) -> Origin:
    _require(_count(fields, _MODIFY_END, _SUBMIT_END) == written)
    return Origin(
        fields[15] or "client", _name(fields[16]), _name(fields[17]), _name(fields[18]), _name(fields[19]),
        fields[20] is True, fields[21] is True,
    )  # fmt: skip


def _within_minute(text: str, end: int) -> int:
    """The nanoseconds that `SS` or `SS.fffffffff` before `end` stand for, or -1."""
    places = end - _FRACTION_START
    if places != -1 and not (1 <= places <= 9 and ord(text[_FRACTION_START - 1]) == _POINT):
        return -1
    seconds, fraction = _digits(text, _SECONDS_START, _SECONDS_START + 2), _digits(text, _FRACTION_START, end)
    if not 0 <= seconds < 60 or fraction < 0:
        return -1
    return seconds * _SECOND_NS + (fraction * _SCALES[places] if fraction else 0)


def _digits(text: str, start: int, end: int) -> int:
    """Compiled, this is several times faster than slicing and `int`."""
    number = 0
    for index in range(start, end):
        digit = ord(text[index]) - _ZERO
        if not 0 <= digit <= 9:
            return -1
        number = number * 10 + digit
    return number


def _name(value: Any) -> Any:
    """A name that needs neither trimming nor composing."""
    if value is not None:
        name: str = value
        _require(ord(name[0]) > _SPACE and ord(name[-1]) > _SPACE and name.isascii())
    return value


def _count(fields: tuple[Any, ...], start: int, end: int) -> int:
    count = 0
    for index in range(start, end):
        if fields[index] is not None:
            count += 1
    return count


def _require(is_clean: bool) -> None:
    if not is_clean:
        raise Unclean
