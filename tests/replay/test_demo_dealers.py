"""Each set piece of a dealer market shows in the demo's recorded events."""

import pytest
from demo_days import played

from venue import commands, events


@pytest.fixture
def day():
    return played("bondspot-2021")


def test_every_segment_for_bonds_and_every_kind_of_repo_trades(day):
    traded = {day.instruments[trade.instrument].segment for trade in day.events(events.Traded)}
    assert traded == day.day.market.rulebook.segments.keys() - {"institutional-bills"}
    assert {trade.kind for trade in day.events(events.Traded)} == {"book", "mid_price", "negotiated"}
    assert day.trades_in("preliminary", "ATL0934")


def test_every_dealer_command_is_sent(day):
    sent = {type(record.command) for record in day.records}
    assert {
        kind for kind in vars(commands.dealers).values() if getattr(kind, "__module__", "").endswith("dealers")
    } <= sent


def test_hidden_size_trades(day):
    (hidden,) = [record for record in day.with_command(commands.Submit) if record.command.peak]
    assert sum(trade.quantity for trade in day.fills({hidden.events[0].number})) > hidden.command.peak


def test_answers_thresholds_and_cancellations(day):
    reasons = {getattr(event, "reason", None) for record in day.records for event in record.events}
    assert reasons >= {
        *("odd_lot", "odd_lot_declined", "no_credit_limit", "makers_quote", "price_limit", "spans_record_date"),
        *("circuit_breaker", "both_parties_asked", "price_off_market", "major_incident"),
    }
    assert any(
        isinstance(record.command, commands.Timer) for record in day.with_event(events.Traded, instrument="REPO")
    )


def test_an_excluded_pair_never_meets_in_the_institutional_segment(day):
    pairs = [{trade.buy_member, trade.sell_member} for trade in day.events(events.Traded, instrument="ATL0934I")]
    assert {"KILO", "MM2"} in pairs
    assert {"KILO", "MM1"} not in pairs
