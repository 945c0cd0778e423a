"""TOP and TOV after every change in a call, and the price at its end, equal those of a search over every tick."""

from random import Random

import pytest
from every_tick import best_price, rts11_ticks
from naive_book import Order
from random_flow import CALL, Flow, SideBySide

from venue import price

# The price that orders gather around, the liquidity band, and a lot that makes most icebergs large enough.
GRIDS = {
    "tick from 0.005 to 0.01": ("1", 1, 10_000),
    "tick from 0.01 to 0.02": ("2", 1, 6_000),
    "tick from 0.01 to 0.02 in band 2": ("5", 2, 2_500),
    "tick from 0.02 to 0.05": ("5", 1, 2_500),
    "one tick": ("1.5", 1, 8_000),
}


def follow_call(pair, flow, changes, weights=CALL):
    for _ in range(changes):
        command = flow.command(weights)
        pair.send(command)
        assert pair.indication == pair.book.indication(), (command, pair.book.reference, pair.book.resting)


def ticks_around(ticks, middle, reach):
    index = ticks.index(middle)
    return ticks[max(index - reach, 0) : index + reach + 1]


@pytest.mark.parametrize(("middle", "band", "lot"), GRIDS.values(), ids=GRIDS)
def test_the_opening_auction(middle, band, lot):
    """The limits are a few ticks with gaps between them, and the reference is below, among or above them."""
    ticks = rts11_ticks(band, up_to=2 * price(middle))
    opened = 0
    for seed in range(12):
        random = Random(seed)
        pair = SideBySide(ticks, random.choice(ticks_around(ticks, price(middle), 12)), liquidity_band=band)
        limits = random.sample(ticks_around(ticks, price(middle), 8), random.randint(2, 6))
        follow_call(pair, Flow(seed, pair, limits, lot), changes=25)
        pair.end_call("09:06")
        opened += bool(pair.trades)
    assert opened >= 8


def test_many_thin_books_on_a_coarse_grid():
    """Few orders and many unpriced ones: here the later criteria decide, and the price may lie beyond every limit."""
    tick = price("50")
    ticks = range(tick, price("2000"), tick)
    beyond_the_limits = 0
    for seed in range(300):
        random = Random(seed)
        pair = SideBySide(ticks, random.choice(ticks_around(ticks, price("1000"), 4)), tick=tick)
        limits = random.sample(ticks_around(ticks, price("1000"), 4), 3)
        follow_call(pair, Flow(seed, pair, limits, lot=12), random.randint(2, 20), CALL | {"unpriced": 5, "cancel": 6})
        top, _ = pair.indication
        beyond_the_limits += top is not None and not min(limits) <= top <= max(limits)
        pair.end_call("09:06")
    assert beyond_the_limits >= 30


@pytest.mark.parametrize(("middle", "collar"), [("1.2", 1), ("0.8", 0)], ids=["upper", "lower"])
def test_a_halt_after_the_opening_auction(middle, collar):
    ticks = rts11_ticks(1, up_to=price("2"))
    no_stops = CALL | {"stop": 0}  # they would trade on after the halt, where the naive book does not follow
    halts = 0
    for seed in range(12):
        pair = SideBySide(ticks, price("1"), liquidity_band=1)
        flow = Flow(seed, pair, Random(seed).sample(ticks_around(ticks, price(middle), 6), 4), lot=10_000)
        follow_call(pair, flow, 10, no_stops)
        pair.end_call("09:06")
        if pair.book.halted:
            halts += 1
            pair.book.reference = pair.book.collars[collar]  # § 62(8), with a shift of 1
            follow_call(pair, flow, 15, no_stops)
            pair.end_call("09:11")
    assert halts >= 3


@pytest.mark.parametrize(
    ("buys", "sells", "reference", "expected"),
    [
        ([(30, 12), (10, 10)], [(10, 9), (30, 11)], 5, (11, 30)),
        ([(10, 12), (5, 10)], [(10, 9)], 5, (11, 10)),
        ([(20, 12)], [(10, 9)], 5, (12, 10)),
        ([(10, 12)], [(10, 9)], 10, (10, 10)),
        ([(10, None)], [(30, None)], 7, (7, 10)),
        ([(10, None)], [], 7, (None, None)),
    ],
    ids=["volume", "imbalance", "better limits filled", "reference", "§ 60(5)", "§ 60(6)"],
)
def test_the_search_itself_applies_each_criterion(buys, sells, reference, expected):
    orders = [
        Order("", side, "limit", "day", quantity, limit, None, None)
        for side, terms in (("buy", buys), ("sell", sells))
        for quantity, limit in terms
    ]
    assert best_price(orders, range(1, 20), reference) == expected
