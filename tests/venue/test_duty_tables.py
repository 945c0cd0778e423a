"""Reads the rulebooks' duties back against the texts, row by row and figure by figure."""

import re
from pathlib import Path

import pytest

from venue import load_rulebook, price

TEXTS = Path(__file__).parents[3] / "shared" / "rulebooks"
GPW = load_rulebook("gpw-wats").duties

# The words that open each row of Exhibits 11 and 12, and the classes that share the row.
ROWS = {
    "WIG20 shares,": ["wig20"],
    "mWIG40 shares,": ["mwig40"],
    "Other shares,": ["shares"],
    "Investment ": ["certificates"],
    "ETFs on WIG20,": ["main-etfs"],
    "Other ETFs": ["etfs"],
    "ETCs and ETNs": ["etcs-etns"],
    "Debt financial": ["debt"],
    "Treasury bonds [58]0%": ["treasury-bonds"],
    "I\\.A\\.": [],
    "WIG20 futures": ["wig20-futures"],
    "mWIG40 futures": ["mwig40-futures"],
    "WIG.GAMESS": ["games-futures"],
    "WIG.MS-BAS futures": ["sector-futures"],
    "WIG.MS-FIN futures": ["sector-futures"],
    "WIG.MS-PET futures": ["sector-futures"],
    "Bond futures": ["short-bond-futures", "medium-bond-futures", "long-bond-futures"],
    "Single-stock futures": ["stock-futures"],
    "Currency futures": ["currency-futures"],
    "WIBOR futures": ["wibor-1m-futures", "wibor-3m-6m-futures"],
    "Index options": ["index-options"],
    "For futures, the|- provided that": [],
}
NUMBER = r"(?<![<>=\d.])(?<!< )(?<!> )(\d+(?: 000| 500|\.\d+)?)"  # but not a bound of price or maturity


def text_of(name):
    if not TEXTS.is_dir():
        pytest.skip("the rule texts are not ours to ship; they belong in ../shared/rulebooks")
    return (TEXTS / f"{name}.txt").read_text(encoding="utf-8")


def exhibit(opening):
    text = text_of("gpw-wats")
    return " ".join(text[text.rindex(opening) :].split())


def rows_of(text):
    starts = [0]
    for opening in ROWS:
        starts.append(re.compile(opening).search(text, starts[-1] + 1).start())
    return [(classes, text[start:end]) for classes, start, end in zip(ROWS.values(), starts[1:], starts[2:]) if classes]  # noqa: B905


def figures(pattern, text):
    return [price(each.replace(" ", "")) for each in re.findall(pattern, text)]


def once(values):
    return list(dict.fromkeys(value for value in values if value))


@pytest.mark.parametrize(
    ("opening", "names"),
    [
        ("I. Minimum market making requirements on the cash market", ["minimum"]),
        ("I. Market making requirements on the cash market", ["incentive", "three-dates"]),
    ],
)
def test_exhibits_11_and_12(opening, names):
    schemes = [GPW.schemes[name] for name in names]
    assert {name for scheme in schemes for name in scheme.classes} == {name for each in ROWS.values() for name in each}
    for classes, row in rows_of(exhibit(opening)):
        duties = [scheme.classes[name] for scheme in schemes for name in classes if name in scheme.classes]
        cases = [case for duty in duties for case in duty.cases]
        presence, *spreads = figures(NUMBER + r"(?:%| (?:percentage )?points?|(?<!00) PLN)", row)
        assert {scheme.presence_percent for scheme in schemes} == {presence}, row
        assert once(case.amount or case.percent for case in cases) == once(spreads), row
        assert once(case.percent for case in cases) == once(figures(NUMBER + "%", row)[1:]), row
        values = once(value for duty in duties for value in duty.value.values())
        assert values == figures(r"(\d+ [05]00) (?:PLN|EUR)", row), row
        quantities = {each.quantity for each in (*duties, *cases)} - {None}
        assert quantities == set(map(int, re.findall(r"(\d+) (?:contract|option)", row))), row
        assert {case.bid for case in cases} - {None} == set(figures(r"price[^<>=]*>(\d+(?:\.\d+)?)", row)), row
        years = set(map(int, re.findall(r"(?:> |over )(\d+) year", row)))
        assert {case.months for case in cases} - {None} == {12 * each for each in years}, row
        dates = [int(each) for listed in re.findall(r"Date ([\d, ]+)", row) for each in re.findall(r"\d\b", listed)]
        assert max(case.date or 0 for case in cases) == max(dates, default=0), row


@pytest.mark.parametrize(("name", "opening"), [("structured", "Structured instruments"), ("warrants", "Put and call")])
def test_exhibit_13(name, opening):
    text = exhibit("I. Market making requirements in the market maker system")
    row = re.compile(f"{opening}.*?price > 500 PLN").search(text)[0]
    duty = GPW.schemes[name].classes[name]
    assert [case.amount for case in duty.cases] == figures(r"\d\) (\d+) ?PLN", row)
    assert [case.bid for case in duty.cases] == [*figures(r"< (\d+) PLN", row), None]
    assert {case.percent for case in duty.cases} == set(figures(r"(\d+)%", row))
    assert [duty.value["PLN"], duty.value["EUR"]] == figures(r"(\d+) PLN", row)[:1] + figures(r"(\d+) EUR - for", row)[
        :1
    ]


def test_exhibit_10():
    text = exhibit("Extreme market conditions referred to in § 13 of Division II\n").partition("Minimum market")[0]
    assert re.findall(r"(\d+) minutes after", text) == [str(GPW.extreme.minutes)] * 4


def test_annex_g():
    text, rulebook = text_of("bondspot-2021"), load_rulebook("bondspot-2021")
    dealing = rulebook.segments["bonds"].dealing
    (hours,) = re.findall(r"for each Market Maker is (\d+) hours", text)
    assert rulebook.duties.schemes["minimum"].presence_minutes == 60 * int(hours)
    assert [bucket.spread * 100 for bucket in dealing.buckets] == figures(r"Bucket [A-D]\t(\d+) ticks", text)
    assert {dealing.lots["PLN"].benchmark_quote // 10**6} == set(figures(r"ticks\t(\d+) million PLN", text))
