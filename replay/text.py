"""Words for people, and rows as CSV and JSON Lines, in which users' text stays text."""

import csv
import json
from collections.abc import Iterable
from typing import Final, TextIO, TypeVar

import msgspec
from msgspec import inspect

R = TypeVar("R", bound=msgspec.Struct)

_FORMULA_STARTS: Final = ("=", "+", "-", "@")
_encode: Final = msgspec.json.Encoder().encode


def safe(text: str) -> str:
    """Control characters, and others that do not print, as escapes."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def json_line(value: object) -> str:
    text = _encode(value).decode()
    if not text.isprintable():  # JSON lets some control characters through
        text = "".join(
            char if char.isprintable() else json.dumps(char)[1:-1].replace("\x7f", r"\u007f") for char in text
        )
    return text + "\n"


def write_csv(kind: type[R], rows: Iterable[R], file: TextIO) -> None:
    numeric = numeric_fields(kind)
    is_number = [name in numeric for name in kind.__struct_fields__]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(kind.__struct_encode_fields__)
    writer.writerows(map(_csv_cell, msgspec.structs.astuple(row), is_number) for row in rows)


def _csv_cell(value: object, is_number: bool) -> object:
    if isinstance(value, bool | dict | list):
        return json_line(value)[:-1]
    if is_number or not isinstance(value, str):
        return value
    return csv_text(value)


def csv_text(text: str) -> str:
    """The apostrophe keeps a spreadsheet from running a user's text as a formula."""
    return "'" * text.lstrip().startswith(_FORMULA_STARTS) + safe(text)


def numeric_fields(kind: type[msgspec.Struct]) -> set[str]:
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    return {field.name for field in info.fields if _is_numeric(field.type)}


def _is_numeric(kind: inspect.Type) -> bool:
    if isinstance(kind, inspect.UnionType):
        return any(_is_numeric(member) for member in kind.types)
    if isinstance(kind, inspect.Metadata):
        return (kind.extra_json_schema or {}).get("title") == "decimal"
    return isinstance(kind, inspect.IntType)
