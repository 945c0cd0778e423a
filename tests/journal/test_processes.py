"""Real processes, killed, starved of disk and privileges, and set beside each other.

Most are forks of the test's own process, which start in no time. No journal is open at a fork.
"""

import itertools
import multiprocessing
import os
import random
import resource
import signal
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import lmdb
import pytest
from journals import DAY, MONDAY, command_file, flow, make, market, order, three_days
from program import venue_process

from journal import AlreadyAppended, JournalError, Sequencer
from replay import Replay, verify
from replay.copies import backup
from venue.commands import ChangePhase, Clock

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")

FORK = multiprocessing.get_context("fork")
PATIENCE_SECONDS = 120
NOBODY = 65534
FIRST, SECOND_FILE = flow(30), flow(30, MONDAY + DAY, seed=2)


@contextmanager
def child(work):
    """Runs `work(pipe)` in a process that is killed when the block ends. Gives the process and the other end."""
    ours, theirs = FORK.Pipe()
    process = FORK.Process(target=work, args=[theirs])
    process.start()
    theirs.close()
    try:
        yield process, ours
    finally:
        process.kill()
        process.join()
        ours.close()


def heard(pipe):
    assert pipe.poll(PATIENCE_SECONDS)
    return pipe.recv()


def outcome_of(work):
    """What `work()` returns in another process, or the JournalError that it raises."""

    def report(pipe):
        try:
            pipe.send(work())
        except JournalError as error:
            pipe.send(error)

    with child(report) as (_, pipe):
        return heard(pipe)


def append(path, commands):
    exists = (path / "data.mdb").exists()
    with Sequencer.open(path) if exists else Sequencer.create(path, market()) as sequencer:
        return sequencer.append(commands)


def head(path):
    return verify(path).head if (path / "data.mdb").exists() else None


@pytest.fixture(params=["new", "empty folder", "existing"])
def fresh(request, tmp_path):
    """Gives a function that makes the same starting point anew."""
    numbers = itertools.count()

    def starting_point():
        path = tmp_path / str(next(numbers)) / "journal"
        path.parent.mkdir()
        if request.param == "empty folder":
            path.mkdir()
        elif request.param == "existing":
            make(path, FIRST)
        return path

    return starting_point


def finish(path, commands, before, after):
    """Checks for all or nothing, and that the next run works. Returns whether it was all."""
    found = head(path)
    assert found in (before, after)
    if found == after:
        with pytest.raises(AlreadyAppended):
            append(path, commands)
    else:
        append(path, commands)
    assert head(path) == after
    assert [entry.name for entry in path.parent.iterdir()] == ["journal"]
    return found == after


def test_killed_at_each_step_that_touches_the_disk(fresh):
    before, after = head(fresh()), append(fresh(), SECOND_FILE).head
    touching = {"mkdir", "rename", "rmdir", "unlink", "fsync", "flock", "posix_fallocate", "put", "__exit__"}
    outcomes = []
    for step in itertools.count():
        path = fresh()

        def work(_, step=step, path=path):
            steps = itertools.count()

            def watch(frame, event, function):
                ours = event == "c_return" and function.__name__ in touching
                if (ours or (event == "return" and frame.f_code.co_name == "_commit")) and next(steps) == step:
                    os.kill(os.getpid(), signal.SIGKILL)

            sys.setprofile(watch)
            append(path, SECOND_FILE)

        with child(work) as (process, _):
            process.join(PATIENCE_SECONDS)
            if process.exitcode == 0:
                break
            assert process.exitcode == -signal.SIGKILL
        outcomes.append(finish(path, SECOND_FILE, before, after))
    assert outcomes == sorted(outcomes)
    assert set(outcomes) == {False, True}


def test_killed_at_random_instants(fresh):
    commands = flow(2_100, MONDAY + DAY, seed=2)
    before, path, started = head(fresh()), fresh(), time.monotonic()
    after = append(path, commands).head
    duration, dice = time.monotonic() - started, random.Random(1)
    for _ in range(5):
        path = fresh()
        with child(lambda _, path=path: append(path, commands)):
            time.sleep(dice.uniform(0.3, 1.5) * duration)
        finish(path, commands, before, after)


def busy_writer(path, start=MONDAY + DAY, acknowledged=sys.maxsize):
    def work(pipe):
        with Sequencer.open(path) as sequencer:
            for number in itertools.count():
                command = order(start, f"{os.getpid()}-{number}", ("buy", "sell")[number % 2])
                last = sequencer.submit(command)[-1] if number % 4 else sequencer.append([command])
                if number < acknowledged:  # a full pipe would stop it
                    pipe.send(last.sequence)

    return work


def last_acknowledged(pipe):
    last = heard(pipe)
    with suppress(EOFError, OSError):
        while True:
            last = pipe.recv()
    return last


def idle_reader(path):
    def work(pipe):
        with Replay(path) as reader:
            pipe.send("open")
            pipe.recv()
            earlier = sum(1 for _ in reader.records())
            pipe.send((earlier, verify(path).head))

    return work


def test_killed_in_mid_commit_while_a_reader_keeps_the_lock_file_alive(tmp_path):
    make(tmp_path, FIRST)
    dice = random.Random(1)
    with child(idle_reader(tmp_path)) as (_, reader):
        heard(reader)
        for _ in range(25):
            with child(busy_writer(tmp_path)) as (process, pipe):
                assert pipe.poll(PATIENCE_SECONDS)
                time.sleep(dice.uniform(0, 0.01))
                process.kill()
                acknowledged = last_acknowledged(pipe)
            with Sequencer.open(tmp_path) as sequencer:
                (record,) = sequencer.submit(Clock(MONDAY + DAY))
            assert record.sequence - acknowledged in (1, 2)  # one may be on disk and not yet acknowledged
        assert verify(tmp_path).commands == record.sequence


def test_out_of_disk_at_any_point(fresh):
    commands = flow(400, MONDAY + DAY, seed=2)
    before, whole = head(fresh()), fresh()
    after, size = append(whole, commands).head, (whole / "data.mdb").stat().st_size
    for limit in range(0, size, 5_000):
        path = fresh()

        def work(path=path, limit=limit):
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
            return append(path, commands)

        assert "cannot be" in str(outcome_of(work))
        assert not finish(path, commands, before, after)


def test_a_sequencer_goes_on_when_there_is_room_again(fresh):
    commands = flow(2_000, MONDAY + DAY, seed=2)
    path, after = fresh(), append(fresh(), commands).head

    def work():
        with Sequencer.open(path) if head(path) else Sequencer.create(path, market()) as sequencer:
            resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, resource.RLIM_INFINITY))
            with pytest.raises(JournalError, match="nothing was appended"):
                sequencer.append(commands)
            resource.setrlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
            return sequencer.append(commands).head

    assert outcome_of(work) == after == head(path)


def test_the_map_grows_under_a_reader_in_another_process(tmp_path):
    (first,) = make(tmp_path, FIRST)
    dice = random.Random(1)
    bulk = [ChangePhase(MONDAY + DAY, "NONE", "closed", reason=dice.randbytes(250).hex()) for _ in range(40_000)]
    with child(idle_reader(tmp_path)) as (_, reader):
        heard(reader)
        receipt = append(tmp_path, bulk)
        reader.send("go on")
        assert heard(reader) == (first.sequence, receipt.head)
    assert (tmp_path / "data.mdb").stat().st_size > 10 << 20  # LMDB's map starts at that


def test_an_idle_reader_holds_no_transaction(tmp_path):
    make(tmp_path, FIRST)

    def half_read(pipe):
        with Replay(tmp_path) as reader:
            records = reader.records()
            pipe.send(next(records).sequence)
            pipe.recv()

    with child(half_read) as (_, reader), Sequencer.open(tmp_path) as sequencer:
        heard(reader)
        for _ in range(200):
            sequencer.submit(Clock(MONDAY + DAY))
    assert (tmp_path / "data.mdb").stat().st_size < 200 * 4096  # under a transaction, each commit takes several pages


def test_a_reader_killed_in_a_transaction_does_not_bloat_the_file(tmp_path):
    make(tmp_path, FIRST)

    def stuck(pipe):
        pipe.recv()
        with lmdb.open(str(tmp_path), readonly=True) as environment, environment.begin():
            pipe.send("reading")
            pipe.recv()

    with child(stuck) as (process, reader), Sequencer.open(tmp_path) as sequencer:
        reader.send("start")
        heard(reader)
        process.kill()
        process.join()
        for _ in range(200):
            sequencer.submit(Clock(MONDAY + DAY))
    assert (tmp_path / "data.mdb").stat().st_size < 200 * 4096


def test_a_second_writer_is_refused_without_waiting(tmp_path):
    path = tmp_path / "journal"
    make(path, FIRST)
    with Sequencer.open(path):
        outcome = venue_process("run", path, command_file(tmp_path / "day.jsonl", SECOND_FILE))
    assert outcome.status == 2
    assert "is being written by another writer" in outcome.err


def test_readers_and_backups_see_no_damage_beside_a_busy_writer(tmp_path):
    path = tmp_path / "journal"
    make(path, FIRST)
    lengths = []
    with child(busy_writer(path, acknowledged=1)) as (process, pipe):
        heard(pipe)
        for number in range(8):
            with Replay(path) as reader:
                assert reader.state().sequence == sum(1 for _ in reader.records())
                assert not reader.store.passed_over
            copied = backup(path, tmp_path / str(number))
            assert verify(path, copied.head).noted_at == copied.commands
            lengths.append(copied.commands)
        assert process.is_alive()
    assert lengths[0] < lengths[-1]


def test_a_lock_file_damaged_in_use_is_not_taken_for_a_damaged_journal(tmp_path):
    (receipt,) = make(tmp_path, FIRST)
    with child(idle_reader(tmp_path)) as (_, reader):
        heard(reader)
        with (tmp_path / "lock.mdb").open("r+b") as lock:
            lock.write(bytes(8))
        with pytest.raises(JournalError, match=r"lock.mdb is damaged"):
            verify(tmp_path)
    assert verify(tmp_path).head == receipt.head


@pytest.fixture
def read_only():
    """A journal that an unprivileged process can read and not write. pytest's own folders are closed to others."""
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "journal"
        three_days(path)
        verify(path)  # so that nothing is left to import
        for each in (*path.iterdir(), path, path.parent):
            each.chmod(0o555)
        if not outcome_of(lambda: drop_privileges() and os.access(path, os.R_OK) and not os.access(path, os.W_OK)):
            pytest.skip("this system has no account that can read the test's folder and not write it")
        yield path


def drop_privileges():
    with suppress(OSError):
        os.setuid(NOBODY)
    return True


@pytest.mark.parametrize("with_lock_file", [True, False])
def test_read_only_media_can_be_read_and_not_written(read_only, with_lock_file):
    expected = verify(read_only)
    if not with_lock_file:
        read_only.chmod(0o755)
        (read_only / "lock.mdb").unlink()
        read_only.chmod(0o555)
    assert outcome_of(lambda: drop_privileges() and verify(read_only)) == expected
    refusal = outcome_of(lambda: drop_privileges() and append(read_only, []))
    assert str(refusal) == "cannot be written: data.mdb is read-only"


@pytest.mark.skipif(os.geteuid() != 0, reason="it takes two accounts")
def test_a_writer_and_a_reader_that_it_cannot_see_keep_each_other_out(read_only):
    with child(busy_writer(read_only, MONDAY + 3 * DAY)) as (_, pipe):
        heard(pipe)
        assert "cannot be read beside its writer" in str(outcome_of(lambda: drop_privileges() and verify(read_only)))
    with child(lambda pipe: drop_privileges() and idle_reader(read_only)(pipe)) as (_, reader):
        heard(reader)
        with pytest.raises(JournalError, match="held by a reader"):
            Sequencer.open(read_only)
