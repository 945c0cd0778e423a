import csv
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from venue import Instrument, load_rulebook, price
from venue.ticks import Ticks

WATS = load_rulebook("globalconnect-wats")
ANNEX = Path(__file__).parents[3] / "shared" / "reference" / "rts11_ticks.csv"


def ticks(**fields):
    return Ticks(WATS, WATS.segments["shares"], Instrument("X", **fields))


@pytest.mark.parametrize(
    ("band", "at", "tick"),
    [
        (1, "0.0995", "0.0005"),
        (1, "0.1", "0.001"),
        (2, "19.95", "0.05"),
        (3, "20", "0.05"),
        (4, "499.8", "0.2"),
        (5, "500", "0.2"),
        (6, "0.9999", "0.0001"),
        (6, "1", "0.0002"),
        (6, "1000000", "10"),
        (None, "100", "0.02"),  # GlobalConnect § 65(7): the highest band
    ],
)
def test_a_row_includes_its_lowest_price(band, at, tick):
    assert ticks(liquidity_band=band).tick_at(price(at)) == price(tick)


@pytest.mark.skipif(not ANNEX.exists(), reason="the RTS 11 annex is not part of the project")
@pytest.mark.parametrize("band", range(1, 7))
def test_the_table_is_the_annex_of_rts_11(band):
    grid = ticks(liquidity_band=band)
    _, *rows = csv.reader(ANNEX.read_text().splitlines())
    assert len(rows) == len(WATS.tick_table)
    for start, end, *by_band in rows:
        assert grid.tick_at(price(start)) == grid.tick_at(price(end or "999999") - 1) == price(by_band[band - 1])


def test_a_flat_tick_holds_at_every_price():
    grid = ticks(tick=price("0.05"))
    assert {grid.tick_at(price(at)) for at in ("0.01", "100", "60000")} == {price("0.05")}


def test_steps_change_size_at_the_edge_of_a_row():
    grid = ticks(liquidity_band=6)
    assert (grid.below(price("100")), grid.above(price("100"))) == (price("99.99"), price("100.02"))
    assert grid.above(price("99.99")) == grid.below(price("100.02")) == price("100")


def test_a_half_rounds_up():
    grid = ticks(liquidity_band=6)
    assert grid.nearest(price("100.01")) == price("100.02")
    assert grid.nearest(price("100.01") * 3 - 1, 3) == price("100")


def test_rounding_agrees_with_a_list_of_all_prices_in_any_order_of_asking():
    rows = [(0, 100_000, 500), (100_000, 200_000, 1000), (200_000, 500_000, 2000), (500_000, 1_000_001, 5000)]
    valid = [each for row in rows for each in range(*row)]  # band 1, up to 1.00
    grid, random = ticks(liquidity_band=1), Random(1)
    for _ in range(200):
        asked = random.choice([random.randrange(1, 990_000), random.choice(valid[1:-1])])
        assert grid.floor(asked) == max(each for each in valid if each <= asked)
        assert grid.ceiling(asked) == min(each for each in valid if each >= asked)
        assert grid.below(asked) == max(each for each in valid if each < asked)
        assert grid.above(asked) == min(each for each in valid if each > asked)
        assert grid.nearest(asked, 2) == min((abs(each - Fraction(asked, 2)), -each, each) for each in valid)[-1]
