"""Finds a table's header under its title rows, and names the cells of the rows below."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Final, NamedTuple

from cli.files.faults import MAX_FAULTS, Fault, Refusal, shown
from cli.files.rows import Row, RowReader, field_names, is_command, unknown_field
from cli.files.values import given
from cli.files.words import spelling, trimmed

MAX_TITLE_ROWS: Final = 50

Cells = Sequence[object]
NumberedCells = tuple[int, Cells]


class Unreadable(NamedTuple):
    """In place of a workbook's cell that has no value to give. It is a fault only if its column is read."""

    cause: str


class Header:
    def __init__(self, rows: Iterator[NumberedCells], reader: RowReader) -> None:
        """Takes `rows`, none of them blank and at least one, up to and with the header."""
        self._reader = reader
        self._needs_time = reader.reading.options.now is None
        self.line, cells, self.titles = _find_header(rows, self._needs_time)
        self.keys = ["" if cell is None else trimmed(str(cell)) for cell in cells]
        self._ignored = {index for index, key in enumerate(self.keys) if key and reader.ignores(key)}
        if faults := list(islice(self._faults(), MAX_FAULTS + 1)):
            raise Refusal(*(fault._replace(line=self.line) for fault in faults))

    def _faults(self) -> Iterator[Fault]:
        seen: dict[str, str] = {}
        for index, key in enumerate(self.keys):
            if not key or index in self._ignored:
                continue
            name = field_names().get(spelling(key))
            if name is None:
                yield unknown_field(key)
            elif name in seen:
                yield Fault(f"given twice, also as {shown(seen[name])}", (key,))
            else:
                seen[name] = key
        if "command" not in seen:
            yield Fault("the header has no such column, to say submit, cancel and so on", ("command",))
        if self._needs_time and "at" not in seen and "date" not in seen:
            yield Fault("the header has no such column, to give each command's time", ("at",))

    def named(self, cells: Cells) -> Row:
        """A row may stop short of the last column, as hand-typed ones do."""
        row = []
        for index, cell in enumerate(cells):
            if cell is None or cell == "":
                continue
            key = self.keys[index] if index < len(self.keys) else ""
            if index in self._ignored or (not key and given(cell) is None):
                continue
            if isinstance(cell, Unreadable):
                raise Refusal(Fault(cell.cause, (key or _column(index),)))
            if key:
                row.append((key, cell))
            elif not self._reader.ignores(_column(index)):
                cause = f"{shown(cell)} is in {_column(index)}, which has no name: check the separators and quotes"
                raise Refusal(Fault(cause, option=f"--ignore-field '{_column(index)}'"))
        return row


def _column(index: int) -> str:
    return f"column {index + 1}"


def fields_named(cells: Cells) -> set[str]:
    spellings = {spelling(cell) for cell in cells if isinstance(cell, str) and cell}
    return {field_names()[spelt] for spelt in spellings & field_names().keys()}


def is_header(cells: Cells, needs_time: bool = True) -> bool:
    names = fields_named(cells)
    return "command" in names and ("at" in names or "date" in names or (not needs_time and len(names) > 1))


def is_blank(cells: Cells) -> bool:
    return all(given(cell) is None for cell in cells)


def _find_header(rows: Iterator[NumberedCells], needs_time: bool) -> tuple[int, Cells, int]:
    """The header's line and cells, and the number of rows above it. Failing a sure one, the likeliest shows why."""
    above: list[NumberedCells] = []
    for line, cells in islice(rows, MAX_TITLE_ROWS + 1):
        if is_header(cells, needs_time):
            refuse_commands_among(above)
            return line, cells, len(above)
        above.append((line, cells))
    line, cells = max(above, key=lambda row: len(fields_named(row[1])))
    if len(fields_named(cells)) < 2:
        raise no_header(above[0][0], next(cell for cell in above[0][1] if given(cell) is not None))
    return line, cells, 0


def no_header(line: int, found: object) -> Refusal:
    cause = f"expected a header that names the columns (at, command, ...) or a JSON object, not {shown(found)}"
    return Refusal(Fault(cause, line=line))


def refuse_commands_among(titles: list[NumberedCells]) -> None:
    """Sorting a sheet together with its header leaves commands above it, which must not pass for titles."""
    for line, cells in titles:
        filled = [cell for cell in cells if given(cell) is not None]
        if len(filled) > 1 and any(isinstance(cell, str) and is_command(cell) for cell in filled):
            raise Refusal(Fault("a command stands above the header", line=line))
