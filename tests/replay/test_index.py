"""The index spares a reader frames, and never changes what it finds."""

import pytest
from journals import DAY, MONDAY, SECOND, contents, flipped, flow, frame_keys, make, order, page_keys
from msgspec import Raw
from msgspec.structs import replace

from journal import Damage, Sequencer
from journal.clues import Clues, Listed, decode_page
from journal.frames import GENESIS, pack_snapshot, seal, unpack_snapshot, unseal
from journal.store import HEAD_KEY, head_value
from replay import Replay, verify
from replay.projections.history import history
from replay.scope import EVERYTHING
from replay.verify import rebuild
from venue.codec import encode
from venue.commands import Cancel, Clock
from venue.events import DayStarted

HOUR = 3600 * SECOND


@pytest.fixture
def path(tmp_path):
    """An order that is entered, filled in part, refused a duplicate and expires, each in a frame of its own."""
    make(
        tmp_path / "journal",
        [order(MONDAY, "far", "sell", 10, "110")],
        [order(MONDAY + SECOND, "other", "buy", 1, "90")],
        [order(MONDAY + HOUR, "taker", "buy", 4, "110")],
        [Cancel(MONDAY + HOUR + SECOND, "A", "other")],
        [order(MONDAY + 2 * HOUR, "far", "sell", 1, "111")],
        [Clock(MONDAY + DAY)],
        flow(50, MONDAY + DAY + SECOND),
    )
    return tmp_path / "journal"


def life(path):
    with Replay(path) as journal:
        return [row.event for row in history(journal, EVERYTHING, "B", "far")]


LIFE = ["accepted", "booked", "traded", "rejected", "expired"]


def frames_read(path, clues):
    with Replay(path) as journal:
        return [frame.commands()[-1] for frame in journal.store.frames_with(clues)]


def test_a_history_is_whole(path):
    assert life(path) == LIFE


def test_an_id_leads_to_its_commands_alone(path):
    assert [command.order for command in frames_read(path, Clues(ids={"far"}))] == ["far", "far"]


def test_a_number_leads_to_its_acceptance_its_trade_and_its_expiry(path):
    commands = frames_read(path, Clues(numbers={1}))
    assert [getattr(command, "order", "a timer") for command in commands] == ["far", "taker", "a timer"]


def test_a_number_too_large_to_be_stored_leads_nowhere(path):
    assert frames_read(path, Clues(numbers={10**20})) == []


def test_a_trade_leads_to_its_frame(path):
    assert [command.order for command in frames_read(path, Clues(trades={1}))] == ["taker"]


def test_a_kind_of_event_leads_to_its_frames(path):
    assert len(frames_read(path, Clues.to(DayStarted))) == 2


def test_frames_that_no_page_covers_yet_are_all_read(path):
    with Sequencer.open(path) as sequencer:
        sequencer.submit(order(MONDAY + DAY + HOUR, "late", "sell", 1, "115"))
        assert [command.order for command in frames_read(path, Clues())] == ["late"]
    with Sequencer.open(path) as sequencer:
        sequencer.append([Clock(MONDAY + DAY + 2 * HOUR)])
    assert frames_read(path, Clues()) == []
    assert [command.order for command in frames_read(path, Clues(ids={"late"}))] == ["late"]
    verify(path)


@pytest.mark.parametrize("index", range(8))
def test_a_damaged_page_is_passed_over_noticed_and_rebuilt(path, index):
    with contents(path) as entries:
        key = page_keys(entries)[index]
        sound, entries[key] = entries[key], flipped(entries[key], 90)
    assert life(path) == LIFE
    with pytest.raises(Damage, match="the index is damaged"):
        verify(path)
    rebuild(path)
    with contents(path) as entries:
        assert entries[key] == sound


def test_a_page_forged_to_hide_an_order_fails_verification(path):
    with contents(path) as entries:
        for key in page_keys(entries):
            page = unpack_snapshot(entries[key])
            hidden = [replace(frame, ids=frame.ids.replace(b"far", b"fur")) for frame in decode_page(page.state)]
            entries[key] = pack_snapshot(page._replace(state=encode(hidden)))
    assert life(path) == []
    with pytest.raises(Damage, match="the index is damaged"):
        verify(path)


@pytest.mark.parametrize("first", [None, -1])
def test_a_page_whose_entries_reach_beyond_the_journal_hides_nothing_and_fails_verification(path, first):
    with contents(path) as entries:
        key = page_keys(entries)[1]
        page = unpack_snapshot(entries[key])
        (true,) = decode_page(page.state)
        blank = replace(true, orders=(0, 0), numbers=Raw(encode([])), ids=b"")
        forged = [replace(true, first=first)] if first else [replace(blank, last=99_999), replace(blank, first=100_000)]
        entries[key] = pack_snapshot(page._replace(state=encode(forged)))
    assert life(path) == LIFE
    with pytest.raises(Damage, match="the index is damaged"):
        verify(path)


def test_an_id_forged_into_a_longer_encoding_is_still_found(path):
    with contents(path) as entries:
        link = GENESIS
        for key in frame_keys(entries):
            header, commands, events = unseal(entries[key], 0)
            commands, times = commands.replace(b"\xa3far", b"\xd9\x03far"), (header.first_at, header.last_at)
            link, entries[key] = seal(link, header.last - link.sequence, times, commands, events, header.source)
        entries[HEAD_KEY] = head_value(link)
    rebuild(path)
    verify(path)
    assert life(path) == LIFE


def test_many_ids_are_looked_up_whole_and_not_searched_for_one_by_one():
    many = {f"other-{number}" for number in range(20)}
    frame = Listed(
        1, 3, (0, 0), (0, 0), Raw(encode([])), [], encode("a") + encode(["b", "c"]) + encode("dáe")
    )  # á ends with the byte that starts "e"
    assert [Clues(many | {id}).lead_to(frame) for id in "abcde"] == [True, True, True, False, False]


@pytest.mark.parametrize("others", [set(), set(range(1_000, 1_020))], ids=["few", "many"])
def test_a_number_is_not_found_in_the_bytes_of_another(others):
    frame = Listed(1, 3, (0, 0), (0, 0), Raw(encode([7, 0x0506])), [], b"")
    assert [Clues(numbers=others | {number}).lead_to(frame) for number in (5, 7, 8, 0x0506)] == [
        False,
        True,
        False,
        True,
    ]
