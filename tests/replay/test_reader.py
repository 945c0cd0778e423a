"""`Replay`, against a plain walk over every record."""

import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from journals import DAY, MONDAY, contents, flipped, flow, forge, frame_keys, last_record, market, three_days
from msgspec.structs import replace

import journal
import replay
import venue
from journal import Damage, JournalError, Sequencer
from replay import Picture, Replay
from venue.events import Traded

API = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    """Its latest snapshot is older than its last day's, and many of its commands share a time."""
    path = tmp_path_factory.mktemp("journal")
    with Sequencer.create(path, market()) as sequencer:
        sequencer.append(flow(2_100))
        sequencer.append(flow(40, MONDAY + DAY, step=0, seed=2))
        for command in flow(20, MONDAY + DAY, step=0, seed=3) + flow(20, MONDAY + 2 * DAY, seed=4):
            sequencer.submit(command)
    with Replay(path) as reader:
        yield reader


def shown(picture):
    prices = {symbol: vars(status) for symbol, status in picture.instruments.items()}
    queues = [[(each.number, each.shown) for each in picture.queue("ACME", side)] for side in ("buy", "sell")]
    return picture.sequence, picture.at, prices, queues


def moments(records):
    return sorted(
        {*random.Random(1).sample(range(1, len(records)), 8), 1, 3, *range(len(records) - 90, len(records) + 1, 6)}
    )


def test_a_seek_gives_what_a_walk_from_the_start_does(reader):
    records, picture = list(reader.records()), Picture()
    chosen = moments(records)
    for record, following in zip(records, [*records[1:], None], strict=True):
        picture.apply(record)
        if record.sequence in chosen:
            assert shown(reader.state(sequence=record.sequence)) == shown(picture)
            if following is None or following.command.at > record.command.at:
                assert shown(reader.state(at=record.command.at)) == shown(picture)
    assert shown(reader.latest) == shown(picture)
    assert not reader.store.passed_over


def test_a_stretch_of_records_has_both_its_ends(reader):
    records, dice = list(reader.records()), random.Random(2)
    times = [records[sequence - 1].command.at for sequence in moments(records)]
    for _ in range(40):
        since, until = sorted(dice.choice(times) + dice.choice([0, 0, 1]) for _ in range(2))
        last = dice.choice([None, dice.choice(moments(records))])
        expected = [each for each in records[:last] if since <= each.command.at <= until]
        assert list(reader.records(since, until, last)) == expected


def test_a_reader_keeps_the_journal_as_it_was_when_opened(tmp_path):
    *_, last = three_days(tmp_path)
    with Replay(tmp_path) as reader, Sequencer.open(tmp_path) as sequencer:
        before = shown(reader.state())
        sequencer.append(flow(30, MONDAY + 3 * DAY, seed=9))
        assert shown(reader.state()) == before
        assert list(reader.records())[-1].sequence == last.sequence
        assert not reader.store.passed_over


def test_records_are_given_up_to_the_damage_and_no_further(tmp_path):
    three_days(tmp_path)
    with contents(tmp_path) as entries:
        sound, damaged = frame_keys(entries)[2:4]
        entries[damaged] = flipped(entries[damaged], 200)
    given = []
    with Replay(tmp_path) as reader, pytest.raises(Damage):
        given.extend(record.sequence for record in reader.records())
    assert given == list(range(1, last_record(sound) + 1))


def test_events_that_make_no_sense_are_damage(tmp_path):
    def change(first, commands, events):
        events[:] = [[replace(e, instrument="NONE") if type(e) is Traded else e for e in each] for each in events]

    three_days(tmp_path)
    forge(tmp_path, change)
    with Replay(tmp_path) as reader, pytest.raises(Damage, match="does not fit"):
        reader.state()


def test_a_closed_reader_says_so(tmp_path):
    three_days(tmp_path)
    with Replay(tmp_path) as reader:
        records = reader.records()
    with pytest.raises(JournalError, match="is closed"):
        next(records)


def test_the_example_in_the_manual_prints_what_the_manual_says(tmp_path):
    code, printed = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", API, re.DOTALL).groups()
    done = subprocess.run([sys.executable, "-P", "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stderr, done.stdout) == ("", printed)


def test_the_manual_names_the_whole_public_api():
    names = [name for package in (venue, venue.commands, venue.events, journal, replay) for name in package.__all__]
    assert [name for name in names if not re.search(rf"`(\w+\.)?{name}\b", API)] == []


@pytest.mark.parametrize("kind", [venue.Venue, Sequencer, Replay, Picture])
def test_the_manual_lists_or_disowns_every_method_of_a_public_class(kind):
    names = [name for name in dir(kind) if not name.startswith("_")]
    assert [name for name in names if not re.search(rf"`(\w+\.)?{name}[`(]", API)] == []
