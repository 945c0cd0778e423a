"""Where a journal may be, and who may hold it."""

import pytest
from journals import MONDAY, flow, make, market, names

from journal import JournalError, Sequencer
from replay import Replay, verify
from venue.commands import Clock


def test_a_journal_that_is_never_written_leaves_nothing(tmp_path):
    with Sequencer.create(tmp_path / "new" / "parents" / "journal", market()) as sequencer:
        sequencer.append(flow(5), check=True)
    assert names(tmp_path) == []


def test_missing_parents_are_made(tmp_path):
    make(tmp_path / "a" / "b", flow(5))
    assert names(tmp_path / "a") == ["b"]
    assert names(tmp_path / "a" / "b") == ["data.mdb", "lock.mdb"]


def test_the_working_folder_is_filled_and_not_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (receipt,) = make(".", flow(5))
    assert verify(".").head == receipt.head
    assert names(tmp_path) == ["data.mdb", "lock.mdb"]


def test_a_change_of_working_folder_does_not_move_the_journal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Sequencer.create("journal", market()) as sequencer:
        monkeypatch.chdir(tmp_path.parent)
        sequencer.append(flow(5))
        receipt = sequencer.append([], close=True)
    assert verify(tmp_path / "journal").head == receipt.head


@pytest.mark.parametrize("dangling", [True, False])
def test_a_link_leads_to_the_same_journal_and_the_same_lock(tmp_path, dangling):
    link, real = tmp_path / "link", tmp_path / "real"
    link.symlink_to(real)
    if not dangling:
        real.mkdir()
    make(link, flow(5))
    assert link.is_symlink()
    assert verify(real) == verify(link)
    with Sequencer.open(link), pytest.raises(JournalError, match="another writer"):
        Sequencer.open(real)


@pytest.mark.parametrize("place", ["notes.txt", ".", "notes.txt/journal"])
def test_other_files_are_never_in_danger(tmp_path, place):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(JournalError, match="cannot be created"):
        Sequencer.create(tmp_path / place, market())
    for opener in (Sequencer.open, Replay):
        with pytest.raises(JournalError, match=r"is a file|is not a journal|does not exist"):
            opener(tmp_path / place)
    assert names(tmp_path) == ["notes.txt"]
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_journal_is_not_created_twice(tmp_path):
    with Sequencer.create(tmp_path / "journal", market()) as first:
        with pytest.raises(JournalError, match="another writer"):
            Sequencer.create(tmp_path / "journal", market())
        first.append(flow(5))
        with pytest.raises(JournalError, match="another writer"):
            Sequencer.open(tmp_path / "journal")
    with pytest.raises(JournalError, match="is a journal already"):
        Sequencer.create(tmp_path / "journal", market())


def test_a_writer_may_open_after_a_reader_in_the_same_process(tmp_path):
    (receipt,) = make(tmp_path, flow(5))
    with Replay(tmp_path) as journal:
        reading = journal.records()
        next(reading)
        with Sequencer.open(tmp_path) as sequencer:
            sequencer.submit(Clock(MONDAY + 10**9))
        assert list(reading)[-1].sequence == receipt.sequence


@pytest.mark.parametrize(
    "garbage", [None, b"", b"\xff" * 100, b"\xff" * 100_000], ids=["gone", "empty", "short", "long"]
)
def test_a_damaged_lock_file_mends_itself(tmp_path, garbage):
    make(tmp_path, flow(5))
    lock = tmp_path / "lock.mdb"
    lock.unlink() if garbage is None else lock.write_bytes(garbage)
    with Sequencer.open(tmp_path) as sequencer:
        receipt = sequencer.append([], close=True)
    assert verify(tmp_path).head == receipt.head


def test_a_lock_file_that_is_a_link_is_not_written_through(tmp_path):
    path, other = tmp_path / "journal", tmp_path / "notes.txt"
    (receipt,) = make(path, flow(5))
    other.write_text("mine")
    (path / "lock.mdb").unlink()
    (path / "lock.mdb").symlink_to(other)
    assert verify(path).head == receipt.head
    with pytest.raises(JournalError, match=r"lock.mdb cannot be written"):
        Sequencer.open(path)
    assert other.read_text() == "mine"
