"""Reads the rows of an xlsx workbook. Only a workbook pays for importing this, and openpyxl with it."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from decimal import Decimal
from io import BytesIO
from itertools import islice
from typing import Any, Final
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.styles.numbers import is_datetime

from cli.files.faults import Fault, Refusal, shown
from cli.files.source import Source, check_expansion
from cli.files.tables import MAX_TITLE_ROWS, Cells, NumberedCells, Unreadable, is_blank, is_header

MAX_WORKBOOK_BYTES: Final = 64 << 20
MAX_UNPACKED_BYTES: Final = 512 << 20
_MAX_ROWS: Final = 1 << 20  # Excel's own limit
_MAX_COLUMNS: Final = 1024


class Workbook:
    """The sheet that is asked for, or else the only one with a header of what is wanted."""

    def __init__(
        self,
        source: Source,
        sheet: str | None,
        is_header: Callable[[Cells], bool] = is_header,
        wanted: str = "commands",
    ) -> None:
        self._data = source.whole(MAX_WORKBOOK_BYTES)
        with _openpyxl():
            _check_size(self._data)
            book = load_workbook(BytesIO(self._data), read_only=True, keep_links=False)
            self._sheets: dict[str, Any] = {each.title: each for each in book.worksheets}
        self.sheet = self._only_sheet(is_header, wanted) if sheet is None else self._named_sheet(sheet)
        self.notices = [f"read the sheet {shown(self.sheet)} of {len(self._sheets)}"] if len(self._sheets) > 1 else []

    def rows(self, title: str) -> Iterator[NumberedCells]:
        """Those that are not blank."""
        results = _Results(self._data, title)
        for number, row in enumerate(_cells(self._sheets[title]), 1):
            if number > _MAX_ROWS or len(row) > _MAX_COLUMNS:
                raise ValueError(f"the sheet has more than {_MAX_ROWS:,} rows or {_MAX_COLUMNS:,} columns")
            with _openpyxl():
                cells = [
                    results.value(number, column) if cell.data_type == "f" else _value(cell)
                    for column, cell in enumerate(row)
                ]
            if not is_blank(cells):
                yield number, cells

    def _only_sheet(self, is_header: Callable[[Cells], bool], wanted: str) -> str:
        titles = list(self._sheets)
        if len(titles) > 1:
            titles = [
                title
                for title in titles
                if any(is_header(cells) for _, cells in islice(self.rows(title), MAX_TITLE_ROWS + 1))
            ] or titles[:1]
        if not titles:
            raise ValueError("the workbook has no sheet")
        if len(titles) > 1:
            cause = f"the sheets {', '.join(map(shown, titles[:5]))} each hold {wanted}: keep one"
            raise Refusal(Fault(cause, option="--sheet"))
        return titles[0]

    def _named_sheet(self, name: str) -> str:
        for title in self._sheets:
            if title.strip().casefold() == name.strip().casefold():
                return title
        raise ValueError(f"--sheet: there is no {shown(name)}, only {', '.join(map(shown, self._sheets))}")


class _Results:
    """What formulas last gave. openpyxl shows a cell's formula or its result, so the sheet is read a second time."""

    def __init__(self, data: bytes, title: str) -> None:
        self._rows = self._read(data, title)
        self._number = 0
        self._row: tuple[Any, ...] = ()

    def value(self, number: int, column: int) -> object:
        while self._number < number:
            self._row = next(self._rows)
            self._number += 1
        cell = self._row[column]
        if cell.value is None and cell.data_type != "str":  # which is how a result of "" is saved
            return Unreadable("a formula with no saved result: open the workbook in a spreadsheet and save it")
        return _value(cell)

    @staticmethod
    def _read(data: bytes, title: str) -> Iterator[tuple[Any, ...]]:
        yield from _cells(load_workbook(BytesIO(data), read_only=True, keep_links=False, data_only=True)[title])


def _cells(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state too small a size, and the rest would be lost
    rows = sheet.iter_rows()
    while True:
        with _openpyxl():
            row = next(rows, None)
        if row is None:
            return
        yield row


def _value(cell: Any) -> object:
    value = cell.value
    match value:
        case str() if cell.data_type == "e":
            return Unreadable(f"the cell shows the error {shown(value)}")
        case datetime() if value.time() == time() and is_datetime(cell.number_format.lower()) == "date":
            return value.date()
        case timedelta() if timedelta() <= value < timedelta(1):
            return (datetime.min + value).time()
        case float() | int() if not isinstance(value, bool):
            return _number(value, cell.number_format)
    return value


def _number(value: float, number_format: str) -> object:
    """A spreadsheet keeps 15 significant digits. What a float holds beyond them is binary dust."""
    if not abs(value) < 1e15:
        return Unreadable("the number has more digits than a spreadsheet keeps: format the cell as text")
    number = Decimal(f"{value:.15g}")
    if number != int(number):
        return number
    # An id such as 007 is kept as 7, and shown with its zeros.
    return str(int(number)).zfill(len(number_format)) if set(number_format) == {"0"} else int(number)


def _check_size(data: bytes) -> None:
    """zipfile unpacks no more of a part than the size that is stated for it."""
    with ZipFile(BytesIO(data)) as archive:
        parts = archive.infolist()
    if all(part.filename != "[Content_Types].xml" for part in parts):
        raise Refusal(Fault("this is a zip archive but not an xlsx workbook: unpack it, or save it as xlsx or CSV"))
    unpacked = sum(part.file_size for part in parts)
    if unpacked > MAX_UNPACKED_BYTES:
        raise Refusal(Fault(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB: save it as CSV"))
    check_expansion(len(data), unpacked)


@contextmanager
def _openpyxl() -> Iterator[None]:
    """openpyxl warns of styles and extensions that it drops, and lets through any exception that damage causes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Refusal:
        raise
    except Exception as error:
        raise Refusal(Fault(f"the workbook is damaged: {shown(str(error) or type(error).__name__)}")) from None
