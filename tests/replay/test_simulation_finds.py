"""Faults that the simulator found, each cut down to a few commands."""

from datetime import UTC, date, datetime

import pytest
from driver import Driver
from msgspec.structs import replace

from venue import Instrument, Market, Member, load_rulebook, price
from venue.commands import AdoptRulebook, ChangePhase, Clock, ListInstrument, Modify, Submit
from venue.events import Accepted, DayStarted, Expired, Traded
from venue.units import SECOND_NS, day_of


def utc(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()) * SECOND_NS


@pytest.mark.parametrize(
    ("zone", "day", "starts"),
    [
        ("America/Santiago", "2022-09-11", "2022-09-11 04:00"),  # from 24:00 at UTC-4 the clocks went to 01:00
        ("America/Santiago", "2022-04-03", "2022-04-03 04:00"),  # from 24:00 at UTC-3 they went back to 23:00
        ("Asia/Beirut", "2022-03-27", "2022-03-26 22:00"),  # from 24:00 at UTC+2 they went to 01:00
        ("Asia/Amman", "2020-10-30", "2020-10-29 21:00"),  # from 01:00 at UTC+3 they went back to 00:00
    ],
)
def test_a_day_starts_with_its_first_instant_where_clocks_change_at_midnight(zone, day, starts):
    driver = Driver(Market(load_rulebook("plain"), instruments=(Instrument("ACME"),), seed=1, time_zone=zone))
    driver.send(Clock(utc(starts) - 50_000 * SECOND_NS))
    driver.send(Clock(utc(starts) + 50_000 * SECOND_NS))
    started = DayStarted(day_of(date.fromisoformat(day)))
    assert [record.command.at for record in driver.records if started in record.events] == [utc(starts)]


def market(name):
    instrument = Instrument("ACME", reference_price=price("100"), tick=price("1"))
    return Market(load_rulebook(name), (Member("A"), Member("B")), (instrument,), seed=1)


def order(time, member, side, limit, **terms):
    return Submit(utc(time), member, side, "ACME", side, 10, price(limit), **terms)


def test_a_rulebook_adopted_before_the_opening_ends_the_orders_that_it_would_not_have_kept():
    driver = Driver(market("globalconnect-wats"))
    driver.send(order("2026-03-02 10:00", "A", "buy", "99", validity="gtc"))
    usual = driver.venue.market.rulebook
    shorter = replace(usual, orders=replace(usual.orders, max_validity_days=1))
    events = driver.send(AdoptRulebook(utc("2026-03-04 05:00"), shorter))
    assert [(each.number, each.reason) for each in events if isinstance(each, Expired)] == [(1, "date_reached")]


def test_nothing_trades_on_the_way_to_trading_at_last_that_is_left_out():
    """GPW Division IV § 12: closed in the opening auction, the instrument has had no closing auction."""
    driver = Driver(market("gpw-wats"))
    driver.send(order("2026-03-02 07:40", "A", "buy", "101", validity="gtc"))
    driver.send(order("2026-03-02 07:40", "B", "sell", "99", validity="gtc"))
    driver.send(ChangePhase(utc("2026-03-02 07:45"), "ACME", "closed"))
    events = driver.send(ChangePhase(utc("2026-03-02 16:02"), "ACME", "scheduled"))
    assert not any(isinstance(each, Traded) for each in events)
    driver.send(Clock(utc("2026-03-03 08:10")))
    assert [each.price for record in driver.records for each in record.events if type(each) is Traded] == [price("100")]


def test_futures_listed_while_their_share_is_suspended_do_not_open():
    """GPW Division IV § 96."""
    driver = Driver(market("gpw-wats"))
    future = Instrument("FUT", "stock-futures", price("100"), multiplier=price("100"), underlying="ACME")
    bid = replace(order("2026-03-02 10:10", "A", "buy", "99"), instrument="FUT")
    driver.send(ChangePhase(utc("2026-03-02 10:00"), "ACME", "suspended"))
    driver.send(ListInstrument(utc("2026-03-02 10:05"), future))
    assert [getattr(each, "reason", None) for each in driver.send(bid)] == ["instrument_suspended"]
    driver.send(ChangePhase(utc("2026-03-02 10:15"), "ACME", "scheduled"))
    assert type(driver.send(replace(bid, at=utc("2026-03-02 10:20")))[0]) is Accepted


def test_an_order_that_outlasts_a_shorter_longest_validity_cannot_become_good_till_cancelled():
    """GlobalConnect § 34 counts the days from the order's entry."""
    rulebook = load_rulebook("globalconnect-2025")
    driver = Driver(Market(rulebook, (Member("A"),), (Instrument("ACME", reference_price=price("100")),), seed=1))
    monday, friday = utc("2026-03-02 10:00"), day_of(date(2026, 3, 6))
    driver.send(Submit(monday, "A", "a", "ACME", "buy", 5, price("99"), validity="gtd", expires_on=friday))
    driver.send(AdoptRulebook(monday, replace(rulebook, orders=replace(rulebook.orders, max_validity_days=1))))
    (refusal,) = driver.send(Modify(utc("2026-03-05 10:00"), "A", "a", validity="gtc"))
    assert refusal.reason == "expiry_too_far"
