"""What the page is told, held against the views that the program prints. The background's work is done in step."""

import json
from contextlib import contextmanager
from random import Random

import msgspec
import pytest
from demo_days import played
from easter import COMMANDS, THURSDAY, TUESDAY, make_journal, pick
from journals import contents, flipped, flow, frame_keys, make, market
from program import rows, succeed

from gateway.web import reading
from gateway.web.answers import Searcher, Viewer
from gateway.web.asking import Asked, Unknown
from gateway.web.reading import Source
from journal import Sequencer
from replay.blotter import Ticket
from replay.projections.book import book
from replay.projections.status import status
from replay.scope import Scope
from replay.survey import pictures
from replay.survey.tracks import Track


@contextmanager
def viewing(path, settled=True):
    """Gives a function that asks, once the days that the question needs have been read."""
    with Source(path) as source:
        viewer = Viewer(source)

        def ask(question, **parameters):
            asked = Asked({name: str(value) for name, value in parameters.items()})
            if settled:
                viewer.progress(asked)
                viewer.reader.pause()
            answer = getattr(viewer, question, None) or getattr(Searcher(viewer), question)
            return plain(answer(asked))

        ask.viewer = viewer
        yield ask


def plain(value):
    return json.loads(msgspec.json.encode(value))


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    monkeypatch.setattr(reading, "_POLL_SECONDS", 0)
    monkeypatch.setattr(pictures, "SPACING", 100)


@pytest.mark.parametrize("rulebook", ["gpw-wats", "bondspot-2021"])
def test_any_moment_is_as_a_plain_replay_has_it(rulebook, tmp_path):
    day, dice = played(rulebook).day, Random(1)
    with Sequencer.create(tmp_path / "journal", day.market) as sequencer:
        for start in range(0, len(day.commands), 300):
            sequencer.submit(*day.commands[start : start + 300])
    with viewing(tmp_path / "journal") as ask:
        figures = {row["figures"]["instrument"]: row["figures"] for row in ask("day")["glance"]["instruments"]}
        last_day = rows("summary", tmp_path / "journal", "--day", ask("progress")["day"])
        assert figures == {row["instrument"]: row for row in last_day}
        journal = ask.viewer.source.journal
        for command in dice.sample(day.commands[len(day.commands) // 10 :], 4):
            picture, at = journal.state(command.at), journal.calendar.time_text(command.at)
            for symbol in picture.instruments:
                moment = ask("moment", instrument=symbol, day=at[:10], at=at[11:29])["moment"]
                assert moment["book"] == plain(list(book(picture, symbol, 50)))
                assert moment["status"] == plain(next(status(picture, Scope(instrument=symbol))))
                if moment["book"]:
                    assert sum(pick(moment["queue"]["orders"], "shown")) == moment["book"][0]["quantity"]
            copied = ask.viewer.source.pictures.after(picture.sequence).picture
            assert list(map(fields, copied.blotter.tickets.values())) == list(
                map(fields, picture.blotter.tickets.values())
            )


def fields(ticket):
    return [getattr(ticket, name) for name in dir(ticket) if name[0] != "_" and name != Ticket.copy.__name__]


def test_a_trade_cancelled_after_it_was_read_leaves_the_figures_and_the_line(tmp_path):
    cancelling = next(place for place, line in enumerate(COMMANDS) if line["command"] == "request_cancellation")
    journal = make_journal(tmp_path, COMMANDS[:cancelling])
    with viewing(journal) as ask:
        assert ask("day")["glance"]["instruments"][0]["figures"]["high"] == "115.00"
        succeed("run", journal, "-", stdin="".join(f"{json.dumps(line)}\n" for line in COMMANDS[cancelling:]))
        glance, chart = ask("day", day=THURSDAY)["glance"], ask("chart", instrument="ACME", day=THURSDAY)["chart"]
        assert pick([glance["instruments"][0]["figures"]], "high volume cancelled_trades") == [("102.00", 220, 1)]
        assert glance["instruments"][0]["change"] == "2.00"
        assert glance["totals"]["turnover"] == {"PLN": "22240.00", "EUR": "9.009"}
        assert (set(chart["prices"]["y"][0]), chart["cancelled"]) == ({100, 102}, {"x": [12 * 3600 + 60], "y": [[115]]})
        assert sum(chart["volumes"]["y"][0]) == 220
        assert ask("progress")["days"] == [THURSDAY, TUESDAY]
        assert pick(ask("moment", instrument="ACME", at="10:01")["moment"]["tape"], "trade price") == [(8, "99.00")]


def test_a_call_and_a_queue(tmp_path):
    with viewing(make_journal(tmp_path)) as ask:
        call = ask("moment", instrument="ACME", day=THURSDAY, at="08:55")["moment"]["call"]
        curves = dict(zip(call["prices"], zip(call["demand"], call["supply"], strict=True), strict=True))
        assert [curves[price] for price in (98.95, 99, 100, 101.05)] == [(100, 0), (100, 60), (100, 100), (0, 100)]
        # With only 60 on offer, a1 is not filled, so the price cannot be below its limit: § 60(1)(2a).
        assert [values[-3:] for values in call["path"]["y"]] == [[101, 100, 100], [60, 100, 100]]
        queue = ask("moment", instrument="ACME", day=THURSDAY, at="10:10", side="sell", price="102.00")["moment"][
            "queue"
        ]
        assert pick(queue["orders"], "order ahead shown hidden") == [("b2", 0, 100, 900), ("c2", 100, 50, 0)]


def test_search(tmp_path):
    with viewing(make_journal(tmp_path)) as ask:

        def found(words):
            return pick(ask("search", search=words)["found"], "kind name")

        assert found("a1") == found("A/a1") == [("order", "A/a1")] * 2  # the id was used twice
        assert found("2") == [("order", "B/b1"), ("trade", "2"), ("record", "2")]
        assert found("Trade 2") == [("trade", "2")]
        assert found("zzdemo000011") == [("instrument", "ACME")]
        assert found("B/a1") == found("9999") == []
        assert ask("history", trade=7)["trade"]["status"] == "cancelled"
        assert set(pick(ask("history", client=77)["rows"], "order")) == {"a1"}
        assert pick(ask("member", member="A", day=THURSDAY)["rows"], "order") == ["a1", "a2", "a1", "a2"]


def test_it_answers_before_the_day_has_been_read(tmp_path):
    journal = make_journal(tmp_path)
    with viewing(journal, settled=False) as ask:
        assert ask("progress")["share_read"] < 1
        glance = ask("day")["glance"]
        assert (glance["totals"], glance["instruments"][0]["status"]["last_price"]) == (None, "99.00")
        moment = ask("moment", instrument="ACME", day=THURSDAY, at="10:10")["moment"]
        assert moment["book"] == rows("book", journal, "ACME", "--day", THURSDAY, "--at", "10:10")


def test_a_journal_with_no_commands(tmp_path):
    with Sequencer.create(tmp_path / "journal", market()) as sequencer:
        sequencer.append([])
    with viewing(tmp_path / "journal") as ask:
        assert ask("progress")["days"] == []
        with pytest.raises(Unknown, match="no commands yet"):
            ask("day")


def test_damage_is_told_and_what_comes_before_it_is_shown(tmp_path):
    commands = flow(90)
    make(tmp_path / "journal", commands[:30], commands[30:60], commands[60:])
    with contents(tmp_path / "journal") as entries:
        key = frame_keys(entries)[-2]
        entries[key] = flipped(entries[key], -5)
    with viewing(tmp_path / "journal") as ask:
        assert "is damaged" in ask("progress")["fault"]
        for _ in range(2):
            ask.viewer.checks.run_next()
        assert "is damaged" in ask("progress")["verified"]["fault"]
        assert 30 <= ask("day")["glance"]["totals"]["commands"] < 60


def test_thinning_keeps_every_buckets_high_and_low():
    dice, track = Random(2), Track(1)
    values = [dice.randrange(10**6) for _ in range(10_000)]
    for at, value in enumerate(values):
        track.add(at, value)
    kept = track.thinned(0, 9_999, 10)
    assert len(kept) <= 40
    assert (kept[0], kept[-1]) == (0, 9_999)
    for start in range(0, 10_000, 1_000):
        bucket = values[start : start + 1_000]
        assert {min(bucket), max(bucket)} <= {values[place] for place in kept}
