"""Why a call gave its price: every candidate, and the steps of GlobalConnect § 60(1) taken one at a time.

The engine walks straight to the answer. This works through the whole table instead, so it is a check as well.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Final, NamedTuple

from replay.blotter import Ticket
from replay.explain.explanation import Explanation, Fact, money
from replay.explain.scene import Scene
from replay.projections.rows import Decimal, Row, decimal
from venue.collars import PriceLimits
from venue.events import Indicated


class CandidateRow(Row):
    """A run of ticks that the steps cannot tell apart, other than by their distance from the reference price."""

    low: Decimal
    high: Decimal | None  # None if it goes on upward without end
    demand: int
    supply: int
    volume: int
    imbalance: int  # demand less supply
    chosen: bool
    outcome: str  # the price, or why it is not here


class Run(NamedTuple):
    low: int
    high: int
    demand: int
    supply: int
    better_unfilled: bool  # an order with a better limit would not be filled in full

    @property
    def volume(self) -> int:
        return min(self.demand, self.supply)

    def nearest(self, reference: int) -> int:
        return min(max(reference, self.low), self.high)


class _Step(NamedTuple):
    point: str
    aim: str
    loss: str
    cost: Callable[[Run, int], int]


_STEPS: Final = (
    _Step("(1)", "the most volume", "less volume", lambda run, _: -run.volume),
    _Step("(2)", "the least imbalance", "more imbalance", lambda run, _: abs(run.demand - run.supply)),
    _Step("(2a)", "every better limit filled", "a better limit unfilled", lambda run, _: run.better_unfilled),
    _Step("(3)", "nearest the reference", "further from the reference", lambda run, at: abs(run.nearest(at) - at)),
)


def explain_call(scene: Scene, recorded_price: int | None, recorded_volume: int | None) -> Explanation:
    limits = scene.rules.limits
    bids, asks = (scene.picture.queue(scene.symbol, side) for side in ("buy", "sell"))
    reference = limits.dynamic_reference or limits.reference or limits.min_price
    runs = [run for run in price_runs(bids, asks, limits) if run.volume]
    facts = [Fact("book", f"{_side(bids, 'buy')} and {_side(asks, 'sell')}, hidden volume included")]
    if not runs:
        facts.append(Fact("result", _why_no_price(bids, asks)))
        return Explanation(facts, doubt=_doubt(None, None, recorded_price, recorded_volume))
    winner, losses, steps = _narrow(runs, reference)
    price = winner.nearest(reference)
    outcomes = losses | {winner: f"the price is {money(price)}"}
    rows = [_row(run, run is winner, outcomes[run], limits) for run in reversed(runs)]
    facts += [Fact("reference", money(limits.dynamic_reference or limits.reference)), *steps]
    volume = winner.volume
    if isinstance(scene.event, Indicated) and scene.rules.orders.published_tov == "displayed":  # 2025 § 40(8)
        volume = min(_displayed(bids, price, 1), _displayed(asks, price, -1))
        facts.append(Fact("TOV", f"{volume:,}: the volume at that price when only icebergs' peaks are counted"))
    return Explanation(facts, rows, _doubt(price, volume, recorded_price, recorded_volume))


def price_runs(bids: list[Ticket], asks: list[Ticket], limits: PriceLimits) -> list[Run]:
    """Demand and supply at every price, from the lowest up."""
    merged: list[Run] = []
    for run in _pieces(_by_limit(bids), _by_limit(asks), limits):
        if merged and merged[-1][2:] == run[2:]:
            merged[-1] = merged[-1]._replace(high=run.high)
        else:
            merged.append(run)
    return merged


def _pieces(bids: Counter[int | None], asks: Counter[int | None], limits: PriceLimits) -> Iterator[Run]:
    """Each limit price, and each stretch of ticks between two, from the lowest price up."""
    ticks = limits.ticks
    prices = [price for price in bids | asks if price is not None]
    starts = sorted({limits.min_price, *prices, *map(ticks.above, prices), ticks.above(limits.max_price)})
    demand, supply = bids.total(), asks[None]
    for low, following in pairwise(starts):
        supply += asks[low]
        volume = min(demand, supply)
        better = [(demand - bids[low], bids[None]), (supply - asks[low], asks[None])]
        unfilled = any(ahead > max(volume, unpriced) for ahead, unpriced in better)
        yield Run(low, ticks.below(following), demand, supply, unfilled)
        demand -= bids[low]


def _by_limit(tickets: list[Ticket]) -> Counter[int | None]:
    volumes: Counter[int | None] = Counter()
    for ticket in tickets:
        volumes[ticket.book_price] += ticket.remaining
    return volumes


def _narrow(runs: list[Run], reference: int) -> tuple[Run, dict[Run, str], list[Fact]]:
    losses: dict[Run, str] = {}
    facts: list[Fact] = []
    for step in _STEPS:
        least = min(step.cost(run, reference) for run in runs)
        losses |= {run: step.loss for run in runs if step.cost(run, reference) > least}
        runs = [run for run in runs if run not in losses]
        low, high = runs[0].low, runs[-1].high
        if step is _STEPS[-1]:
            low = high = runs[0].nearest(reference)
        amount = f", {abs(least):,}," if step in _STEPS[:2] else ""
        if low == high:
            decided = f"GlobalConnect § 60(1){step.point}: {step.aim}{amount} gives {money(low)}"
            return runs[0], losses, [*facts, Fact("decided by", decided)]
        facts.append(Fact(f"step {step.point}", f"{step.aim}{amount} leaves {money(low)} to {money(high)}"))
    raise AssertionError("the last step leaves one price")


def _row(run: Run, chosen: bool, outcome: str, limits: PriceLimits) -> CandidateRow:
    high = None if run.high == limits.max_price else decimal(run.high)
    return CandidateRow(
        decimal(run.low), high, run.demand, run.supply, run.volume, run.demand - run.supply, chosen, outcome
    )


def _displayed(tickets: list[Ticket], price: int, sign: int) -> int:
    return sum(
        ticket.shown for ticket in tickets if ticket.book_price is None or (ticket.book_price - price) * sign >= 0
    )


def _side(tickets: list[Ticket], side: str) -> str:
    volume = sum(ticket.remaining for ticket in tickets)
    return f"{len(tickets):,} order{'s' * (len(tickets) != 1)} to {side} {volume:,}"


def _why_no_price(bids: list[Ticket], asks: list[Ticket]) -> str:
    if not (bids and asks):
        return f"no price: nobody is {'selling' if bids else 'buying'}"
    return f"no price: the best bid, {money(bids[0].book_price)}, is below the best offer, {money(asks[0].book_price)}"


def _doubt(
    price: int | None, volume: int | None, recorded_price: int | None, recorded_volume: int | None
) -> str | None:
    if price != recorded_price:
        return f"these steps give {money(price)}, but the recorded price is {money(recorded_price)}"
    if recorded_volume not in (None, volume):
        return f"these steps give a volume of {volume}, but {recorded_volume} was recorded"
    return None
