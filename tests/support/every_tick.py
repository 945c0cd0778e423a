"""The price of a call, found by trying every tick: GlobalConnect § 60(1) as amended."""

from itertools import pairwise

from venue import price

LOWEST_PRICE = price("0.01")  # § 12(4)


def rts11_ticks(band, up_to):
    """Every valid price. In RTS 11's table, rows and ticks both climb 1, 2, 5, and each band is one step finer."""
    steps = [digit * 10**power for power in range(12) for digit in (1, 2, 5)]
    ticks = [step for step in steps if step >= price("0.0001")]
    starts = [LOWEST_PRICE] + [step for step in steps if step >= price("0.1")]
    return [
        candidate
        for row, (start, end) in enumerate(pairwise(starts))
        for candidate in range(start, min(end, up_to + 1), ticks[max(row + 3 - band, 0)])
    ]


def best_price(orders, ticks, reference):
    """The price and the volume, or two Nones where nothing would trade. An iceberg counts whole, by § 40(7)."""
    buys = [order for order in orders if order.side == "buy"]
    sells = [order for order in orders if order.side == "sell"]
    demand, supply = _willing(buys, ticks), _willing(sells, ticks)
    volume = max(map(min, demand, supply))
    if volume == 0:
        return None, None
    imbalances = {
        tick: abs(bought - sold) for tick, bought, sold in zip(ticks, demand, supply, strict=True)
        if min(bought, sold) == volume
    }  # fmt: skip

    def merit(tick):
        better_limits_filled = _fills_better(buys, tick, volume) and _fills_better(sells, tick, volume)
        return -imbalances[tick], better_limits_filled, -abs(tick - reference)

    return max(imbalances, key=merit), volume


def _willing(side, ticks):
    """The volume that would trade at each tick, if there were a counterparty."""
    volumes = [0] * len(ticks)
    for order in side:
        lowest = order.price if order.side == "sell" and order.price else ticks[0]
        highest = order.price if order.side == "buy" and order.price else ticks[-1]
        size = order.remaining
        volumes = [was + size if lowest <= tick <= highest else was for tick, was in zip(ticks, volumes, strict=True)]
    return volumes


def _fills_better(side, tick, volume):
    """Whether every limit better than `tick` is filled in full, after the unpriced orders, which go first."""
    unpriced = sum(order.remaining for order in side if order.price is None)
    better = sum(order.remaining for order in side if order.price not in (None, tick) and order.allows(tick))
    return better == 0 or unpriced + better <= volume
