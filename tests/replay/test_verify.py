"""What `verify` finds in a journal that was damaged or forged, alone or with workers, and what `rebuild` mends."""

import pytest
from journals import (
    DAY,
    MONDAY,
    contents,
    flipped,
    flow,
    forge,
    frame_keys,
    last_record,
    make,
    market,
    order,
    page_keys,
    sealed,
    snapshot_keys,
    three_days,
)
from msgspec.structs import replace
from workers import Pickling

from journal import Damage, Sequencer
from journal.frames import HEADER_SIZE, Link, pack_snapshot, read_header, seal, unpack_snapshot, unseal
from journal.store import HEAD_KEY, LATEST_SNAPSHOT, frame_key, head_value
from replay import Divergence, Replay
from replay import verify as verify_alone
from replay.stretches import verify_in_stretches
from replay.verify import rebuild
from venue import Venue
from venue.commands import Clock, Origin, Submit
from venue.events import Traded


@pytest.fixture
def path(tmp_path):
    three_days(tmp_path / "journal")
    return tmp_path / "journal"


def verify(path, head=None):
    verified = verify_alone(path, head)
    assert verify_in_stretches(path, Pickling(), head) == verified
    return verified


def damage(path, head=None):
    with pytest.raises(Damage) as alone:
        verify_alone(path, head)
    with pytest.raises(Damage) as shared:
        verify_in_stretches(path, Pickling(), head)
    assert (repr(shared.value), shared.value.sequence) == (repr(alone.value), alone.value.sequence)
    return alone.value


def first_of(entries, index):
    return last_record(frame_keys(entries)[index - 1]) + 1 if index else 1


def first_trade_after(path, time):
    with Replay(path) as journal:
        return next(each for each in journal.records(since=time) if any(type(e) is Traded for e in each.events))


# Damage


def test_a_changed_byte_anywhere_in_a_frame_is_placed(path):
    with contents(path) as entries:
        key, first = frame_keys(entries)[2], first_of(entries, 2)
        good = entries[key]
    for offset in [*range(0, HEADER_SIZE, 3), *range(HEADER_SIZE, len(good), 40), len(good) - 1]:
        with contents(path) as entries:
            entries[key] = flipped(good, offset, 0xFF)
        assert damage(path).sequence == first, offset


@pytest.mark.parametrize("index", range(6))
def test_a_missing_frame_is_named(path, index):
    with contents(path) as entries:
        key, first = frame_keys(entries)[index], first_of(entries, index)
        del entries[key]
    found = damage(path)
    assert (found.sequence, str(found)) == (first, f"records {first} to {last_record(key)} are missing")


def test_frames_that_changed_places_are_named(path):
    with contents(path) as entries:
        one, other = frame_keys(entries)[2:4]
        entries[one], entries[other] = entries[other], entries[one]
    assert str(damage(path)).endswith(f"stands where record {first_of(entries, 2)} belongs")


def test_of_two_faults_the_first_is_named(path):
    with contents(path) as entries:
        keys, first = frame_keys(entries), first_of(entries, 1)
        entries[keys[1]] = entries[keys[1]][:-1]
        del entries[keys[3]]
    assert damage(path).sequence == first


@pytest.mark.parametrize("key", [b"head", b"format"])
@pytest.mark.parametrize("missing", [True, False])
def test_the_head_and_the_format_are_checked(path, key, missing):
    with contents(path) as entries:
        value = entries.pop(key)
        entries |= {} if missing else {key: flipped(value, 7)}
    assert f"its {key.decode()} record is damaged or missing" in str(damage(path))


def test_records_beyond_the_head_are_not_ignored(path):
    with contents(path) as entries:
        entries[HEAD_KEY] = head_value(read_header(entries[frame_keys(entries)[-2]]).link)
    assert "does not end at its recorded head" in str(damage(path))
    with pytest.raises(Damage):
        Sequencer.open(path)


def test_a_file_cut_short_still_names_the_first_record_lost(tmp_path):
    with Sequencer.create(tmp_path, market()) as sequencer:
        kept = sequencer.append(flow(1_000))
        sequencer.append(flow(1_000, MONDAY + DAY // 24, seed=2))
    with contents(tmp_path) as entries:
        lost = entries[frame_keys(entries)[-1]]
    data = (tmp_path / "data.mdb").read_bytes()
    (tmp_path / "data.mdb").write_bytes(data[: data.index(lost) + 1_000])
    assert damage(tmp_path).sequence == kept.sequence + 1


# Forgery


def test_one_frame_hashed_anew_breaks_the_link_to_the_next(path):
    with contents(path) as entries:
        key = frame_keys(entries)[1]
        frame = unseal(entries[key], 0)
        before = Link(frame.header.first - 1, frame.header.previous)
        _, entries[key] = sealed(before, frame.commands(), frame.events(), b"another source".ljust(32))
    assert str(damage(path)).startswith(f"the chain breaks at record {last_record(key) + 1}:")


def test_a_recorded_trade_that_the_commands_do_not_give_is_named(path):
    record = first_trade_after(path, MONDAY + DAY)
    forged = [replace(event, price=1) if type(event) is Traded else event for event in record.events]

    def change(first, commands, events):
        if 0 <= record.sequence - first < len(events):
            events[record.sequence - first] = forged

    forge(path, change)
    found = damage(path)
    assert isinstance(found, Divergence)
    assert (found.sequence, found.record.events, found.folded) == (record.sequence, forged, record.events)


@pytest.mark.parametrize("how", ["changed", "removed", "swapped", "backdated"])
def test_a_command_that_a_forger_touched_is_named(path, how):
    record = first_trade_after(path, MONDAY + DAY)

    def change(first, commands, events):
        index = record.sequence - first
        if not 0 <= index < len(commands):
            return
        assert type(commands[index + 1]) is Submit
        if how == "changed":
            commands[index] = replace(commands[index], order="another")
        elif how == "backdated":
            commands[index] = replace(commands[index], at=MONDAY)
        elif how == "removed":
            del commands[index], events[index]
        else:
            for items in (commands, events):
                items[index], items[index + 1] = items[index + 1], items[index]

    forge(path, change)
    assert damage(path).sequence == record.sequence


def test_a_journal_starts_with_its_market(path):
    forge(path, lambda first, commands, events: first == 1 and commands.__setitem__(0, Clock(0)))
    assert str(damage(path)) == "record 1 does not set up a market"


# A head noted earlier


def test_every_head_that_was_printed_stays_on_the_chain(tmp_path):
    for receipt in three_days(tmp_path):
        assert verify(tmp_path, receipt.head.upper()).noted_at == receipt.sequence


def test_only_a_noted_head_exposes_a_journal_cut_short(tmp_path):
    _, second, third = three_days(tmp_path)
    with contents(tmp_path) as entries:
        for key in frame_keys(entries) + snapshot_keys(entries):
            if last_record(key) > second.sequence:
                del entries[key]
        entries[HEAD_KEY] = head_value(read_header(entries[frame_key(second.sequence)]).link)
    assert verify(tmp_path, second.head).commands == second.sequence
    assert "is not on its chain" in str(damage(tmp_path, head=third.head))


def test_only_a_noted_head_exposes_a_journal_rewritten_whole(tmp_path):
    commands = flow(60)
    (noted,) = make(tmp_path / "true", commands)
    make(tmp_path / "rewritten", [replace(commands[0], quantity=1_000), *commands[1:]])
    assert verify(tmp_path / "rewritten").commands == noted.sequence
    assert "is not on its chain" in str(damage(tmp_path / "rewritten", head=noted.head))


# Snapshots


def books(path):
    with Replay(path) as journal:
        pictures = [journal.state(sequence=sequence) for sequence in range(1, journal.latest.sequence + 1, 20)]
        return [picture.depth("ACME", "buy") for picture in (*pictures, journal.latest)]


def with_state(data, state):
    return pack_snapshot(unpack_snapshot(data)._replace(state=state))


SPOILERS = {
    "checksum": lambda data, other: flipped(data, 0),
    "sequence far ahead": lambda data, other: flipped(data, 32),
    "time far ahead": lambda data, other: flipped(data, 40, 0x7F),
    "time negative": lambda data, other: flipped(data, 40, 0x80),
    "state": lambda data, other: flipped(data, len(data) // 2),
    "cut": lambda data, other: data[:50],
    "empty": lambda data, other: b"",
    "of another chain": lambda data, other: pack_snapshot(
        (s := unpack_snapshot(data))._replace(link=Link(s.link[0], bytes(32)))
    ),
    "not a state": lambda data, other: with_state(data, b"\x01"),
    "a blank state": lambda data, other: with_state(data, Venue().snapshot()),
    "another moment's state": lambda data, other: with_state(data, unpack_snapshot(other).state),
}


@pytest.mark.parametrize("spoil", SPOILERS.values(), ids=SPOILERS)
@pytest.mark.parametrize("index", [1, -1], ids=["a day's start", "the latest"])
def test_a_damaged_snapshot_is_passed_over_noticed_and_rebuilt(path, spoil, index):
    sound, expected = verify(path), books(path)
    with contents(path) as entries:
        keys, original = snapshot_keys(entries), dict(entries)
        entries[keys[index]] = spoil(entries[keys[index]], entries[keys[0]])
    assert books(path) == expected
    assert "the records are sound, but a snapshot is damaged" in str(damage(path))
    assert rebuild(path) == len(keys)
    assert verify(path) == sound
    with contents(path) as entries:
        assert entries == original


def test_a_snapshot_that_tells_a_plausible_lie_is_found_by_verify(path):
    expected = books(path)
    with contents(path) as entries:
        state = unpack_snapshot(entries[LATEST_SNAPSHOT]).state
        entries[LATEST_SNAPSHOT] = with_state(entries[LATEST_SNAPSHOT], state.replace(b"\xa3buy", b"\xa4sell", 1))
    assert books(path) != expected
    assert "(the latest)" in str(damage(path))
    rebuild(path)
    assert books(path) == expected


def test_a_forged_opening_state_does_not_put_the_days_records_in_doubt(path):
    with contents(path) as entries:
        key = snapshot_keys(entries)[1]
        state = unpack_snapshot(entries[key]).state
        entries[key] = with_state(entries[key], state.replace(b"\xa3buy", b"\xa4sell", 1))
    found = str(damage(path))
    assert found.startswith(f"the records are sound, but a snapshot is damaged (after record {last_record(key)});")


def test_a_forged_day_is_named_though_its_opening_state_was_forged_to_fit(path, tmp_path):
    """The last day is sound in itself, as it comes from a journal whose first day was another."""
    days = [flow(60, MONDAY + day * DAY, seed=day) for day in range(3)]
    make(tmp_path / "other", [replace(days[0][0], quantity=1_000), *days[0][1:]], *days[1:])
    with contents(tmp_path / "other") as other:
        opening = snapshot_keys(other)[2]
        last_day = unseal(other[frame_keys(other)[-1]], 0)
    with contents(path) as entries:
        before = unpack_snapshot(entries[opening]).link
        entries[opening] = with_state(entries[opening], unpack_snapshot(other[opening]).state)
        head, entries[frame_keys(entries)[-1]] = sealed(before, last_day.commands(), last_day.events(), bytes(32))
        entries[HEAD_KEY] = head_value(head)
    found = damage(path)
    assert isinstance(found, Divergence)
    assert found.sequence > before.sequence


def test_a_forged_page_of_the_index_is_named_and_a_missing_one_is_no_damage(path):
    sound = verify(path)
    with contents(path) as entries:
        key = page_keys(entries)[3]
        entries[key] = with_state(entries[key], unpack_snapshot(entries[key]).state.replace(b"o1-7", b"o1-x"))
    assert f"the index is damaged (the page up to record {last_record(key)})" in str(damage(path))
    with contents(path) as entries:
        del entries[key]
    assert verify(path) == sound


@pytest.mark.parametrize("offset", [0, 5, 11, -1])
def test_a_damaged_key_does_not_hide_a_snapshot(path, offset):
    sound = verify(path)
    with contents(path) as entries:
        key = snapshot_keys(entries)[1]
        entries[flipped(key, offset)] = entries.pop(key)
    assert "a snapshot is damaged" in str(damage(path))
    rebuild(path)
    assert verify(path) == sound


def test_an_append_goes_on_truly_past_a_damaged_snapshot(path, tmp_path):
    three_days(tmp_path / "sound")
    with contents(path) as entries:
        entries[LATEST_SNAPSHOT] = flipped(entries[LATEST_SNAPSHOT], 100)
    for each in (path, tmp_path / "sound"):
        with Sequencer.open(each) as sequencer:
            sequencer.append(flow(30, MONDAY + 3 * DAY, seed=9))
    assert verify(path) == verify(tmp_path / "sound")


def test_rebuild_changes_nothing_in_a_journal_whose_records_are_damaged(path):
    with contents(path) as entries:
        del entries[frame_keys(entries)[3]]
    before = (path / "data.mdb").read_bytes()
    with pytest.raises(Damage, match="are missing"):
        rebuild(path)
    assert (path / "data.mdb").read_bytes() == before


def test_a_command_forged_to_nest_without_end_is_named(tmp_path):
    make(path := tmp_path / "journal", [order(MONDAY, "a")], [order(MONDAY, "b", origin=Origin(clearing_code="deep"))])
    with contents(path) as entries:
        key = frame_keys(entries)[-1]
        header, commands, events = unseal(entries[key], 0)
        # An eleventh field of the origin, which the codec passes over.
        commands = commands.replace(b"\x9a\xa6client", b"\x9b\xa6client").replace(
            b"deep", b"deep" + b"\x91" * 50_000 + b"\0"
        )
        before, times = Link(header.first - 1, header.previous), (header.first_at, header.last_at)
        link, entries[key] = seal(before, 1, times, commands, events, header.source)
        entries[HEAD_KEY] = head_value(link)
    with pytest.raises(Damage, match=f"record {header.first} is damaged: its commands cannot be read"):
        verify(path)
