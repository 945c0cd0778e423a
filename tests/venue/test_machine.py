"""A few commands and their exact events, and what is too large or too long for a scenario."""

import gc
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from driver import Driver

from journal import BadCommand, Sequencer
from venue import Instrument, Market, Member, Venue, load_rulebook, price
from venue.commands import Cancel, Clock, ExtendCalendar, Modify, Origin, SetUp, Submit
from venue.events import (
    Accepted,
    Booked,
    Cancelled,
    CollarsSet,
    Expired,
    Indicated,
    Modified,
    PhaseChanged,
    Rejected,
    Traded,
    Triggered,
    Uncrossed,
)
from venue.snapshot import decode_state
from venue.units import MAX_QUANTITY, MINUTE_NS, SECOND_NS

WATS = load_rulebook("globalconnect-wats")
PLAIN = load_rulebook("plain")
HUNDRED = price("100")


def instant(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("Europe/Warsaw")).timestamp()) * SECOND_NS


CALL = instant("2026-03-02 08:40")
TEN = instant("2026-03-02 10:00")


def market(rulebook=WATS):
    return Market(rulebook, (Member("A"), Member("B")), (Instrument("X", reference_price=HUNDRED),), seed=7)


def buy(order, quantity, limit=None, at=TEN, **terms):
    return Submit(at, "A", order, "X", "buy", quantity, limit, **terms)


def sell(order, quantity, limit=None, at=TEN, **terms):
    return Submit(at, "B", order, "X", "sell", quantity, limit, **terms)


@pytest.fixture
def driver():
    return Driver(market())


def modified(quantity, priority_kept, shown):
    return Modified(1, quantity, priority_kept, shown, quantity, "limit", "day", HUNDRED, None, None, None, None, None)


def test_a_partial_fill_and_a_cancel(driver):
    assert driver.send(buy("a", 10, HUNDRED)) == [Accepted(1, "day"), Booked(1, shown=10, priority=1, price=HUNDRED)]
    assert driver.send(sell("b", 4, price("99"))) == [
        Accepted(2, "day"),
        Traded(1, "X", HUNDRED, 4, "sell", 1, "A", "a", 2, "B", "b"),
    ]
    assert driver.send(Cancel(TEN, "A", "a")) == [Cancelled(1, quantity=6)]


def test_a_rejected_order_takes_a_number(driver):
    assert driver.send(buy("a", 10, price("100.01"))) == [
        Rejected(1, "off_tick", "GlobalConnect § 22(11)", given=price("100.01"), limit=price("0.02"))
    ]
    assert driver.send(buy("a", 10, HUNDRED))[0] == Accepted(2, "day")


def test_only_an_order_that_loses_priority_is_booked_again(driver):
    driver.send(buy("a", 10, HUNDRED))
    assert driver.send(Modify(TEN, "A", "a", quantity=8)) == [modified(8, priority_kept=True, shown=8)]
    assert driver.send(Modify(TEN, "A", "a", quantity=9)) == [
        modified(9, priority_kept=False, shown=0),
        Booked(1, shown=9, priority=2, price=HUNDRED),
    ]


def test_an_iceberg_trades_its_peak_then_its_hidden_volume_and_shows_a_new_peak(driver):
    driver.send(sell("i", 600, HUNDRED, peak=100))
    assert driver.send(buy("a", 250, HUNDRED)) == [
        Accepted(2, "day"),
        Traded(1, "X", HUNDRED, 100, "buy", 2, "A", "a", 1, "B", "i"),
        Traded(2, "X", HUNDRED, 150, "buy", 2, "A", "a", 1, "B", "i"),
        Booked(1, shown=100, priority=3, price=HUNDRED),
    ]


def test_a_stop_loss_is_triggered_trades_and_is_void(driver):
    driver.send(sell("b", 3, price("101")))
    assert driver.send(buy("s", 5, type="stop_loss", stop_price=price("101"))) == [Accepted(2, "day")]
    assert driver.send(buy("a", 1, price("101"))) == [
        Accepted(3, "day"),
        Traded(1, "X", price("101"), 1, "buy", 3, "A", "a", 1, "B", "b"),
        Triggered(2, "fak"),
        Traded(2, "X", price("101"), 2, "buy", 2, "A", "s", 1, "B", "b"),
        Expired(2, 3, "fill_and_kill", "GlobalConnect § 37"),
    ]


def test_the_opening(driver):
    assert driver.send(buy("a", 10, price("105"), CALL))[-1] == Indicated("X", None, None)
    assert driver.send(sell("b", 10, price("105"), CALL))[-1] == Indicated("X", price("105"), 10)
    assert driver.send(Clock(TEN)) == []
    assert driver.records[-2].events == [
        Uncrossed("X", price("105"), 10),
        Traded(1, "X", price("105"), 10, None, 1, "A", "a", 2, "B", "b"),
        CollarsSet("X", price("105"), price("84"), price("126"), "opening_price", "GlobalConnect § 55"),
        PhaseChanged("X", "continuous", "schedule", "GlobalConnect § 3"),
    ]


def test_a_halt(driver):
    driver.send(sell("b", 10, price("125")))
    assert driver.send(buy("a", 10, price("125"))) == [
        Accepted(2, "day"),
        Booked(2, shown=10, priority=2, price=price("125")),
        PhaseChanged("X", "halted", "collar_exceeded", "GlobalConnect § 62(1)", TEN + 5 * MINUTE_NS, price("125")),
        CollarsSet("X", price("110"), price("88"), price("132"), "reference_shifted", "GlobalConnect § 62(8)"),
        Indicated("X", price("125"), 10),
    ]


def test_good_till_cancel_lasts_365_days(driver):
    driver.send(buy("a", 10, HUNDRED, validity="gtc"))
    driver.send(Clock(instant("2027-03-04 10:00")))
    expiries = [record.command.at for record in driver.records for event in record.events if type(event) is Expired]
    assert expiries == [instant("2027-03-02 17:05")]


def test_time_cannot_go_backwards(driver):
    driver.send(Clock(TEN))
    before = driver.venue.digest()
    with pytest.raises(ValueError, match="cannot come before"):
        driver.venue.apply(Clock(TEN - 1))
    assert driver.venue.digest() == before


def test_a_second_set_up_is_refused(driver):
    assert driver.venue.apply(SetUp(0, market(PLAIN))) == [Rejected(None, "already_defined", "venue rule")]
    assert driver.venue.market.rulebook == WATS


def test_a_market_that_repeats_a_member_is_refused():
    repeated = Market(WATS, (Member("A"), Member("A")))
    assert Venue().apply(SetUp(0, repeated)) == [Rejected(None, "market_invalid", "venue rule")]


def test_a_calendar_with_a_gap_is_refused(driver):
    driver.send(Clock(TEN))
    last_day = driver.venue.calendar.last_day
    gap = ExtendCalendar(TEN, last_day + 2, last_day + 9, (), ())
    assert driver.send(gap) == [Rejected(None, "calendar_invalid", "venue rule")]
    assert driver.venue.calendar.last_day == last_day


# Faults that other engines have had. The shorter ones are in fixtures/scenarios/pitfalls.


def test_a_cascade_of_2000_stops_trades_in_price_order(driver):
    prices = [HUNDRED - step * price("0.01") for step in range(1, 2001)]  # down to the lower collar
    for number, limit in enumerate(prices):
        driver.send(buy(f"a{number}", 1, limit))
        driver.send(sell(f"s{number}", 1, type="stop_loss", stop_price=limit))
    events = driver.send(sell("first", 1, prices[0]))
    assert [event.price for event in events if type(event) is Traded] == prices


def test_filled_orders_leave_nothing_in_the_state():
    driver = Driver(market(PLAIN))
    driver.send(Clock(TEN))
    empty = len(driver.venue.snapshot())
    for number in range(1000):
        driver.send(sell(f"b{number}", 10, HUNDRED, validity="gtt", expires_at=TEN + MINUTE_NS))
        driver.send(buy(f"a{number}", 10, HUNDRED))
        assert driver.send(Cancel(TEN, "B", f"b{number}")) == [Rejected(None, "unknown_order", "venue rule")]
    assert decode_state(driver.venue.snapshot()).listings[0].orders == []
    assert len(driver.venue.snapshot()) < empty + 30  # only the counters and two prices are longer


@pytest.mark.parametrize("quantity", [2**62, MAX_QUANTITY + 1, 0.3, -1])
def test_a_quantity_that_could_overflow_or_leave_dust_never_reaches_the_venue(quantity, tmp_path):
    with (
        Sequencer.create(tmp_path / "journal", market(PLAIN)) as sequencer,
        pytest.raises(BadCommand, match="quantity"),
    ):
        sequencer.submit(buy("a", quantity, HUNDRED))


def test_the_largest_orders_are_summed_exactly(tmp_path):
    (tmp_path / "large.toml").write_text(
        f'extends = "globalconnect-wats"\n[segments.shares]\nmax_quantity = {MAX_QUANTITY}\nmax_value = 999999999999'
    )
    penny = price("0.01")
    instrument = Instrument("X", reference_price=penny)
    driver = Driver(Market(load_rulebook("large.toml", folder=tmp_path), market().members, (instrument,), seed=7))
    for number in range(3):
        driver.send(buy(f"a{number}", MAX_QUANTITY, penny, CALL))
        driver.send(sell(f"b{number}", MAX_QUANTITY - 1, penny, CALL))
    driver.venue = Venue.restore(driver.venue.snapshot())
    driver.send(Clock(TEN))
    assert driver.records[-2].events[0] == Uncrossed("X", penny, 3 * MAX_QUANTITY - 3)


def test_a_venue_that_is_dropped_frees_its_orders():
    """Compiled, they are hidden from the collector, and linked to each other."""
    origin = Origin()
    before = sys.getrefcount(origin)
    driver = Driver(market())
    for name in "abc":
        driver.send(buy(name, 1, HUNDRED, origin=origin))
    del driver
    gc.collect()
    assert sys.getrefcount(origin) == before
