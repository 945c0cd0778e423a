"""What the market-maker system asks of a rulebook and a market, and its part in the demo. Scenarios do the rest."""

import pytest
from demo_days import played
from msgspec.structs import replace

from venue import Instrument, commands, events, load_rulebook, price
from venue.rulebooks.loading import RulebookError


def test_the_demo_plays_each_set_piece():
    day = played("gpw-wats")
    assert day.instruments["TURB"].segment == "structured"
    assert {"maker_answered", "maker_silent"} <= {each.reason for each in day.events(events.ExecutionRequestEnded)}
    assert any(events.Triggered in map(type, record.events) for record in day.with_command(commands.Quote))
    assert [each.reason for each in day.events(events.Marked, instrument="TURB")] == ["buy_order_only", "basic_status"]
    assert day.phases("TURB")[-3:] == ["no_market_maker", "continuous", "suspended"]
    assert day.events(events.Expired, reason="knock_out")
    (missed,) = [each.order[1] for each in day.day.highlights if each.instrument == "TURB" and each.order]
    (sent,) = day.with_command(commands.Submit, order=missed)
    assert list(map(type, sent.events)) == [events.Accepted, events.ExecutionRequested, events.Held]
    assert not day.fills({sent.events[0].number})


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"market_makers": ()}, "market_makers"),
        ({"market_makers": ("M", "N")}, "market_makers"),
        ({"reference_price": None}, "reference_price"),
    ],
)
def test_an_instrument_needs_one_market_maker_and_a_reference_level(changes, field):
    rulebook, fit = load_rulebook("gpw-wats"), Instrument("TURB", "structured", price("5"), market_makers=("M",))
    assert fit.misfit(rulebook) is None
    assert replace(fit, **changes).misfit(rulebook)[0] == field


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("segments.structured.collars = [{ from = 0, percent = 5 }]", "no collars"),
        ('segments.structured.orders.continuous.market = ["day"]', "only limit and stop_limit"),
        ('segments.structured.orders.call.limit = ["vfa"]', "only limit and stop_limit"),
        ('segments.structured.orders.publish_top = "on_every_change"', "publish_top"),
        ('segments.shares.way = "market_maker"', "market_making goes with"),
        ('way_citations.market_maker.no_such = "§ 1"', "no such reason code: no_such"),
    ],
)
def test_a_rulebook_cannot_ask_for_what_the_system_lacks(setting, words, tmp_path):
    (tmp_path / "own.toml").write_text(f'extends = "gpw-wats"\n{setting}\n', encoding="utf-8")
    with pytest.raises(RulebookError, match=words):
        load_rulebook("own.toml", folder=tmp_path)
