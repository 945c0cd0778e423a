"""Reads the long codes that members give for their short ones. They are personal data, so no error quotes one."""

import re
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Final

from cli.files import identifiers
from cli.files.csv_text import CsvRows, rough_cells
from cli.files.faults import MAX_FAULTS, Fault, Refusal, faults_of, input_error, shown, suggestion
from cli.files.opening import is_remark
from cli.files.source import Source, lines_in, name_of, opened
from cli.files.tables import MAX_TITLE_ROWS, Cells, NumberedCells, Unreadable
from cli.files.values import given, text
from cli.files.words import FIELD_SYNONYMS, by_spelling, spelling, trimmed
from replay.exports.rts24.parties import CodeKind, LongCode, LongCodes
from venue.units import MAX_NAME_LENGTH

_NEEDED: Final = ("member", "short_code", "long_code")
_COLUMNS: Final = by_spelling(
    (*_NEEDED, "kind"),
    {
        "member": FIELD_SYNONYMS["member"],
        "short_code": "short kod_krótki krótki_kod",
        "long_code": "long kod_długi długi_kod",
        "kind": "type long_code_type typ rodzaj",
    },
)
_KINDS: Final = by_spelling(
    ("lei", "person", "algorithm"),
    {"lei": "entity legal_entity", "person": "national_id natural_person osoba", "algorithm": "algo algorytm"},
)
_RESERVED: Final[dict[str, CodeKind]] = {"AGGR": "exception", "PNAL": "exception", "NORE": "client"}
_NATIONAL_ID: Final = re.compile(r"[A-Z]{2}[A-Z0-9#+-]{1,33}")  # a country's code comes first
_WITH_POINT: Final = re.compile(r"([0-9]+)[.,]0+")  # as pandas writes a whole number in a column with gaps
_MAX_ALGORITHM_LENGTH: Final = 50
_NO_HEADER: Final = "expected a header that names the columns member, short_code, long_code and kind"


def read_long_codes(path: Path, members: Collection[str], encoding: str | None, notices: list[str]) -> LongCodes:
    """Raises InputError. Whatever is harmless but worth telling is added to `notices`."""
    codes: LongCodes = {}
    faults: list[Fault] = []
    try:
        with opened(path) as source:
            rows = _rows(source, encoding)
            header, columns = _header(rows)
            for line, cells in rows:
                try:
                    if not is_remark(str(cells[0])) and _named(cells) != columns:  # joined files repeat the header
                        _take(cells, len(header), columns, members, codes)
                except ValueError as error:
                    faults += faults_of(error, line=line)
                    if len(faults) > MAX_FAULTS:
                        break
            notices += [Fault(notice).text(name_of(path)) for notice in source.notices]
    except ValueError as error:
        faults += [fault._replace(option="") if fault.option == "--sheet" else fault for fault in faults_of(error)]
    if faults:
        raise input_error(name_of(path), faults)
    return codes


def _rows(source: Source, encoding: str | None) -> Iterator[NumberedCells]:
    """From the header on, if there is one."""
    if source.is_zip:
        from cli.files.workbook import Workbook

        workbook = Workbook(source, None, lambda cells: _named(cells).keys() >= {*_NEEDED}, "long codes")
        return workbook.rows(workbook.sheet)
    lines = lines_in(source.blocks(encoding))
    for number, line in enumerate(islice(lines, MAX_TITLE_ROWS + 1), 1):
        for separator in ",;\t|":
            if len(_named(rough_cells(trimmed(line.decode()), separator))) > 1:
                return iter(CsvRows(chain([line], lines), separator, number))
    raise ValueError(_NO_HEADER)


def _named(cells: Cells) -> dict[str, int]:
    spelt = (spelling(cell) if isinstance(cell, str) else "" for cell in cells)
    return {_COLUMNS[word]: index for index, word in enumerate(spelt) if word in _COLUMNS}


def _header(rows: Iterator[NumberedCells]) -> tuple[Cells, dict[str, int]]:
    """Other columns, such as a name, are not read."""
    for line, cells in islice(rows, MAX_TITLE_ROWS + 1):
        if len(columns := _named(cells)) > 1:
            names = [name for cell in cells for name in _named([cell])]
            faults = [Fault("the header has no such column", (name,), line) for name in _NEEDED if name not in names]
            faults += [Fault("given twice", (name,), line) for name in columns if names.count(name) > 1]
            if faults:
                raise Refusal(*faults)
            return cells, columns
    raise ValueError(_NO_HEADER)


def _take(cells: Cells, width: int, columns: dict[str, int], members: Collection[str], codes: LongCodes) -> None:
    if any(given(cell) is not None for cell in cells[width:]):
        raise ValueError("the row has more cells than the header: check the separators and quotes")
    member, short, long, kind = (_cell(cells, columns, name) for name in (*_NEEDED, "kind"))
    if member not in members:
        raise Refusal(Fault(f"the journal has no member {shown(member)}{suggestion(member, members)}", ("member",)))
    code = _long_code(long, kind)
    if codes.setdefault((member, short), code) != code:  # GlobalConnect § 22(8)
        raise Refusal(Fault(f"{shown(short)} of {member} has another long code in an earlier row", ("short_code",)))
    if whole := _WITH_POINT.fullmatch(short):
        codes.setdefault((member, whole[1]), code)


def _cell(cells: Cells, columns: dict[str, int], name: str) -> str:
    index = columns.get(name, len(cells))
    value = given(cells[index]) if index < len(cells) else None
    if isinstance(value, Unreadable) or (value is None and name in _NEEDED):
        raise Refusal(Fault("missing" if value is None else value.cause, (name,)))
    try:
        return "" if value is None else text(value, 1, MAX_NAME_LENGTH)
    except ValueError:
        raise Refusal(Fault(f"expected text of at most {MAX_NAME_LENGTH} characters", (name,))) from None


def _long_code(code: str, written_kind: str) -> LongCode:
    if code.upper() in _RESERVED:
        return LongCode(_RESERVED[code.upper()], code.upper())
    kind = _KINDS.get(spelling(written_kind))
    if kind is None and written_kind:
        raise Refusal(Fault(f"expected lei, person or algorithm{suggestion(written_kind, _KINDS)}", ("kind",)))
    if kind == "algorithm":
        if len(code) <= _MAX_ALGORITHM_LENGTH and code.isprintable():
            return LongCode("algorithm", code)
        cause = f"an algorithm's id is at most {_MAX_ALGORITHM_LENGTH} printable characters"
    elif kind == "person":
        if code.isascii() and _NATIONAL_ID.fullmatch(national := "".join(code.upper().split())):
            return LongCode("person", national)
        cause = "a person's id is a country's 2 letters and then up to 33 letters or digits, such as PL and a PESEL"
    else:
        try:
            return LongCode("lei", identifiers.lei(code))
        except ValueError:
            cause = "not an LEI with matching check digits" + "; for a person or an algorithm, give its kind" * (
                not kind
            )
    raise Refusal(Fault(cause, ("long_code",)))
