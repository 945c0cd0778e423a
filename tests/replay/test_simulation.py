"""The quick run, what it reaches, and the `venue simulate` command."""

import shlex
from functools import cache
from typing import get_args

import pytest
from msgspec.structs import replace
from program import rows, succeed, venue, venue_process

from journal import Record
from replay import verify
from replay.simulation import Failure, Run, simulate, ways
from replay.simulation.run import NO_CRASH, length_of
from venue import Venue, load_rulebook
from venue.commands import Command
from venue.events import Event, Traded
from venue.rulebooks.loading import built_in_rulebooks
from venue.ways import WAYS

BUSY_SEED = 1
BUSY_DAY = "globalconnect-wats", BUSY_SEED
SHORT_SEED = 4  # its run has fewer than 300 commands
QUICK_SEEDS = range(2, 6)
QUICK_COMMANDS = 300
LAST_SEED = 25

SITUATIONS = [
    "restore",
    "tape compacted",
    "request on a compacted tape",
    "hidden volume traded",
    "new peak",
    "trade on a collar",
    "command on a timer's instant",
    "weekend or holiday",
    "clock change",
    "year's end",
    "peg in the book",
    "minimum quantity met",
    *("block trade", "cross trade"),
]
REASONS = [
    *("collar_exceeded", "additional_halting", "basic_halting_omitted", "halt_ended", "suspension"),
    *("auction_ended", "time_reached", "date_reached", "fill_or_kill", "unpriced_remainder"),
    *("consent_obtained", "board_decision", "consent_not_given"),
    *("dynamic_collar_exceeded", "remainder_held", "remainder_confirmed", "order_withheld", "balancing", "converted"),
    *("self_trade_prevented", "intervention_only", "block_corrected", "corporate_action", "invalidated"),
    *("off_tick", "unknown_member", "duplicate_order", "market_closed", "already_defined", "calendar_invalid"),
]


@cache
def played(name, seed):
    """Ordinary seeds are cut short, as more markets reach more than longer days do."""
    outcome = Run(load_rulebook(name), seed).play(length_of(seed) if seed == BUSY_SEED else QUICK_COMMANDS)
    failure = outcome.failure
    assert failure is None, f"venue simulate --rulebook {name} --seed {seed}: {failure.invariant}: {failure.detail}"
    return outcome


def unreached(group, names):
    """A change to a generator deals every seed anew, so this plays on past the quick run's seeds if it has to."""
    left = set(names)
    ordinary = ((name, seed) for seed in range(QUICK_SEEDS.start, LAST_SEED) for name in built_in_rulebooks())
    for name, seed in (BUSY_DAY, *ordinary):
        left -= {found for kind, found in played(name, seed).reached if kind == group}
        if not left:
            break
    return left


def tags(union):
    return {kind.__struct_config__.tag for kind in get_args(union)}


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_every_invariant_holds(name):
    assert [played(name, seed).sent for seed in QUICK_SEEDS] == [QUICK_COMMANDS] * len(QUICK_SEEDS)


def test_every_way_of_trading_is_simulated():
    assert ways.WAYS.keys() == WAYS.keys()


def test_every_kind_of_command_is_sent():
    assert unreached("commands", tags(Command)) == set()


def test_every_kind_of_event_happens():
    assert unreached("events", tags(Event)) == set()


def test_the_rare_mechanisms_are_reached():
    assert unreached("reasons", REASONS) == set()
    assert unreached("situations", SITUATIONS) == set()


def test_the_name_of_a_rulebook_plays_no_part():
    rulebook = load_rulebook("globalconnect-wats")
    runs = [Run(rulebook, 2), Run(replace(rulebook, name="plain"), 2)]
    outcomes = [run.play(150) for run in runs]
    assert runs[0].script == runs[1].script
    assert outcomes[0].reached == outcomes[1].reached


def test_a_shorter_run_is_the_start_of_a_longer_one():
    short, long = (Run(load_rulebook("plain"), 2) for _ in range(2))
    assert short.play(50).digest != long.play(100).digest
    assert short.script == long.script[:50]


def test_seeds_follow_one_another_until_the_commands_are_sent():
    report = simulate([load_rulebook("plain")], SHORT_SEED, length_of(SHORT_SEED) + 5)
    assert (report.seeds, report.sent) == (2, length_of(SHORT_SEED) + 5)
    assert (report.last.seed, report.last.sent) == (SHORT_SEED + 1, 5)


def test_the_command_prints_counts_and_a_digest_that_jobs_do_not_change():
    arguments = "simulate", "--seed", SHORT_SEED, "--commands", 300
    alone, shared = succeed(*arguments), venue_process(*arguments, "--jobs", 2)
    assert alone.lines[0].startswith(f"Every invariant held: 300 commands from seeds {SHORT_SEED} to {SHORT_SEED + 1}")
    assert "accepted " in alone.out
    assert len(alone.lines[-1].removeprefix("digest ")) == 64
    assert shared == alone


class Faulty:
    """A machine with a fault in its tenth trade."""

    def __init__(self, fault):
        self._venue, self._fault = Venue(), fault

    def __getattr__(self, name):
        return getattr(self._venue, name)

    def apply(self, command):
        events = self._venue.apply(command)
        return [self._fault(each) if isinstance(each, Traded) and each.trade == 10 else each for each in events]


def with_fault(monkeypatch, fault):
    monkeypatch.setattr("replay.simulation.run.Venue", lambda: Faulty(fault))


def test_a_failure_says_what_broke_and_how_to_get_there_again(monkeypatch, tmp_path):
    with_fault(monkeypatch, lambda trade: replace(trade, quantity=0))
    failed = venue("simulate", "--seed", 2, "--into", tmp_path / "day")
    assert failed.status == 1
    assert failed.lines[0].startswith("Seed 2 of ")
    assert failed.lines[1].startswith("  invariant  priority is kept")
    assert "trade 10 should be of " in failed.lines[2]
    assert any(line.startswith("  event      trade 10: ") for line in failed.lines)

    again, journal_it = (shlex.split(line.partition(": venue ")[2]) for line in failed.lines[-2:])
    assert venue(*again).lines[:-1] == failed.lines[:-1]
    succeed(*(tmp_path / "journal" if word == "NEW" else word for word in journal_it))
    assert 10 in [row["trade"] for row in rows("trades", tmp_path / "journal")]


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_the_saved_files_give_the_simulated_state(name, monkeypatch, tmp_path):
    run = Run(load_rulebook(name), 8)
    outcome = run.play(QUICK_COMMANDS)
    failure = Failure("", "", Record(0, run.script[-1], []), run.venue.calendar, run.market, run.script)
    monkeypatch.setattr(Run, "play", lambda *_: outcome._replace(failure=failure))
    assert venue("simulate", "--into", tmp_path / "day").status == 1
    succeed("run", tmp_path / "journal", tmp_path / "day/commands.jsonl", "--market", tmp_path / "day/market.toml")
    assert verify(tmp_path / "journal").state == run.venue.digest()


def test_an_error_in_the_machine_is_a_failure_with_no_traceback(monkeypatch):
    with_fault(monkeypatch, lambda trade: 1 // 0)
    failed = venue("simulate", "--seed", 2)
    assert failed.status == 1
    assert failed.lines[1:3] == [
        f"  invariant  {NO_CRASH}",
        "  broken     ZeroDivisionError: integer division or modulo by zero",
    ]


def test_a_users_own_rulebook_is_simulated(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text(
        '[orders.continuous]\nlimit = ["day"]\n[segments.bonds]\n'
        'schedule = [{ at = "10:00", phase = "continuous" }, { at = "11:00", phase = "closed" }]\n'
    )
    assert "traded " in succeed("simulate", "--rulebook", path, "--seed", 2, "--commands", 300).out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--rulebook", "none"), "'none' is neither"),
        (("--rulebook", "empty.toml"), "segments: there are none"),
        (("--commands", 0), "--commands"),
        (("--seed", -1), "--seed"),
        (("--jobs", 0), "--jobs"),
        (("--into", "empty.toml"), "exists"),
    ],
)
def test_a_wrong_call_is_refused(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.toml").touch()
    outcome = venue("simulate", *arguments)
    assert outcome.status == 2
    assert words in outcome.err
