"""The flags and the columns are promises: one name has one meaning, and the manual lists what there is."""

import re
from collections import defaultdict
from pathlib import Path

import pytest
from easter import make_journal
from program import succeed
from promises import broken, promised, today
from typer.main import get_command

from cli.main import program
from replay.projections.fees import FeeRow

MANUAL = (Path(__file__).parents[2] / "docs" / "commands.md").read_text(encoding="utf-8")
COMMANDS = get_command(program()).commands
VIEWS = dict(re.findall(r"^\| `(\w+) JOURNAL[^`]*` \| [^|]+ \| (.+) \|$", MANUAL, re.MULTILINE))
SHARED = {
    "--at": "WHEN",
    "--from": "WHEN",
    "--to": "WHEN",
    "--day": "DATE",
    "--instrument": "SYMBOL",
    "--member": "CODE",
    "--client": "CODE",
    "--rulebook": "NAME|FILE",
    "--set": "KEY=VALUE",
}


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    return make_journal(tmp_path_factory.mktemp("easter"))


def flags_of(command):
    return {flag: parameter.metavar for parameter in command.params for flag in parameter.opts}


def test_all_that_a_release_promised_still_stands():
    assert broken(promised(), today()) == []


def test_a_promise_is_broken_by_a_loss_or_a_move_but_not_by_an_addition():
    then = {"fields:": ["a", "b"], "flags~": ["--x"]}
    assert broken(then, {"fields:": ["a", "b", "c"], "flags~": ["--w", "--x"], "more~": []}) == []
    assert broken(then, {"fields:": ["a", "c", "b"], "flags~": ["--w"]}) == ["fields:", "flags~"]
    assert broken(then, {"fields:": ["a", "b"]}) == ["flags~"]


def test_a_shared_flag_takes_the_same_kind_of_value_everywhere():
    found = defaultdict(set)
    for command in COMMANDS.values():
        for flag, metavar in flags_of(command).items():
            found[flag].add(metavar)
    assert {flag: found[flag] for flag in SHARED} == {flag: {metavar} for flag, metavar in SHARED.items()}


def test_the_manual_names_every_command():
    overview = MANUAL.partition("## Exit status")[0]
    assert [name for name in COMMANDS if not re.search(rf"`{name}[ `]", overview)] == []


@pytest.mark.parametrize(
    "call", ["summary", "status", "book ACME", "trades", "top ACME", "orders", "history --number 1", "audit", "notes",
             "statistics", "log"]
)  # fmt: skip
def test_a_view_takes_the_usual_flags_and_has_the_fields_that_the_manual_lists(journal, call):
    name, *arguments = call.split()
    assert {"--at", "--day", "--format"} <= flags_of(COMMANDS[name]).keys()
    assert succeed(name, journal, *arguments, "--format", "csv").lines[0].split(",") == listed_fields(name)


def test_the_manual_lists_the_fields_of_fees():
    assert list(FeeRow.__struct_fields__) == listed_fields("fees")


def listed_fields(view):
    return re.findall(r"`(\w+)`", re.sub(r"\([^)]*\)", "", VIEWS[view]))
