"""With --jobs, and on a real Dask cluster that loses workers, each command gives just what it gives alone."""

import os
import shutil
import socket
import sys
from itertools import count

import pytest
from days import journal_of
from journals import DAY, MONDAY, contents, flipped, flow, forge, frame_keys, make, snapshot_keys
from program import rows, succeed, venue, venue_process
from workers import DaskCluster

from replay.executors import WorkerError

DATES = ["2026-03-02", "2026-03-03", "2026-03-04", "2026-03-05"]
APPENDS = [flow(80, MONDAY + day * DAY, seed=day) for day in range(len(DATES))]
EXPORTS = {"rts24": "out.csv", "tape": "out.jsonl", "bulletin": "out.csv", "ratios": "out.csv"}
EXPORTS |= {"notes": "out", "parquet": "out"}
CODES = """
rulebook = "globalconnect-wats"
mic = "XWAR"
members = [{ code = "A", lei = "529900T8BM49AURSDO55" }, { code = "B", lei = "5493001KJTIIGC8Y1R12" }]
instruments = [{ symbol = "ACME", isin = "PLPKO0000016", reference_price = "100", tick = "0.05" }]
"""
CHANGED = ["--set", "ACME.tick=0.1", "--without", "B", "--each-day"]


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    path = tmp_path_factory.mktemp("days") / "journal"
    make(path, *APPENDS)
    path.with_name("codes.toml").write_text(CODES)
    return path


@pytest.fixture
def own(journal, tmp_path):
    shutil.copy(journal.with_name("codes.toml"), tmp_path)
    return shutil.copytree(journal, tmp_path / "journal")


def exported(journal, kind, folder, *options):
    """What the command says and every file that it leaves, which are then removed."""
    codes = ["--market", journal.with_name("codes.toml")]
    outcome = venue("export", journal, kind, folder / "to" / EXPORTS[kind], *codes, *options)
    files = {path: path.is_file() and path.read_bytes() for path in (folder / "to").rglob("*")}
    shutil.rmtree(folder / "to", ignore_errors=True)
    return outcome, files


def damage_the_third_day(path):
    with contents(path) as entries:
        key = frame_keys(entries)[5]
        entries[key] = flipped(entries[key], -1)


class TestJobs:
    def test_verify(self, journal):
        assert succeed("verify", journal, "--jobs", 2) == venue("verify", journal)

    def test_export(self, journal, tmp_path):
        alone = exported(journal, "notes", tmp_path)
        assert (alone[0].status, sum(path.suffix == ".csv" for path in alone[1])) == (0, 2 * len(DATES) + 1)
        assert exported(journal, "notes", tmp_path, "--jobs", 2) == alone

    def test_a_refused_export_leaves_nothing(self, journal, tmp_path):
        alone = exported(journal, "bulletin", tmp_path, "--member", "A")
        assert (alone[0].status, alone[1]) == (2, {})
        assert exported(journal, "bulletin", tmp_path, "--member", "A", "--jobs", 2) == alone

    def test_each_day_is_rerun_as_that_day_alone_is(self, journal):
        reports = [succeed("rerun", journal, *CHANGED[:-1], "--day", date).out for date in DATES]
        assert succeed("rerun", journal, *CHANGED, "--jobs", 2).out == "\n".join(reports)
        alone = [row | {"day": date} for date in DATES for row in rows("rerun", journal, *CHANGED[:-1], "--day", date)]
        assert {row["day"] for row in alone} == set(DATES)
        assert rows("rerun", journal, *CHANGED) == alone

    def test_jobs_do_not_stop_a_change_from_carrying_to_the_next_day(self, tmp_path):
        lines = """
            2026-03-02 10:00 buy a1 10 @100 validity=gtc
            2026-03-03 10:00 sell b1 10 @100
        """
        call = ["rerun", journal_of(tmp_path / "journal", lines), "--without", "A/a1"]
        assert [row["order"] for row in rows(*call, "--jobs", 2)] == ["a1", "b1"]
        assert "uses no workers; --each-day" in succeed(*call, "--jobs", 2).err
        assert [row["order"] for row in rows(*call, "--each-day")] == ["a1"]


class TestCalls:
    @pytest.mark.parametrize(
        ("call", "words"),
        [
            ("verify --jobs 2 --dask tcp://127.0.0.1:1", "give one of them"),
            ("verify --dask=", "expected a scheduler's address"),
            ("verify --dask nonsense://127.0.0.1:1", "cannot be used as a Dask scheduler's address"),
            ("rerun --each-day --worker-copy copy", "only the workers of --dask"),
            ("rerun --each-day --day 2026-03-02", "give one of them"),
            ("rerun --each-day --into new", "make no one journal"),
        ],
    )
    def test_a_wrong_call(self, journal, call, words):
        command, *options = call.split()
        outcome = venue(command, journal, *options)
        assert (outcome.status, outcome.out) == (2, "")
        assert words in outcome.err

    def test_a_missing_extra_is_named(self, journal, monkeypatch):
        monkeypatch.delitem(sys.modules, "replay.executors.cluster", raising=False)
        monkeypatch.setitem(sys.modules, "distributed", None)
        outcome = venue("verify", journal, "--dask", "tcp://127.0.0.1:1")
        assert outcome.status == 2
        assert "pip install '.[cluster]'" in outcome.err

    def test_a_scheduler_that_does_not_answer(self, journal, monkeypatch):
        monkeypatch.setattr("replay.executors.cluster.CONNECT_SECONDS", 0.2)
        with socket.socket() as unused:
            unused.bind(("127.0.0.1", 0))
            address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
            assert venue("verify", journal, "--dask", address) == (
                2, "", f"venue: no Dask scheduler answers at {address}\n"
            )  # fmt: skip

    @pytest.mark.parametrize("command", ["--help", "verify"])
    def test_without_the_options_nothing_of_this_is_loaded(self, journal, command):
        outcome = venue_process(command, journal, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
        loaded = {line.rpartition("|")[2].strip() for line in outcome.err.splitlines()}
        assert (outcome.status, "replay.verify" in loaded) == (0, True)
        assert not loaded & {"dask", "distributed", "multiprocessing", "replay.executors"}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = DaskCluster(tmp_path_factory.mktemp("cluster"))
    yield cluster
    cluster.close()


def test_dask(cluster, journal, own, tmp_path, monkeypatch):
    """One test, so that one cluster serves however the tests are shared out. It dwindles from step to step."""
    from replay.executors.cluster import Cluster  # slow to load, so not while the tests are collected

    dask = ["--dask", cluster.address]
    with monkeypatch.context() as patch:
        patch.setattr("replay.executors.cluster.WORKERLESS_SECONDS", 0)
        assert "has had no workers" in refusal("verify", journal, *dask)
    cluster.add_workers(3)

    with cluster.killing_a_worker():
        assert succeed("verify", journal, *dask) == venue("verify", journal)
    with cluster.killing_a_worker():
        assert exported(journal, "rts24", tmp_path, *dask) == exported(journal, "rts24", tmp_path)

    copy = tmp_path / "copy"
    succeed("backup", journal, copy)
    on_copy = [*dask, "--worker-copy", copy]
    for kind in EXPORTS:
        alone = exported(journal, kind, tmp_path)
        assert alone[0].status == 0, alone[0].err
        assert exported(journal, kind, tmp_path, *on_copy) == alone
    assert succeed("rerun", journal, *CHANGED, *on_copy) == venue("rerun", journal, *CHANGED)

    faults_in_the_journal_are_reported_alike(own, tmp_path, dask)
    a_wrong_copy_is_refused(journal, tmp_path, dask)
    with monkeypatch.context() as patch:
        patch.setattr("replay.executors.cluster._release", lambda: "another")
        assert "another release of venue" in refusal("verify", journal, *dask)

    monkeypatch.setattr("replay.executors.cluster.CONNECT_SECONDS", 1)
    results = Cluster(cluster.address).map(abs, count(-1))
    assert next(results) == 1
    cluster.scheduler.kill()
    with pytest.raises(WorkerError, match="was lost"):
        list(results)


def refusal(*arguments):
    outcome = venue(*arguments)
    assert (outcome.status, outcome.out, len(outcome.err.splitlines())) == (2, "", 1), outcome.err
    return outcome.err


def faults_in_the_journal_are_reported_alike(path, folder, dask):
    with contents(path) as entries:
        key = snapshot_keys(entries)[1]
        entries[key] = flipped(entries[key], -1)
    alone = exported(path, "ratios", folder)
    assert "a damaged snapshot was passed over" in alone[0].err
    assert exported(path, "ratios", folder, *dask) == alone

    forge(path, lambda first, commands, events: first > 200 and events[-1].clear())
    alone = venue("verify", path)
    assert (alone.status, "recorded: nothing" in alone.err) == (1, True)
    assert venue("verify", path, *dask) == alone

    damage_the_third_day(path)
    alone = exported(path, "rts24", folder)
    assert alone[0].status == 1
    assert exported(path, "rts24", folder, *dask) == alone


def a_wrong_copy_is_refused(journal, folder, dask):
    make(folder / "older", *APPENDS[:-1])
    make(folder / "another", *APPENDS[:-1], flow(80, MONDAY + 3 * DAY, seed=9))
    damage_the_third_day(shutil.copytree(journal, folder / "damaged"))
    for name, words in {
        "missing": "does not exist",
        "older": "before the head expected",
        "another": "does not have the head",
        "damaged": "does not fail here: Damage",
    }.items():
        assert words in refusal("export", journal, "ratios", folder / "out.csv", *dask, "--worker-copy", folder / name)
    assert not (folder / "out.csv").exists()
