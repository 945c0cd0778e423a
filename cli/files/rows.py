"""Turns one row of a command file, a JSON object or a table's line, into a command."""

from functools import cache
from typing import Final, get_args

from cli.files import values
from cli.files.faults import MAX_FAULTS, Fault, Refusal, faults_of, shown, suggestion
from cli.files.records import Layout, Slot
from cli.files.times import has_time_of_day, local_time
from cli.files.values import Reading, given, time_text
from cli.files.words import FIELD_SYNONYMS, VALUE_SYNONYMS, by_spelling, spelling
from venue.commands import Command, SetUp, Timer

Row = list[tuple[str, object]]
Field = tuple[str, str, object]  # our name for it, the file's, and its value

_KINDS: Final = {str(kind.__struct_config__.tag): kind for kind in get_args(Command)}
_NOT_FROM_FILES: Final = {
    SetUp: "set_up comes from the market file, not from a command file",
    Timer: "the venue journals its own timers; use clock to let time pass",
}
TAGS: Final = [tag for tag, kind in _KINDS.items() if kind not in _NOT_FROM_FILES]

# What a file has and no command does.
_FILE_FIELDS: Final = ("command", "date", "expires")
_FILE_NAMES: Final = by_spelling(_FILE_FIELDS, FIELD_SYNONYMS)
_TAG_SPELLINGS: Final = by_spelling(TAGS, VALUE_SYNONYMS)
_read_tag: Final = values.word_reader(TAGS)


@cache
def layout_of(tag: str) -> Layout:
    return Layout(_KINDS[tag], flat=True)


@cache
def field_names() -> dict[str, str]:
    """Every spelling of every field of any command, and the name it stands for."""
    return by_spelling([*_FILE_FIELDS, *(name for tag in TAGS for name in layout_of(tag).slots)], FIELD_SYNONYMS)


def is_command(word: str) -> bool:
    return spelling(word) in _TAG_SPELLINGS


def unknown_field(key: str) -> Fault:
    hint = suggestion(key, field_names().values())
    return Fault(f"no such field{hint}: rename it", (key,), option=f"--ignore-field {shown(key)}")


class RowReader:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.ignored: dict[str, str] = {}  # the fields met and left out on request, by spelling
        self._to_ignore = {spelling(name) for name in reading.options.ignore_fields}

    def ignores(self, key: str) -> bool:
        if spelling(key) not in self._to_ignore:
            return False
        self.ignored.setdefault(spelling(key), key)
        return True

    def ignores_known_field(self) -> bool:
        return bool(self._to_ignore) and not self._to_ignore.isdisjoint(field_names())

    def command(self, row: Row) -> Command:
        cells = [
            (spelling(key), key, given(value)) for key, value in row if not (self._to_ignore and self.ignores(key))
        ]
        tag = self._tag(cells)
        layout = layout_of(tag)
        fields: list[Field] = []
        specials: dict[str, Field] = {}
        faults: list[Fault] = []
        for spelt, key, value in cells:
            name = layout.names.get(spelt) or _FILE_NAMES.get(spelt)
            if value is None and (name or spelt in field_names()):
                continue
            if name in layout.slots:
                fields.append((name, key, value))
            elif name in specials:
                faults.append(Fault(f"given twice, also as {shown(specials[name][1])}", (key,)))
            elif name and (name != "expires" or "expires_on" in layout.slots or "expires_at" in layout.slots):
                specials[name] = name, key, value
            elif len(faults) <= MAX_FAULTS:
                faults.append(
                    Fault(f"{tag} has no such field", (key,)) if spelt in field_names() else unknown_field(key)
                )
        if (now := self.reading.options.now) is not None:
            fields = [("at", "at", now), *(field for field in fields if field[0] != "at")]
        elif "date" in specials:
            fields = [_with_date(field, specials["date"]) if field[0] == "at" else field for field in fields]
            if all(field[0] != "at" for field in fields):
                fields.append(("at", *specials["date"][1:]))
        if "expires" in specials:
            fields.append(self._expiry(specials["expires"], fields, layout.slots))
        command: Command = layout.build(fields, self.reading, faults)
        return command

    def _tag(self, cells: list[Field]) -> str:
        for spelt, key, value in cells:
            if value is not None and _FILE_NAMES.get(spelt) == "command":
                try:
                    return str(_read_tag(value, self.reading))
                except ValueError as error:
                    raise Refusal(*faults_of(_why_no_command(value) or error, key)) from None
        unknown = [key for spelt, key, _ in cells if spelt not in field_names()]
        raise Refusal(Fault("missing", ("command",)), *map(unknown_field, unknown[:MAX_FAULTS]))

    def _expiry(self, expiry: Field, fields: list[Field], slots: dict[str, Slot]) -> Field:
        """`expires` is a last day or a last instant. A bare time of day is on the command's own day."""
        _, key, value = expiry
        text = time_text(value)
        if "expires_at" not in slots or ("expires_on" in slots and not has_time_of_day(text)):
            return "expires_on", key, text
        if ":" in text[:3]:
            text = f"{self._own_date(fields)} {text}"
        return "expires_at", key, text

    def _own_date(self, fields: list[Field]) -> str:
        try:
            at = values.instant(next((value for name, _, value in fields if name == "at"), None), self.reading)
        except ValueError:
            return "2000-01-01"  # `at` is refused in its own right, and any date serves to check the time of day
        return local_time(at, self.reading.zone).date().isoformat()


def _with_date(at: Field, date: Field) -> Field:
    """Spreadsheets often keep the date and the time of day in two columns."""
    return "at", f"{date[1]} and {at[1]}", f"{time_text(date[2]).removesuffix('T00:00:00')} {time_text(at[2])}"


def _why_no_command(word: object) -> ValueError | None:
    tag = by_spelling(_KINDS, {}).get(spelling(word)) if isinstance(word, str) else None
    return None if tag is None else ValueError(_NOT_FROM_FILES[_KINDS[tag]])
