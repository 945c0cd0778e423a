"""`venue replay`, on the days that `easter` describes."""

import os
import pty
import select as polling
import signal
import termios
from contextlib import contextmanager

import pytest
from easter import THURSDAY, TUESDAY, make_journal, submit
from program import TIMEOUT_SECONDS, rows, spawn, succeed, venue
from rich.console import Console

from cli.options import select, stretch
from cli.player import lines as player_lines
from cli.player.controls import Controls
from cli.player.deck import Deck
from cli.player.keys import keys_in
from cli.player.screen import screen
from replay import Picture, Replay


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    return make_journal(tmp_path_factory.mktemp("easter"))


def said(*arguments):
    """The lines that records made, without their numbers and times."""
    return [line.split(maxsplit=2)[2] for line in succeed("replay", *arguments).lines if not line.startswith("--")]


def test_lines_tell_trades_and_the_best_prices_as_they_change(journal):
    assert said(journal, "ACME", "--from", f"{THURSDAY} 10:00", "--to", "11:40") == [
        "ACME bid none, offer 100 @ 102.00",
        "ACME bid none, offer 150 @ 102.00",
        "ACME bid 30 @ 99.00, offer 150 @ 102.00",
        "trade 3: A/a1 buys 100 ACME @ 102.00 from B/b2",
        "trade 4: A/a1 buys 20 ACME @ 102.00 from C/c2",
        "ACME bid 30 @ 99.00, offer 130 @ 102.00",
        "ACME bid 30 @ 99.00, offer 100 @ 102.00",
    ]


def test_lines_tell_phases_top_and_cancellations(journal):
    text = "\n".join(said(journal, "--day", THURSDAY))
    marks = ["ACME is opening_auction", "ACME TOP 101.00, TOV 60", "ACME auction: 100 trade at 100.00"]
    marks += ["ACME is continuous", "trade 5: C/c3", "ACME trade 7 cancelled", "ACME closes at 102.00"]
    places = [text.index(mark) for mark in marks]
    assert places == sorted(places)
    assert "trade 8" not in text


def test_lines_open_with_how_things_stand(journal):
    assert succeed("replay", journal, "--instrument", "ACME", "--from", "09:30").lines[:3] == [
        "-- ACME is continuous, reference 102.00, lower collar 81.60, upper 122.40",
        "-- ACME bid 30 @ 99.00, offer none",
        f"-- {TUESDAY}",
    ]


def test_a_stretch_by_sequence_numbers_includes_both(journal):
    sequence = rows("trades", journal)[4]["sequence"]
    expected = ["trade 5: C/c3 buys 5 PENY @ 1.001 from B/b3", "PENY bid none, offer none"]
    assert said(journal, "--from", sequence, "--to", sequence) == expected
    assert said(journal, "--from", sequence, "--at", sequence) == expected


def test_from_a_date_is_from_its_start(journal):
    assert said(journal, "--from", TUESDAY) == said(journal, "--day", TUESDAY)


def test_piped_steps_show_each_command(journal):
    assert said(journal, "--step", "--day", THURSDAY, "--from", "11:00", "--to", "11:00") == [
        "cancel C/c2",
        "- C/c2 cancelled with 30 left",
        "- ACME bid 30 @ 99.00, offer 100 @ 102.00",
    ]


def test_an_empty_stretch_says_so(journal):
    assert succeed("replay", journal, "--day", "2026-04-04").lines[-1] == "(no commands in this stretch)"


def test_lines_wait_only_with_a_speed_and_never_for_long(journal, monkeypatch):
    waits = []
    monkeypatch.setattr(player_lines, "sleep", waits.append)
    monkeypatch.setattr(player_lines, "monotonic", lambda: sum(waits))
    morning = journal, "--day", THURSDAY, "--from", "10:00", "--to", "10:30"
    at_once = said(*morning)
    assert not waits
    assert said(*morning, "--speed", 120) == at_once
    assert waits == [0, 0.5, 0.5, 1.5]  # a minute, a minute, and 28 minutes cut short


def test_lines_never_scan_the_open_orders(journal, monkeypatch):
    monkeypatch.delattr(Picture, "queue")
    assert said(journal)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--speed 0", "--speed 0: expected"),
        ("--speed nan", "--speed nan: expected"),
        ("ACME --instrument PENY", "give one instrument"),
        ("ACNE", "did you mean ACME?"),
        ("--from 11:00 --to 10:00", "ends before it starts"),
        ("--from 9999", "--from 9999: the journal's records are numbered"),
        ("--to soon", "--to soon: "),
    ],
)
def test_a_wrong_call(journal, options, message):
    outcome = venue("replay", journal, *options.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@contextmanager
def player(path, start, paused=True):
    with Replay(path) as journal:
        deck = Deck(journal, stretch(journal, select(journal), f"{THURSDAY} {start}", None, None))
        yield Controls(deck, "ACME", 60, paused)


def drawn(controls, width=100, height=30):
    console = Console(width=width, height=height, color_system=None)
    with console.capture() as captured:
        console.print(screen(controls, console.size))
    return captured.get()


def words(controls):
    return " ".join(drawn(controls).replace("■", " ").replace("│", " ").split())


def time(controls):
    return controls.deck.clock(controls.deck.picture.at)[:5]


def test_the_screen_shows_the_depth_the_tape_and_the_command(journal):
    with player(journal, "10:30") as controls:
        controls.press("s")
        text = words(controls)
    assert f"{THURSDAY} 10:30:00.000 paused" in text
    assert "▶ ACME continuous 99.00 102.00 102.00 100.00 80.00–120.00" in text
    assert text.index("102.00 130") < text.index("30 99.00")
    assert text.index("10:30:00 102.00 20 A C buy") < text.index("10:30:00 102.00 100 A B buy")
    assert "submit A/a1 buy 120 ACME @ 102.00" in text
    assert "trade 4: A/a1 buys 20 ACME @ 102.00 from C/c2" in text


def test_the_screen_in_a_call_shows_top_and_tov(journal):
    with player(journal, "08:55") as controls:
        assert "ACME opening_auction 101.00 99.00 - 100.00 80.00–120.00 100.00 100" in words(controls)


def test_the_screen_says_why_and_until_when_trading_is_halted(tmp_path):
    orders = [submit("10:00", "A", "a", "buy", 1, "121"), submit("10:01", "B", "b", "sell", 1, "121")]
    with player(make_journal(tmp_path, orders), "10:00") as controls:
        controls.press("j")
        assert "ACME is halted until 10:06:00: the price lies beyond a collar" in words(controls)


def test_the_tape_marks_a_cancelled_trade(journal):
    with player(journal, "12:02") as controls:
        assert "115.00 10 C B buy" in words(controls)
        controls.press("j")
        assert "115.00 10 C B cancelled" in words(controls)


def test_the_tape_tells_a_block_trade_from_an_auction(tmp_path):
    orders = [
        submit("10:00", "A", "a", "buy", 1000, "100", type="block", counterparty="B"),
        submit("10:01", "B", "b", "sell", 1000, "100", type="block", counterparty="A"),
        submit("10:05", "C", "c", "buy", 1, "99"),
    ]
    with player(make_journal(tmp_path, orders), "10:02") as controls:
        assert "100.00 1,000 A B block" in words(controls)


@pytest.mark.parametrize(("width", "height"), [(100, 30), (80, 24), (200, 60), (40, 14)])
def test_the_screen_fills_the_terminal_and_no_more(journal, width, height):
    with player(journal, "10:31") as controls:
        lines = drawn(controls, width, height).splitlines()
    assert (max(map(len, lines)), len(lines)) == (width, height)


def test_a_narrow_tape_keeps_its_figures_whole(journal):
    with player(journal, "12:05") as controls:
        assert "12:01:00 115.00 10 cancelled" in " ".join(drawn(controls, 80, 24).split())


def test_a_step_is_one_command_of_the_instrument_shown(journal):
    with player(journal, "11:00", paused=False) as controls:
        stops = []
        for key in "snssns":
            controls.press(key)
            stops.append((controls.symbol, time(controls)))
    assert [stop for key, stop in zip("snssns", stops, strict=True) if key == "s"] == [
        ("ACME", "11:00"),
        ("PENY", "11:30"),
        ("PENY", "11:31"),
        ("ACME", "11:50"),
    ]
    assert controls.paused


def test_the_clock_follows_the_speed_and_skips_idle_time(journal):
    with player(journal, "10:00", paused=False) as controls:
        controls.let_pass(0.5)
        assert time(controls) == "10:00"
        controls.let_pass(0.5)
        assert time(controls) == "10:01"
        controls.press(" ")
        controls.let_pass(5)
        assert time(controls) == "10:01"
        for key in " +":
            controls.press(key)
        controls.let_pass(0.5)
        assert (controls.speed, time(controls)) == (120, "10:02")
        controls.let_pass(0)
        controls.let_pass(1.5)
        assert time(controls) == "10:30"
        for key in "--":
            controls.press(key)
        assert controls.speed == 30


def test_an_arrow_is_one_key_and_not_an_escape():
    assert keys_in("Q\x1b[C\x1bOA\x1b[15~ \x1b") == ["q", "right", "up", "\x1b[15~", " ", "\x1b"]


def read_until(terminal, mark):
    seen = b""
    while mark not in seen:
        assert polling.select([terminal], [], [], TIMEOUT_SECONDS)[0], seen
        seen += os.read(terminal, 65_536)
    return seen


@pytest.mark.parametrize(
    ("ending", "status"), [(b"q", 0), (b"+" * 9 + b"j" * 9 + b" ", 0), (signal.SIGINT, 130), (signal.SIGTERM, 143)]
)
def test_the_terminal_is_restored_however_the_player_ends(journal, ending, status):
    ours, theirs = pty.openpty()
    before = termios.tcgetattr(theirs)
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "LINES": "30"}
    with spawn("replay", journal, "--step", stdin=theirs, stdout=theirs, env=environment) as process:
        try:
            read_until(ours, b"quit")
            assert not termios.tcgetattr(theirs)[3] & termios.ECHO
            if isinstance(ending, bytes):
                os.write(ours, ending)
            else:
                process.send_signal(ending)
            farewell = read_until(ours, b"\x1b[?1049l")  # leaves the alternate screen
            while process.poll() is None:
                farewell += os.read(ours, 65_536) if polling.select([ours], [], [], 0.05)[0] else b""
        finally:
            process.kill()
        assert (process.returncode, process.stderr.read()) == (status, b"")
    assert b"\x1b[?25h" in farewell  # shows the cursor
    assert termios.tcgetattr(theirs) == before
    os.close(ours)
    os.close(theirs)
