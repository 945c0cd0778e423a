"""Rows on standard output: as a table to read, or as CSV or JSON Lines with every field."""

import csv
import json
import sys
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import Final, TextIO, TypeVar

import msgspec
from msgspec import inspect

from cli.tables import Column, table
from cli.terminal import safe

R = TypeVar("R", bound=msgspec.Struct)

_FORMULA_STARTS: Final = ("=", "+", "-", "@")
_encode: Final = msgspec.json.Encoder().encode


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSONL = "jsonl"


def print_rows(kind: type[R], rows: Iterable[R], form: Format, columns: str) -> None:
    """`columns` names those of the table, as `field` or `field:heading`, with spaces between."""
    if form is Format.JSONL:
        sys.stdout.writelines(json_line(row) for row in rows)
    elif form is Format.CSV:
        write_csv(kind, rows, sys.stdout)
    else:
        sys.stdout.writelines(line + "\n" for line in table_lines(kind, rows, columns))


def table_lines(kind: type[R], rows: Iterable[R], columns: str) -> Iterator[str]:
    numeric = _numeric_fields(kind)
    names = (column.partition(":") for column in columns.split())
    return table(rows, [Column(field, heading or field, field in numeric) for field, _, heading in names])


def json_line(value: object) -> str:
    text = _encode(value).decode()
    if not text.isprintable():  # JSON lets some control characters through
        text = "".join(
            char if char.isprintable() else json.dumps(char)[1:-1].replace("\x7f", r"\u007f") for char in text
        )
    return text + "\n"


def write_csv(kind: type[R], rows: Iterable[R], file: TextIO) -> None:
    numeric = _numeric_fields(kind)
    is_number = [name in numeric for name in kind.__struct_fields__]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(kind.__struct_fields__)
    writer.writerows(map(_csv_cell, msgspec.structs.astuple(row), is_number) for row in rows)


def _csv_cell(value: object, is_number: bool) -> object:
    if isinstance(value, bool | dict | list):
        return json_line(value)[:-1]
    if is_number or not isinstance(value, str):
        return value
    # The apostrophe keeps a spreadsheet from running a user's text as a formula.
    return "'" * value.lstrip().startswith(_FORMULA_STARTS) + safe(value)


def _numeric_fields(kind: type[msgspec.Struct]) -> set[str]:
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    return {field.name for field in info.fields if _is_numeric(field.type)}


def _is_numeric(kind: inspect.Type) -> bool:
    if isinstance(kind, inspect.UnionType):
        return any(_is_numeric(member) for member in kind.types)
    if isinstance(kind, inspect.Metadata):
        return (kind.extra_json_schema or {}).get("title") == "decimal"
    return isinstance(kind, inspect.IntType)
