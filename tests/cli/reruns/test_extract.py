import tomllib

import pytest
from days import ACME, BETA, journal_of
from program import succeed, venue
from scenario import check, load_scenarios

DAY = """
    09:00 buy q 5 @90
    10:00 sell a 10 @105
    10:00 buy x 5 @50 instrument=BETA
    10:01 buy b 4 @105 client=77
    10:02 sell n 7 @119
    10:03 cancel q
    10:04 buy c 20 @106
    10:05 sell y 5 @50 instrument=BETA
    10:06 buy d 7 @119
    10:07 buy r 5 @100.5
    10:08 buy t 5 @80 validity=gtt expires=10:30:00
    11:00 clock
"""


@pytest.fixture
def day(tmp_path):
    return journal_of(tmp_path / "day", DAY, instruments=(ACME, BETA))


@pytest.fixture
def extracted(tmp_path):
    """The cases that an extract gives, once each has passed through the suite's own runner."""

    def extract(*arguments):
        (tmp_path / "scenarios").mkdir()
        succeed("extract", *arguments, "--into", tmp_path / "scenarios" / "case.toml")
        scenarios = load_scenarios(tmp_path / "scenarios")
        for number, scenario in enumerate(scenarios):
            (tmp_path / str(number)).mkdir()
            check(scenario, tmp_path / str(number))
        return scenarios

    return extract


def test_a_trade_keeps_the_order_that_left_its_quantity(day, extracted):
    (scenario,) = extracted(day, "--trade", 2)
    assert scenario.lines == ["10:00:00 sell a 10 @105", "10:01:00 buy b 4 @105", "10:04:00 buy c 20 @106"]
    assert scenario.case["trades"] == ["b a 4 @105", "c a 6 @105"]
    assert (scenario.case["members"], len(scenario.case["instruments"])) == (["A", "B", "C"], 1)


def test_a_trade_in_another_instrument(day, extracted):
    (scenario,) = extracted(day, "--trade", 3)
    assert scenario.lines == ["10:00:00 buy x 5 @50", "10:05:00 sell y 5 @50"]


def test_a_rejection_needs_one_command(day, extracted):
    (scenario,) = extracted(day, "--order", "R/r")
    assert (scenario.lines, scenario.case["rule"]) == (
        ["10:07:00 buy r 5 @100.5 -> off_tick"],
        "GlobalConnect § 22(11)",
    )


def test_what_a_timer_does_ends_with_a_clock(day, extracted):
    (scenario,) = extracted(day, "--order", "T/t", "--event", "expired")
    assert [line.split()[:2] for line in scenario.lines] == [["10:08:00", "buy"], ["10:30:00", "clock"]]


def test_a_divergence_gives_a_case_for_each_side(day, extracted):
    recorded, changed = extracted(day, "--set", "collars=10")
    assert recorded.lines == changed.lines == ["10:02:00 sell n 7 @119", "10:06:00 buy d 7 @119"]
    assert (recorded.case["trades"], changed.case["trades"]) == (["d n 7 @119"], [])


def test_the_divergence_of_one_order_under_another_rulebook(tmp_path, extracted):
    journal = journal_of(
        tmp_path / "j", "10:00 buy a 10 type=market\n10:01 buy p 5 @90\n10:02 sell b 10 @99", "globalconnect-2025"
    )
    recorded, changed = extracted(journal, "--rulebook", "globalconnect-wats", "--order", "B/b")
    assert (recorded.rulebook, changed.rulebook) == ("globalconnect-2025", "globalconnect-wats")
    assert changed.lines == ["10:00:00 buy a 10 type=market -> combination_not_allowed", "10:02:00 sell b 10 @99"]


def test_leaving_out_shows_its_effect_on_another_order(day, extracted):
    recorded, changed = extracted(day, "--without", "B")
    assert (recorded.case["orders"]["c"], changed.case["orders"]["c"]) == ("open 6", "open 10")


def test_a_setting_that_is_taken_away(tmp_path, extracted):
    _, changed = extracted(journal_of(tmp_path / "j", "10:00 buy a 100001 @1"), "--set", "max_quantity=none")
    assert changed.case["orders"] == {"a": "open 0"}


def test_an_earlier_days_close_is_kept_when_the_event_rests_on_it(tmp_path, extracted):
    lines = """
        10:00 buy a 1 @90
        10:00 sell b 1 @90
        11:00 buy z 1 @85
        2026-03-03 10:00 sell c 1 @110
        2026-03-03 10:01 buy d 1 @110
    """
    (scenario,) = extracted(journal_of(tmp_path / "j", lines), "--event", "halt")  # 110 is past 90 + 20%
    assert scenario.case["orders"].keys() == {"a", "b", "c", "d"}


def test_a_trade_that_a_command_names_is_renumbered(tmp_path, extracted):
    lines = """
        10:00 buy x 5 @100
        10:00 sell y 5 @100
        10:01 buy a 9 @100
        10:01 sell b 9 @100
        10:03 objection member=A trade=2
    """
    (scenario,) = extracted(journal_of(tmp_path / "j", lines), "--event", "objected")
    assert scenario.lines[2:] == ["10:03:00 objection member=A trade=1"]


@pytest.mark.parametrize("order", ['"it\'s \\"1\\""', "'10:00'", "'żółw=@#\\'", "'\x1b[2J'"])
def test_awkward_ids_survive(tmp_path, extracted, order):
    (scenario,) = extracted(
        journal_of(tmp_path / "j", f"10:00 buy {order} 5 @99 member=A\n10:01 sell b 5 @99"), "--trade", 1
    )
    assert len(scenario.case["trades"]) == 1


def test_standard_output(day):
    assert tomllib.loads(succeed("extract", day, "--trade", 1).out)["case"][0]["trades"] == ["b a 4 @105"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "choose an event"),
        ("--trade 99", "has no trade 99"),
        ("--order A/a --event rejected", "the events there are accepted, booked, traded"),
        ("--event trade", "did you mean traded?"),
        ("--set max_quantity=1000", "nothing comes out differently"),
        ("--set collars=10 --order X/x", "no such order"),
        ("--set collars=10 --trade 1", "chosen only by"),
    ],
)
def test_wrong_calls(day, arguments, message):
    outcome = venue("extract", day, *arguments.split())
    assert (outcome.status, outcome.out, message in outcome.err) == (2, "", True)


def test_a_file_is_not_overwritten(day, tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    assert venue("extract", day, "--trade", 1, "--into", tmp_path / "mine.toml").status == 2
    assert (tmp_path / "mine.toml").read_text() == "mine"
