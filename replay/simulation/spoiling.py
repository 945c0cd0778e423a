"""Makes any command a doubtful one, by giving a field another value that its type allows.

It reads the command's declared types, so a new kind or a new field needs nothing here.
"""

from functools import cache
from typing import Any, Final, TypeVar

from msgspec import Struct, inspect
from msgspec.structs import replace

from replay.simulation.scene import Scene
from venue import Instrument
from venue.commands import Deal
from venue.units import DAY_NS, NEVER

_Part = TypeVar("_Part", bound=Struct)  # a command, or the terms within one

# A failing run is to be written as a command file, which has one field for both expiries, and times in local time.
_EXPIRIES: Final = ("expires_on", "expires_at")
_GREATEST: Final = NEVER - DAY_NS
_LEFT_ALONE: Final = ("at", "isin", "currency")  # time is not to go back, and a file's codes are checked


def spoil(scene: Scene, command: _Part) -> _Part:
    fields = _fields(type(command))
    if not fields:
        return command
    field = scene.dice.pick(fields)
    changes = {field.name: _another(scene, field.type, getattr(command, field.name))}
    if field.name in _EXPIRIES:
        changes = {name: None for name in _EXPIRIES if hasattr(command, name)} | changes
    return replace(command, **changes)


@cache
def _fields(kind: type[Struct]) -> list[inspect.Field]:
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    return [field for field in info.fields if field.name not in _LEFT_ALONE]


def _another(scene: Scene, kind: inspect.Type, value: Any, title: str = "") -> Any:
    dice = scene.dice
    match kind:
        case inspect.Metadata():
            return _another(scene, kind.type, value, (kind.extra_json_schema or {}).get("title", ""))
        case inspect.UnionType():
            return _another(scene, dice.pick(kind.types), value)
        case inspect.NoneType():
            return None
        case inspect.BoolType():
            return not value
        case inspect.LiteralType():
            return dice.pick(sorted(kind.values, key=str))
        case inspect.StrType():
            symbol = dice.pick(scene.state.market.instruments).symbol
            return dice.pick((scene.member(), symbol, scene.order_id(), "{0}[b]", "x" * (kind.max_length or 1)))
        case inspect.StructType() if isinstance(value, Deal | Instrument):
            return spoil(scene, value)
        case inspect.IntType():
            return _another_number(scene, kind, _typical(scene, title) if value is None else value, title)
    return value


def _another_number(scene: Scene, kind: inspect.IntType, value: int, title: str) -> int:
    least = DAY_NS if title == "instant" else kind.ge or 0
    most = _GREATEST if kind.le is None else kind.le
    number = scene.dice.pick((least, most, value, value - 1, value + 1, value // 3, value * 3, value * 1_000))
    return min(max(number, least), most)


def _typical(scene: Scene, title: str) -> int:
    typical = {"price": scene.last_price, "instant": scene.at, "day": scene.today}
    return typical[title] if title in typical else scene.quantity()
