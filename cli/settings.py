"""A rulebook as named settings, found by walking its schema, so that a new one needs no code here."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from msgspec import Struct, inspect

from cli.files.records import fields_of, unwrapped
from venue.rulebooks.schema import Rulebook

SettingPath = tuple[str, ...]  # a list's items go by their index, from 0


class Setting(NamedTuple):
    path: SettingPath
    kind: inspect.Type
    value: Any  # None if it is not set
    default: Any = None

    @property
    def stated(self) -> bool:
        """Is it anything but what leaving it out would give?"""
        return self.value not in (None, self.default, {})


def settings_of(rulebook: Rulebook) -> Iterator[Setting]:
    """Every table, list and value, each ahead of its parts."""
    return _within(Setting((), inspect.type_info(Rulebook), rulebook))


def parts_of(setting: Setting) -> list[Setting]:
    path, kind, value, _ = setting
    parts: list[tuple[object, inspect.Type, object]] = []
    defaults: dict[object, object] = {}
    if isinstance(value, Struct):
        parts = [(field.encode_name, field.type, getattr(value, field.name)) for field in fields_of(type(value))]
        defaults = {field.encode_name: field.default for field in fields_of(type(value))}
    elif isinstance(kind, inspect.DictType) and value is not None:
        keys = unwrapped(kind.key_type)[0]
        possible = keys.values if isinstance(keys, inspect.LiteralType) else ()
        parts = [(key, kind.value_type, value.get(key)) for key in dict.fromkeys([*value, *possible])]
    elif isinstance(kind, inspect.VarTupleType) and value is not None:
        parts = [(index, kind.item_type, item) for index, item in enumerate(value)]
    return [Setting((*path, str(name)), unwrapped(part)[0], item, defaults.get(name)) for name, part, item in parts]


def _within(setting: Setting) -> Iterator[Setting]:
    for part in parts_of(setting):
        yield part
        yield from _within(part)
