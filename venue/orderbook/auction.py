"""The price of a call, by GlobalConnect § 60(1).

Every valid tick is a candidate. As the price rises demand only falls and supply only rises, so the most volume
and the least imbalance lie where the two cross: on the last plateau (a run of ticks with one demand and one
supply) where demand covers supply, or on the next. The search walks there from a hint, normally the last
answer, so it costs only the levels that the price has moved across. The hint never changes the answer.
"""

from venue.book import UNPRICED, Ladder
from venue.collars import PriceLimits


class Plateau:
    """The run of ticks around `price` over which demand and supply do not change."""

    def __init__(self, bids: Ladder, asks: Ladder, limits: PriceLimits, price: int) -> None:
        self.demand = bids.volume_from(price)
        self.supply = asks.volume_from(-price)
        self.low = limits.min_price
        self.high = limits.max_price
        lowest_bid = _worst_limit_from(bids, price)
        highest_ask = _worst_limit_from(asks, -price)
        next_bid = _best_limit_below(bids, price)
        next_ask = _best_limit_below(asks, -price)
        if lowest_bid is not None:
            self.high = lowest_bid
        if next_ask is not None:
            self.high = min(self.high, limits.ticks.below(next_ask))
        if highest_ask is not None:
            self.low = highest_ask
        if next_bid is not None:
            self.low = max(self.low, limits.ticks.above(next_bid))


def find_price(bids: Ladder, asks: Ladder, limits: PriceLimits, hint: int | None) -> tuple[int, int] | None:
    """The price and the volume, or None in a divergent market."""
    best_bid, best_ask = bids.best(), asks.best()
    if best_bid is None or best_ask is None or best_bid.rank < -best_ask.rank:
        return None
    reference = limits.dynamic_reference or limits.reference or limits.min_price
    best: tuple[int, int, bool, int] | None = None
    best_price = 0
    for plateau in _crossing(bids, asks, limits, reference if hint is None else hint):
        volume = min(plateau.demand, plateau.supply)
        # Inside a plateau only the distance from the reference varies; at its ends a limit may be on the price.
        for price in (plateau.high, min(max(reference, plateau.low), plateau.high), plateau.low):
            unfilled = _leaves_better_limit(bids, price, volume) or _leaves_better_limit(asks, -price, volume)
            score = (-volume, abs(plateau.demand - plateau.supply), unfilled, abs(price - reference))
            if best is None or score < best:
                best, best_price = score, price
    assert best is not None
    return best_price, -best[0]


def _crossing(bids: Ladder, asks: Ladder, limits: PriceLimits, start: int) -> list[Plateau]:
    here = Plateau(bids, asks, limits, start)
    covered = here.demand >= here.supply
    while here.high < limits.max_price if covered else here.low > limits.min_price:
        step = limits.ticks.above(here.high) if covered else limits.ticks.below(here.low)
        there = Plateau(bids, asks, limits, step)
        if (there.demand >= there.supply) != covered:
            return [there, here] if covered else [here, there]
        here = there
    return [here]


def _leaves_better_limit(side: Ladder, rank: int, volume: int) -> bool:
    """§ 60(1)(2a): would a limit that is better than the price go partly unfilled?"""
    return _worst_limit_from(side, rank + 1) is not None and side.volume_from(rank + 1) > volume


def _worst_limit_from(side: Ladder, rank: int) -> int | None:
    index = side.position(rank)
    if index == len(side.levels) or side.levels[index].rank == UNPRICED:
        return None
    return side.price(side.levels[index])


def _best_limit_below(side: Ladder, rank: int) -> int | None:
    index = side.position(rank)
    return side.price(side.levels[index - 1]) if index else None
