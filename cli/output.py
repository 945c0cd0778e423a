"""Rows on standard output: as a table to read, or as CSV or JSON Lines with every field."""

import sys
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import TypeVar

import msgspec

from cli.tables import Column, table
from replay.text import json_line, numeric_fields, write_csv

R = TypeVar("R", bound=msgspec.Struct)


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
    numeric = numeric_fields(kind)
    names = (column.partition(":") for column in columns.split())
    return table(rows, [Column(field, heading or field, field in numeric) for field, _, heading in names])
