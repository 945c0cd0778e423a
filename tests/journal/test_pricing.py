from decimal import Decimal, localcontext
from statistics import NormalDist

import pytest

from journal import pricing

# From Haug, The Complete Guide to Option Pricing Formulas (1998), as QuantLib's test suite quotes it.
OPTIONS = """
kind  index  strike  years  rate  yield  volatility  value
call  60     65      0.25   0.08  0      0.30        2.1334
put   100    95      0.50   0.10  0.05   0.20        2.4648
put   19     19      0.75   0.10  0.10   0.28        1.7011
call  1.56   1.60    0.50   0.06  0.08   0.12        0.0291
put   75     70      0.50   0.10  0.05   0.35        4.0870
call  90     100     0.10   0.10  0.10   0.15        0.0205
call  110    100     0.10   0.10  0.10   0.15        9.9413
"""
E = Decimal("2.71828182845904523536")


def numbers(text):
    return [Decimal(word) for word in text.split()]


@pytest.mark.parametrize("line", OPTIONS.splitlines()[2:])
def test_an_option_has_its_published_value(line):
    kind, figures = line.split(maxsplit=1)
    *terms, value = numbers(figures)
    assert round(pricing.option(kind == "call", *terms), 4) == value


def test_an_option_at_expiry_is_worth_what_exercising_it_gives():
    terms = numbers("2450 2400 0 0.05 0.02 0.2")
    assert (pricing.option(True, *terms), pricing.option(False, *terms)) == (50, 0)


def test_the_normal_distribution_agrees_with_the_standard_library_into_its_tails():
    for quarters in range(-64, 65):
        assert float(pricing.normal(Decimal(quarters) / 4)) == pytest.approx(NormalDist().cdf(quarters / 4), abs=1e-15)


@pytest.mark.parametrize(
    ("days", "rate", "income", "basis"),
    [(3650, "0.1", "0", 365), (1825, "0.25", "0.05", 365), (730, "0.86", "0.36", 365), (3650, "0.465", "0.36", 360)],
)
def test_a_carry_of_one_multiplies_the_price_by_e(days, rate, income, basis):
    assert round(pricing.future(Decimal(1), days, Decimal(rate), Decimal(income), basis), 20) == E


@pytest.mark.parametrize(
    ("share", "with_rights", "value"), [(100, True, "8"), (92, False, "8"), (60, True, "0.01"), (50, False, "0.01")]
)
def test_a_right_is_worth_the_same_before_and_after_it_is_detached(share, with_rights, value):
    assert pricing.right(Decimal(share), Decimal(60), 4, 1, with_rights) == Decimal(value)


def test_digits_are_cut_so_that_a_price_just_under_half_a_tick_stays_under():
    assert [pricing.units(price) for price in numbers("2400.4999996 0.0004")] == [2_400_499_999, 10_000]


def test_the_callers_precision_changes_nothing():
    terms = numbers("100 95 0.5 0.1 0.05 0.2")
    with localcontext(prec=2):
        assert pricing.units(pricing.option(False, *terms)) // 1000 == 2464
