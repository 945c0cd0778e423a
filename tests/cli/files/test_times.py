from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from cli.files.options import ReadOptions
from cli.files.times import read_day, read_instant

WARSAW = ZoneInfo("Europe/Warsaw")


def utc(*parts, nanoseconds=0):
    return int(datetime(*parts, tzinfo=UTC).timestamp()) * 10**9 + nanoseconds


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-23T14:05:00",
        "2026-03-23 14:05",
        " 2026-03-23\xa0 14:05:00.000 ",
        "2026-03-23t13:05:00z",
        "2026-03-23 13:05:00 UTC",
        "2026-03-23T14:05:00+01:00",
        "2026-03-23T08:05:00-0500",
        "2026-03-23 18:35 +05:30",
        "2026-03-23 15:05 GMT+2",
        "2026-03-23 14:05 CET",
        "2026/03/23 14:05:00",
        "2026.3.23 14:05:00",
        "20260323T140500",
        "20260323 14:05:00",
        "23.03.2026 14:05:00",
        "23.03.2026 r., 14:05",
        "23/03/2026 14:05",
        "23-03-2026 14:05",
        "3/23/2026 2:05:00 PM",
        "23 Mar 2026 14:05",
        "23-MAR-26 14:05",
        "March 23rd, 2026, 2:05 p.m.",
        "23 marca 2026 14:05",
    ],
)
def test_spellings_of_one_instant(text):
    assert read_instant(text, WARSAW) == utc(2026, 3, 23, 13, 5)


@pytest.mark.parametrize(
    ("time", "hour", "nanoseconds"),
    [
        ("10:00:00.123456789", 10, 123_456_789),
        ("10:00:00,5", 10, 500_000_000),
        ("10:00:00.000000001000", 10, 1),
        ("12:00 AM", 0, 0),
        ("12:00 PM", 12, 0),
    ],
)
def test_times_of_day(time, hour, nanoseconds):
    assert read_instant(f"2026-03-23 {time}", ZoneInfo("UTC")) == utc(2026, 3, 23, hour, nanoseconds=nanoseconds)


def test_summer_time():
    assert read_instant("2026-07-01 10:00", WARSAW) == utc(2026, 7, 1, 8)


def test_the_repeated_hour_needs_a_choice():
    with pytest.raises(ValueError, match=r"add \+0200 or \+0100"):
        read_instant("2026-10-25 02:30", WARSAW)
    for choice, name, hour in (("first", "CEST", 0), ("second", "CET", 1)):
        expected = utc(2026, 10, 25, hour, 30)
        assert read_instant("2026-10-25 02:30", WARSAW, ReadOptions(repeated_hour=choice)) == expected
        assert read_instant(f"2026-10-25 02:30 {name}", WARSAW) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2026-03-29 02:30", "the clock change skips it"),
        ("2026-07-01 10:00 CET", "the market's own CEST"),
        ("2026-03-23 10:00+25:00", "expected an offset"),
        ("2026-03-23", "no time of day"),
        ("10:00", "no date"),
        ("2026-02-30 10:00", "no such date"),
        ("2026-03-23 24:00", "no such time"),
        ("2026-03-23 10:00:60", "no such time"),
        ("2026-03-23 13:00 pm", "no such time"),
        ("2026-03-23 10:00:00.0000000001", "finer than a nanosecond"),
        ("1970-01-01 00:30", "not between 1970-01-01 and 2199-12-31"),
        ("2200-01-01 10:00", "not between"),
        ("46104.41667", "serial number"),
        ("20260323-10:00:00", "expected a date and time"),  # FIX means UTC by this, and we would not
        ("", "expected a date and time"),
    ],
)
def test_refused_instants(text, cause):
    with pytest.raises(ValueError, match=cause):
        read_instant(text, WARSAW)


@pytest.mark.parametrize(
    ("text", "order", "expected"),
    [
        ("03.04.2026", None, date(2026, 4, 3)),
        ("04/04/2026", None, date(2026, 4, 4)),
        ("03/04/2026", "dmy", date(2026, 4, 3)),
        ("03/04/2026", "mdy", date(2026, 3, 4)),
        ("3/23/26", "mdy", date(2026, 3, 23)),
        ("2026-03-04", "dmy", date(2026, 3, 4)),
        ("1 PAŹ 2026", None, date(2026, 10, 1)),
    ],
)
def test_days(text, order, expected):
    assert read_day(text, ReadOptions(date_order=order)) == (expected - date(1970, 1, 1)).days


@pytest.mark.parametrize("text", ["03/04/2026", "03-04-2026", "23.03.26"])
def test_ambiguous_days(text):
    with pytest.raises(ValueError, match="is ambiguous"):
        read_day(text)


def test_a_stated_order_is_never_overruled():
    with pytest.raises(ValueError, match="no such date"):
        read_day("23/03/2026", ReadOptions(date_order="mdy"))


def test_a_day_has_no_time():
    with pytest.raises(ValueError, match="expected a date"):
        read_day("2026-03-23 10:00")
