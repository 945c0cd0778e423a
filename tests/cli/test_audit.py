"""Who did what: an order's history, and the operator's decisions."""

from typing import get_args

import pytest
from days import journal_of
from demo_days import played
from easter import pick
from program import rows, succeed, venue

from journal import Sequencer
from replay import Replay
from replay.projections.causes import DECISIONS
from replay.projections.history import Wanted, histories
from replay.scope import EVERYTHING
from venue import commands
from venue.rulebooks.loading import built_in_rulebooks

DAY = """
10:00 sell a 1000 @102 peak=100 client=7
10:01:00.000000001 buy b 100 @102 client=8
10:02 modify a quantity=900
10:03 modify a price=103
10:04 buy c 5 @99.5 client=7
10:05 halt_decision decision=resume by=chair
10:06 void_orders member=A by=supervision reason="a runaway algorithm"
10:07 cancel a
10:08 buy a 5 @99
10:09 cancel a
10:10 cancel a
"""


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    return journal_of(tmp_path_factory.mktemp("audit") / "journal", DAY)


def test_each_event_has_its_cause_and_its_effect_on_priority(journal):
    life = rows("history", journal, "--number", 1)
    assert pick(life, "event cause by why priority displayed") == [
        ("accepted", "member", "A", None, None, 0),
        ("booked", "member", "A", None, None, 100),
        ("traded", "member", "B", None, None, 0),
        ("booked", "member", "B", None, "lost", 100),  # GlobalConnect § 40(5)
        ("modified", "member", "A", None, "kept", 100),  # § 51(3)
        ("modified", "member", "A", None, "lost", 0),
        ("booked", "member", "A", None, None, 100),
        ("expired", "operator", "supervision", "a runaway algorithm", None, 0),
        ("rejected", "member", "A", None, None, 0),
    ]
    assert life[2]["at"] == "2026-03-02T10:01:00.000000001+01:00"
    terms = {"type": "limit", "validity": "day", "quantity": 900, "peak": 100}
    assert (life[5]["before"], life[5]["after"]) == (terms | {"price": "102.00"}, terms | {"price": "103.00"})


def test_the_table_tells_the_same_within_a_page(journal):
    lines = succeed("history", journal, "A", "a").lines
    text = " ".join(" ".join(lines).split())
    for words in ("10:01:00.000000001 B", "102.00 -> 103.00; priority lost", "by supervision: a runaway algorithm"):
        assert words in text
    assert max(map(len, lines)) <= 100


@pytest.mark.parametrize(
    ("call", "numbers"),
    [("A a", {1, 4}), ("--number 3", {3}), ("--trade 1", {1, 2}), ("--client 7", {1, 3}), ("C --client 7", {3})],
)
def test_an_order_is_found_in_any_of_these_ways(journal, call, numbers):
    assert set(pick(rows("history", journal, *call.split()), "number")) == numbers


def test_orders_are_listed_by_client(journal):
    assert pick(rows("orders", journal, "--client", "7"), "number") == [1, 3]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("", "name the order"),
        ("A", "name the order"),
        ("--trade 9", "has no trade 9"),
        ("--number 9", "has no order number 9"),
        ("B --client 7", "member 'B' has no order for client '7'"),
    ],
)
def test_what_is_not_there_is_said(journal, call, words):
    outcome = venue("history", journal, *call.split())
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


def test_the_index_finds_by_number_all_that_reading_everything_finds(tmp_path):
    """With few commands to a frame, and one order for each kind of row."""
    day = played("bondspot-2021")
    with Sequencer.create(tmp_path / "journal", day.day.market) as sequencer:
        for start in range(0, len(day.day.commands), 30):
            sequencer.append(day.day.commands[start : start + 30])
    with Replay(tmp_path / "journal") as journal:
        every = list(histories(journal, EVERYTHING, Wanted()))
        for number in {(row.command, row.event, row.cause): row.number for row in every}.values():
            found = histories(journal, EVERYTHING, Wanted(numbers=frozenset([number])))
            assert list(found) == [row for row in every if row.number == number]


def test_audit_has_refused_decisions_and_what_the_others_did(journal):
    assert pick(rows("audit", journal), "command by why status reason") == [
        ("halt_decision", "chair", None, "refused", "not_halted"),
        ("void_orders", "supervision", "a runaway algorithm", "done", None),
    ]
    assert rows("audit", journal)[1]["effects"] == ["orders made void: 1"]
    assert pick(rows("audit", journal, "--member", "B"), "command") == ["halt_decision"]
    assert "by chair: (no reason given)" in succeed("audit", journal).out


def test_every_command_is_a_members_or_the_clocks_or_can_say_who_and_why():
    clock = {commands.Clock, commands.Timer, commands.SetUp, commands.ExtendCalendar}
    others = set(get_args(commands.Command)) - clock - set(DECISIONS)
    assert all("member" in kind.__struct_fields__ for kind in others)
    assert not [kind for kind in others if kind.__name__.endswith(("Decision", "Member"))]
    assert all("reason" in kind.__struct_fields__ for kind in DECISIONS)


@pytest.mark.parametrize("rulebook", built_in_rulebooks())
def test_audit_lists_every_decision_of_a_demo_day(tmp_path, rulebook):
    day = played(rulebook)
    with Sequencer.create(tmp_path / "journal", day.day.market) as sequencer:
        sequencer.append(day.day.commands)
    given = [(command.by, command.reason) for command in day.day.commands if hasattr(command, "by")]
    assert given
    assert pick(rows("audit", tmp_path / "journal"), "by why") == [(by or None, why or None) for by, why in given]
