"""Tables that stream: the first rows settle the widths, and a wider cell later on widens its column from there."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, Final, NamedTuple

from cli.terminal import safe

SAMPLE_ROWS: Final = 500
WIDTH: Final = 100
_MIN_WRAPPED_WIDTH: Final = 20
_GAP: Final = "  "
_DATES: Final = ("day", "date")
# Their thousands are marked.
_SUMS: Final = ("volume", "turnover", "amount", "value", "face_value", "block_volume", "block_turnover")


class Column(NamedTuple):
    """`field` may join several, as "buy_member/buy_order" does.

    The date in "at", "day" or "date" goes on a line of its own when it changes, which leaves the time or no column.
    """

    field: str
    heading: str
    numeric: bool


def table(rows: Iterable[Any], columns: Sequence[Column]) -> Iterator[str]:
    rows = iter(rows)
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        yield "(none)"
        return
    dated = next((column.field for column in columns if column.field in ("at", *_DATES)), None)
    columns = [column for column in columns if column.field not in _DATES]
    layout = _Layout(columns, sample)
    yield from layout.lines([[column.heading] for column in columns])
    day = None
    for row in chain(sample, rows):
        if dated and (when := getattr(row, dated)) and when[:10] != day:
            day = when[:10]
            yield f"-- {day}"
        yield from layout.lines(layout.cells(row))


class _Layout:
    def __init__(self, columns: Sequence[Column], sample: list[Any]) -> None:
        self._columns = columns
        self._places = [0] * len(columns)  # the decimals that each column has needed so far
        self._widths = [len(column.heading) for column in columns]
        self._page = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDTH
        for row in sample + sample:  # once for the decimals, and once for the widths that they lead to
            self._widen(self.cells(row))

    def cells(self, row: Any) -> list[list[str]]:
        """A cell is a list of lines."""
        return [self._cell(row, index) for index in range(len(self._columns))]

    def lines(self, cells: list[list[str]]) -> Iterator[str]:
        self._widen(cells)
        *leading, last = zip(cells, self._columns, self._widths, strict=True)
        start = "".join(
            (cell.rjust if column.numeric else cell.ljust)(width) + _GAP for [cell], column, width in leading
        )
        lines, column, width = last
        if column.numeric:
            yield (start + lines[0].rjust(width)).rstrip()
            return
        room = max(self._page - len(start), _MIN_WRAPPED_WIDTH)
        for line in lines:
            for part in [line] if len(line) <= room else _wrapped(line, room):
                yield (start + part).rstrip()
                start = " " * len(start)

    def _widen(self, cells: list[list[str]]) -> None:
        self._widths = [max(width, len(cell[0])) for width, cell in zip(self._widths, cells, strict=True)]

    def _cell(self, row: Any, index: int) -> list[str]:
        column = self._columns[index]
        if "/" in column.field:
            return ["/".join(safe(str(getattr(row, name))) for name in column.field.split("/"))]
        value = getattr(row, column.field)
        if value is None:
            return ["-" * column.numeric]
        if isinstance(value, list):
            return [safe(line) for line in value]
        if column.field == "at":
            places = self._places[index] = max(self._places[index], -(-len(value[20:29].rstrip("0")) // 3) * 3)
            return [value[11 : 20 + places].rstrip(".")]
        if column.numeric and (digits := str(value).removeprefix("-"))[:1].isdigit():
            whole, _, fraction = digits.partition(".")
            whole = "-" * (digits != str(value)) + (f"{int(whole):,}" if column.field in _SUMS else whole)
            places = self._places[index] = max(self._places[index], len(fraction))
            return [f"{whole}.{fraction.ljust(places, '0')}".rstrip(".")]
        return [safe(str(value))]


def _wrapped(line: str, room: int) -> list[str]:
    return textwrap.wrap(line, room, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
