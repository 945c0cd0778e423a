from decimal import Decimal

import pytest

from cli.files.numbers import Numbers
from venue.units import MAX_PRICE, MAX_QUANTITY


def price(value, mark=None):
    return Numbers(mark).price(value, 0, MAX_PRICE)


def quantity(value, mark=None):
    return Numbers(mark).whole(value, 0, MAX_QUANTITY)


@pytest.mark.parametrize(
    "value",
    ["1200.5", "1200,50", "1 200,5", "1\xa0200.50", "1'200.5", "1,200.50", "1.200,50", "+1200.5", "1.2005E+03"],
)
def test_spellings_of_one_price(value):
    assert price(value) == 1_200_500_000


@pytest.mark.parametrize(
    ("value", "millionths"),
    [
        ("0", 0),
        (".5", 500_000),
        ("0,125", 125_000),
        ("1234,567", 1_234_567_000),
        ("99.875", 99_875_000),
        ("1.2000000000", 1_200_000),
        (Decimal("999999999.999999"), 999_999_999_999_999),
        (1_000_000_000, MAX_PRICE),
    ],
)
def test_prices_are_exact(value, millionths):
    assert price(value) == millionths


@pytest.mark.parametrize("value", ["1200", "1 200", "1200.0", "1200,00", "1,200.00", "1.2e3", 1200, Decimal("1200.0")])
def test_spellings_of_one_quantity(value):
    assert quantity(value) == 1200


@pytest.mark.parametrize(("read", "text"), [(price, "1,200"), (quantity, "1,200"), (quantity, "1.000")])
def test_ambiguous_numbers(read, text):
    with pytest.raises(ValueError, match="is ambiguous: write"):
        read(text)


def test_the_option_settles_them():
    assert (price("1,200", "comma"), price("1,200", "point")) == (1_200_000, 1_200_000_000)
    assert (quantity("1.000", "comma"), quantity("1.000", "point")) == (1000, 1)
    with pytest.raises(ValueError, match="does not fit --decimal comma"):
        price("100.50", "comma")


@pytest.mark.parametrize("texts", [("1.200", "100,50"), ("100,50", "1.200")])
def test_a_point_before_three_digits_is_in_doubt_among_decimal_commas(texts):
    numbers = Numbers(None)
    numbers.price(texts[0], 0, MAX_PRICE)
    with pytest.raises(ValueError, match=r"'1\.200' is ambiguous in a file that also has '100,50'"):
        numbers.price(texts[1], 0, MAX_PRICE)


@pytest.mark.parametrize(
    ("read", "value", "cause"),
    [
        (price, "-1", "not between 0 and 1000000000"),
        (price, "1000000000.000001", "not between"),
        (price, Decimal("1e999999999"), "not between"),
        (price, "0.0000001", "more than 6 decimal places"),
        (price, Decimal("1e-999999999"), "more than 6 decimal places"),
        (price, Decimal("1." + "0" * 40 + "1"), "more than 6 decimal places"),
        (quantity, -1, "not between"),
        (quantity, MAX_QUANTITY + 1, "not between"),
        (quantity, "10.5", "not a whole number"),
        *((price, value, "expected a number") for value in ("1 20", "1_0", "100 zł", "10²", ".", "NaN", True, [1])),
        (price, Decimal("NaN"), "expected a number"),
    ],
)
def test_refused_numbers(read, value, cause):
    with pytest.raises(ValueError, match=cause):
        read(value)
