"""A call as lines to draw: demand and supply about the price, and the path of the TOP and the TOV."""

from typing import Final

from msgspec import Struct

from replay.explain.auctions import Run, price_runs
from replay.picture import Picture
from replay.rerun.in_force import InForce
from replay.survey.chart import Line, steps
from replay.survey.day import Survey
from venue.units import ONE

_MAX_RUNS: Final = 25  # on each side of the price
_MIN_TICKS: Final = 5
_PATH_BUCKETS: Final = 150


class Call(Struct):
    prices: list[float]  # both ends of each run of prices
    demand: list[int]  # hidden volume included
    supply: list[int]
    path: Line  # the TOP and the TOV since the call began


def call(survey: Survey, picture: Picture, symbol: str, since: int, until: int) -> Call:
    runs = _curves(picture, symbol)
    path = steps(survey, survey.of(symbol).indications, since, until, _PATH_BUCKETS)
    path.y[1] = [volume and round(volume * ONE) for volume in path.y[1]]  # a TOV is no price
    return Call(
        [end / ONE for run in runs for end in (run.low, run.high)],
        [run.demand for run in runs for _ in range(2)],
        [run.supply for run in runs for _ in range(2)],
        path,
    )


def _curves(picture: Picture, symbol: str) -> list[Run]:
    """Cut to the prices near the TOP, or near the best limits, so that a far limit does not flatten the rest."""
    status = picture.instruments[symbol]
    limits = InForce(picture.market.rulebook, status, picture.blotter.day).limits
    bids, asks = picture.queue(symbol, "buy"), picture.queue(symbol, "sell")
    sides = [[ticket.book_price for ticket in side if ticket.book_price is not None] for side in (bids, asks)]
    best = [status.top] if status.top else [prices[0] for prices in sides if prices]
    if not best:
        return []
    middle, prices = sum(best) // len(best), sorted({*sides[0], *sides[1], *best})
    below = middle - [price for price in prices if price <= middle][-_MAX_RUNS:][0]
    above = [price for price in prices if price >= middle][:_MAX_RUNS][-1] - middle
    tick = limits.ticks.tick_at(middle)
    reach = max(min(below, above) * 2 or max(below, above), _MIN_TICKS * tick)
    below, above = min(below, reach), min(above, reach)
    margin = max((below + above) // 10, 2 * tick)
    low, high = middle - below - margin, middle + above + margin
    runs = (run for run in price_runs(bids, asks, limits) if run.high >= low and run.low <= high)
    return [run._replace(low=max(run.low, low), high=min(run.high, high)) for run in runs]
