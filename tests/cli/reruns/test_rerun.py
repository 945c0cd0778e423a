"""Every expected fate here follows from the GlobalConnect rules, with ACME at a reference price of 100."""

import pytest
from days import ACME, BETA, journal_of, squeezed
from program import csv_rows, rows, succeed, venue

# With collars of 20% all of it trades. With 10%, d stops at 110 and starts a halt.
RALLY = """
    10:00 sell a 10 @105
    10:01 sell b 10 @115
    10:02 buy d 20 @115
    10:03 buy x 5 @50 instrument=BETA
    10:03 sell y 5 @50 instrument=BETA
    10:04 sell e 5 @90 validity=fak
"""


@pytest.fixture
def rally(tmp_path):
    return journal_of(tmp_path / "rally", RALLY, instruments=(ACME, BETA))


def changes(*arguments):
    return {
        row["order"]: (
            f"{row['was_status']} {row['was_filled']}",
            f"{row['status']} {row['filled']}",
            row["effect"],
            row["reason"],
        )
        for row in rows("rerun", *arguments)
    }


def test_an_unchanged_rerun_has_no_rows(rally):
    assert rows("rerun", rally) == []
    assert csv_rows("rerun", rally) == []
    assert "Nothing comes out differently: 6 orders" in succeed("rerun", rally).out


def test_narrower_collars_halt_one_order_and_knock_on_to_others(rally):
    assert changes(rally, "--set", "collars=10") == {
        "b": ("filled 10", "open 0", "knock_on", "collar_exceeded"),
        "d": ("filled 20", "open 10", "direct", "collar_exceeded"),
        "e": ("expired 0", "rejected 0", "knock_on", "collar_exceeded"),  # a call takes no fill-and-kill order
    }


def test_a_row_names_the_member_the_paragraph_and_the_average_prices(rally):
    (row,) = [row for row in csv_rows("rerun", rally, "--set", "collars=10") if row["order"] == "d"]
    assert (row["member"], row["rule"]) == ("D", "GlobalConnect § 62(1)")
    assert (row["was_average_price"], row["average_price"]) == ("110.00", "105.00")


def test_the_report_gives_both_sets_of_events_and_the_effect_by_instrument(rally):
    report = squeezed(succeed("rerun", rally, "--set", "collars=10", "--all").out)
    assert "recorded ACME reference 100.00, lower collar 80.00, upper 120.00" in report
    assert "rerun ACME reference 100.00, lower collar 90.00, upper 110.00" in report
    assert "trade 2: D/d buys 10 ACME @ 115.00 from B/b" in report
    assert "ACME is halted until 2026-03-02 10:07:00" in report
    assert "3 of 6 orders changes: 1 direct, 2 knock-on" in report
    assert "115.00->105.00 110.00->105.00 2,200 -52.3% 2->1 0->1" in report  # turnover falls to 1,050
    assert "Still halted at the end (rerun): ACME." in report


def test_the_rerun_makes_its_own_timers_and_runs_to_where_the_clock_stopped(tmp_path):
    journal = journal_of(tmp_path / "j", "10:00 sell a 10 @122\n10:01 buy b 10 @122\n10:03 clock")
    assert changes(journal, "--set", "basic_seconds=121") == {}
    assert changes(journal, "--set", "basic_seconds=120") == {
        "a": ("open 0", "filled 10", "direct", "halt_ended"),
        "b": ("open 0", "filled 10", "direct", "halt_ended"),
    }


def test_one_early_rejection_does_not_flag_the_orders_numbered_after_it(tmp_path):
    lines = "10:00 buy a 500 @90\n" + "".join(f"10:0{n} buy b{n} 5 @99\n10:0{n} sell s{n} 5 @99\n" for n in range(1, 9))
    journal = journal_of(tmp_path / "j", lines)
    assert changes(journal, "--set", "max_quantity=100") == {"a": ("open 0", "rejected 0", "direct", "quantity_limit")}
    assert changes(journal, "--without", "A/a") == {"a": ("open 0", "None 0", "direct", "command_missing")}


def test_other_wording_of_a_citation_is_no_divergence(rally):
    assert "Nothing comes out differently" in succeed("rerun", rally, "--set", "cite_as=Other").out


def test_an_id_that_is_used_again_is_another_order(tmp_path):
    journal = journal_of(
        tmp_path / "j", "10:00 buy a 5 @99\n10:01 cancel a\n10:02 buy a 500 @99\n10:03 cancel a\n10:04 buy a 6 @99"
    )
    (row,) = rows("rerun", journal, "--set", "max_quantity=100")
    assert (row["at"][11:16], row["was_status"], row["status"]) == ("10:02", "cancelled", "rejected")


def test_a_change_of_average_price_alone_is_a_change_of_fate(tmp_path):
    journal = journal_of(tmp_path / "j", "10:00 sell a 5 @100\n10:01 sell b 5 @101\n10:02 buy c 5 @101")
    found = {row["order"]: row for row in rows("rerun", journal, "--without", "A")}
    assert found.keys() == {"a", "b", "c"}
    assert [found["c"][name] for name in ("was_average_price", "average_price", "effect")] == [
        "100.00",
        "101.00",
        "knock_on",
    ]


def test_another_counterparty_at_the_same_price_is_not(tmp_path):
    journal = journal_of(tmp_path / "j", "10:00 sell a 5 @100\n10:01 sell b 5 @100\n10:02 buy c 5 @100")
    assert changes(journal, "--without", "A").keys() == {"a", "b"}


def test_a_later_auction_with_the_same_result_changes_no_fate_and_hides_no_later_cause(tmp_path):
    journal = journal_of(
        tmp_path / "j", "09:00 buy a 10 @100\n09:01 sell b 5 @100\n10:00 modify a quantity=500\n10:01 sell c 20 @100"
    )
    later = "--set", "schedule.1.at=09:30"
    assert changes(journal, *later) == {}
    assert "First divergence" in succeed("rerun", journal, *later).out
    assert changes(journal, *later, "--set", "max_quantity=100") == {
        "a": ("open 25", "filled 10", "direct", "quantity_limit"),
        "c": ("filled 20", "open 5", "knock_on", "quantity_limit"),
    }


def test_an_order_that_meets_other_hours_is_a_direct_effect(tmp_path):
    journal = journal_of(tmp_path / "j", "09:00 sell a 5 @100\n09:10 buy b 5 @100 validity=fak\n17:10 clock")
    assert changes(journal, "--set", "schedule.1.at=09:30") == {
        "a": ("filled 5", "expired 0", "knock_on", "schedule"),
        "b": ("filled 5", "rejected 0", "direct", "schedule"),
    }
    assert "Still open at the end (rerun): ACME." in succeed("rerun", journal, "--set", "schedule.2.at=18:00").out


def test_a_collar_that_stops_a_fill_and_kill_order_starts_no_halt(tmp_path):
    journal = journal_of(tmp_path / "j", "10:00 sell a 5 @115\n10:01 buy b 5 @115 validity=fak")  # § 37(3)
    assert changes(journal, "--set", "collars=10")["b"] == ("filled 5", "expired 0", "direct", "fill_and_kill")


def test_the_new_edition_rejects_what_the_old_one_kept(tmp_path):
    # 2025 § 27(3) rests a market order, and § 45(6) prices it. The amended Appendix 1 has no such day order.
    journal = journal_of(tmp_path / "j", "10:00 buy a 10 type=market\n10:01 sell b 10 @99", "globalconnect-2025")
    assert changes(journal, "--rulebook", "globalconnect-wats") == {
        "a": ("filled 10", "rejected 0", "direct", "combination_not_allowed"),
        "b": ("filled 10", "open 0", "knock_on", "combination_not_allowed"),
    }


def test_a_priority_that_only_one_edition_keeps(tmp_path):
    # § 51(3): a smaller peak loses priority only as amended.
    lines = "10:00 buy a 600 @100 peak=50\n10:01 buy b 20 @100\n10:02 modify a peak=20\n10:03 sell c 20 @100"
    assert changes(journal_of(tmp_path / "j", lines, "globalconnect-2025"), "--rulebook", "globalconnect-wats") == {
        "a": ("open 20", "open 0", "direct", "priority_differs"),
        "b": ("open 0", "filled 20", "knock_on", "priority_differs"),
    }


def test_trades_that_are_no_longer_cancelled(tmp_path):
    lines = """
        10:00 buy a 10 @85
        10:01 sell b 10 @85
        10:02 request_cancellation b
        10:03 consent member=A agree=true
        10:04 cancellation_decision decision=cancel
    """
    # § 83: 85 is 15% from 100.
    assert changes(journal_of(tmp_path / "j", lines), "--set", "range_percent=20") == {
        "a": ("cancelled 0", "filled 10", "knock_on", "inside_range"),
        "b": ("cancelled 0", "filled 10", "knock_on", "inside_range"),
    }


OBJECTION = """
    10:00 buy x 5 @100
    10:00 sell y 5 @100
    10:01 buy a 10 @100
    10:01 sell b 10 @100
    10:02 buy c 7 @100
    10:02 sell d 7 @100
    10:03 objection member=A trade=2
    10:04 objection_decision trade=2 decision=uphold
"""


def objections(journal):
    events = [
        event for row in rows("log", journal) if row["command"].startswith("objection") for event in row["events"]
    ]
    return [(event["event"], event.get("trade")) for event in events]


def test_a_command_follows_its_trade_to_its_new_number(tmp_path):
    journal = journal_of(tmp_path / "j", OBJECTION)
    assert changes(journal, "--without", "X", "--without", "Y", "--into", tmp_path / "new").keys() == {"x", "y"}
    assert objections(tmp_path / "new") == [("objected", 1), ("objection_decided", 1)]


def test_a_command_for_a_trade_that_is_not_made_reaches_no_other(tmp_path):
    journal = journal_of(tmp_path / "j", OBJECTION.replace("buy c", "buy a2"))
    succeed("rerun", journal, "--without", "A/a", "--into", tmp_path / "new")  # trade 2 is now A's other order's
    assert objections(tmp_path / "new") == [("rejected", None)] * 2


def test_both_legs_of_a_cross_are_orders(tmp_path):
    cross = "10:00 cross member=A buy_order=a1 sell_order=a2 quantity=200 @100 buy_client=1 sell_client=2"
    assert changes(journal_of(tmp_path / "j", cross), "--set", "crosses.min_value=30000") == {
        "a1": ("filled 200", "rejected 0", "direct", "cross_too_small"),
        "a2": ("filled 200", "rejected 0", "direct", "cross_too_small"),
    }


def test_a_rulebook_that_the_journal_adopts_later_is_changed_too(tmp_path):
    lines = "10:00 adopt_rulebook rulebook=globalconnect-wats instrument=\n2026-03-03 10:00 buy a 500 @100"
    journal = journal_of(tmp_path / "j", lines, "globalconnect-2025")
    assert changes(journal, "--set", "max_quantity=100").keys() == {"a"}


TWO_DAYS = """
    10:00 buy g 500 @95 validity=gtc
    10:01 buy a 10 @110
    10:01 sell b 10 @110
    10:02 sell c 30 @95
    10:03 buy d 10 @110
    10:03 sell e 10 @110
    2026-03-03 10:00 sell f 200 @95
    2026-03-04 10:00 buy h 200 @96
"""


@pytest.mark.parametrize("rulebook", ["globalconnect-wats", "plain"])
def test_one_day_starts_from_its_recorded_opening_and_covers_no_other(tmp_path, rulebook):
    journal = journal_of(tmp_path / "j", TWO_DAYS, rulebook)
    assert changes(journal, "--day", "2026-03-03") == {}
    assert "Nothing comes out differently" in succeed("rerun", journal, "--day", "2026-03-03", "--set", "cite_as=X").out
    # g and h are too large as well, but g was accepted the day before and h comes the day after.
    assert changes(journal, "--day", "2026-03-03", "--set", "max_quantity=100", "--into", tmp_path / "new") == {
        "g": ("open 230", "open 30", "knock_on", "quantity_limit"),
        "f": ("filled 200", "rejected 0", "direct", "quantity_limit"),
    }
    succeed("verify", tmp_path / "new")
    assert [(row["order"], row["status"]) for row in rows("orders", tmp_path / "new")][-1] == ("f", "rejected")


def test_one_day_takes_its_collars_from_the_last_close(tmp_path):
    journal = journal_of(tmp_path / "j", TWO_DAYS)  # § 54(1): 5% around the close of 110 is 105 to 115
    assert changes(journal, "--day", "2026-03-03", "--set", "collars=5")["f"][2:] == ("direct", "collar_exceeded")


def test_a_new_tick_for_one_day_voids_the_orders_that_are_off_it(tmp_path):
    assert changes(journal_of(tmp_path / "j", TWO_DAYS), "--day", "2026-03-03", "--set", "ACME.tick=2") == {
        "g": ("open 230", "expired 30", "direct", "terms_withdrawn"),
        "f": ("filled 200", "rejected 0", "direct", "off_tick"),
    }


def test_one_day_with_another_seed_opens_as_a_whole_rerun_would_but_cannot_be_kept(tmp_path):
    journal = journal_of(tmp_path / "j", TWO_DAYS)
    succeed("rerun", journal, "--set", "seed=1", "--into", tmp_path / "whole")
    log = rows("log", tmp_path / "whole", "--day", "2026-03-03")
    (opens,) = [row["at"][11:23] for row in log if any(event.get("phase") == "continuous" for event in row["events"])]
    own = [row["at"][11:23] for row in rows("log", journal, "--day", "2026-03-03") if row["at"][11:16] == "09:05"]
    day = "rerun", journal, "--day", "2026-03-03", "--set", "seed=1"
    assert f"2026-03-03 {min(opens, *own).rstrip('0')}" in succeed(*day).out
    refused = venue(*day, "--into", tmp_path / "new")
    assert (refused.status, "seed cannot change" in refused.err, (tmp_path / "new").exists()) == (2, True, False)


def test_the_result_is_kept_as_a_journal_that_verifies_and_the_original_stays(rally, tmp_path):
    before = (rally / "data.mdb").read_bytes()
    changed = rows("rerun", rally, "--set", "collars=10", "--into", tmp_path / "new")
    succeed("verify", tmp_path / "new")
    assert [row["phase"] for row in rows("status", tmp_path / "new")] == ["halted", "continuous"]
    assert venue("diff", rally, tmp_path / "new", "--format", "jsonl").out.count("\n") == len(changed) == 3
    assert (rally / "data.mdb").read_bytes() == before


def test_an_unchanged_rerun_is_kept_with_the_same_state(tmp_path):
    journal = journal_of(tmp_path / "j", TWO_DAYS + "2027-01-05 10:00 buy k 1 @100", close=True)
    succeed("rerun", journal, "--into", tmp_path / "new")
    assert rows("verify", tmp_path / "new")[0]["state"] == rows("verify", journal)[0]["state"]


@pytest.mark.parametrize(
    ("setting", "order", "reason"),
    [
        ("segments.shares.max_quantity=15", "d", "quantity_limit"),
        ("shares.max_value=2_000", "d", "value_limit"),
        ("segments.shares.collars[1].percent=10%", "d", "collar_exceeded"),
        ("collars=[{from=0, percent=10.0}]", "d", "collar_exceeded"),
        ("continuous.limit=day", "e", "combination_not_allowed"),
        ("ACME.tick=2", "a", "off_tick"),
        ("*.tick=2", "a", "off_tick"),
        ("trading_unit=10", "x", "not_whole_units"),
        ("ACME.reference_price=90", "d", "collar_exceeded"),
    ],
)
def test_settings(rally, setting, order, reason):
    assert changes(rally, "--set", setting)[order][2:] == ("direct", reason)


def test_a_tail_prefers_what_the_rulebook_states(tmp_path):
    lines = "10:00 sell a 10 @120\n10:01 buy b 10 @120"
    succeed("rerun", journal_of(tmp_path / "old", lines, "globalconnect-2025"), "--set", "basic_seconds=60")
    outcome = venue("rerun", journal_of(tmp_path / "main", lines, "gpw-wats"), "--set", "basic_seconds=60")
    assert "segments.*.halting.basic_seconds or segments.*.dynamic_halting.basic_seconds" in outcome.err


def test_a_setting_is_taken_away_and_a_file_gives_a_rulebook(tmp_path):
    journal = journal_of(tmp_path / "j", "10:00 buy a 100001 @1")
    assert changes(journal, "--set", "max_quantity=none")["a"][:2] == ("rejected 0", "open 0")
    (tmp_path / "own.toml").write_text('extends = "globalconnect-wats"\nsegments.shares.max_quantity = 200000')
    assert changes(journal, "--rulebook", tmp_path / "own.toml")["a"][:2] == ("rejected 0", "open 0")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--set colars=10", "did you mean collars?"),
        ("--set ACME.tik=1", "did you mean ACME.tick?"),
        ("--set limit=day", "could be orders.continuous.limit or orders.call.limit"),
        ("--set collars", "expected KEY=VALUE"),
        ("--set basic_seconds=soon", "--set basic_seconds=soon: "),
        ("--set collars=-1", "--set collars=-1: "),
        ("--set schedule.1.at=07:00", "rising order"),
        ("--set max_value=1e400", "--set max_value=1e400: "),
        ("--set halting=none --set shift=1", "an earlier --set took this setting away"),
        ("--set ACME.tick=0", "--set ACME.tick=0: "),
        ("--set ACME.trading_unit=none", "--set ACME.trading_unit=none: "),
        ("--set ACME.segment=bonds", "ACME.segment: globalconnect-wats has no such segment"),
        ("--set seed=-1", "--set seed=-1: "),
        ("--set calendar=weekdays", "keeps the journal's own trading days"),
        ("--rulebook globalconnect-wat", "did you mean globalconnect-wats?"),
        ("--without a", "no member 'a' (did you mean A?)"),
        ("--without A/z", "A has no order 'z'"),
        ("--without Z", "Z sent no commands"),
        ("--day 2026-03-01", "has no trading day 2026-03-01"),
    ],
)
def test_a_wrong_call_says_what_is_wrong_and_writes_nothing(rally, tmp_path, arguments, message):
    outcome = venue("rerun", rally, *arguments.split(), "--into", tmp_path / "new")
    assert (outcome.status, outcome.out, (tmp_path / "new").exists()) == (2, "", False)
    assert message in outcome.err


def test_nothing_is_kept_over_or_inside_a_journal(rally):
    for target in (rally, rally / "inner"):
        assert venue("rerun", rally, "--into", target).status == 2
    assert not (rally / "inner").exists()


def test_an_id_stays_text(tmp_path):
    journal = journal_of(tmp_path / "j", "10:00 buy '=\x1b[2J' 500 @99 member=A")
    assert "\x1b" not in succeed("rerun", journal, "--set", "max_quantity=1").out
    assert csv_rows("rerun", journal, "--set", "max_quantity=1")[0]["order"].startswith("'=")
