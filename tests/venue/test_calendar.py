from datetime import UTC, date, datetime, timedelta

import pytest
from driver import Driver

from venue import Instrument, Market, load_rulebook, price
from venue.calendar import Calendar
from venue.commands import Clock, ExtendCalendar
from venue.events import DayStarted, PhaseChanged
from venue.units import MILLISECOND_NS, MINUTE_NS, SECOND_NS, date_of, day_of

WATS = load_rulebook("globalconnect-wats")
HOUR_NS = 60 * MINUTE_NS

# GPW's weekdays without a session, and its count of sessions.
CLOSED = {
    2012: ("01-06 04-06 04-09 05-01 05-03 06-07 08-15 11-01 12-24 12-25 12-26 12-31", 249),
    2025: ("01-01 01-06 04-18 04-21 05-01 06-19 08-15 11-11 12-24 12-25 12-26 12-31", 249),
    2026: ("01-01 01-06 04-03 04-06 05-01 06-04 11-11 12-24 12-25 12-31", 251),
    2027: ("01-01 01-06 03-26 03-29 05-03 05-27 11-01 11-11 12-24 12-31", 251),
}


def utc(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()) * SECOND_NS


def day(text):
    return day_of(date.fromisoformat(text))


def run(start, end, symbols=(), seed=7):
    instruments = tuple(Instrument(symbol, reference_price=price("100")) for symbol in symbols)
    driver = Driver(Market(WATS, instruments=instruments, seed=seed))
    driver.send(Clock(utc(start)))
    driver.send(Clock(utc(end)))
    return driver


def happened(driver, kind):
    return [(record.command.at, event) for record in driver.records for event in record.events if type(event) is kind]


@pytest.fixture(scope="module")
def calendar():
    return run("2026-01-02", "2027-01-10").venue.calendar


@pytest.mark.parametrize("year", CLOSED)
def test_the_trading_days_are_gpws(year):
    closed, sessions = CLOSED[year]
    driver = run(f"{year - 1}-12-20", f"{year + 1}-01-10")
    started = [date_of(event.day) for _, event in happened(driver, DayStarted) if date_of(event.day).year == year]
    dates = [date(year, 1, 1) + timedelta(days) for days in range(366)]
    weekdays = [each for each in dates if each.year == year and each.weekday() < 5]
    assert started == [each for each in weekdays if f"{each:%m-%d}" not in closed]
    assert len(started) == sessions


def test_trading_days_are_counted_across_the_years_end(calendar):
    assert calendar.trading_day_after(day("2026-12-23")) == day("2026-12-28")
    assert calendar.trading_day_after(day("2026-12-30"), 3) == day("2027-01-07")


@pytest.mark.parametrize(("on", "hours"), [("2026-03-28", 24), ("2026-03-29", 23), ("2026-10-25", 25)])
def test_a_day_on_which_the_clocks_change_is_shorter_or_longer(calendar, on, hours):
    assert calendar.day_end(day(on)) + 1 - calendar.instant(day(on)) == hours * HOUR_NS


@pytest.mark.parametrize(
    ("at", "text"),
    [
        ("2026-03-29 00:59:59", "2026-03-29T01:59:59.000000000+01:00"),
        ("2026-03-29 01:00", "2026-03-29T03:00:00.000000000+02:00"),
        ("2026-10-25 00:30", "2026-10-25T02:30:00.000000000+02:00"),
        ("2026-10-25 01:30", "2026-10-25T02:30:00.000000000+01:00"),
        ("2026-12-31 23:00", "2027-01-01T00:00:00.000000000+01:00"),
    ],
)
def test_local_time(calendar, at, text):
    assert calendar.time_text(utc(at)) == text
    assert calendar.day_at(utc(at)) == day(text[:10])


def test_the_session_keeps_local_hours_when_summer_time_ends():
    changes = happened(run("2026-10-23", "2026-10-27", ["X"]), PhaseChanged)
    assert [at for at, event in changes if event.phase != "continuous"] == [
        utc("2026-10-23 06:30"),
        utc("2026-10-23 15:05"),
        utc("2026-10-26 07:30"),
        utc("2026-10-26 16:05"),
    ]


@pytest.mark.parametrize(
    "stretch",
    [
        ExtendCalendar(0, 9, 20, (), ()),  # overlaps
        ExtendCalendar(0, 11, 20, (), ()),  # leaves a gap
        ExtendCalendar(0, 10, 9, (), ()),  # ends before it starts
        ExtendCalendar(0, 10, 20, (5,), ()),  # closes a day that is settled
        ExtendCalendar(0, 10, 20, (), ((0, 7200),)),  # changes an offset that is settled
    ],
)
def test_what_is_known_cannot_be_rewritten(stretch):
    calendar = Calendar()
    assert calendar.extend(ExtendCalendar(0, 0, 9, (2, 3), ((0, 3600),)))
    assert not calendar.extend(stretch)
    assert calendar == Calendar(9, [2, 3], [0], [3600])


def opening_delays(symbols, seed):
    """GlobalConnect § 3(2a), § 69: how long after 09:05 each opening auction of two weeks ended, by instrument."""
    delays = {symbol: [] for symbol in symbols}
    for at, event in happened(run("2026-03-02", "2026-03-14", symbols, seed), PhaseChanged):
        if event.phase == "continuous":
            delays[event.instrument].append((at - utc("2026-03-02 08:05")) % (24 * HOUR_NS))
    return delays


def test_the_random_end_spreads_over_30_seconds():
    delays = [delay for each in opening_delays([f"X{n}" for n in range(30)], 7).values() for delay in each]
    assert len(delays) == 300
    assert all(delay <= 30 * SECOND_NS and delay % MILLISECOND_NS == 0 for delay in delays)
    assert {delay // (3 * SECOND_NS) for delay in delays} >= set(range(10))


def test_the_random_end_depends_on_the_seed_the_day_and_the_instrument_alone():
    delays = opening_delays(["X", "Y"], 7)
    assert opening_delays(["Y"], 7)["Y"] == delays["Y"]
    assert opening_delays(["Y"], 8)["Y"] != delays["Y"]
    assert delays["X"] != delays["Y"]
    assert len(set(delays["X"])) > 5
