import re
import tomllib
from collections import Counter
from pathlib import Path

import pytest
from scenario import FOLDER, Scenario, check, load_scenarios

from venue.reasons import REASONS

SCENARIOS = load_scenarios()
PAGES = sorted((FOLDER.parents[1] / "docs" / "rulebooks").glob("*.md"))

# No command file can cause these.
SET_UP_TESTS = {
    "already_defined": "test_a_second_set_up_is_refused",
    "market_invalid": "test_a_market_that_repeats_a_member_is_refused",
    "calendar_invalid": "test_a_calendar_with_a_gap_is_refused",
}


@pytest.mark.parametrize("scenario", SCENARIOS, ids=lambda scenario: scenario.label)
def test_scenario(scenario, tmp_path):
    check(scenario, tmp_path)


def test_names_are_unique():
    assert [label for label, count in Counter(each.label for each in SCENARIOS).items() if count > 1] == []


def stated_reasons(case):
    yield from re.findall(r"-> (\w+)$", case["commands"], re.MULTILINE)
    yield from re.findall(r"\breason=(\w+)", " ".join(case.get("events", ())))
    for state in case.get("orders", {}).values():
        yield from state.split()[2:]


def test_every_reason_code_is_expected_by_a_scenario():
    stated = {reason for scenario in SCENARIOS for reason in stated_reasons(scenario.case)}
    assert REASONS.keys() - stated == SET_UP_TESTS.keys()
    source = Path(__file__).with_name("test_machine.py").read_text(encoding="utf-8")
    for reason, name in SET_UP_TESTS.items():
        assert f'"{reason}"' in source.partition(f"def {name}(")[2].partition("\ndef ")[0]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_scenarios_named_on_a_page_exist(page):
    """A page names them as `[link]: *one name*; *another*`, and defines each link as the path of a file."""
    text = page.read_text(encoding="utf-8")
    files = dict(re.findall(r"^\[([\w -]+)\]: (\S+\.toml)$", text, re.MULTILINE))
    named = [
        ((page.parent / files[link]).resolve(), name)
        for link, names in re.findall(r"\[([\w -]+)\]: (\*[^|\[\n]+)", text)
        for name in re.findall(r"\*([^*]+)\*", names)
    ]
    known = {
        ((FOLDER / f"{each.topic}.toml").resolve(), each.case["name"])
        for each in SCENARIOS
        if f"{page.stem}-".startswith(f"{each.rulebook}-")  # a page may be about a part of its rulebook
    }
    assert named
    assert [each for each in named if each not in known] == []


def test_the_example_in_the_readme_holds(tmp_path):
    example = (FOLDER / "README.md").read_text(encoding="utf-8").split("```toml")[1].split("```")[0]
    (case,) = tomllib.loads(example)["case"]
    check(Scenario("README", case["rulebooks"][0], case), tmp_path)


ONE_TRADE = "10:00 sell a 10 @100\n10:01 buy b 4 @100"


@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        ({"trades": []}, "trades: expected"),
        ({"cancelled_trades": ["b a 4 @100"]}, "cancelled_trades: expected"),
        ({"orders": {"a": "void 4"}}, "orders: expected"),
        ({"orders": {"a": "open 4 day_ended"}}, "orders: expected"),
        ({"orders": {"z": "open 0"}}, "orders: expected"),
        ({"book": {"ACME": ["sell 10 @100"]}}, "book: expected"),
        ({"status": {"last_price": "101"}}, "status: expected"),
        ({"top": ["4 @100"]}, "top: expected"),
        ({"events": ["traded", "accepted order=b"]}, "events: no 'accepted order=b'"),
        ({"events": ["traded at=10:00"]}, "events: no"),
        ({"notes": ["order=a amount=401"]}, "notes: no"),
        ({"summary": ["volume=5"]}, "summary: no"),
        ({"history": {"a": ["traded remaining=5"]}}, "history: no"),
        ({"commands": "10:00 cancel a", "trades": []}, "was refused as unknown_order"),
        ({"commands": "10:00 buy a 1 @99 -> off_tick"}, "was accepted"),
        ({"trade": []}, "unknown keys"),
        ({}, "expects nothing"),
    ],
)
def test_a_wrong_scenario_fails(wrong, complaint, tmp_path):
    with pytest.raises(AssertionError, match=complaint):
        check(Scenario("wrong", "globalconnect-wats", {"name": "wrong", "commands": ONE_TRADE} | wrong), tmp_path)
