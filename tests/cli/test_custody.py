"""`venue verify`, `backup`, `dump` and `rebuild`."""

import resource
from pathlib import Path
from typing import get_args

import pytest
from journals import (
    DAY,
    MONDAY,
    SECOND,
    at,
    contents,
    flipped,
    flow,
    forge,
    frame_keys,
    last_record,
    make,
    market,
    names,
    order,
    records,
    three_days,
)
from msgspec import inspect
from msgspec.structs import replace
from program import rows, succeed, venue, venue_process

from cli.files.records import unwrapped
from journal import Sequencer
from journal.store import LATEST_SNAPSHOT
from replay import verify
from venue import Instrument, Member, commands, load_rulebook, price
from venue.events import Traded
from venue.rulebooks.schema import Rulebook


@pytest.fixture
def path(tmp_path):
    three_days(tmp_path / "journal")
    return tmp_path / "journal"


def loaded(dump):
    succeed("run", dump / "journal", dump / "commands.jsonl", "--market", dump / "market.toml")
    return dump / "journal"


def assert_dump_gives_the_same(path):
    succeed("dump", path, path.parent / "dump")
    again = loaded(path.parent / "dump")
    assert records(again) == records(path)
    assert verify(again).state == verify(path).state


# verify and rebuild


def test_verify_with_a_noted_head(tmp_path):
    first, _, last = three_days(tmp_path)
    (row,) = rows("verify", tmp_path, "--head", first.head)
    assert (row["commands"], row["head"], row["noted_at"]) == (last.sequence, last.head, first.sequence)
    assert venue("verify", tmp_path, "--head", "0" * 64).status == 1
    assert venue("verify", tmp_path, "--head", first.head[:12]).status == 2


def test_verify_shows_both_sides_of_a_forged_trade(path):
    def change(first, commands, events):
        events[:] = [[replace(e, instrument="\x1b[2J") if type(e) is Traded else e for e in each] for each in events]

    sequence = rows("trades", path)[0]["sequence"]
    forge(path, change)
    outcome = venue("verify", path)
    assert (outcome.status, outcome.out) == (1, "")
    assert f"record {sequence} gives other events" in outcome.err
    recorded, now = (line for line in outcome.err.splitlines() if "trade 1:" in line)
    assert "recorded:" in recorded and "\\x1b[2J" in recorded
    assert "now:" in now and "ACME" in now


def test_a_view_warns_of_a_damaged_snapshot_until_it_is_rebuilt(path):
    sound = succeed("book", path, "ACME")
    with contents(path) as entries:
        entries[LATEST_SNAPSHOT] = flipped(entries[LATEST_SNAPSHOT], 100)
    warned = succeed("book", path, "ACME")
    assert warned.out == sound.out
    assert "venue rebuild" in warned.err
    assert venue("verify", path).status == 1
    assert succeed("rebuild", path).out == f"Rebuilt 4 snapshots in {path}.\n"
    assert succeed("book", path, "ACME") == sound


# Where backup and dump write


@pytest.mark.parametrize("target", ["new", "deep/er", "empty", "link", "."])
def test_a_backup_is_a_journal_that_can_be_continued(path, tmp_path, monkeypatch, target):
    (tmp_path / "empty").mkdir()
    (tmp_path / "link").symlink_to("empty")
    monkeypatch.chdir(tmp_path / "empty" if target == "." else tmp_path)
    assert verify(path).head in succeed("backup", path, target).out
    assert names(Path(target)) == ["data.mdb", "lock.mdb"]
    assert rows("run", target, "--close") == rows("run", path, "--close")
    assert verify(target) == verify(path)


@pytest.mark.parametrize("command", ["backup", "dump"])
@pytest.mark.parametrize("target", ["journal", "journal/data.mdb", "."])
def test_nothing_is_overwritten(path, tmp_path, command, target):
    before = verify(path)
    outcome = venue(command, path, tmp_path / target)
    assert (outcome.status, "exists already" in outcome.err) == (2, True)
    assert (verify(path), names(tmp_path)) == (before, ["journal"])


@pytest.mark.parametrize("command", ["backup", "dump"])
def test_a_full_disk_leaves_no_half_copy(path, tmp_path, command):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    outcome = venue_process(command, path, tmp_path / "copy", preexec_fn=small_disk)
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert names(tmp_path) == ["journal"]


def test_a_backup_that_does_not_verify_does_not_appear(path, tmp_path):
    with contents(path) as entries:
        entries[frame_keys(entries)[1]] = b"damaged"
    assert venue("backup", path, tmp_path / "copy").status == 1
    assert names(tmp_path) == ["journal"]


# dump


def test_a_dump_across_a_years_end_and_clock_changes_with_closes(tmp_path):
    days = ["2026-10-24 23:30", "2026-10-25 01:59", "2026-12-30 10:00", "2027-01-04 08:45", "2028-03-27 10:00"]
    with Sequencer.create(tmp_path / "journal", market()) as sequencer:
        for seed, day in enumerate(days):
            sequencer.append(flow(20, at(day), step=seed * 400 * SECOND + 1, seed=seed), close=seed > 1)
    assert_dump_gives_the_same(tmp_path / "journal")


def test_a_dump_carries_a_rulebook_whose_file_is_gone(tmp_path):
    rulebook = tmp_path / "ours.toml"
    rulebook.write_text('extends = "globalconnect-wats"\n[segments.shares]\nmax_quantity = 50\n')
    ours = market(str(rulebook), seed=None, closed_days=(MONDAY // DAY + 1,), time_zone="Europe/London")
    with Sequencer.create(tmp_path / "journal", ours) as sequencer:
        assert sequencer.append(flow(40, step=DAY // 20), close=True).rejected_orders
    rulebook.unlink()
    assert_dump_gives_the_same(tmp_path / "journal")


def test_a_dump_of_a_market_with_no_commands(tmp_path):
    make(tmp_path / "journal", [])
    assert_dump_gives_the_same(tmp_path / "journal")


FROM_THE_SEQUENCER = (commands.SetUp, commands.ExtendCalendar, commands.Timer)
CHECKED_TEXT = {"isin": "ZZDEMO000011", "lei": None, "currency": "EUR", "expires_at": None}


def filled_in(kind, time):
    """A command with a value in every field, however little sense the values make together."""

    def value(annotation):
        match unwrapped(annotation):
            case inspect.IntType(), title:
                return {"instant": time, "day": time // DAY + 3, "price": price("1.25"), "time": 3600 * SECOND}.get(
                    title, 3
                )
            case inspect.StructType(cls=cls, fields=fields), _:
                if cls is Rulebook:
                    return load_rulebook("gpw-wats")
                return cls(**{each.name: CHECKED_TEXT.get(each.name, value(each.type)) for each in fields})
            case inspect.LiteralType(values=words), _:
                return words[-1]
            case inspect.VarTupleType(item_type=item), _:
                return (value(item), value(item))
            case inspect.TupleType(item_types=items), _:
                return tuple(map(value, items))
            case inspect.BoolType(), _:
                return True
        return "A"

    return value(inspect.type_info(kind))


def test_a_dump_of_every_kind_of_command(tmp_path):
    time, soon, limit = MONDAY, MONDAY + 900 * SECOND + 1, price("100.000001")
    origin = commands.Origin("own", "c", "i", "e", "n", direct_access=True, liquidity_provision=True)
    given = [
        order(time, "a", validity="gtt", expires_at=soon, peak=5, min_quantity=0, confirmed=True, origin=origin),
        order(time, "b", validity="gtd", expires_on=MONDAY // DAY + 2, origin=commands.Origin()),
        order(time, "c", "sell", 0, "0", type="stop_limit", stop_price=limit),
        commands.Modify(time, "A", "b", 20, limit, "limit", "gtt", None, soon, instrument="ACME", side="buy"),
        commands.Cancel(time, "A", "b", "ACME", "buy"),
        commands.RequestCancellation(time, "A", "b", 'a "fat"\nfinger'),
        commands.WithdrawCancellation(time, "A", "ACME"),
        commands.Consent(time, "B", "ACME", agree=False),
        commands.ChangePhase(time, "ACME", "suspended", soon, "keep", "the chairman", "news"),
        commands.ChangeCollars(time, "ACME", limit, price("90"), price("110")),
        commands.HaltDecision(time, "ACME", "resume", limit),
        commands.ExtendConsent(time, "ACME", soon),
        commands.CancellationDecision(time, "ACME", "deny", "board"),
        *(filled_in(kind, time) for kind in get_args(commands.Command) if kind not in FROM_THE_SEQUENCER),
        commands.Clock(time + DAY),
    ]
    make(tmp_path / "journal", given)
    assert {type(record.command) for record in records(tmp_path / "journal")} == set(get_args(commands.Command))
    assert_dump_gives_the_same(tmp_path / "journal")


def test_a_dump_of_odd_ids(tmp_path):
    ids = [
        "007",
        "1e3",
        "null",
        "=SUM(A1)",
        "#1",
        "a b",
        'q"\\',
        "zażółć",
        "😀",
        "\x1b[2J",
        "a\x00\n\u2028\x7f\x85b",
        "x" * 64,
    ]
    odd = market("plain", members=tuple(map(Member, ids)), instruments=tuple(Instrument(id, tick=1) for id in ids))
    with Sequencer.create(tmp_path / "journal", odd) as sequencer:
        sequencer.append(replace(order(MONDAY, id), member=id, instrument=id) for id in ids)
    assert_dump_gives_the_same(tmp_path / "journal")


@pytest.mark.parametrize("id", ["spaced ", " ", "o\u0301"])
def test_a_dump_says_so_where_a_file_cannot_hold_what_python_gave(tmp_path, id):
    make(tmp_path / "journal", [order(MONDAY, id)])
    outcome = venue("dump", tmp_path / "journal", tmp_path / "dump")
    assert outcome.status == 1
    assert "will not give the same state" in outcome.err and "line 2" in outcome.err


@pytest.mark.parametrize("how", ["flipped", "missing", "cut"])
def test_a_dump_salvages_the_sound_prefix(tmp_path, how):
    path, file = tmp_path / "journal", tmp_path / "journal" / "data.mdb"
    three_days(path, count=400)
    sound = records(path)
    with contents(path) as entries:
        before, key = frame_keys(entries)[2:4]  # the last sound frame ends with the timer that starts a day
        frame = entries.pop(key)
        entries |= {} if how == "missing" else {key: flipped(frame, 500) if how == "flipped" else frame}
    if how == "cut":
        file.write_bytes(file.read_bytes()[: file.read_bytes().index(frame) + 500])
    outcome = venue("dump", path, tmp_path / "dump")
    assert outcome.status == 1
    assert f"from records 1 to {last_record(before)}." in outcome.out
    *saved, clock = records(loaded(tmp_path / "dump"))
    assert saved == sound[: last_record(before)]
    assert clock.command == commands.Clock(saved[-1].command.at)


def test_a_dump_saves_everything_when_only_lmdbs_own_pages_are_lost(path, tmp_path):
    sound, file = verify(path), path / "data.mdb"
    file.write_bytes(bytes(8192) + file.read_bytes()[8192:])
    assert venue("dump", path, tmp_path / "dump").status == 1
    assert verify(loaded(tmp_path / "dump")).state == sound.state
