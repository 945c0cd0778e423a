"""The set pieces that only `ats-2012` has show in the demo's recorded events."""

import pytest
from demo_days import played

from venue import commands, events


@pytest.fixture
def day():
    return played("ats-2012")


def test_the_organiser_takes_each_decision_on_withheld_trading(day):
    decisions = {record.command.decision for record in day.with_command(commands.HaltDecision)}
    assert decisions == {"balance", "reject", "resume", "close"}
    assert day.events(events.Expired, reason="organiser_rejected")
    assert day.events(events.CollarsSet, instrument="CRPT", reason="limit_passed")


def test_a_day_closes_at_the_upper_limit_with_no_trade_there(day):
    (closed,) = day.events(events.SessionClosed, non_transactional=True)
    assert closed.closing_price == day.events(events.CollarsSet, instrument=closed.instrument)[-1].upper_collar
    assert not day.events(events.Traded, instrument=closed.instrument, price=closed.closing_price)


def test_a_bond_is_suspended_for_its_table_and_then_trades_a_block_in_euros(day):
    (suspended,) = day.events(events.PhaseChanged, reason="interest_table_missing")
    assert day.instruments[suspended.instrument].currency == "EUR"
    assert day.events(events.Traded, instrument=suspended.instrument, kind="block")


def test_a_suspended_clearing_code_loses_its_order(day):
    (record,) = day.with_command(commands.SuspendMember, member=None)
    assert [event.reason for event in record.events if isinstance(event, events.Expired)] == ["member_suspended"]
