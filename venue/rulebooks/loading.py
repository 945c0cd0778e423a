"""Reads a rulebook's TOML and resolves it into a `Rulebook` that stands alone.

`extends` lays a file over another, table by table. `like` lays a segment over one or more earlier
segments or `templates`, which are parts of segments.
"""

import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, Final

import msgspec

from venue.reasons import REASONS
from venue.rulebooks.base import Fixed, TimeOfDay
from venue.rulebooks.schema import Rulebook, Segment
from venue.units import clock_text, clock_time, price, price_text

Table = dict[str, Any]

_FOLDER: Final = Path(__file__).parent
_MAX_LAYERS: Final = 16
_MAX_EXPONENT: Final = 30


class RulebookError(ValueError):
    """A rulebook cannot be found or does not make sense."""


def built_in_rulebooks() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def load_rulebook(name: str, *, folder: Path = Path()) -> Rulebook:
    """Load a built-in rulebook by name, or a TOML file by its path from `folder`."""
    path = _locate(name, folder)
    return (_load_built_in if name in built_in_rulebooks() else _load)(path)


def _load(path: Path) -> Rulebook:
    return resolve(_read_layers(path), str(path))


_load_built_in: Final = cache(_load)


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
    if unknown := sorted(set(rulebook.citations).union(*rulebook.way_citations.values()) - REASONS.keys()):
        raise RulebookError(f"{source}: citations: no such reason code: {', '.join(unknown)}")
    return rulebook


def as_table(rulebook: Rulebook) -> Table:
    """The settings as a TOML file would give them, so that `resolve` makes an equal rulebook."""
    table: Table = _without_nulls(msgspec.to_builtins(rulebook, enc_hook=_to_text))
    return table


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
    table: Table = {}
    for _ in range(_MAX_LAYERS):
        try:
            layer = tomllib.loads(path.read_text(encoding="utf-8-sig"), parse_float=Decimal)
        except (OSError, ValueError, RecursionError) as error:
            raise RulebookError(f"{path}: {error}") from None
        base = layer.pop("extends", None)
        table = overlay(layer, table) if table else {"name": path.stem} | layer  # a name is never inherited
        if base is None:
            return table
        path = _locate(str(base), path.parent)
    raise RulebookError(f"{path}: extends: a loop, or more than {_MAX_LAYERS} files")


def _with_segments_resolved(table: Table, source: str) -> Table:
    segments, templates = table.get("segments"), table.get("templates", {})
    if not isinstance(segments, dict) or not isinstance(templates, dict):
        return table
    resolved: Table = {}
    for name, segment in (templates | segments).items():
        resolved[name] = segment
        if isinstance(segment, dict) and "like" in segment:
            like, resolved[name] = segment["like"], {}
            for model in like if isinstance(like, list) else [like]:
                if not isinstance(resolved.get(str(model)), dict) or model == name:
                    raise RulebookError(f"{source}: segments.{name}.like: must name an earlier segment or a template")
                resolved[name] = overlay(resolved[name], resolved[str(model)])
            resolved[name] = overlay(resolved[name], {key: value for key, value in segment.items() if key != "like"})
    rest = {key: value for key, value in table.items() if key != "templates"}
    return rest | {"segments": {name: _over_shared(table, resolved[name]) for name in segments}}


def _over_shared(table: Table, segment: Any) -> Any:
    """A segment's own `orders` or `cancellation` states only what differs from the rulebook's."""
    if not isinstance(segment, dict):
        return segment
    return overlay({key: table[key] for key in ("orders", "cancellation") if key in table and key in segment}, segment)


def _first_faulty(segments: Table) -> str:
    for name, segment in segments.items():
        try:
            msgspec.convert(segment, Segment, dec_hook=_from_text)
        except msgspec.ValidationError:
            return name
    return "?"


def _from_text(kind: type, value: object) -> int:
    if kind is TimeOfDay:
        return TimeOfDay(clock_time(str(value)))
    spelt_out = isinstance(value, Decimal) and abs(value.adjusted()) <= _MAX_EXPONENT  # str() may give 1E-7
    return Fixed(price(f"{value:f}" if spelt_out else str(value)))


def _to_text(value: Fixed | TimeOfDay) -> str:
    return price_text(value, 0) if isinstance(value, Fixed) else clock_text(value)


def _without_nulls(value: Any) -> Any:
    """TOML has no null: a setting that does not apply is left out."""
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    return [_without_nulls(item) for item in value] if isinstance(value, list | tuple) else value
