"""Writes a market file that reads back as the same market."""

from pathlib import Path
from typing import Any

import tomli_w
from msgspec import Struct, inspect

from cli.files.folders import MARKET_FILE
from cli.files.records import fields_of, unwrapped
from venue.market import Market
from venue.rulebooks.loading import as_table, built_in_rulebooks, load_rulebook
from venue.rulebooks.schema import Rulebook
from venue.units import DAY_NS, clock_text, date_of, price_text


def write_market(market: Market, folder: Path) -> None:
    """Write market.toml and, unless the rulebook is a built-in one as it stands today, rulebook.toml."""
    folder.mkdir(parents=True, exist_ok=True)
    rulebook = market.rulebook.name
    if rulebook not in built_in_rulebooks() or load_rulebook(rulebook) != market.rulebook:
        rulebook = "rulebook.toml"
        (folder / rulebook).write_bytes(tomli_w.dumps(as_table(market.rulebook)).encode())
    (folder / MARKET_FILE).write_bytes(tomli_w.dumps(_table(market) | {"rulebook": rulebook}).encode())


def _table(record: Struct) -> dict[str, Any]:
    return {
        field.name: _written(value, field.type)
        for field in fields_of(type(record))
        if (value := getattr(record, field.name)) not in (None, "", ()) and not isinstance(value, Rulebook)
    }


def _written(value: Any, annotation: inspect.Type) -> object:
    match unwrapped(annotation):
        case inspect.IntType(), "price":
            return price_text(value)
        case inspect.IntType(), "day":
            return date_of(value)
        case inspect.IntType(), "instant":
            return f"{date_of(value // DAY_NS)}T{clock_text(value % DAY_NS)}Z"
        case inspect.StructType(), _:
            return _table(value)
        case inspect.VarTupleType(item_type=kind), _:
            return [_written(item, kind) for item in value]
        case inspect.TupleType(item_types=kinds), _:
            return [_written(item, kind) for item, kind in zip(value, kinds, strict=True)]
        case inspect.DictType(value_type=kind), _:
            return {key: _written(item, kind) for key, item in value.items()}
    return value
