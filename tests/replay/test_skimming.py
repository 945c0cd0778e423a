"""Skimming, against applying every record. The reader itself skims only when compiled."""

import random

import pytest
from demo_days import played
from journals import MONDAY, SECOND, flow, make, order, records, sealed

from journal.frames import NO_SOURCE, Link, seal, unseal
from replay import Picture, Replay, reader
from replay.scope import EVERYTHING
from replay.skimming import Skim
from venue.codec import encode
from venue.commands import Cancel
from venue.rulebooks.loading import built_in_rulebooks


def frame_of(stretch):
    before = Link(stretch[0].sequence - 1, bytes(32))
    _, data = sealed(before, [each.command for each in stretch], [each.events for each in stretch], NO_SOURCE)
    return unseal(data, stretch[0].sequence)


def everything(picture):
    fields = [name for name in dir(next(iter(picture.blotter.tickets.values()), None)) if name[0] != "_"]
    tickets = [[getattr(each, name) for name in fields if name != "copy"] for each in picture.blotter.tickets.values()]
    statuses = {symbol: vars(status) for symbol, status in picture.instruments.items()}
    return picture.sequence, picture.at, picture.market, picture.calendar, picture.blotter.day, statuses, tickets


@pytest.mark.parametrize("rulebook", built_in_rulebooks())
def test_skimming_a_stretch_leaves_the_picture_that_applying_it_does(rulebook):
    left, dice, applied, skimmed = played(rulebook).records, random.Random(1), Picture(), Picture()
    while left:
        length = dice.choice([1, 10, 100, 400])
        stretch, left = left[:length], left[length:]
        for record in stretch:
            applied.apply(record)
        frames = [frame_of(stretch[start : start + 70]) for start in range(0, len(stretch), 70)]
        assert reader._skim(skimmed, frames, EVERYTHING) == frames[-1].header.link
        assert everything(skimmed) == everything(applied)


def test_only_an_open_order_and_the_first_and_last_prices_are_decoded(tmp_path):
    commands = [order(MONDAY, "stays", limit="99")]
    for index in range(5):
        commands += [order(MONDAY, f"b{index}"), order(MONDAY, f"s{index}", "sell")]
        commands += [order(MONDAY, f"c{index}"), Cancel(MONDAY, "A", f"c{index}")]
    make(tmp_path, commands)
    skim = Skim([])
    skim.read(frame_of(records(tmp_path)[-len(commands) :]))
    assert [record.command.order for record in skim.records()] == ["stays", "s0", "s4", "c4"]


def test_numbers_that_are_not_in_their_usual_form_are_left_to_the_decoder(tmp_path):
    make(tmp_path, [order(MONDAY, "a")])
    record, picture = records(tmp_path)[-1], Picture()
    signed = encode([record.events]).replace(b"accepted\x01", b"accepted\xd0\x01")
    _, data = seal(
        Link(record.sequence - 1, bytes(32)), 1, (MONDAY, MONDAY), encode([record.command]), signed, NO_SOURCE
    )
    frame = unseal(data, record.sequence)
    assert list(frame.records()) == [record]
    assert reader._skim(picture, [frame], EVERYTHING) is None
    assert everything(picture) == everything(Picture())


def test_a_seek_skims_in_bounded_stretches_up_to_the_frame_that_it_ends_in(tmp_path, monkeypatch):
    receipts = make(tmp_path, *(flow(30, MONDAY + part * SECOND, seed=part) for part in range(6)))
    moments = [{"sequence": each.sequence - back} for each in receipts for back in (0, 7)]
    moments += [{"at": MONDAY + tenths * SECOND // 10} for tenths in range(0, 60, 7)]
    monkeypatch.setattr(reader, "MAX_SKIMMED", 50)
    with Replay(tmp_path) as journal:
        for moment in moments:
            monkeypatch.setattr(reader, "SKIMS", False)
            applied = journal.state(**moment)
            monkeypatch.setattr(reader, "SKIMS", True)
            assert everything(journal.state(**moment)) == everything(applied)
