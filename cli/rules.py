"""`venue rules`: the rulebooks, what one of them states, and how two differ."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Final
from zoneinfo import ZoneInfo

from msgspec import Struct, inspect
from typer import Argument, Option

from cli.errors import InputError
from cli.files import values
from cli.files.options import NO_OPTIONS
from cli.options import FormatOption
from cli.output import Format, print_rows
from cli.settings import Setting, parts_of, settings_of
from cli.tables import Column, table
from cli.terminal import counted, safe, say
from venue.reasons import REASONS
from venue.rulebooks.base import Fixed, TimeOfDay
from venue.rulebooks.loading import built_in_rulebooks, load_rulebook
from venue.rulebooks.schema import Rulebook
from venue.units import clock_text, price_text

# Units come last in a setting's name.
_UNITS: Final = {"seconds": " s", "minutes": " min", "days": " days", "months": " months", "percent": "%"}
_MONEY: Final = ("value", "price")
_SLOT: Final = re.compile(r"\{(\w+):\w+\}")
_IN_SEGMENT: Final = re.compile(r"(segments\.[^.]+)\.(.+)")
_UNSET: Final = "none"


class _RulebookRow(Struct):
    name: str
    title: str
    segments: list[str]


class _RuleRow(Struct):
    kind: str  # setting or reason
    name: str  # a setting's path, as --set takes it, or a reason code
    value: str  # with its unit; for a reason code, the paragraph
    words: str | None = None


class _DifferenceRow(Struct):
    kind: str
    name: str
    first: str
    second: str


class _Lines(Struct):
    name: str
    lines: list[str]


def rules(
    first: Annotated[str | None, Argument(metavar="NAME|FILE", help="A built-in rulebook or a TOML file.")] = None,
    second: Annotated[str | None, Argument(metavar="OTHER", help="A rulebook to compare it with.")] = None,
    everything: Annotated[
        bool, Option("--all", help="Also what is not set, repeats an earlier segment, or has no paragraph.")
    ] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """List the rulebooks, show one's parameters and reason codes, or show how two differ."""
    if first is None:
        books = map(load_rulebook, built_in_rulebooks())
        rows = [_RulebookRow(book.name, book.title, list(book.segments)) for book in books]
        print_rows(_RulebookRow, rows, form, "name title")
    elif second is None:
        _show(named_rulebook(first), everything, form)
    else:
        _compare(named_rulebook(first), named_rulebook(second), form)


def named_rulebook(name: str) -> Rulebook:
    try:
        return values.rulebook(name, values.Reading(ZoneInfo("UTC"), NO_OPTIONS, Path()))
    except ValueError as error:
        raise InputError(str(error)) from None


def _show(rulebook: Rulebook, everything: bool, form: Format) -> None:
    brief = form is Format.TABLE and not everything
    settings = _spelled_settings(rulebook)
    reasons = [_RuleRow("reason", code, _cited(rulebook, code), _SLOT.sub(r"<\1>", REASONS[code])) for code in REASONS]
    if brief:
        stated = {".".join(setting.path) for setting in settings_of(rulebook) if setting.stated}
        settings = {path: text for path, text in settings.items() if path in stated}
        settings = dict(_without_repeats(settings, rulebook))
        reasons = [row for row in reasons if _paragraphs(rulebook, row.name)]
    rows = [_RuleRow("setting", path, text) for path, text in settings.items()]
    if form is not Format.TABLE:
        print_rows(_RuleRow, rows + reasons, form, "")
        return
    _print_by_segment([_Lines(row.name, [row.value]) for row in rows])
    if reasons:
        short = [
            _RuleRow(row.kind, row.name, paragraph, row.words)
            for row in reasons
            for paragraph in _paragraphs(rulebook, row.name) or [_UNSET]
        ]
        print_rows(_RuleRow, short, form, "name:reason value:paragraph words:meaning")
    if uncited := len(REASONS) - len(reasons):
        say(f"{counted(uncited, 'reason code')} with no paragraph in this rulebook: --all lists them.")


def _compare(first: Rulebook, second: Rulebook, form: Format) -> None:
    ours, theirs = _comparable(first, second), _comparable(second, first)
    rows = [_DifferenceRow("setting", path, ours.get(path, _UNSET), theirs.get(path, _UNSET)) for path in ours | theirs]
    rows += [_DifferenceRow("reason", code, _paragraph(first, code), _paragraph(second, code)) for code in REASONS]
    rows = [row for row in rows if row.first != row.second and row.name != "name"]
    if form is not Format.TABLE:
        print_rows(_DifferenceRow, rows, form, "")
    elif not rows:
        say(f"{first.name} and {second.name} state the same rules.")
    else:
        say(f"- {first.name}", f"+ {second.name}", "")
        lines = [(row.kind, _Lines(row.name, [f"- {row.first}", f"+ {row.second}"])) for row in rows]
        _print_by_segment([each for kind, each in lines if kind == "setting"])
        if reasons := [each for kind, each in lines if kind == "reason"]:
            print_rows(_Lines, reasons, form, "name:reason lines:paragraph")


def _comparable(rulebook: Rulebook, other: Rulebook) -> dict[str, str]:
    """A segment that the other rulebook lacks is one difference, and not one for each of its settings."""
    alone = [f"segments.{name}" for name in rulebook.segments if name not in other.segments]
    prefixes = tuple(f"{name}." for name in alone)
    shared = {path: text for path, text in _spelled_settings(rulebook).items() if not path.startswith(prefixes)}
    return shared | dict.fromkeys(alone, "a segment")


def _print_by_segment(settings: list[_Lines]) -> None:
    """Under a heading for each segment, which keeps the paths short."""
    tables: dict[str, list[_Lines]] = {}
    for setting in settings:
        within = _IN_SEGMENT.fullmatch(setting.name)
        heading, name = within.groups() if within else ("setting", setting.name)
        tables.setdefault(heading, []).append(_Lines(name, setting.lines))
    for heading, rows in tables.items():
        say(*table(rows, [Column("name", safe(heading), False), Column("lines", "value", False)]), "")


def _paragraphs(rulebook: Rulebook, code: str) -> list[str]:
    """The general one, and then those of the ways of trading that have their own."""
    tables = rulebook.citations, *rulebook.way_citations.values()
    return [table[code] for table in tables if code in table]


def _paragraph(rulebook: Rulebook, code: str) -> str:
    return "; ".join(_paragraphs(rulebook, code)) or _UNSET


def _cited(rulebook: Rulebook, code: str) -> str:
    paragraph = _paragraph(rulebook, code)
    return rulebook.cite(code) if paragraph == _UNSET else f"{rulebook.cite_as} {paragraph}".strip()


def _spelled_settings(rulebook: Rulebook) -> dict[str, str]:
    """A line for each value, for each list of values, and for each item of a list of tables."""
    lines: dict[str, str] = {}
    done: tuple[str, ...] = ("citations",)
    for setting in settings_of(rulebook):
        if not setting.path[0].endswith("citations") and setting.path[: len(done)] != done and _fits_a_line(setting):
            lines[".".join(setting.path)] = _spelled(setting, rulebook.currency)
            done = setting.path
    return lines


def _fits_a_line(setting: Setting) -> bool:
    if isinstance(setting.value, tuple):
        return not any(isinstance(item, Struct) for item in setting.value)
    is_item = setting.path[-1].isdigit()
    return is_item or not setting.value or not isinstance(setting.kind, inspect.StructType | inspect.DictType)


def _spelled(setting: Setting, currency: str) -> str:
    value = setting.value
    if value in (None, "", (), {}):
        return _UNSET
    if isinstance(value, Struct):
        parts = [part for part in parts_of(setting) if part.stated]
        return ", ".join(f"{part.path[-1]} {_spelled(part, currency)}" for part in parts)
    if isinstance(value, tuple):
        return " ".join(_spelled(part, currency) for part in parts_of(setting))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, TimeOfDay):
        return clock_text(value).removesuffix(":00")
    if not isinstance(value, int):
        return str(value)
    whole, point, fraction = (price_text(value, 0) if isinstance(value, Fixed) else str(value)).partition(".")
    last_word = setting.path[-1].removesuffix("_below").rpartition("_")[2]
    unit = f" {currency}" if last_word in _MONEY and isinstance(value, Fixed) else _UNITS.get(last_word, "")
    return f"{int(whole):,}{point}{fraction}{unit.replace('days', 'day') if value == 1 else unit}"


def _without_repeats(settings: dict[str, str], rulebook: Rulebook) -> Iterator[tuple[str, str]]:
    """A segment that mostly repeats an earlier one is shown as `like` it, with what differs."""
    yield from ((path, text) for path, text in settings.items() if not path.startswith("segments."))
    earlier: dict[str, dict[str, str]] = {}
    for name in rulebook.segments:
        prefix = f"segments.{name}."
        own = {path.removeprefix(prefix): text for path, text in settings.items() if path.startswith(prefix)}
        options = [{"like": model} | _unlike(own, theirs) for model, theirs in earlier.items()]
        yield from ((prefix + path, text) for path, text in min([own, *options], key=len).items())
        earlier[name] = own


def _unlike(own: dict[str, str], model: dict[str, str]) -> dict[str, str]:
    return {path: own.get(path, "left out") for path in own | model if own.get(path) != model.get(path)}
