"""Reads a rulebook's TOML and resolves it into a `Rulebook` that stands alone.

`extends` lays a file over another, table by table. Within `segments`, `like` lays one segment over another.
"""

import re
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any, Final

import msgspec

from venue.reasons import REASONS
from venue.rulebooks.schema import Fixed, Rulebook, Segment, TimeOfDay
from venue.units import SECOND_NS, price

Table = dict[str, Any]

_FOLDER: Final = Path(__file__).parent
_MAX_LAYERS: Final = 16
_MAX_EXPONENT: Final = 30
_TIME: Final = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9])(?:\.([0-9]{1,9}))?)?")


class RulebookError(ValueError):
    """A rulebook cannot be found or does not make sense."""


def built_in_rulebooks() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_rulebook(name: str, *, folder: Path = Path()) -> Rulebook:
    """Load a built-in rulebook by name, or a TOML file by its path from `folder`."""
    path = _locate(name, folder)
    return resolve(_read_layers(path), str(path))


def resolve(table: Table, source: str) -> Rulebook:
    table = _with_segments_resolved(table, source)
    try:
        rulebook = msgspec.convert(table, Rulebook, dec_hook=_from_text)
    except msgspec.ValidationError as error:
        cause, _, where = str(error).partition(" - at ")
        where = where.replace("`", "").replace("$.", "")
        if where.startswith("segments[...]"):  # msgspec leaves a table's key out of the path
            where = where.replace("[...]", f".{_first_faulty(table['segments'])}", 1)
        raise RulebookError(f"{source}: {where}{': ' * bool(where)}{cause}") from None
    if unknown := sorted(rulebook.citations.keys() - REASONS.keys()):
        raise RulebookError(f"{source}: citations: no such reason code: {', '.join(unknown)}")
    return rulebook


def overlay(base: Table, changes: Table) -> Table:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = overlay(base[key], value) if both_tables else value
    return merged


def _locate(name: str, folder: Path) -> Path:
    if name in built_in_rulebooks():
        return _FOLDER / f"{name}.toml"
    try:
        if (folder / name).is_file():
            return folder / name
    except OSError:  # not even a possible path
        pass
    raise RulebookError(f"no rulebook {name!r}: give a TOML file or one of {', '.join(built_in_rulebooks())}")


def _read_layers(path: Path) -> Table:
    table: Table = {"name": path.stem}
    for _ in range(_MAX_LAYERS):
        try:
            layer = tomllib.loads(path.read_text(encoding="utf-8-sig"), parse_float=Decimal)
        except (OSError, ValueError, RecursionError) as error:
            raise RulebookError(f"{path}: {error}") from None
        base = layer.pop("extends", None)
        table = overlay(layer, table)
        if base is None:
            return table
        path = _locate(str(base), path.parent)
    raise RulebookError(f"{path}: extends: a loop, or more than {_MAX_LAYERS} files")


def _with_segments_resolved(table: Table, source: str) -> Table:
    segments = table.get("segments")
    if not isinstance(segments, dict):
        return table
    resolved: Table = {}
    for name, segment in segments.items():
        resolved[name] = segment
        if isinstance(segment, dict) and "like" in segment:
            model = resolved.get(str(segment["like"]))
            if not isinstance(model, dict) or model is segment:
                raise RulebookError(f"{source}: segments.{name}.like: must name an earlier segment")
            resolved[name] = overlay(model, {key: value for key, value in segment.items() if key != "like"})
    return table | {"segments": resolved}


def _first_faulty(segments: Table) -> str:
    for name, segment in segments.items():
        try:
            msgspec.convert(segment, Segment, dec_hook=_from_text)
        except msgspec.ValidationError:
            return name
    return "?"


def _from_text(kind: type, value: object) -> int:
    if kind is Fixed:
        spelt_out = isinstance(value, Decimal) and abs(value.adjusted()) <= _MAX_EXPONENT  # str() may give 1E-7
        return Fixed(price(f"{value:f}" if spelt_out else str(value)))
    match = _TIME.fullmatch(str(value))
    if match is None:
        raise ValueError('expected a time of day such as "09:05"')
    seconds = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    return TimeOfDay(seconds * SECOND_NS + int((match[4] or "").ljust(9, "0")))
