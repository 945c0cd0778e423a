"""What is kept under fix/: through a restart, in a backup, and from one release to the next."""

import gzip
import random
import shutil
import stat
from pathlib import Path

import lmdb
import pytest
from fix_members import PASSWORD, Client, Rig, journaled
from program import succeed, venue, venue_process

from gateway.fix import store as module
from gateway.fix.passwords import is_password, password_fault, set_password
from gateway.fix.store import Store
from journal import JournalError
from replay import verify
from venue.commands import Submit

ORDER = "11=a1|55=ACME|54=1|38=10|40=2|44=99"
FROZEN = Path(__file__).parents[3] / "fixtures" / "fix"


def test_the_store_holds_what_was_committed_whether_in_its_log_or_its_tree(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "_MAX_LOG_BYTES", 300)
    draw, keys, committed = random.Random(1), [b"k%d" % number for number in range(20)], {}
    for _ in range(12):
        with Store(tmp_path) as store:
            for _ in range(draw.randrange(12)):
                changes = {key: draw.choice([None, draw.randbytes(20)]) for key in draw.sample(keys, 3)}
                for key, value in changes.items():
                    store.put(key, value)
                if draw.random() < 0.8:
                    store.commit()
                    committed |= changes
                else:
                    store.abandon()
                assert [store.get(key) for key in keys] == [committed.get(key) for key in keys]
    with lmdb.open(str(tmp_path / "fix" / "sessions.mdb"), subdir=False) as environment:
        assert 1 < environment.stat()["entries"] < 30


def test_a_file_may_lack_its_last_pages_only_if_they_are_free(tmp_path, monkeypatch):
    """LMDB never writes a page that it took and freed within one commit."""
    monkeypatch.setattr(module, "_MAX_LOG_BYTES", 20_000)
    file = tmp_path / "fix" / "sessions.mdb"
    with Store(tmp_path) as store:
        for turn, count in enumerate([1, 300, 1]):
            for number in range(count):
                store.put(b"w%d%04d" % (turn, number), bytes(200))
            store.put(b"kept", b"yes")
            if turn == 2:
                store.sweep(b"w", b"x")
            store.commit()
    with lmdb.open(str(file), subdir=False, readonly=True) as environment:
        assert file.stat().st_size <= environment.info()["last_pgno"] * environment.stat()["psize"]
    with Store(tmp_path) as store:
        assert store.get(b"kept") == b"yes"
        store.put(b"long", bytes(500_000))
        store.commit()
    file.write_bytes(file.read_bytes()[:-65_536])
    with pytest.raises(JournalError, match="cut short"):
        Store(tmp_path)


# Formats


def test_what_format_1_stored_serves_on(tmp_path):
    path = shutil.copytree(FROZEN / "format-1", tmp_path / "journal")
    for packed in list(path.rglob("*.gz")):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    assert is_password(path, "A", PASSWORD)
    with Rig(path) as rig:
        a, b, c = (Client(rig, code) for code in "ABC")
        a.next_out, b.next_out, c.next_out = 4, 3, 6
        a.knock().expect("35=A|34=4", "150=F|11=a2|14=4|151=5")
        a.send("2", "7=2|16=3").expect("150=0|11=a1|43=Y|122=20260302-09:00:00.000", "150=5|11=a2|43=Y")
        a.send("F", "11=a3|41=a2").expect("150=4|14=4|6=99.00")
        b.log_on().resend("D", "11=b1|55=ACME|54=2|38=4|40=2|44=99").expect("150=I|39=2")
        c.knock().expect("35=A|34=6", "150=4|11=c1", "150=4|11=c2", "35=r|11=m|533=3")


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        (b"format", b"venue fix sessions format 2", "has format 2, newer than format 1 that this release reads"),
        (b"format", b"something else", "does not say which format it has"),
        (b"log/" + bytes(8), b"\xc1", "cannot be read"),
    ],
)
def test_sessions_that_this_release_cannot_read_are_refused_and_left_as_they_are(rig, key, value, words):
    rig.kill()
    file = rig.path / "fix" / "sessions.mdb"
    with lmdb.open(str(file), subdir=False) as environment, environment.begin(write=True) as transaction:
        transaction.put(key, value)
    before = file.read_bytes()
    with pytest.raises(JournalError, match=words):
        rig.start()
    assert file.read_bytes() == before


def test_sessions_that_are_cut_short_are_refused_and_keep_no_backup_from_the_journal(rig, tmp_path):
    rig.kill()
    file = rig.path / "fix" / "sessions.mdb"
    file.write_bytes(file.read_bytes()[:8192])
    with pytest.raises(JournalError, match="cut short"):
        rig.start()
    outcome = venue("backup", rig.path, tmp_path / "copy")
    assert (outcome.status, "were not copied: fix/sessions.mdb is cut short" in outcome.err) == (1, True)
    assert verify(tmp_path / "copy") == verify(rig.path) and not (tmp_path / "copy" / "fix").exists()


@pytest.mark.parametrize(("text", "words"), [('{"format": 2}', "has format 2, newer than"), ("{", "is damaged")])
def test_a_password_that_this_release_cannot_read_admits_nobody_and_says_why(path, text, words):
    set_password(path, "A", PASSWORD)
    assert password_fault(path, "A") is None
    next((path / "fix").iterdir()).write_text(text)
    assert words in password_fault(path, "A") and not is_password(path, "A", PASSWORD)


# Backups


def test_a_backup_beside_the_venue_serves_on_with_its_passwords_numbers_and_waiting_reports(rig, tmp_path):
    set_password(rig.path, "A", PASSWORD)
    a = rig.member("A").send("D", ORDER).send("G", "11=a2|41=a1|38=9")
    a.expect("150=0", "150=5")
    a.line.close()
    b = rig.member("B").order("b1", "sell", 4, "99")
    b.expect("150=0", "150=F")
    outcome = venue_process("backup", rig.path, tmp_path / "copy")
    assert (outcome.status, "passwords and sessions" in outcome.out) == (0, True)
    b.order("b2", "sell", 1, "101").expect("150=0")
    rig.kill()
    rig.path = tmp_path / "copy"
    kept = rig.path / "fix"
    assert is_password(rig.path, "A", PASSWORD)
    assert [stat.S_IMODE(each.stat().st_mode) for each in (kept, kept / "sessions.mdb")] == [0o700, 0o600]
    rig.start()
    a.knock().expect("35=A|34=4", "150=F|11=a2|14=4|151=5")
    a.send("2", "7=2|16=2").expect("150=0|11=a1|43=Y")


def test_a_member_that_sent_more_than_a_restored_backup_holds_is_not_asked_for_it_again(rig, tmp_path):
    a = rig.member("A")
    rig.kill()
    succeed("backup", rig.path, tmp_path / "copy")
    rig.start()
    a.log_on().send("D", ORDER).expect("150=0")
    rig.kill()
    rig.path = tmp_path / "copy"
    rig.start()
    rig.restart()
    assert "restored from a backup" in a.knock().expect("35=5")[58] and a.line.is_closed()
    a.log_on(reset=True).send("H", "11=a1").expect("150=I|103=5")
    a.next_out += 1
    rig.restart()
    a.knock().expect("35=A", "35=2")  # from then on, a gap is only a gap
    assert journaled(rig.path, Submit) == []


def test_a_copy_whose_sessions_are_older_than_its_journal_cancels_on_disconnect(path, tmp_path):
    with Rig(path, cancel_on_disconnect=frozenset("A")) as rig:
        rig.kill()
        succeed("backup", path, tmp_path / "earlier")
        rig.start()
        a = rig.member("A").send("D", ORDER)
        a.expect("150=0")
        rig.kill()
        shutil.rmtree(path / "fix")
        (tmp_path / "earlier" / "fix").rename(path / "fix")
        rig.start()
        a.log_on(reset=True).expect("150=0", "150=4|58=cancel on disconnect")
