"""`venue run`: all of a file, once, or none of it."""

import csv
import signal
from subprocess import PIPE

import pytest
from journals import MONDAY, SECOND, at, command_file, flow, market_file, order, rows_of
from program import TIMEOUT_SECONDS, rows, spawn, succeed, venue


@pytest.fixture
def path(tmp_path):
    succeed("run", tmp_path / "journal", "--market", market_file(tmp_path))
    return tmp_path / "journal"


def refused(path, *arguments):
    """The message of a run that ends with status 2 and leaves the journal as it was."""
    before = rows("verify", path)
    outcome = venue("run", path, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert rows("verify", path) == before
    return outcome.err


def test_it_says_what_it_did(path, tmp_path):
    commands = [order(MONDAY, "b"), order(MONDAY, "s", "sell"), order(MONDAY, "off-tick", limit="100.01")]
    outcome = succeed("run", path, command_file(tmp_path / "day.jsonl", commands))
    (verified,) = rows("verify", path)
    assert outcome.lines == [
        f"Appended 3 commands to {path}: 1 trade, 1 order rejected, 0 other commands refused.",
        f"Head {verified['head']} at record {verified['commands']}.",
    ]


@pytest.mark.parametrize("step", [0, SECOND])
@pytest.mark.parametrize("options", [(), ("--close",)])
def test_the_same_file_is_refused_however_it_was_saved(path, tmp_path, step, options):
    commands = flow(20, step=step)
    file = command_file(tmp_path / "day.jsonl", commands)
    with (tmp_path / "day.csv").open("w", encoding="utf-16", newline="") as saved:
        writer = csv.DictWriter(saved, next(rows_of(commands)), delimiter=";")
        writer.writeheader()
        writer.writerows(rows_of(commands))
    succeed("run", path, file, *options)
    for again in (file, tmp_path / "day.csv"):
        assert f"{again}: these commands were already appended" in refused(path, again)


def test_a_fault_far_into_the_file_appends_nothing(path, tmp_path):
    file = command_file(tmp_path / "day.jsonl", flow(4_500))
    file.write_text(file.read_text() + "{broken\n")
    assert "line 4501" in refused(path, file)


def test_a_faulty_first_file_makes_no_journal(tmp_path):
    (tmp_path / "day.jsonl").write_text('{"command": "clock"}\n')
    assert venue("run", tmp_path / "journal", tmp_path / "day.jsonl", "--market", market_file(tmp_path)).status == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["day.jsonl", "market.toml"]


@pytest.mark.parametrize(
    ("time", "cause"), [(MONDAY - 1, "time goes backwards"), (at("2062-03-02 10:00"), "time jumps ahead")]
)
def test_the_first_time_is_held_against_the_journals(path, tmp_path, time, cause):
    succeed("run", path, command_file(tmp_path / "one.jsonl", [order(MONDAY, "b")]))
    file = command_file(tmp_path / "two.jsonl", [order(time, "c")])
    file.write_text("\n" + file.read_text())
    message = refused(path, file)
    assert f"{file}, line 2, field at: {cause}" in message
    assert "2026-03-02T10:00:00" in message


def test_check_writes_nothing_and_foretells_the_run(tmp_path):
    arguments = tmp_path / "journal", command_file(tmp_path / "day.jsonl", flow(50)), "--market", market_file(tmp_path)
    assert succeed("run", *arguments, "--check").out.endswith("Nothing was written.\n")
    checked = rows("run", *arguments, "--check")
    assert not (tmp_path / "journal").exists()
    assert rows("run", *arguments) == checked


def test_close_ends_the_day_once(path, tmp_path):
    succeed("run", path, command_file(tmp_path / "day.jsonl", [order(MONDAY, "b")]))
    (closed,) = rows("run", path, "--close")
    assert [row["status"] for row in rows("orders", path)] == ["expired"]
    assert rows("run", path, "--close") == [closed]


def test_mistaken_calls(path, tmp_path):
    file = command_file(tmp_path / "day.jsonl", flow(5))
    assert "give a FILE" in refused(path)
    assert "is a journal already" in refused(path, file, "--market", market_file(tmp_path))
    assert "--market FILE creates a journal" in venue("run", tmp_path / "typo", file).err
    assert not (tmp_path / "typo").exists()
    assert "is a file, and a journal is a folder" in venue("run", file, path).err


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_run_that_is_stopped_appends_nothing_and_the_next_one_works(path, tmp_path, sent):
    file, before = command_file(tmp_path / "day.jsonl", flow(12_000)), rows("verify", path)
    with spawn("run", path, "-", stdin=PIPE) as process:
        process.stdin.write(file.read_bytes())  # far more than a pipe holds, so this waits for the run to read
        process.stdin.flush()
        process.send_signal(sent)
        if sent == signal.SIGINT:
            assert b"interrupted; all of it was appended or none" in process.stderr.readline()
        assert process.wait(TIMEOUT_SECONDS) in (130, -sent)
        assert b"Traceback" not in process.stderr.read()
    assert rows("verify", path) == before
    assert rows("run", path, file)[0]["commands"] == 12_000
