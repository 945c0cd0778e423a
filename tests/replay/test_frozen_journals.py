"""What a released version wrote still opens, shows the same, and takes more commands."""

import gzip
import json
import runpy
import shutil
from decimal import Decimal
from pathlib import Path

import pytest
from journals import contents, forge, snapshot_keys
from msgspec import msgpack
from msgspec.structs import replace
from program import rows, venue

from journal import Sequencer
from journal.frames import pack_snapshot, unpack_snapshot
from journal.store import FORMAT
from replay import Divergence, Replay, verify
from venue import Member
from venue.commands import AdmitMember, Clock
from venue.events import Booked, MemberDefined, Traded
from venue.rulebooks.loading import built_in_rulebooks
from venue.units import DAY_NS

FROZEN = Path(__file__).parents[2] / "fixtures" / "journals"
JOURNALS = sorted(FROZEN.glob("format-*/*"))


def thawed(frozen, folder):
    (folder / "journal").mkdir()
    (folder / "journal" / "data.mdb").write_bytes(gzip.decompress((frozen / "data.mdb.gz").read_bytes()))
    return folder / "journal"


def kept(frozen):
    return json.loads(gzip.decompress((frozen / "views.json.gz").read_bytes()))


def within(old, new):
    """A later release may add fields, at any depth."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(within, old, new))
    return old == new


def test_format_1_has_a_journal_for_each_of_its_rulebooks():
    frozen = {path.name for path in (FROZEN / "format-1").iterdir()}
    assert len(frozen) == 6
    assert frozen <= set(built_in_rulebooks())


def test_a_format_is_not_frozen_twice(tmp_path):
    (tmp_path / f"format-{FORMAT}").mkdir()
    with pytest.raises(SystemExit, match="is frozen"):
        runpy.run_path(str(shutil.copy(FROZEN / "freeze.py", tmp_path)), run_name="__main__")


@pytest.mark.parametrize("frozen", JOURNALS, ids=lambda path: path.name)
def test_it_shows_the_same_views_verifies_and_takes_more_commands(frozen, tmp_path):
    path, was = thawed(frozen, tmp_path), kept(frozen)
    for (view, *arguments), shown in was["views"]:
        now = rows(view, path, *arguments)
        assert len(now) == len(shown), view
        assert [(old, new) for old, new in zip(shown, now, strict=True) if not within(old, new)] == [], view
    with Replay(path) as journal:
        later = journal.latest.at + 7 * DAY_NS
    with Sequencer.open(path) as sequencer:
        *_, record = sequencer.submit(Clock(later), AdmitMember(later, Member("NEWCOMER")))
    assert isinstance(record.events[0], MemberDefined)
    verified = verify(path, was["head"])
    assert verified.noted_at < verified.commands == record.sequence


def as_if_by_other_rules(first, commands, events):
    """As before a rule was corrected: the release that wrote it seems to have booked and traded at twice the price."""
    for each in events:
        each[:] = [
            replace(event, price=2 * event.price) if isinstance(event, Booked | Traded) and event.price else event
            for event in each
        ]


def prices_shown(path, trade):
    then = "--at", trade["sequence"]
    (status,) = rows("status", path, "--instrument", trade["instrument"], *then)
    views = {
        "trades": rows("trades", path),
        "notes": rows("notes", path),
        "book": rows("book", path, trade["instrument"], *then),
        "history": [row for row in rows("history", path, "--trade", trade["trade"]) if row["event"] == "traded"],
        "status": [{"price": status["last_price"]}],
    }
    return {view: [Decimal(row["price"]) for row in shown] for view, shown in views.items()}


@pytest.mark.parametrize("ends_in_a_snapshot", [True, False])
def test_events_that_today_s_engine_would_not_give_are_shown_as_recorded(tmp_path, ends_in_a_snapshot):
    path = thawed(FROZEN / "format-1" / "plain", tmp_path)
    trade = rows("trades", path)[0]
    before = prices_shown(path, trade)
    assert all(before.values())
    forge(path, as_if_by_other_rules, keep_snapshots=ends_in_a_snapshot)
    assert prices_shown(path, trade) == {view: [2 * price for price in prices] for view, prices in before.items()}

    outcome = venue("verify", path)
    assert outcome.status == 1
    assert "gives other events than those recorded" in outcome.err
    if ends_in_a_snapshot:
        with Replay(path) as journal:
            later = journal.latest.at + DAY_NS
        with Sequencer.open(path) as sequencer:
            assert sequencer.append([Clock(later)]).commands == 1
    else:  # the state at its end cannot be had
        with pytest.raises(Divergence):
            Sequencer.open(path)


def test_a_snapshot_from_before_a_field_was_added_verifies(tmp_path):
    path = thawed(FROZEN / "format-1" / "plain", tmp_path)
    with contents(path) as entries:
        for key in snapshot_keys(entries):
            snapshot = unpack_snapshot(entries[key])
            state = msgpack.decode(snapshot.state)
            del state["decisions"]["incident_day"]
            entries[key] = pack_snapshot(snapshot._replace(state=msgpack.encode(state)))
    assert verify(path).head == kept(FROZEN / "format-1" / "plain")["head"]
