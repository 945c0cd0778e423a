"""A message's text as fields, with the first thing that is wrong with it.

A client sends the same tags in the same order again and again. So all that follows from the tags alone is worked
out once, as a `_Layout`, and each message has only its values checked.
"""

import re
from enum import IntEnum
from functools import lru_cache
from typing import Final, NamedTuple

from gateway.fix import dictionary
from gateway.fix.dictionary import CHOICES, DATA, FORMS, GROUPS, HEADER, KNOWN, TRAILER, Check

_FIELD: Final = re.compile(r"(-?[0-9]{1,9})=([^\x01]*)\x01")
_RAW_TAG: Final = re.compile(rb"(-?[0-9]{1,9})=")
_LENGTH_TAGS: Final = frozenset(map(str, DATA))
_MAX_REMEMBERED_TAGS: Final = 100


class Problem(IntEnum):
    """SessionRejectReason"""

    INVALID_TAG_NUMBER = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE = 2
    TAG_SPECIFIED_WITHOUT_A_VALUE = 4
    VALUE_IS_OUT_OF_RANGE_FOR_THIS_TAG = 5
    INCORRECT_DATA_FORMAT_FOR_VALUE = 6
    COMP_ID_PROBLEM = 9
    SENDING_TIME_ACCURACY_PROBLEM = 10
    INVALID_MESSAGE_TYPE = 11
    TAG_APPEARS_MORE_THAN_ONCE = 13
    TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER = 14
    INCORRECT_COUNT_FOR_REPEATING_GROUP = 16


class Fault(NamedTuple):
    problem: Problem
    tag: int | None = None

    def __str__(self) -> str:
        words = self.problem.name.replace("_", " ").capitalize()
        return words if self.tag is None else f"{words}: {self.tag}"


class _Part(NamedTuple):
    """Where the fields of a message, or of a group's entry, stand among its values."""

    places: dict[int, int]
    groups: dict[int, list["_Part"]]


class Fields:
    """A message's own fields, or those of a group's entry."""

    def __init__(self, part: _Part, values: tuple[str, ...]) -> None:
        self._places, self._groups = part
        self._values = values

    def get(self, tag: int) -> str | None:
        place = self._places.get(tag)
        return None if place is None else self._values[place]

    def __getitem__(self, tag: int) -> str:
        return self._values[self._places[tag]]

    def has_any(self, tags: frozenset[int]) -> bool:
        return not tags.isdisjoint(self._places)

    def entries(self, count_tag: int) -> list["Fields"]:
        return [Fields(part, self._values) for part in self._groups.get(count_tag, ())]


class Message(Fields):
    def __init__(self, part: _Part, values: tuple[str, ...], fault: Fault | None) -> None:
        super().__init__(part, values)
        self.begin_string = values[0]
        self.type = values[2]
        self.fault = fault


class _Layout(NamedTuple):
    part: _Part
    fault: Fault | None
    checks: list[tuple[int, Check, Fault]]  # by place
    counts: list[tuple[int, int, Fault]]  # the place of a group's count, and the entries that follow it


def parse(data: bytes) -> Message | None:
    """From what a `Framer` took. None if it is garbled."""
    text = data.decode("utf-8", "surrogateescape")
    pairs: list[tuple[str, str]] = _FIELD.findall(text)
    if len(pairs) < 3:
        return None
    tags, values = zip(*pairs, strict=True)
    if not _LENGTH_TAGS.isdisjoint(tags):
        if len(pairs := _split_with_data(data)) < 3:
            return None
        tags, values = zip(*pairs, strict=True)
    elif len("".join(tags)) + len("".join(values)) + 2 * len(tags) != len(text):  # the search skipped something
        return None
    if tags[2] != "35":
        return None
    lay_out = _remembered if len(tags) <= _MAX_REMEMBERED_TAGS else _lay_out
    layout = lay_out(values[2] if dictionary.MESSAGE_TYPE.fullmatch(values[2]) else "", tags)
    return Message(layout.part, values, _first_fault(layout, tags, values))


def _split_with_data(data: bytes) -> list[tuple[str, str]]:
    pairs: list[tuple[str, str]] = []
    at = 0
    while at < len(data):
        tag = _RAW_TAG.match(data, at)
        if tag is None:
            return []
        end = data.find(b"\x01", tag.end())
        if pairs and DATA.get(int(pairs[-1][0])) == int(tag[1]) and FORMS[34](pairs[-1][1]):
            end = tag.end() + int(pairs[-1][1])
        if end < 0 or data[end : end + 1] != b"\x01":
            return []
        pairs.append((tag[1].decode(), data[tag.end() : end].decode("utf-8", "surrogateescape")))
        at = end + 1
    return pairs


def _first_fault(layout: _Layout, tags: tuple[str, ...], values: tuple[str, ...]) -> Fault | None:
    if "" in values:
        return Fault(Problem.TAG_SPECIFIED_WITHOUT_A_VALUE, int(tags[values.index("")]))
    if layout.fault is not None:
        return layout.fault
    for place, check, fault in layout.checks:
        if not check(values[place]):
            return fault
    for place, count, fault in layout.counts:
        if int(values[place]) != count:
            return fault
    return None


def _lay_out(kind: str, written: tuple[str, ...]) -> _Layout:
    tags = [int(tag) for tag in written]
    reader = _Reader(tags)
    part = reader.message()
    if kind not in dictionary.REQUIRED:  # only its header can be judged
        reader.faults = [fault for fault in reader.faults if fault.tag in HEADER]
        reader.counts = []
        tags = [tag for tag in tags if tag in HEADER]
    required = (*dictionary.REQUIRED_IN_HEADER, *dictionary.REQUIRED.get(kind, ()))
    faults = [
        *([] if kind else [Fault(Problem.INVALID_MESSAGE_TYPE)]),
        *filter(None, (_stray(kind, tag) for tag in tags)),
        *_misplaced(tags),
        *reader.faults,
        *(Fault(Problem.REQUIRED_TAG_MISSING, tag) for tag in required if tag not in part.places),
    ]
    kinds = (FORMS, Problem.INCORRECT_DATA_FORMAT_FOR_VALUE), (CHOICES, Problem.VALUE_IS_OUT_OF_RANGE_FOR_THIS_TAG)
    judged = set(tags)
    checks = [
        (place, table[tag], Fault(problem, tag))
        for place, tag in enumerate(reader.tags)
        for table, problem in kinds
        if tag in table and tag in judged
    ]
    return _Layout(part, faults[0] if faults else None, checks, reader.counts)


_remembered: Final = lru_cache(maxsize=1024)(_lay_out)


def _stray(kind: str, tag: int) -> Fault | None:
    own = dictionary.SESSION_FIELDS.get(kind)
    if tag > 0 and (own is None or tag in own or tag in HEADER or tag in TRAILER):
        return None
    return Fault(Problem.TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE if tag in KNOWN else Problem.INVALID_TAG_NUMBER, tag)


def _misplaced(tags: list[int]) -> list[Fault]:
    body = next((place for place, tag in enumerate(tags) if tag not in HEADER), len(tags))
    return [Fault(Problem.TAG_SPECIFIED_OUT_OF_REQUIRED_ORDER, tag) for tag in tags[body:] if tag in HEADER]


class _Reader:
    """Sorts tags into groups. An entry starts with the tag that follows the count, and ends at one from outside."""

    def __init__(self, tags: list[int]) -> None:
        self.tags = tags
        self.faults: list[Fault] = []
        self.counts: list[tuple[int, int, Fault]] = []
        self._at = 0

    def message(self) -> _Part:
        part = _Part({}, {})
        while self._at < len(self.tags):
            self._take(part)
        return part

    def _take(self, part: _Part) -> None:
        place, tag = self._at, self.tags[self._at]
        self._at += 1
        if part.places.setdefault(tag, place) != place and tag in KNOWN:
            self.faults.append(Fault(Problem.TAG_APPEARS_MORE_THAN_ONCE, tag))
        if tag in GROUPS:  # no group holds its own kind, so this goes only as deep as the dictionary does
            entries = part.groups[tag] = self._entries(GROUPS[tag])
            self.counts.append((place, len(entries), Fault(Problem.INCORRECT_COUNT_FOR_REPEATING_GROUP, tag)))

    def _entries(self, members: set[int]) -> list[_Part]:
        tags, first = self.tags, self._at
        entries: list[_Part] = []
        while self._at < len(tags) and (tags[self._at] in members or (entries and tags[self._at] not in KNOWN)):
            if tags[self._at] == tags[first]:
                entries.append(_Part({}, {}))
            self._take(entries[-1])
        return entries
