"""A busy day's snapshots, most of which lack the trades that are kept for cancellation."""

import pytest
from journals import MONDAY, SECOND, contents, flow, last_record, make, market, snapshot_keys
from workers import Pickling

from journal import Damage, Sequencer
from journal.frames import pack_snapshot, unpack_snapshot
from journal.store import LATEST_SNAPSHOT, LIGHT_SNAPSHOTS
from replay import Picture, Replay, verify
from replay.stretches import verify_in_stretches
from replay.verify import rebuild

BUSY = flow(600)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr("journal.deriving.SNAPSHOT_COMMANDS", 50)
    monkeypatch.setattr("journal.deriving._LIGHT_BYTES_PER_COMMAND", 1_000)
    monkeypatch.setattr("journal.deriving._WHOLE_BYTES_PER_COMMAND", 100)
    with Sequencer.create(tmp_path / "journal", market()) as sequencer:
        for start in range(0, len(BUSY), 50):
            sequencer.submit(*BUSY[start : start + 50])
    return tmp_path / "journal"


def light_keys(entries):
    return [key for key in snapshot_keys(entries) if key.startswith(LIGHT_SNAPSHOTS)]


def test_a_view_starts_from_a_light_snapshot_and_shows_what_the_records_do(path):
    with contents(path) as entries:
        last = last_record(light_keys(entries)[-1])
    with Replay(path) as journal:
        (seen, link), walked = journal.checkpoint(sequence=last), Picture()
        for record in journal.records(sequence=last):
            walked.apply(record)
    assert link.sequence == last
    assert [seen.depth("ACME", side) for side in ("buy", "sell")] == [
        walked.depth("ACME", side) for side in ("buy", "sell")
    ]
    assert vars(seen.instruments["ACME"]) == vars(walked.instruments["ACME"])


def test_an_append_goes_on_from_a_whole_snapshot_though_a_light_one_is_newer(path, tmp_path):
    more = flow(10, MONDAY + 60 * SECOND, seed=2)
    with contents(path) as entries:
        del entries[LATEST_SNAPSHOT]  # as if its writer had been killed
        assert max(snapshot_keys(entries), key=last_record) in light_keys(entries)
    with Sequencer.open(path) as sequencer:
        sequencer.append(more)
    make(tmp_path / "at-once", BUSY + more)
    assert verify(path).state == verify(tmp_path / "at-once").state


@pytest.mark.parametrize("check", [verify, lambda path: verify_in_stretches(path, Pickling())], ids=["alone", "shared"])
def test_a_light_snapshot_that_lies_is_found_and_rebuilt(path, check):
    sound = check(path)
    with contents(path) as entries:
        key = light_keys(entries)[1]
        true = unpack_snapshot(entries[key])
        entries[key] = pack_snapshot(true._replace(state=true.state.replace(b"\xa3buy", b"\xa4sell", 1)))
    with pytest.raises(Damage, match=rf"a snapshot is damaged \(after record {last_record(key)}\)"):
        check(path)
    rebuild(path)
    assert check(path) == sound
