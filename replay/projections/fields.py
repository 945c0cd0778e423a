"""Commands and events as plain fields, under the names and in the spellings of a command file."""

from collections.abc import Callable
from functools import cache
from typing import Any

from msgspec import NODEFAULT, Struct, inspect, to_builtins

from venue.calendar import Calendar
from venue.commands import Command, SetUp
from venue.events import Event
from venue.rulebooks.loading import as_table
from venue.rulebooks.schema import Rulebook
from venue.units import clock_text, date_of, price_text

Fields = dict[str, Any]
Speller = Callable[[Any, Calendar], Any]

_BY_TITLE: dict[str, Speller] = {
    "price": lambda value, _: price_text(value),
    "day": lambda value, _: date_of(value).isoformat(),
    "time": lambda value, _: clock_text(value),
    "instant": lambda value, calendar: calendar.time_text(value),
}
_FILE_NAMES = {"expires_on": "expires", "expires_at": "expires"}


def tag(item: Command | Event) -> str:
    return str(item.__struct_config__.tag)


def command_fields(command: Command, calendar: Calendar) -> Fields:
    """What a line of a command file would hold. Defaults are left out."""
    if isinstance(command, SetUp):
        market = command.market
        return {
            "at": None,
            "command": tag(command),
            "rulebook": market.rulebook.name,
            "seed": market.seed,
            "members": [member.code for member in market.members],
            "instruments": [instrument.symbol for instrument in market.instruments],
        }
    return {"at": None, "command": tag(command)} | _spelled(command, calendar, with_defaults=False)


def event_fields(event: Event, calendar: Calendar) -> Fields:
    return {"event": tag(event)} | _spelled(event, calendar, with_defaults=True)


def _spelled(item: Struct, calendar: Calendar, with_defaults: bool) -> Fields:
    fields: Fields = {}
    for name, default, speller in _plan(type(item)):
        value = getattr(item, name)
        if isinstance(value, Struct) and speller is _nested:
            # A nested part is flat in a file. One that is all defaults keeps its first field, to show that it is there.
            fields |= _spelled(value, calendar, False) or dict([next(iter(_spelled(value, calendar, True).items()))])
        elif with_defaults or value != default:
            key = _FILE_NAMES.get(name, name)  # two fields may share one, and then at most one has a value
            fields[key] = fields.get(key) if value is None else speller(value, calendar)
    return fields


@cache
def _plan(kind: type[Struct]) -> list[tuple[str, object, Speller]]:
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    return [(field.name, NODEFAULT if field.required else field.default, _speller(field.type)) for field in info.fields]


def _speller(kind: inspect.Type) -> Speller:
    if isinstance(kind, inspect.Metadata):
        return _BY_TITLE.get((kind.extra_json_schema or {}).get("title", "")) or _speller(kind.type)
    if isinstance(kind, inspect.UnionType):
        return _speller(next(member for member in kind.types if not isinstance(member, inspect.NoneType)))
    if isinstance(kind, inspect.VarTupleType):
        each = _speller(kind.item_type)
        return lambda values, calendar: [each(value, calendar) for value in values]
    if isinstance(kind, inspect.TupleType):
        spellers = [_speller(item) for item in kind.item_types]
        return lambda values, calendar: [spell(value, calendar) for spell, value in zip(spellers, values, strict=True)]
    if isinstance(kind, inspect.StructType) and kind.cls is Rulebook:
        return lambda rulebook, _: as_table(rulebook)
    return _nested if isinstance(kind, inspect.StructType) else lambda value, _: value


def _nested(value: Struct, calendar: Calendar) -> Any:
    return to_builtins(value)
