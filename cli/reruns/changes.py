"""The options that say how a rerun differs: --rulebook, --set and --without."""

import re
import tomllib
from decimal import Decimal
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Final, NamedTuple
from zoneinfo import ZoneInfo

from msgspec import inspect
from msgspec.structs import replace
from typer import Option

from cli.errors import InputError
from cli.files import values
from cli.files.faults import faults_of, suggestion
from cli.files.options import NO_OPTIONS
from cli.files.records import Layout, fields_of
from cli.rules import named_rulebook
from cli.settings import Setting, settings_of
from replay import Replay
from replay.rerun.changes import Changes, Definition, Name, definitions_in, named_by
from venue import Instrument, Market
from venue.rulebooks.loading import as_table
from venue.rulebooks.schema import Rulebook

RulebookOption = Annotated[
    str | None, Option("--rulebook", metavar="NAME|FILE", help="Under this rulebook from start to end.")
]
SetOption = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a setting, such as collars=10, basic_seconds=60, seed=1 or ACME.tick=0.05; may be repeated.",
    ),
]
WithoutOption = Annotated[
    list[str] | None,
    Option("--without", metavar="MEMBER|MEMBER/ORDER", help="Leave out a member or an order; may be repeated."),
]

_READING: Final = values.Reading(ZoneInfo("UTC"), NO_OPTIONS, Path())
_IN_THE_CALENDAR: Final = {"time_zone", "calendar", "closed_days", "open_days"}
_EITHER_OR: Final = {"tick": "liquidity_band", "liquidity_band": "tick"}
_MAX_LISTED: Final = 6


class _Assignment(NamedTuple):
    text: str
    value: Any  # None takes the setting away
    targets: list["_Target"]


class _Target(NamedTuple):
    owner: type[Definition]
    path: tuple[str, ...]
    standing: int = 2  # 2 if the rulebook states it, 1 if only the table that holds it, and else 0

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def family(self) -> str:
        """The same setting of every segment, or of every instrument, is one setting."""
        star = 0 if self.owner is Instrument else 1 if self.path[0] == "segments" and len(self.path) > 2 else None
        return ".".join("*" if place == star else step for place, step in enumerate(self.path))


def read_changes(journal: Replay, rulebook: str | None, sets: list[str] | None, without: list[str] | None) -> Changes:
    definitions, names = _survey(journal, wanted=set(without or ()))
    chosen = None if rulebook is None else named_rulebook(rulebook)
    rulebooks = [chosen] if chosen else [each for each in definitions if isinstance(each, Rulebook)]
    targets = _targets(rulebooks, journal.market)
    assignments = [_assignment(text, targets) for text in sets or ()]
    left_out = frozenset(_left_out(text, names, journal.market) for text in without or ())
    changes = Changes(partial(_edited, chosen, assignments), left_out)  # no closure, as workers are sent it
    for definition in definitions:
        changes.edited(definition)  # for its faults
    return changes


def require_fit(market: Market, changes: Changes) -> None:
    changed: Market = changes.edited(market)
    for instrument in changed.instruments:
        if misfit := instrument.misfit(changed.rulebook):
            field = f"{instrument.symbol}.{misfit[0]}"
            raise InputError(f"{field}: {misfit[1]}; --set {field}=VALUE changes it for the rerun")


def _survey(journal: Replay, wanted: set[str]) -> tuple[list[Definition], dict[str, Name]]:
    """All that the journal's commands define, and those of the wanted orders that they name."""
    definitions: list[Definition] = []
    names: dict[str, Name] = {}
    for record in journal.records():
        for definition in definitions_in(record.command).values():
            definitions += [definition.rulebook, definition] if isinstance(definition, Market) else [definition]
        for member, order in named_by(record.command) if wanted else ():
            if member in wanted:
                names[member] = member, None
            if order is not None and f"{member}/{order}" in wanted:
                names[f"{member}/{order}"] = member, order
    return definitions, names


def _left_out(text: str, names: dict[str, Name], market: Market) -> Name:
    if text in names:
        return names[text]
    codes = [member.code for member in market.members]
    member, slash, order = text.partition("/")
    if member not in codes:
        raise InputError(f"--without {text}: the journal has no member {member!r}{suggestion(member, codes)}")
    raise InputError(f"--without {text}: {member} " + (f"has no order {order!r}" if slash else "sent no commands"))


def _targets(rulebooks: list[Rulebook], market: Market) -> list[_Target]:
    settings = [setting for rulebook in rulebooks for setting in settings_of(rulebook)]
    stated = {setting.path for setting in settings if setting.stated and not setting.path[0].endswith("citations")}
    terms = [field.name for field in fields_of(Instrument) if field.name != "symbol"]
    return [
        *(
            _Target(Rulebook, path, 2 if path in stated else int(path[:-1] in stated))
            for path in dict.fromkeys(setting.path for setting in settings)
        ),
        _Target(Market, ("seed",)),
        *(_Target(Instrument, (instrument.symbol, term)) for instrument in market.instruments for term in terms),
    ]


def _assignment(text: str, targets: list[_Target]) -> _Assignment:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise InputError(
            f"--set {text}: expected KEY=VALUE, such as collars=10; none as the value takes a setting away"
        )
    key = re.sub(r"\[([0-9]+)\]", r".\1", key)
    if key in _IN_THE_CALENDAR:
        raise InputError(f"--set {text}: a rerun keeps the journal's own trading days and local time")
    exact = [target for target in targets if key in (target.name, target.family)]
    found = exact or [target for target in targets if target.name.endswith(f".{key}")]
    # What the rulebook leaves out, such as dynamic halting, does not compete with what it states.
    most = max((target.standing for target in found), default=0)
    families = list(dict.fromkeys(target.family for target in found if target.standing == most))
    if len(families) > 1:
        raise InputError(f"--set {text}: {key} could be {_listed(families)}")
    if not found:
        raise InputError(f"--set {text}: no such setting{_hint(key, targets)}")
    return _Assignment(text, _value(value), [target for target in found if target.family in families])


def _hint(key: str, targets: list[_Target]) -> str:
    tails = {".".join(target.path[start:]) for target in targets for start in range(len(target.path))}
    by_lower_case = {tail.lower(): tail for tail in sorted(tails)}
    close = [by_lower_case[tail] for tail in get_close_matches(key[:200].lower(), by_lower_case, 1, 0.7)]
    last_words = {target.path[-1] for target in targets if not target.path[0].endswith("citations")}
    close = close or sorted(word for word in last_words if key.lower() in word)
    return f"; did you mean {_listed(close)}?" if close else "; venue rules NAME --all lists a rulebook's"


def _listed(names: list[str]) -> str:
    return " or ".join(names[:_MAX_LISTED]) + " or others" * (len(names) > _MAX_LISTED)


def _value(text: str) -> Any:
    """TOML, except that a word, a time or a percentage needs no quotes."""
    if text == "none":
        return None
    try:
        (value,) = tomllib.loads(f"value = {text.removesuffix('%')}", parse_float=Decimal).values()
    except (ValueError, RecursionError):
        return text
    return value


def _edited(chosen: Rulebook | None, assignments: list[_Assignment], definition: Definition) -> Definition:
    if isinstance(definition, Rulebook):
        return _edited_rulebook(chosen or definition, assignments)
    return _edited_fields(definition, assignments)


def _edited_rulebook(rulebook: Rulebook, assignments: list[_Assignment]) -> Rulebook:
    """The settings are checked together, as one may make sense only with the next."""
    own = [each for each in assignments if each.targets[0].owner is Rulebook]
    settings = {setting.path: setting for setting in settings_of(rulebook)}
    table = as_table(rulebook)
    for assignment in own:
        for target in assignment.targets:
            if target.path in settings:
                _put(table, settings[target.path], assignment)
    try:
        return values.rulebook(table, _READING) if own else rulebook
    except ValueError as error:
        cause = str(error).removeprefix("in the table: ")
        raise InputError(f"{' '.join(f'--set {each.text}' for each in own)}: {cause}") from None


def _put(table: Any, setting: Setting, assignment: _Assignment) -> None:
    value = _widened(assignment.value, setting.kind)
    try:
        for step in setting.path[:-1]:
            table = table[int(step) if isinstance(table, list) else step]
        last = int(setting.path[-1]) if isinstance(table, list) else setting.path[-1]
        table[last] = value
        if value is None:
            del table[last]
    except (LookupError, TypeError):
        raise InputError(f"--set {assignment.text}: an earlier --set took this setting away") from None


def _widened(value: Any, kind: inspect.Type) -> Any:
    """One value for a list is its only item, and one number for bands of prices is a percentage at every price."""
    if not isinstance(kind, inspect.VarTupleType) or value is None or isinstance(value, list):
        return value
    item = kind.item_type
    names = {field.encode_name for field in item.fields} if isinstance(item, inspect.StructType) else set()
    return [{"from": 0, "percent": value} if {"from", "percent"} <= names and not isinstance(value, dict) else value]


def _edited_fields(definition: Market | Instrument, assignments: list[_Assignment]) -> Market | Instrument:
    owner = [definition.symbol] if isinstance(definition, Instrument) else []
    for assignment in assignments:
        for kind, (*holder, name), _ in assignment.targets:
            if kind is type(definition) and holder == owner:
                try:
                    value = Layout(kind).slots[name].read(assignment.value, _READING)
                except ValueError as error:
                    raise InputError(f"--set {assignment.text}: {faults_of(error)[0].cause}") from None
                displaced = {_EITHER_OR[name]: None} if name in _EITHER_OR else {}
                definition = replace(definition, **displaced | {name: value})
    return definition
