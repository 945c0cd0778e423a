"""The shapes of the clean JSON lines seen so far, and how a line of each becomes an encoded command.

A shape is all of a line but its values: the keys in their order, the spacing, and the kind of command. A file has few.
They are kept as a tree of steps, each some fixed text and then a value, so that a line is walked and not parsed.
"""

import re
from functools import partial
from typing import Any, Final

from msgspec import inspect, json
from mypy_extensions import i64

from cli.files.json_text import parse_json
from cli.files.records import fields_of, unwrapped
from cli.files.rows import layout_of
from cli.files.times import has_time_of_day
from cli.files.values import Reading, given
from journal.wire import Memo, Token, array_header, opening_of
from venue.codec import encode
from venue.commands import Cancel, Modify, Origin, Submit

_KINDS: Final = {json.encode(kind.__struct_config__.tag): kind for kind in (Submit, Modify, Cancel)}
_PAIR: Final = re.compile(rb' *([{,]) *"([a-z_]+)" *: *("[^"\\]*"|[^ ,}"]+)')
_END: Final = re.compile(rb" *\} *")
_MAX_STEPS: Final = 5_000
_NAMES: Final = {"command", "expires"}.union(*(kind.__struct_fields__ for kind in (Submit, Modify, Cancel, Origin)))


class Unclean(ValueError):
    """The line is left to the tolerant reader."""


class Key:
    """Where the latest line to have this key holds its value, quotes included."""

    def __init__(self) -> None:
        self.start: i64 = 0
        self.end: i64 = 0


class Part:
    """One value of a line, after the defaults of the fields before it. `values` is None for the order's id."""

    def __init__(self, before: bytes, key: Key, values: Memo | None) -> None:
        self.before = before
        self.key = key
        self.values = values


class Plan:
    """A command's bytes are its opening, its time, its parts and its closing."""

    def __init__(self, opening: bytes) -> None:
        self.opening = opening
        self.parts: list[Part] = []
        self.closing = b""

    def add(self, key: Key, values: Memo | None) -> None:
        self.parts.append(Part(self.closing, key, values))
        self.closing = b""


class Step:
    """A shape's last step has a plan, and no key."""

    def __init__(self, text: bytes, key: Key | None) -> None:
        self.text = Token(text)
        self.key = key
        self.plan: Plan | None = None
        self.next: list[Step] = []  # the longest text first, as one may be the start of another


class Shapes:
    def __init__(self, reading: Reading) -> None:
        self.root = Step(b"", None)
        self.at = Key()
        self._reading = reading
        self._steps = 0
        self._keys = {"at": self.at}
        self._values: dict[tuple[str, str], Memo] = {}

    def learn(self, line: bytes) -> None:
        texts: list[bytes] = []
        names: list[str] = []
        kind: Any = None
        position = text_start = 0
        while (pair := _PAIR.match(line, position)) and (pair[1] == b"{") == (position == 0):
            position, name = pair.end(), pair[2].decode()
            if name not in _NAMES:  # early, as such a key is in every line of its file
                raise Unclean
            if name == "command" and kind is None and pair[3] in _KINDS:
                kind = _KINDS[pair[3]]
            else:
                texts.append(line[text_start : pair.start(3)])
                names.append(name)
                text_start = position
        if kind is None or "at" not in names or len(set(names)) < len(names) or not _END.fullmatch(line, position):
            raise Unclean
        plan, unused = Plan(opening_of(kind)), set(names) - {"at"}
        self._plan(plan, str(kind.__struct_config__.tag), fields_of(kind)[1:], unused)
        if unused:
            raise Unclean
        if self._steps > _MAX_STEPS:
            self.root, self._steps = Step(b"", None), 0
        step = self.root
        for text, name in zip(texts, names, strict=True):
            step = self._after(step, text, self._key(name))
        self._after(step, line[text_start:], None).plan = plan

    def _after(self, step: Step, text: bytes, key: Key | None) -> Step:
        for known in step.next:
            if known.text.text == text:
                return known
        new = Step(text, key)
        step.next.insert(sum(known.text.length >= len(text) for known in step.next), new)
        self._steps += 1
        return new

    def _plan(self, plan: Plan, tag: str, fields: tuple[inspect.Field, ...], unused: set[str]) -> None:
        """`expires` stands for `expires_on` and, right after it, `expires_at`."""
        for field in fields:
            name, kind = "expires" if field.name == "expires_on" else field.name, unwrapped(field.type)[0]
            if name == "expires_at":
                continue
            if isinstance(kind, inspect.StructType):
                if kind.cls is Origin and any(inner.name in unused for inner in kind.fields):
                    plan.closing += array_header(len(kind.fields))
                    self._plan(plan, tag, kind.fields, unused)
                else:
                    plan.closing += encode(field.default)
            elif name in unused:
                unused.remove(name)
                plan.add(self._key(name), None if name == "order" else self._values_of(tag, name))
            elif field.required:
                raise Unclean
            else:
                plan.closing += encode(field.default) * (2 if name == "expires" else 1)

    def _key(self, name: str) -> Key:
        if name not in self._keys:
            self._keys[name] = Key()
        return self._keys[name]

    def _values_of(self, tag: str, name: str) -> Memo:
        if (tag, name) not in self._values:
            slots = layout_of(tag).slots
            read = partial(_expiry, slots) if name == "expires" else partial(_value, slots[name].read)
            self._values[tag, name] = Memo(partial(read, self._reading))
        return self._values[tag, name]


def _value(read: Any, reading: Reading, token: bytes) -> bytes:
    value = given(parse_json(token.decode()))
    if value is None:
        raise Unclean
    return encode(read(value, reading))


def _expiry(slots: Any, reading: Reading, token: bytes) -> bytes:
    text = given(parse_json(token.decode()))
    if not isinstance(text, str) or ":" in text[:3]:  # a bare time of day needs the command's date
        raise Unclean
    if has_time_of_day(text):
        return encode(None) + _value(slots["expires_at"].read, reading, token)
    return _value(slots["expires_on"].read, reading, token) + encode(None)
