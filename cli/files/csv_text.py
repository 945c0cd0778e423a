"""Splits lines into cells, by whichever of comma, semicolon, tab and bar the header uses."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Final

from cli.files.faults import Fault, Refusal
from cli.files.source import MAX_LINE_BYTES
from cli.files.tables import Cells, NumberedCells, fields_named, is_blank

_SEPARATORS: Final = ",;\t|"
_CAUSES: Final = {
    "unexpected end of data": "a quote is never closed",
    "expected after": "a closing quote is followed by more text; inside quotes, write a quote twice",
    "field larger": "a cell is too long; is a quote left open?",
}


def rough_cells(line: str, separator: str) -> list[str]:
    """Good enough to know a header by."""
    return [cell.strip(' "') for cell in line.split(separator, 1000)]


def separator_of(line: str) -> str:
    return max(_SEPARATORS, key=lambda separator: len(fields_named(rough_cells(line, separator))))


def refuse_split_number(cells: Cells) -> None:
    """In a row with a cell too many, an unquoted 100,50 has pushed the rest along, perhaps into fields that fit."""
    for whole, rest in pairwise(cells):
        if str(whole).strip().isdigit() and str(rest).replace(".", "").strip().isdigit():
            cause = "the row has more cells than the header: drop the extra ones, and quote any number with a comma"
            raise Refusal(Fault(cause))


class CsvRows:
    """Iterating gives the rows that are not blank, each with the line that it starts on."""

    def __init__(self, lines: Iterable[bytes], separator: str, first_line: int) -> None:
        self._lines = lines
        self._separator = separator
        self._first_line = first_line
        self._row_bytes = 0

    def __iter__(self) -> Iterator[NumberedCells]:
        # Strictly, since a quote left open would otherwise swallow the commands below it.
        reader = csv.reader(self._text(), delimiter=self._separator, skipinitialspace=True, strict=True)
        line = self._first_line
        try:
            for cells in reader:
                if not is_blank(cells):
                    yield line, cells
                line = self._first_line + reader.line_num
                self._row_bytes = 0
        except csv.Error as error:
            cause = next((cause for words, cause in _CAUSES.items() if words in str(error)), str(error))
            raise Refusal(Fault(cause, line=line)) from None

    def _text(self) -> Iterator[str]:
        spaces_after_quote = re.compile(f'(?<=[^"]") ++(?=[{self._separator}]|$)')
        for line in self._lines:
            self._row_bytes += len(line) + 1
            if self._row_bytes > MAX_LINE_BYTES + 1:
                raise csv.Error(f"the row is longer than {MAX_LINE_BYTES:,} bytes; is a quote left open?")
            text = line.decode()
            yield (spaces_after_quote.sub("", text) if '" ' in text else text) + "\n"
