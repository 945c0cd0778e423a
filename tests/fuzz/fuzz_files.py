"""Fuzzes the file readers with atheris.

    python tests/fuzz/fuzz_files.py commands|workbook|market CORPUS_FOLDER -max_total_time=300

A file must give commands or a market that can be journaled, or else an InputError that is safe to print. The short
cut must change nothing, and a market must read back from what `write_market` writes.
"""

import io
import random
import re
import sys
import tempfile
from pathlib import Path
from unittest import mock
from zipfile import ZipFile
from zoneinfo import ZoneInfo

import atheris
from openpyxl import Workbook

with atheris.instrument_imports(include=["cli", "venue.rulebooks", "venue.market", "tomllib"]):
    import cli.files.workbook  # noqa: F401 (imported here to be instrumented)
    from cli.errors import InputError
    from cli.files.commands import CommandFile, ReadOptions
    from cli.files.market import read_market
    from cli.files.writing import write_market
    from venue import codec
    from venue.commands import SetUp

SHEET = "xl/worksheets/sheet1.xml"
TOKEN = re.compile(rb'"[^"\n]*"|[\w.:+-]+')
ODD_VALUES = (
    rb"""null true [] {} [[1]] "" -0 0 1e400 1e-400 nan inf 0xff 1.000 1,200 99999999999999999999 "\ud800" "\u0000"
    "1970-01-01T00:00:00+23:59" "2199-12-31T23:59:59-23:59" "2026-03-29T02:30:00" 0001-01-01 9999-12-31T23:59:59
    10:00:00 "expires" "date" "command" "timer" "{" "[" """
).split()
OPTIONS = [
    ReadOptions(),
    ReadOptions(decimal="comma", date_order="mdy", repeated_hour="second"),
    ReadOptions(encoding="cp852", decimal="point", date_order="dmy", ignore_fields=("note", "column 1")),
]
JSON_LINES = """{"at":"2026-10-25T01:59:00","command":"clock"}
{"at":"2026-10-25T01:59:01.5","command":"submit","member":"A","order":"a","instrument":"X","side":"buy","quantity":1,\
"price":1.5,"expires":"2026-10-26","client":"c"}
{"at":"2026-10-25T01:59:02+02:00","command":"modify","member":"A","order":"a","price":"2.50","confirmed":true}
{"at":"2026-10-25T01:59:03Z","command":"cancel","member":"A","order":"a"}
{"at":"26 Oct 2026 1:00 pm","command":"calendar","first_day":"2026-01-01","last_day":"31.12.2026",\
"closed_days":["2026-01-06"],"offsets":[["2026-01-01T00:00:00Z",3600]]}
"""
CSV = """Title
Date;Time;Command;Member;Order;Symbol;Side;Qty;Price;Expires;Reason
23.03.2026;10:00;submit;A;żółć;X;K;1 200;100,50;12:00;
3/24/2026;10:00:00,5 CET;request_cancellation;A;a;;;;;;"a ""b"";c"
"""
CLEAN_CSV = "at,command,member,order,quantity,price\n" + "2026-03-23 10:00:00,modify,A,a,5,1.25\n" * 2
MARKET = """rulebook = "plain"
seed = 7
time_zone = "UTC"
closed_days = [2026-03-24, '25.03.2026']  # comment
members = [{ code = "A", lei = "506700GE1G29325QX363", name = '''ż''' }]
[[instruments]]
symbol = "X"
tick = 0.05
isin = "US0378331005"
"""
INLINE_RULEBOOK = """[rulebook]
name = "own"
tick_table = [{ from = 0, ticks = [0.01] }]
[rulebook.segments.shares]
schedule = [{ at = "09:00", phase = "continuous" }, { at = "17:00", phase = "closed" }]
halting.shift = 0.5
"""


def outcome(read, data):
    with mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(data))):
        try:
            return read()
        except InputError as error:
            assert 0 < len(error.args) <= 21
            assert all(line.isprintable() and len(line) < 5000 for line in error.args), error.args
            return error.args


def fuzz_commands(data):
    def read():
        return list(CommandFile(Path("-"), ZoneInfo("Europe/Warsaw"), OPTIONS[len(data) % len(OPTIONS)]))

    found = outcome(read, data)
    if isinstance(found, list):
        assert codec.decode_commands(codec.encode(found)) == found
    with mock.patch("cli.files.commands.FastLines", lambda *_: None):
        assert outcome(read, data) == found


def fuzz_workbook(sheet):
    """The bytes are the sheet's XML, since a changed zip file would fail its checksum and go no further."""
    with ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, part in (WORKBOOK_PARTS | {SHEET: sheet}).items():
            archive.writestr(name, part)
    fuzz_commands(stream.getvalue())


def fuzz_market(data):
    market = outcome(lambda: read_market(Path("-")), data)
    if not isinstance(market, tuple):
        assert codec.decode_commands(codec.encode([SetUp(0, market)])) == [SetUp(0, market)]
        with tempfile.TemporaryDirectory() as folder:
            write_market(market, Path(folder))
            assert read_market(Path(folder, "market.toml")) == market


def mutate(data, max_size, seed):
    """Changed bytes seldom get past the syntax, so half of the changes swap one word or value for another."""
    chance = random.Random(seed)
    tokens = list(TOKEN.finditer(data))
    if not tokens or chance.random() < 0.5:
        return atheris.Mutate(data, max_size)
    old = chance.choice(tokens)
    new = chance.choice([chance.choice(tokens)[0], chance.choice(ODD_VALUES), atheris.Mutate(old[0], 40)])
    return (data[: old.start()] + new + data[old.end() :])[:max_size]


def workbook_parts():
    workbook = Workbook()
    workbook.active.append(["at", "command", "member", "order", "quantity", "price", "confirmed"])
    workbook.active.append([46104.5, "modify", "A", 7, 100, 100.1, True])
    workbook.active.append(["2026-03-24 10:00", "modify", "A", "#N/A", "=1+1"])
    workbook.active["A2"].number_format = "yyyy-mm-dd hh:mm"
    workbook.save(stream := io.BytesIO())
    with ZipFile(stream) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


WORKBOOK_PARTS = workbook_parts()
TARGETS = {
    "commands": (fuzz_commands, [JSON_LINES.encode(), CLEAN_CSV.encode(), *map(CSV.encode, ("utf-8", "cp1250"))]),
    "workbook": (fuzz_workbook, [WORKBOOK_PARTS[SHEET]]),
    "market": (fuzz_market, [MARKET.encode(), INLINE_RULEBOOK.encode()]),
}

if __name__ == "__main__":
    target, seeds = TARGETS[sys.argv.pop(1)]
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, target, custom_mutator=mutate)
    atheris.Fuzz()
