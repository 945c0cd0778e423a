import json

from days import journal_of
from program import venue

DAY = "10:00 sell a 5 @100\n10:01 sell b 5 @101\n10:02 buy c 5 @101\n"


def differences(tmp_path, first, second):
    outcome = venue("diff", journal_of(tmp_path / "a", first), journal_of(tmp_path / "b", second), "--format", "jsonl")
    assert outcome.status == 1
    return {row["order"]: (row["was_status"], row["status"], row["effect"]) for row in map(json.loads, outcome.lines)}


def test_batching_and_idle_clocks_make_no_difference(tmp_path):
    for line in DAY.replace("10:01", "10:00:30 clock\n10:01").splitlines():
        journal_of(tmp_path / "pieces", line)
    outcome = venue("diff", journal_of(tmp_path / "whole", DAY), tmp_path / "pieces")
    assert (outcome.status, "Nothing comes out differently" in outcome.out) == (0, True)


def test_an_order_with_other_terms(tmp_path):
    assert differences(tmp_path, DAY, DAY.replace("a 5 @100", "a 5 @102")) == {
        "a": ("filled", "open", "direct"),
        "b": ("open", "filled", "knock_on"),
        "c": ("filled", "filled", "knock_on"),
    }
    report = venue("diff", tmp_path / "a", tmp_path / "b").out
    assert "A  submit A/a sell 5 ACME @ 100.00" in report
    assert "B  submit A/a sell 5 ACME @ 102.00" in report


def test_commands_are_matched_within_one_instant(tmp_path):
    lines = [f"10:00 buy o{number} 5 @90 member=A" for number in range(50)]
    other = [*lines[:10], "10:00 buy new 5 @90", *lines[10:20], *lines[23:], "10:00 cancel o40 member=A"]
    assert differences(tmp_path, "\n".join(lines), "\n".join(other)) == {
        "new": (None, "open", "direct"),
        **{f"o{number}": ("open", None, "direct") for number in (20, 21, 22)},
        "o40": ("open", "cancelled", "direct"),
    }


def test_an_order_sent_at_another_time_is_the_same_order(tmp_path):
    first = "10:00 buy a 5 @90 validity=fak\n10:01 buy b 5 @90\n10:03 clock"
    assert differences(tmp_path, first, "10:01 buy b 5 @90\n10:02 buy a 5 @90 validity=fak\n10:03 clock") == {}


def test_a_journal_that_goes_on_longer(tmp_path):
    assert differences(tmp_path, DAY, DAY + "17:30 clock") == {"b": ("open", "expired", "direct")}


def test_a_missing_journal_is_named(tmp_path):
    journal = journal_of(tmp_path / "a", DAY)
    for pair in (journal, tmp_path / "none"), (tmp_path / "none", journal):
        outcome = venue("diff", *pair)
        assert (outcome.status, "none: does not exist" in outcome.err) == (2, True)
