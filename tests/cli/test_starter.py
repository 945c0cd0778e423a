"""`venue init` and `venue demo`."""

import re
import shlex
import shutil

import pytest
from easter import make_journal, pick
from program import rows, succeed, venue

from cli.files.market import read_market
from journal import Sequencer


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def suggestions(outcome):
    return [shlex.split(line.partition("  venue ")[2]) for line in outcome.lines if "  venue " in line]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != "lock.mdb"}


@pytest.mark.parametrize(("arguments", "folder"), [([], "."), (["a day/one"], "a day/one"), (["./-x"], "./-x")])
def test_init_suggests_commands_that_work(arguments, folder):
    calls = suggestions(succeed("init", *arguments))
    assert calls[0][0] == "run"
    assert all(len(succeed(*call).lines) > 1 for call in calls)
    assert pick(rows("trades", f"{folder}/my-journal"), "buy_order quantity price") == [
        ("a1", 200, "100.50"),  # lower down, a better bid would be left unfilled
        ("a2", 100, "101.00"),
        ("c2", 50, "101.00"),  # the stop, against the iceberg's second peak
        ("c1", 50, "101.00"),  # the rest of that peak
        ("c1", 100, "101.00"),  # hidden volume
        ("c3", 250, "25.60"),
    ]


def test_the_settings_that_init_comments_out_can_be_used(tmp_path):
    succeed("init")
    path = tmp_path / "market.toml"
    path.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", path.read_text()))
    market = read_market(path)
    assert (market.time_zone, market.calendar, len(market.closed_days)) == ("Europe/London", "weekdays", 1)


@pytest.mark.parametrize("name", ["market.toml", "commands.jsonl"])
def test_init_overwrites_nothing(tmp_path, name):
    (tmp_path / name).write_text("mine")
    outcome = venue("init")
    assert outcome.status == 2
    assert f"{name}: exists already" in outcome.err
    assert contents(tmp_path) == {name: b"mine"}
    assert "is a file" in venue("init", name).err


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "my day"
    return path, succeed("demo", path)


def test_every_command_that_the_demo_suggests_shows_something(demo):
    calls = suggestions(demo[1])
    assert {call[0] for call in calls} == {"alerts", "book", "history", "replay"}
    shown = [succeed(*call) for call in calls]
    assert all(len(outcome.lines) > 2 for outcome in shown)
    histories = "".join(outcome.out for call, outcome in zip(calls, shown, strict=True) if call[0] == "history")
    assert all(word in histories for word in ("peak=", "rejected", "triggered", "trades_cancelled"))
    assert "client 5099 sold" in shown[[call[0] for call in calls].index("alerts")].out
    assert "ELIX is halted" in shown[[call[0] for call in calls].index("replay")].out


def test_the_demo_with_most_instruments_fits_a_screen_and_shows_its_last_day():
    outcome = succeed("demo", "--rulebook", "gpw-wats")
    assert len(outcome.lines) <= 45
    assert max(map(len, outcome.lines)) <= 100
    assert [line for line in outcome.lines if line.startswith("--")] == ["-- 2026-03-02"]
    shown = [succeed(*call) for call in suggestions(outcome)]
    assert all(len(each.lines) > 2 for each in shown)
    text = "".join(each.out for each in shown)
    assert all(words in text for words in ("-- ACME is marked bd", "FSMKH26 is suspended", ", as a block"))


@pytest.mark.parametrize("view", ["summary", "status", "book ACME", "trades", "top ELIX", "orders", "notes", "log"])
def test_the_demos_tables_fit_100_columns(demo, view):
    name, *rest = view.split()
    assert 20 < max(map(len, succeed(name, demo[0], *rest).lines)) <= 100


def test_the_demo_ends_with_the_close(demo):
    assert all(row["phase"] == "closed" and row["closing_price"] for row in rows("status", demo[0]))


def test_the_demo_replaces_its_own_journal(demo, tmp_path):
    shutil.copytree(demo[0], "demo-journal")
    assert "under plain, seed 2, into demo-journal." in succeed("demo", "--rulebook", "plain", "--seed", 2).out
    assert rows("log", "demo-journal", "--at", 1)[0]["fields"]["rulebook"] == "plain"
    assert [path.name for path in tmp_path.iterdir()] == ["demo-journal"]


def appended_to(path):
    succeed("run", path, "-", stdin='{"at": "2026-03-03T10:00:00", "command": "clock"}')


def with_another_file(path):
    (path / "notes.txt").write_text("mine")


def replaced_by_a_users_journal(path):
    shutil.rmtree(path)
    make_journal(path.parent).rename(path)


@pytest.mark.parametrize("change", [appended_to, with_another_file, replaced_by_a_users_journal])
def test_the_demo_leaves_any_other_journal_alone(demo, tmp_path, change):
    path = shutil.copytree(demo[0], tmp_path / "demo-journal")
    change(path)
    before = contents(path)
    outcome = venue("demo", path)
    assert outcome.status == 2
    assert "give another name" in outcome.err
    assert contents(path) == before


def test_with_no_name_given_it_finds_a_free_one(tmp_path):
    (tmp_path / "demo-journal").write_text("mine")
    assert "into demo-journal-2." in succeed("demo").out
    assert (tmp_path / "demo-journal").read_text() == "mine"


def test_the_demo_leaves_a_journal_that_is_being_written(demo, tmp_path):
    path = shutil.copytree(demo[0], tmp_path / "live")
    with Sequencer.open(path):
        outcome = venue("demo", path, "--seed", 2)
    assert outcome.status == 2
    assert "another writer" in outcome.err
    assert contents(path) == contents(demo[0])


CALLS_ONLY = 'segments.shares.schedule = [{at = "09:00", phase = "opening_auction"}, {at = "10:00", phase = "closed"}]'


@pytest.mark.parametrize(
    ("options", "rules", "message"),
    [
        ("--rulebook nasdaq", "", "no rulebook 'nasdaq'"),
        ("--seed -1", "", "--seed -1: expected"),
        ("--rulebook mine.toml", 'time_zone = "Mars/Olympus"', "mine.toml: "),
        ("--rulebook mine.toml", CALLS_ONLY, "mine.toml: the demo needs a segment with continuous trading"),
    ],
)
def test_a_wrong_call_keeps_the_last_demo(demo, tmp_path, options, rules, message):
    path = shutil.copytree(demo[0], tmp_path / "demo-journal")
    (tmp_path / "mine.toml").write_text(f'extends = "plain"\n{rules}')
    outcome = venue("demo", *options.split())
    assert outcome.status == 2
    assert message in outcome.err
    assert contents(path) == contents(demo[0])
