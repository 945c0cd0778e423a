"""The simulated day, as a sequencer records it."""

from collections import Counter

import pytest
from msgspec.structs import replace

from cli.files import identifiers
from journal import Sequencer
from replay import Picture
from replay.demo import simulate
from replay.projections.depth import Depth
from venue import load_rulebook
from venue.commands import HaltDecision, Submit
from venue.events import PhaseChanged, Rejected, Traded, TradesCancelled, Triggered, Uncrossed
from venue.rulebooks.loading import built_in_rulebooks

RULEBOOK = load_rulebook("globalconnect-wats")

STRICT = """
extends = "globalconnect-wats"
[orders.continuous]
limit = ["day"]
market = []
[segments.shares]
schedule = [
  { at = "10:00", phase = "opening_auction" },
  { at = "11:00", phase = "continuous" },
  { at = "15:00", phase = "closed" },
]
max_value = 100_000
collars = [{ from = 0, percent = 15 }]
halting = { basic_seconds = 0, opening_shift = 0, shift = 0 }
"""


def play(rulebook, seed, folder):
    day = simulate(rulebook, seed)
    with Sequencer.create(folder / "journal", day.market) as sequencer:
        return day, sequencer.submit(*day.commands)


def events(records, kind):
    return [event for record in records for event in record.events if isinstance(event, kind)]


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    return play(RULEBOOK, 1, tmp_path_factory.mktemp("demo"))


@pytest.mark.parametrize("seed", [2, 3, 2**63 - 1])
def test_any_seed_has_every_set_piece(tmp_path, seed):
    day, records = play(RULEBOOK, seed, tmp_path)
    assert all(events(records, kind) for kind in (Uncrossed, Triggered, TradesCancelled))
    assert [event.instrument for event in events(records, PhaseChanged) if event.phase == "halted"] == ["ELIX"]
    assert any(isinstance(command, Submit) and command.peak for command in day.commands)
    assert len(day.highlights) == 6


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_every_rulebook_gives_a_busy_day_with_few_rejections(tmp_path, name):
    day, records = play(load_rulebook(name), 1, tmp_path)
    trades = Counter(trade.instrument for trade in events(records, Traded))
    assert all(trades[instrument.symbol] > 20 for instrument in day.market.instruments)
    assert 2 <= len(events(records, Rejected)) <= 8


def test_the_day_follows_the_rulebooks_data(tmp_path):
    (tmp_path / "strict.toml").write_text(STRICT)
    day, records = play(load_rulebook("strict.toml", folder=tmp_path), 1, tmp_path)
    assert len(events(records, Rejected)) <= 4  # the slips that are meant
    (decision,) = (record for record in records if isinstance(record.command, HaltDecision))
    assert events([decision], PhaseChanged)[-1].phase == "continuous"
    assert len(day.highlights) == 6


def test_the_seed_decides_the_day_and_the_rulebooks_name_does_not(played):
    assert simulate(replace(RULEBOOK, name="another"), 1).commands == played[0].commands
    assert simulate(RULEBOOK, 2).commands != played[0].commands


def test_the_flow_is_u_shaped(played):
    orders = [
        command.at for command in played[0].commands if isinstance(command, Submit) and command.instrument == "ACME"
    ]
    fifths = Counter((at - orders[0]) * 5 // (orders[-1] + 1 - orders[0]) for at in orders)
    assert min(fifths[0], fifths[4]) > 2 * fifths[2]


def test_the_codes_are_valid(played):
    market = played[0].market
    assert identifiers.mic(market.mic)
    assert len({identifiers.isin(each.isin) for each in market.instruments}) == len(market.instruments)
    assert len({identifiers.lei(each.lei) for each in market.members}) == len(market.members)


def test_every_order_says_whose_it_is(played):
    """GlobalConnect § 22(1)(12) to (14)."""
    origins = [command.origin for command in played[0].commands if isinstance(command, Submit)]
    assert {origin.capacity for origin in origins} == {"client", "own", "market_maker"}
    assert all(origin.execution_decision for origin in origins)
    assert all(origin.client if origin.capacity == "client" else origin.investment_decision for origin in origins)


def test_depth_kept_record_by_record_equals_depth_counted_afresh(played):
    day, records = played
    picture = Picture()
    depth = Depth(picture)
    books = [(instrument.symbol, side) for instrument in day.market.instruments for side in ("buy", "sell")]
    for record in records:
        picture.apply(record)
        depth.follow(record)
        if record.sequence % 10 == 0:
            assert [depth.levels(*book) for book in books] == [picture.depth(*book) for book in books]
    assert [Depth(picture).best(*book) for book in books] == [picture.depth(*book)[0] for book in books]
