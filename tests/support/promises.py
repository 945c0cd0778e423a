"""The public face, as lines of words. Run this file before a release, to note what it adds in fixtures/promises.txt.

A line that ends its name with ":" is a sequence, which may grow only at its end. One with "~" is a set, which may grow.
"""

import inspect
from pathlib import Path

from msgspec import NODEFAULT
from msgspec import inspect as types
from typer.main import get_command

import journal
import replay
import venue
from cli import rules
from cli.main import program
from replay.exports.job import Provenance
from replay.exports.rts24.as_csv import HEADER
from replay.projections import facts, tape
from replay.projections.rows import Row
from venue.reasons import REASONS
from venue.rulebooks.loading import built_in_rulebooks

PROMISES = Path(__file__).parents[2] / "fixtures" / "promises.txt"
CALLS = {
    venue: "load_rulebook price price_text",
    venue.Venue: "apply snapshot restore digest",
    journal.Sequencer: "create open submit append close",
    replay: "verify",
    replay.Replay: "__init__ records state refresh close",
    replay.Picture: "depth queue terms apply copy",
}
NOT_PROMISED = ("self", "progress", "folder", "decimals")
VIEWER_ROWS = "replay.survey"  # the page's own


def promised():
    return {name: words for name, *words in map(str.split, PROMISES.read_text(encoding="utf-8").splitlines())}


def today():
    """The program is loaded first, and with it every view's row."""
    lines = [*_flags(get_command(program()), "venue"), *_api(), *_records(), *_columns(), *_codes()]
    return {name: [word.replace(" ", "_") for word in words] for name, words in sorted(lines)}


def broken(then, now):
    def holds(name, words):
        return set(words) <= set(now[name]) if name.endswith("~") else now[name][: len(words)] == words

    return [name for name, words in then.items() if name not in now or not holds(name, words)]


def _flags(command, name):
    yield f"arguments.{name}:", [each.metavar or each.name for each in command.params if each.opts[0][0] != "-"]
    flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag[0] == "-"]
    yield f"flags.{name}~", sorted(flags)
    for word, member in getattr(command, "commands", {}).items():
        yield from _flags(member, f"{name}.{word}")


def _api():
    for package in (venue, venue.commands, venue.events, journal, replay):
        yield f"names.{package.__name__}~", sorted(package.__all__)
    for owner, names in CALLS.items():
        for name in names.split():
            parameters = inspect.signature(getattr(owner, name)).parameters
            yield f"call.{owner.__name__}.{name}:", [each for each in parameters if each not in NOT_PROMISED]
    for kind in (journal.Record, journal.Receipt, replay.Verified):
        yield f"fields.{kind.__name__}:", _names(kind)


def _records():
    """All that a journal stores: each command and event, and through `SetUp` the market and the rulebook."""
    waiting, seen = [(None, types.type_info(union)) for union in (venue.commands.Command, venue.events.Event)], set()
    while waiting:
        place, kind = waiting.pop()
        if isinstance(kind, types.LiteralType):
            yield f"values.{place}~", sorted(map(str, kind.values))
        elif isinstance(kind, types.StructType) and kind.cls not in seen:
            seen.add(kind.cls)
            name = f"{kind.cls.__module__.split('.')[1]}.{kind.cls.__name__}"
            yield f"stored.{name}:", [*([f'"{kind.tag}"'] if kind.tag else []), *map(_with_default, kind.fields)]
            waiting += [(f"{name}.{field.encode_name}", field.type) for field in kind.fields]
        else:
            inner = [getattr(kind, part, None) for part in ("type", "item_type", "value_type")]
            inner += [*getattr(kind, "types", ()), *getattr(kind, "item_types", ())]
            waiting += [(place, each) for each in inner if each is not None]


def _with_default(field):
    """A default says what older records meant."""
    is_plain = field.default is not NODEFAULT and isinstance(field.default, str | int | None)
    return f"{field.encode_name}={field.default}" if is_plain else field.encode_name


def _columns():
    rows = [kind for kind in _subclasses(Row) if not kind.__module__.startswith(VIEWER_ROWS)]
    rows += [tape.TapeRow, facts.OrderFact, facts.EventFact, facts.TradeFact, Provenance]
    for kind in {*rows, rules._RulebookRow, rules._RuleRow, rules._DifferenceRow}:
        if not kind.__name__.endswith("Line"):  # those are laid out for a table alone
            yield f"columns.{kind.__name__.lstrip('_')}:", _names(kind)
    yield "columns.rts24:", HEADER.strip().split(",")


def _codes():
    yield "reasons~", sorted(REASONS)
    for name in built_in_rulebooks():
        yield f"segments.{name}~", sorted(venue.load_rulebook(name).segments)


def _subclasses(kind):
    return [each for child in kind.__subclasses__() for each in (child, *_subclasses(child))]


def _names(kind):
    return list(getattr(kind, "__struct_encode_fields__", None) or kind._fields)


if __name__ == "__main__":
    PROMISES.write_text("".join(f"{' '.join([name, *words])}\n" for name, words in today().items()), encoding="utf-8")
