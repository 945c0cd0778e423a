"""What the executors promise, and that verifying in stretches does share the work out."""

import multiprocessing
import signal
import time
from contextlib import closing
from itertools import count, islice

import pytest
from journals import DAY, MONDAY, contents, flow, forge, snapshot_keys, three_days
from workers import Pickling

from journal import Sequencer
from replay import Replay, verify
from replay.executors import Executor, Processes, Readers, WorkerError
from replay.stretches import verify_in_stretches


def test_tasks_are_drawn_only_a_little_ahead_of_their_results():
    executor = Pickling()
    assert list(islice(executor.map(abs, count(-2)), 4)) == [2, 1, 0, 1]
    assert executor.sent < 10


def test_large_tasks_are_drawn_only_as_workers_come_free(monkeypatch):
    monkeypatch.setattr("replay.executors.base.MAX_QUEUED_BYTES", 1_000)
    executor = Pickling()
    assert next(executor.map(len, [bytes(1_000)] * 10)) == 1_000
    assert executor.sent == 2


@pytest.mark.parametrize("executor", [Executor(), Pickling()])
def test_the_first_error_in_the_order_of_the_tasks_is_raised_as_itself(executor):
    results = executor.map(int, ["1", "two", None])
    assert next(results) == 1
    with pytest.raises(ValueError, match="'two'"):
        next(results)


def test_a_task_that_fails_only_on_a_worker_is_reported():
    with pytest.raises(WorkerError, match="does not fail here: ValueError"):
        list(Pickling().map(int, ["1.5"], here=float))


def test_processes_are_stopped_in_mid_task():
    with closing(Processes(2).map(time.sleep, [0, 3_600, 3_600])) as results:
        next(results)
        assert multiprocessing.active_children()
    assert not multiprocessing.active_children()


def test_a_process_that_is_killed_is_reported():
    with pytest.raises(WorkerError, match="a worker process was killed"):
        list(Processes(1).map(signal.raise_signal, [signal.SIGKILL]))


def last_record(journal, _):
    return journal.latest.sequence, max(record.sequence for record in journal.records())


def test_workers_see_the_journal_as_the_caller_opened_it(tmp_path):
    last = three_days(tmp_path)[-1].sequence
    with Replay(tmp_path) as journal:
        with Sequencer.open(tmp_path) as sequencer:
            sequencer.append(flow(10, MONDAY + 3 * DAY, seed=9))
        assert list(Readers(Pickling(), tmp_path).map(journal, last_record, [None])) == [(last, last)]


def test_every_stretch_of_a_sound_journal_is_a_workers(tmp_path):
    three_days(tmp_path)
    executor = Pickling()
    assert verify_in_stretches(tmp_path, executor) == verify(tmp_path)
    assert executor.used == executor.sent == 4  # up to each day's start, and to the end


def test_a_missing_snapshot_joins_two_stretches(tmp_path):
    three_days(tmp_path)
    with contents(tmp_path) as entries:
        del entries[snapshot_keys(entries)[1]]
    executor = Pickling()
    assert verify_in_stretches(tmp_path, executor) == verify(tmp_path)
    assert executor.used == executor.sent == 3


def test_a_journal_without_snapshots_is_not_read_into_memory_whole(tmp_path, monkeypatch):
    three_days(tmp_path)
    forge(tmp_path, lambda *_: None)
    monkeypatch.setattr("replay.stretches.MAX_STRETCH_BYTES", 1_000)
    executor = Pickling()
    assert verify_in_stretches(tmp_path, executor) == verify(tmp_path)
    assert executor.used == 1 < executor.sent
