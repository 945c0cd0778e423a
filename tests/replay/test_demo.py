"""The simulated day as a whole."""

from collections import Counter

import pytest
from demo_days import Played, played
from msgspec.structs import replace

from cli.files import identifiers
from replay import Picture
from replay.demo import simulate
from replay.projections.depth import Depth
from venue import load_rulebook
from venue.commands import HaltDecision, Submit
from venue.events import PhaseChanged, Rejected, Traded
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

# The slips that are meant. An order too large is also sent twice where it can be confirmed.
MEANT = Counter(off_tick=1, stop_not_beyond_last=1, unknown_order=1, value_limit=2, price_limit=1, spans_record_date=1)


def unmeant_rejections(day):
    return Counter(event.reason for event in day.events(Rejected)) - MEANT


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_every_rulebook_gives_a_busy_day_with_few_rejections(name):
    day = played(name)
    trades = Counter(trade.instrument for trade in day.events(Traded))
    assert all(trades[symbol] > 20 for symbol in day.instruments)
    assert not unmeant_rejections(day)


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_every_decision_says_who_made_it_and_why(name):
    decisions = [command for command in played(name).day.commands if hasattr(command, "by")]
    assert decisions
    assert [each for each in decisions if not (each.by and each.reason)] == []


@pytest.mark.parametrize(("name", "seed"), [("globalconnect-2025", 2), ("gpw-wats", 3), ("ats-2012", 2**63 - 1)])
def test_another_seed_gives_another_day_with_as_many_set_pieces(name, seed):
    day, usual = simulate(load_rulebook(name), seed), played(name).day
    assert day.commands != usual.commands
    assert Counter(each.instrument for each in day.highlights) == Counter(each.instrument for each in usual.highlights)


def test_the_day_follows_the_rulebooks_data(tmp_path):
    (tmp_path / "strict.toml").write_text(STRICT)
    day = Played(load_rulebook("strict.toml", folder=tmp_path))
    assert not unmeant_rejections(day)
    (decision,) = day.with_command(HaltDecision)
    assert [event.phase for event in decision.events if isinstance(event, PhaseChanged)] == ["continuous"]


def test_no_name_of_a_rulebook_or_a_segment_decides_the_day():
    segments = {f"segment {index}": segment for index, segment in enumerate(RULEBOOK.segments.values())}
    renamed = replace(RULEBOOK, name="another", segments=segments)
    assert simulate(renamed, 1).commands == played(RULEBOOK.name).day.commands


@pytest.mark.parametrize(
    ("name", "segments"),
    [
        ("plain", "ACME shares"),
        ("globalconnect-2025", "ACME shares, ETFA etfs"),
        ("ats-2012", "ACME shares, CRPT shares, YETI single-price, NESS price-driven, ACM0929 bonds"),
        (
            "gpw-wats",
            "ACME wig20, SMOK shares, YETI single-price, ETFA etfs, ACM0929 debt, FATLH26 index-futures, "
            "FSMKH26 stock-futures, OATLC95 index-options",
        ),
    ],
)
def test_each_instrument_finds_its_segment(name, segments):
    assert set(segments.split(", ")) <= {f"{each.symbol} {each.segment}" for each in played(name).instruments.values()}


def test_the_flow_is_u_shaped():
    orders = [record.command.at for record in played(RULEBOOK.name).with_command(Submit, instrument="ACME")]
    fifths = Counter((at - orders[0]) * 5 // (orders[-1] + 1 - orders[0]) for at in orders)
    assert min(fifths[0], fifths[4]) > 2 * fifths[2]


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_the_codes_are_valid(name):
    market = played(name).day.market
    assert identifiers.mic(market.mic)
    assert len({identifiers.isin(each.isin) for each in market.instruments}) == len(market.instruments)
    assert len({identifiers.lei(each.lei) for each in market.members}) == len(market.members)


def test_every_order_says_whose_it_is():
    """GlobalConnect § 22(1)(12) to (14)."""
    origins = [record.command.origin for record in played(RULEBOOK.name).with_command(Submit)]
    assert {origin.capacity for origin in origins} == {"client", "own", "market_maker"}
    assert all(origin.execution_decision for origin in origins)
    assert all(origin.client if origin.capacity == "client" else origin.investment_decision for origin in origins)


def test_the_market_names_each_instruments_market_makers():
    day = played("gpw-wats")
    orders = (record.command for record in day.with_command(Submit))
    quoting = {(order.instrument, order.member) for order in orders if order.origin.capacity == "market_maker"}
    assert quoting == {(symbol, maker) for symbol, each in day.instruments.items() for maker in each.market_makers}
    assert {symbol for symbol, _ in quoting} == set(day.instruments)


def test_depth_kept_record_by_record_equals_depth_counted_afresh():
    day, picture = played("ats-2012"), Picture()
    depth = Depth(picture)
    books = [(symbol, side) for symbol in day.instruments for side in ("buy", "sell")]
    for record in day.records:
        picture.apply(record)
        depth.follow(record)
        if record.sequence % 20 == 0:
            assert [depth.levels(*book) for book in books] == [picture.depth(*book) for book in books]
    assert [Depth(picture).levels(*book) for book in books] == [picture.depth(*book) for book in books]
