"""Builds Structs from named values by the Structs' own annotations, so that a new field needs no code here."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, Final, NamedTuple

from msgspec import Struct, inspect

from cli.files import identifiers, values
from cli.files.faults import MAX_FAULTS, Fault, Refusal, faults_of, shown, suggestion
from cli.files.values import Reader, Reading, given
from cli.files.words import FIELD_SYNONYMS, by_spelling, spelling
from venue.rulebooks.schema import Rulebook
from venue.units import clock_time

_MAX_INTEGER: Final = 2**63 - 1


class Slot(NamedTuple):
    read: Reader
    required: bool
    part: str | None  # the field whose Struct this one belongs to, if not the record itself


class Layout:
    """The fields of one Struct as a file has them.

    When `flat`, the fields of a Struct inside it stand beside its own, and that part is left out unless one is given.
    """

    def __init__(self, kind: type[Struct], *, flat: bool = False) -> None:
        self.kind = kind
        self.slots: dict[str, Slot] = {}
        self._parts: dict[str, type[Struct]] = {}
        self._required_parts: set[str | None] = {None}
        for field in fields_of(kind):
            inner = unwrapped(field.type)[0]
            if flat and isinstance(inner, inspect.StructType) and inner.cls is not Rulebook:
                self._parts[field.name] = inner.cls
                self._required_parts |= {field.name} if field.required else set()
                self._add(inner.fields, field.name)
            else:
                self._add([field], None)
        self.names = by_spelling(self.slots, FIELD_SYNONYMS)
        self._required = [(name, slot.part) for name, slot in self.slots.items() if slot.required]

    def _add(self, fields: Iterable[inspect.Field], part: str | None) -> None:
        for field in fields:
            if field.name in self.slots:
                raise TypeError(f"{self.kind.__name__} would have two columns called {field.name}")
            self.slots[field.name] = Slot(_field_reader(field), field.required, part)

    def read(self, table: object, reading: Reading) -> Any:
        table = values.nested(table)
        if not isinstance(table, dict):
            raise ValueError(f"expected a table with {', '.join(self.slots)}, not {shown(table)}")
        faults: list[Fault] = []
        fields = []
        for key, value in table.items():
            if name := self.names.get(spelling(key)):
                fields.append((name, key, given(value)))
            elif len(faults) <= MAX_FAULTS:
                hint = suggestion(key, self.slots) or f"; those here are {', '.join(self.slots)}"
                faults.append(Fault(f"no such field{hint}", (key,)))
        return self.build([field for field in fields if field[2] is not None], reading, faults)

    def build(self, fields: Iterable[tuple[str, str, object]], reading: Reading, faults: list[Fault]) -> Any:
        """Each field is our name for it, the file's, and its value. Any `faults` are raised with those found here."""
        keys: dict[str, str] = {}
        parts: dict[str | None, dict[str, object]] = {None: {}}
        for name, key, value in fields:
            slot = self.slots[name]
            try:
                if name in keys:
                    raise ValueError(f"given twice, also as {shown(keys[name])}")
                keys[name] = key
                parts.setdefault(slot.part, {})[name] = slot.read(value, reading)
            except ValueError as error:
                faults += faults_of(error, key)
        for name, part in self._required:
            if name not in keys and (part in parts or part in self._required_parts):
                faults.append(Fault("missing", (name,)))
        if faults:
            raise Refusal(*faults)
        own = parts.pop(None)
        return self.kind(**own, **{part: self._parts[part](**found) for part, found in parts.items() if part})


@cache
def fields_of(kind: type[Struct]) -> tuple[inspect.Field, ...]:
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    return info.fields


def unwrapped(kind: inspect.Type) -> tuple[inspect.Type, str | None]:
    """A type without its `| None`, and the title that says how its number is written."""
    if isinstance(kind, inspect.Metadata):
        return unwrapped(kind.type)[0], (kind.extra_json_schema or {}).get("title")
    if isinstance(kind, inspect.UnionType):
        choices = [choice for choice in kind.types if not isinstance(choice, inspect.NoneType)]
        if len(choices) == 1:
            return unwrapped(choices[0])
        literals = [choice.values for choice in choices if isinstance(choice, inspect.LiteralType)]
        if len(literals) == len(choices):
            return inspect.LiteralType(tuple(word for words in literals for word in words)), None
    return kind, None


def _field_reader(field: inspect.Field) -> Reader:
    read = reader_for(field.type)
    check = identifiers.CHECKS.get(field.name)
    if check is None or not isinstance(unwrapped(field.type)[0], inspect.StrType):
        return read
    return lambda value, reading: check(read(value, reading))


def reader_for(annotation: inspect.Type) -> Reader:
    match unwrapped(annotation):
        case inspect.IntType(), "instant":
            return values.instant
        case inspect.IntType(), "day":
            return values.day
        case inspect.IntType(), "time":
            return lambda value, _: clock_time(values.time_text(value))
        case inspect.IntType() as limits, title:
            return _number_reader(limits, is_price=title == "price")
        case inspect.StrType(min_length=least, max_length=most), _:
            return lambda value, _: values.text(value, least or 0, most)
        case inspect.BoolType(), _:
            return values.truth
        case inspect.LiteralType(values=words), _ if all(isinstance(word, str) for word in words):
            return values.word_reader([str(word) for word in words])
        case inspect.StructType(cls=kind), _:
            return values.rulebook if kind is Rulebook else Layout(kind).read
        case inspect.VarTupleType() as kind, _:
            return _list_reader(reader_for(kind.item_type), kind.min_length or 0, kind.max_length)
        case inspect.TupleType(item_types=items), _:
            return _tuple_reader([reader_for(item) for item in items])
        case inspect.DictType(key_type=key, value_type=item), _:
            return _table_reader(reader_for(key), reader_for(item))
    raise TypeError(f"a file cannot hold {annotation}")


def _number_reader(limits: inspect.IntType, *, is_price: bool) -> Reader:
    least = limits.ge if limits.ge is not None else -_MAX_INTEGER if limits.gt is None else limits.gt + 1
    most = limits.le if limits.le is not None else _MAX_INTEGER if limits.lt is None else limits.lt - 1
    if is_price:
        return lambda value, reading: reading.numbers.price(value, least, most)
    return lambda value, reading: reading.numbers.whole(value, least, most)


def _list_reader(read_item: Reader, least: int, most: int | None) -> Reader:
    def read(value: object, reading: Reading) -> tuple[object, ...]:
        value = values.nested(value)
        items = value if isinstance(value, list) else [value]  # one item needs no brackets
        if len(items) < least or (most is not None and len(items) > most):
            limit = f"at least {least}" if len(items) < least else f"at most {most}"
            raise ValueError(f"expected {limit} items, not {len(items)}")
        return _read_each(((index, read_item, item) for index, item in enumerate(items)), reading)

    return read


def _tuple_reader(readers: list[Reader]) -> Reader:
    def read(value: object, reading: Reading) -> tuple[object, ...]:
        items = values.nested(value)
        if not isinstance(items, list) or len(items) != len(readers):
            raise ValueError(f"expected a list of {len(readers)} items")
        return _read_each(zip(range(len(items)), readers, items, strict=True), reading)

    return read


def _table_reader(read_key: Reader, read_item: Reader) -> Reader:
    def read(value: object, reading: Reading) -> Mapping[object, object]:
        table = values.nested(value)
        if not isinstance(table, dict):
            raise ValueError(f"expected a table, not {shown(table)}")
        keys = _read_each(((key, read_key, key) for key in table), reading)
        if len(set(keys)) < len(keys):
            raise ValueError("a key is given twice")
        items = _read_each(((key, read_item, item) for key, item in table.items()), reading)
        return dict(zip(keys, items, strict=True))

    return read


def _read_each(items: Iterable[tuple[str | int, Reader, object]], reading: Reading) -> tuple[object, ...]:
    found = []
    faults: list[Fault] = []
    for place, read, item in items:
        try:
            found.append(read(given(item), reading))
        except ValueError as error:
            faults += faults_of(error, place)
            if len(faults) > MAX_FAULTS:
                break
    if faults:
        raise Refusal(*faults)
    return tuple(found)
