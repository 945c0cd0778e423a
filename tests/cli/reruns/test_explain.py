"""ACME has a reference price of 100 and a tick of 1. The tables follow from GlobalConnect § 60(1)."""

import pytest
from days import ACME, journal_of, squeezed
from journals import forge
from msgspec.structs import replace
from program import rows, succeed, venue

from venue import price
from venue.events import Uncrossed


def explained(*arguments):
    return squeezed(succeed("explain", *arguments).out)


def auction(tmp_path, orders):
    return journal_of(tmp_path / "j", "".join(f"09:00 {order}\n" for order in orders.split(", ")) + "09:06 clock")


@pytest.mark.parametrize(
    ("orders", "decision"),
    [
        ("buy a 10 @102, buy b 10 @101, sell c 20 @101", "(1): the most volume, 20, gives 101.00"),
        ("buy a 10 @103, buy b 5 @102, sell c 10 @101", "(2): the least imbalance, 0, gives 103.00"),
        ("buy a 15 @104, sell b 10 @102", "(2a): every better limit filled gives 104.00"),
        ("buy a 10 @106, sell b 10 @103", "(3): nearest the reference gives 103.00"),
        (
            "buy a 10 type=market validity=vfa, sell b 5 type=market validity=vfa",
            "(3): nearest the reference gives 100.00",
        ),
    ],
)
def test_the_step_that_decides(tmp_path, orders, decision):
    assert f"decided by GlobalConnect § 60(1){decision}" in explained(auction(tmp_path, orders), "--auction", "ACME")


def test_candidates_with_runs_of_ticks_merged(tmp_path):
    journal = auction(tmp_path, "buy a 10 @108, buy b 5 @102, sell c 4 @98, sell d 6 @104")
    names = "low", "high", "demand", "supply", "volume", "imbalance", "chosen"
    assert [tuple(row[name] for name in names) for row in rows("explain", journal, "--auction", "ACME")] == [
        ("104.00", "108.00", 10, 10, 10, 0, True),
        ("103.00", "103.00", 10, 4, 4, 6, False),
        ("98.00", "102.00", 15, 4, 4, 11, False),
    ]


def test_a_top_as_it_stood(tmp_path):
    journal = journal_of(
        tmp_path / "j", "08:40 buy a 10 @99\n08:45 sell b 5 @101\n08:50 sell c 4 @99\n08:55 sell d 4 @99\n10:00 clock"
    )
    assert "the best bid, 99.00, is below the best offer, 101.00" in explained(
        journal, "--auction", "ACME", "--at", "08:46"
    )
    assert "the most volume, 4, gives 99.00" in explained(journal, "--auction", "ACME", "--at", "08:51")
    assert "the most volume, 8, gives 99.00" in explained(journal, "--auction", "ACME")


def test_the_2025_tov_counts_peaks_only(tmp_path):
    journal = journal_of(tmp_path / "j", "08:40 buy a 600 @100 peak=50\n08:45 sell b 200 @100", "globalconnect-2025")
    assert "the most volume, 200, gives 100.00 TOV 50:" in explained(journal, "--auction", "ACME")


def test_it_says_when_the_recorded_price_is_not_the_rules(tmp_path):
    journal = auction(tmp_path, "buy a 10 @106, sell b 10 @103")

    def misprice(first, commands, events):
        for each in events:
            each[:] = [replace(event, price=price("105")) if type(event) is Uncrossed else event for event in each]

    forge(journal, misprice)
    outcome = venue("explain", journal, "--auction", "ACME")
    assert (outcome.status, "these steps give 103.00, but the recorded price is 105.00" in outcome.err) == (1, True)


def test_a_halt_in_continuous_trading(tmp_path):
    text = explained(journal_of(tmp_path / "j", "10:00 sell a 5 @123\n10:01 buy b 5 @125"), "--event", "halt")
    assert "80.00 to 120.00: 20% around the reference price 100.00" in text
    assert "123.00, 3.00 above the upper collar" in text
    assert "300 s, until 10:06:00" in text
    assert "100.00 + (120.00 - 100.00) × 0.5 = 110.00 (GlobalConnect § 62(8)) new collars 88.00 to 132.00" in text


def test_a_dynamic_halt(tmp_path):
    # GPW Division IV: WIG20 shares have dynamic collars of 3%, which are doubled for the halt.
    journal = journal_of(
        tmp_path / "j", "10:00 sell a 5 @105\n10:01 buy b 5 @105", "gpw-wats", [ACME | {"segment": "wig20"}]
    )
    text = explained(journal, "--event", "halt")
    assert "97.00 to 103.00: 3% around the reference price 100.00" in text
    assert "2.00 above the upper dynamic collar" in text
    assert "widened to 94.00 to 106.00: 3% × 2" in text


def test_a_halt_at_the_opening_shifts_in_full_and_shows_the_call(tmp_path):
    text = explained(auction(tmp_path, "buy a 10 @70, sell b 10 @70"), "--event", "halt")
    assert "100.00 + (80.00 - 100.00) × 1 = 80.00" in text
    assert "the most volume, 10, gives 70.00" in text


@pytest.mark.parametrize(
    ("lines", "numbers"),
    [
        ("10:00 buy a 5 @201", "1.00 to 200.00: 100% around the reference price 100.00"),
        ("10:00 buy a 99000 @110", "99,000 × 110.00 = 10,890,000.00, and the most is 10,000,000.00"),
        ("10:00 buy a 400 @100 peak=10", "400 × 100.00 = 40,000.00, and the least is 50,000.00"),
        ("10:00 buy a 5 @100.5", "nearest prices 100.00 and 101.00"),
        ("10:00 buy a 5 type=market", "market with vfa, fak, fok"),
        ("08:00 buy a 5 @100", "opening_auction 08:30:00, continuous 09:05:00, closed 17:05:00"),
        ("10:00 buy a 5 @100 instrument=NONE", "no such instrument (GlobalConnect § 22(1)(1))"),
        ("10:00 buy a 5 @99 validity=gtt expires=11:00:00\n12:00 clock", "valid until 11:00:00"),
        (
            "10:00 buy a 5 @99 validity=gtd expires=2026-03-07\n2026-03-09 10:00 clock",
            "2026-03-07 next session 2026-03-09",
        ),
        (
            "10:00 sell b 4 @100\n10:00 sell c 9 @102\n10:01 buy a 5 @101 validity=fok",
            "4 within the order's limit, against 5",
        ),
        ("10:00 sell b 4 @100\n10:00 sell c 9 @121\n10:01 buy a 5 @121 validity=fok", "within collars only 4 of that"),
    ],
)
def test_the_numbers_behind_a_rejection_or_an_expiry(tmp_path, lines, numbers):
    assert numbers in explained(journal_of(tmp_path / "j", lines), "--order", "A/a")


SWEEP = """
    10:00 sell a 600 @100 peak=10
    10:01 sell b 600 @100 peak=10
    10:02 sell c 5 @100
    10:03 sell d 5 @101
    10:04 buy e 10 @100
    10:05 buy f 40 @101
"""


@pytest.mark.parametrize(
    ("trade", "queue"),
    [
        (2, "b 10, c 5, a 10, d 5"),  # § 40(5): a's second peak went to the back
        (3, "c 5, a 10, b 0, d 5"),
        (5, "a 0, b 0, d 5"),  # § 40(3): hidden volume goes by acceptance
    ],
)
def test_the_queue_at_that_point_within_the_command(tmp_path, trade, queue):
    found = rows("explain", journal_of(tmp_path / "j", SWEEP), "--trade", trade)
    assert ", ".join(f"{row['order']} {row['displayed']}" for row in found) == queue
    assert [row["chosen"] for row in found] == [True] + [False] * (len(found) - 1)


def test_the_price_against_a_resting_market_order(tmp_path):
    journal = journal_of(
        tmp_path / "j", "10:00 buy a 5 type=market\n10:00 buy b 5 @102\n10:01 sell c 5 @99", "globalconnect-2025"
    )
    choices = "the reference price 100.00, the best limit behind it 102.00, the incoming limit 99.00"  # § 45(6)
    assert f"102.00, as the resting order has no limit, the highest of: {choices}" in explained(journal, "--trade", 1)


def test_a_bare_sequence_number_explains_the_records_most_telling_event(tmp_path):
    journal = journal_of(tmp_path / "j", "10:00 sell a 5 @100\n10:00 sell b 5 @125\n10:01 buy c 9 @125")
    (trade,) = rows("trades", journal)
    assert "event ACME is halted" in explained(journal, trade["sequence"])
    assert "event trade 1" in explained(journal, trade["sequence"], "--event", "traded")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "say what to explain"),
        ("999", "records are numbered 1 to"),
        ("--order a", "expected MEMBER/ORDER"),
        ("--order A/none", "no event of order A/none"),
        ("--auction ACM", "did you mean ACME?"),
        ("--auction ACME", "no auction or TOP in ACME"),
    ],
)
def test_wrong_calls(tmp_path, arguments, message):
    outcome = venue("explain", journal_of(tmp_path / "j", SWEEP), *arguments.split())
    assert (outcome.status, message in outcome.err) == (2, True)
