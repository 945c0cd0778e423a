"""Reads one plain value, whether it came as text, as a JSON or TOML value, or from a workbook's cell."""

import os
import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Any, Final
from zoneinfo import ZoneInfo

from cli.files.faults import shown, suggestion
from cli.files.json_text import parse_json
from cli.files.numbers import Numbers
from cli.files.options import ReadOptions
from cli.files.times import read_day, read_instant
from cli.files.words import VALUE_SYNONYMS, by_spelling, spelling, trimmed
from venue import codec
from venue.rulebooks.loading import built_in_rulebooks, load_rulebook, resolve
from venue.rulebooks.schema import Rulebook

_SURROGATE: Final = re.compile("[\ud800-\udfff]")
_TRUTH: Final = by_spelling(("true", "false"), VALUE_SYNONYMS)


class Reading:
    """All that the meaning of a value depends on, besides the value."""

    def __init__(self, zone: ZoneInfo, options: ReadOptions, folder: Path) -> None:
        self.zone = zone
        self.options = options
        self.folder = folder  # where relative paths start
        self.numbers = Numbers(options.decimal)


Reader = Callable[[object, Reading], Any]


def given(value: object) -> object:
    """The value without stray spaces, or None if there is nothing to it."""
    return trimmed(value) or None if isinstance(value, str) else value


def text(value: object, least: int, most: int | None) -> str:
    if type(value) is int and value.bit_length() < 1000:
        value = str(value)
    if not isinstance(value, str):
        hint = ": put it in quotes" if isinstance(value, Decimal | date) else ""
        raise ValueError(f"expected text, not {shown(value)}{hint}")
    if not value.isascii():
        if _SURROGATE.search(value):
            raise ValueError(f"{shown(value)} holds half of a surrogate pair, which is not a character")
        if most is None or len(value) <= 4 * most:  # composing takes quadratic time, and shortens by no more than this
            # What looks the same is the same id, however a system stores an ó or a web page a space.
            value = unicodedata.normalize("NFC", value).replace("\xa0", " ")
    if most is not None and len(value) > most:
        raise ValueError(f"{shown(value)} is longer than {most} characters")
    if len(value) < least:
        raise ValueError(f"{shown(value)} is shorter than {least} characters")
    return value


def word_reader(words: Sequence[str]) -> Reader:
    meanings = by_spelling(words, VALUE_SYNONYMS)

    def read(value: object, _: Reading) -> str:
        if isinstance(value, str) and (word := meanings.get(spelling(value))):
            return word
        raise ValueError(f"{shown(value)} is not one of {', '.join(words)}{suggestion(shown(value)[1:-1], words)}")

    return read


def truth(value: object, _: Reading) -> bool:
    word = _TRUTH.get(spelling(value if isinstance(value, str) else shown(value)))
    if word is None:
        raise ValueError(f"expected true or false, not {shown(value)}")
    return word == "true"


def instant(value: object, reading: Reading) -> int:
    return read_instant(time_text(value), reading.zone, reading.options)


def day(value: object, reading: Reading) -> int:
    return read_day(time_text(value), reading.options)


def time_text(value: object) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    return value if isinstance(value, str) else shown(value)


def nested(value: object) -> object:
    """A cell holds a list or a table as JSON."""
    return parse_json(value) if isinstance(value, str) and value.startswith(("[", "{")) else value


def rulebook(value: object, reading: Reading) -> Rulebook:
    """From a built-in name, a path, or the settings themselves."""
    value = nested(value)
    if isinstance(value, dict):
        found = resolve(value, "in the table")
    else:
        found = _named_rulebook(text(value, 1, 4096), reading.folder)
    try:
        codec.encode(found)
    except (OverflowError, UnicodeError):
        raise ValueError("it holds a number too large, or a character too broken, to be journaled") from None
    return found


def _named_rulebook(name: str, folder: Path) -> Rulebook:
    names = built_in_rulebooks()
    if name not in names and os.path.isfile(folder / name):  # noqa: PTH113 (Path.is_file raises on a long name)
        return load_rulebook(name, folder=folder)
    if built_in := by_spelling(names, {}).get(spelling(name)):
        return load_rulebook(built_in)
    raise ValueError(f"{shown(name)} is neither a TOML file nor one of {', '.join(names)}{suggestion(name, names)}")
