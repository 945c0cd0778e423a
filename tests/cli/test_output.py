"""Users' text stays text, and output streams."""

import json

import pytest
from easter import make_journal, pick, submit
from program import TIMEOUT_SECONDS, csv_rows, first_line, rows, spawn, succeed, venue
from rich.console import Console

from cli.options import select, stretch
from cli.player.controls import Controls
from cli.player.deck import Deck
from cli.player.screen import screen
from cli.tables import Column, table
from journal import Sequencer
from replay import Replay
from replay.projections.rows import Row
from venue import Instrument, Market, Member, load_rulebook, price
from venue.commands import Origin, Submit

MEMBER, SYMBOL, ORDER = "[/b]\x07", "[red]\x9b2J", "[/x]\x1b[2J\n\u202e{0}:zap:"
OPENING = 1_772_437_200 * 10**9  # 2026-03-02 08:40 in Warsaw
HOUR = 3600 * 10**9


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    """Made through the library, which takes any text as an id."""
    path = tmp_path_factory.mktemp("odd") / "journal"
    instrument = Instrument(SYMBOL, reference_price=price("100"))
    market = Market(load_rulebook("globalconnect-wats"), (Member(MEMBER),), (instrument,), 1, name=ORDER)
    with Sequencer.create(path, market) as sequencer:
        sequencer.submit(
            Submit(OPENING, MEMBER, ORDER, SYMBOL, "buy", 10, price("100"), origin=Origin(client=ORDER)),
            Submit(OPENING + HOUR, MEMBER, ORDER, ORDER, "buy", 1, price("100")),
            Submit(OPENING + HOUR, MEMBER, "2", SYMBOL, "sell", 4, price("100")),
        )
    return path


def is_inert(text):
    return all(line.isprintable() for line in text.split("\n"))


VIEWS = [["trades"], ["orders"], ["status"], ["notes"], ["summary"], ["log"], ["history", MEMBER, ORDER]]


@pytest.mark.parametrize("form", ["table", "csv", "jsonl"])
@pytest.mark.parametrize("view", VIEWS, ids=lambda view: view[0])
def test_ids_cannot_act_on_a_terminal(odd, view, form):
    out = succeed(view[0], odd, *view[1:], "--format", form).out
    assert is_inert(out)
    assert "[red]" in out


@pytest.mark.parametrize("form", ["csv", "jsonl"])
def test_nor_in_top(odd, form):
    out = succeed("top", odd, SYMBOL, "--format", form).out
    assert is_inert(out)
    assert "[red]" in out


def test_jsonl_keeps_ids_exactly(odd):
    assert pick(rows("trades", odd), "buy_member buy_order instrument") == [(MEMBER, ORDER, SYMBOL)]
    assert json.loads(csv_rows("log", odd)[-1]["events"])[-1]["buy_order"] == ORDER


@pytest.mark.parametrize("options", [[], ["--step"]])
def test_ids_in_the_players_lines(odd, options):
    out = succeed("replay", odd, *options).out
    assert is_inert(out)
    assert r"[/b]\x07/[/x]\x1b[2J\n\u202e{0}:zap: buys 4 [red]\x9b2J" in out


def test_ids_on_the_players_screen(odd):
    console = Console(width=160, height=30, color_system=None)
    with Replay(odd) as journal, console.capture() as captured:
        controls = Controls(Deck(journal, stretch(journal, select(journal), None, None, None)), SYMBOL, 1, True)
        for key in "jjj":
            controls.press(key)
        console.print(screen(controls, console.size))
    assert is_inert(captured.get())
    assert r"[red]\x9b2J depth" in captured.get()
    assert r"[/b]\x07/[/x]\x1b[2J\n\u202e{0}:zap: buys 4" in captured.get()


@pytest.mark.parametrize(
    "call",
    [
        ["book", ORDER],
        ["replay", ORDER],
        ["replay", SYMBOL, "--instrument", ORDER],
        ["replay", "--from", ORDER],
        ["trades", "--member", ORDER],
        ["trades", "--at", ORDER],
        ["trades", "--day", ORDER],
        ["history", ORDER, ORDER],
    ],
    ids=lambda call: " ".join(word for word in call if word.isprintable()),
)
def test_ids_in_errors(odd, call):
    outcome = venue(call[0], odd, *call[1:])
    assert outcome.status == 2
    assert is_inert(outcome.err)
    assert len(outcome.err.splitlines()) == 1
    assert "[/x]" in outcome.err


@pytest.mark.parametrize("order", ["=1+1", "+1", "-1", "@SUM(A1)"])
def test_a_spreadsheet_gets_no_formula(tmp_path, order):
    orders = [submit("10:00", "A", order, "buy", 1, "100", client=order), submit("10:01", "B", "b", "sell", 1, "100")]
    journal = make_journal(tmp_path, orders)
    assert csv_rows("trades", journal)[0]["buy_order"] == f"'{order}"
    assert csv_rows("orders", journal)[0]["order"] == f"'{order}"
    assert pick(csv_rows("notes", journal), "order client price")[0] == (f"'{order}", f"'{order}", "100.00")
    assert rows("orders", journal)[0]["order"] == order


class Line(Row):
    price: str
    text: str


COLUMNS = [Column("price", "price", True), Column("text", "text", False)]


def test_a_table_lines_up_decimal_points():
    lines = table([Line("5.125", "a"), Line("100.50", "b")], COLUMNS)
    assert list(lines) == ["  price  text", "  5.125  a", "100.500  b"]


def test_a_table_wraps_its_last_column_at_100():
    _, *lines = table([Line("1", "word " * 50)], COLUMNS)
    assert max(map(len, lines)) <= 100
    assert " ".join(lines).split() == ["1", *["word"] * 50]


def test_a_table_starts_before_its_rows_end():
    source = iter([Line("1", "a")] * 2_000)
    next(table(source, COLUMNS))
    assert len(list(source)) > 1_000


@pytest.fixture(scope="module")
def long_day(tmp_path_factory):
    """Every view of it is longer than a pipe holds."""
    orders = [submit("10:00", "A", f"a{n}", ("buy", "sell")[n % 2], 1, "100") for n in range(4_000)]
    return make_journal(tmp_path_factory.mktemp("long"), orders)


@pytest.mark.parametrize(
    ("view", "start"),
    [
        ("trades", "trade  time"),
        ("notes --format csv", "trade,date"),
        ("log --format jsonl", "{"),
        ("replay", "-- ACME"),
    ],
)
def test_head_ends_a_view_quietly(long_day, view, start):
    name, *options = view.split()
    outcome = first_line(name, long_day, *options)
    assert (outcome.status, outcome.err) == (0, "")
    assert outcome.out.startswith(start)


def test_help_that_nobody_reads_is_no_failure():
    with spawn("run", "--help") as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(TIMEOUT_SECONDS)) == (b"", 0)
