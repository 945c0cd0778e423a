"""Marking the close: the price moves late in the day, and one account's trades make most of the move.

Each step from one price to the next is put down to the buyer if the close is higher, and else to the seller. An
auction's step is shared out by volume.
"""

from collections import deque
from fractions import Fraction

from msgspec import Struct

from replay.alerts.leads import Account, Lead, Order, percent_text
from replay.alerts.thresholds import Thresholds, nanoseconds
from venue.events import Traded, TradesCancelled, Uncrossed
from venue.units import price_text


class _Step(Struct, gc=False):
    sequence: int
    at: int
    trade: Traded
    before: int  # the price that it stepped from
    volume: int  # of all the trades that made this step
    buy: Order
    sell: Order


class Closing:
    """Watches one instrument for one day."""

    def __init__(self, thresholds: Thresholds, leads: list[Lead]) -> None:
        self._thresholds, self._leads = thresholds, leads
        self._window_ns = nanoseconds(thresholds.close_seconds)
        self._steps: deque[_Step] = deque()
        self._auction = 0, 0, 0  # the latest: its sequence number, the price before it, and its volume

    def uncrossed(self, sequence: int, auction: Uncrossed, before: int | None) -> None:
        self._auction = sequence, before or auction.price, auction.quantity

    def traded(self, sequence: int, at: int, trade: Traded, buy: Order, sell: Order, before: int | None) -> None:
        volume = trade.quantity
        if trade.aggressor is None and sequence == self._auction[0]:
            _, before, volume = self._auction
        if before and before != trade.price:
            steps = self._steps
            steps.append(_Step(sequence, at, trade, before, volume, buy, sell))
            while steps[0].at < at - self._window_ns:
                steps.popleft()

    def cancelled(self, cancellation: TradesCancelled) -> None:
        self._steps = deque(step for step in self._steps if not cancellation.covers(step.trade))

    def fixed(self, sequence: int, at: int, close: int | None) -> None:
        """The closing price is now known."""
        steps = [step for step in self._steps if step.at >= at - self._window_ns]
        self._steps.clear()
        if not steps or close is None:
            return
        start, thresholds = steps[0].before, self._thresholds
        move = close - start
        if not move or 100 * abs(move) < thresholds.close_move_percent * start:
            return
        by_account: dict[Account, list[tuple[_Step, Order]]] = {}
        for step in steps:
            order = step.buy if move > 0 else step.sell
            by_account.setdefault(order.account, []).append((step, order))
        for account, own in by_account.items():
            made = sum(Fraction((step.trade.price - step.before) * step.trade.quantity, step.volume) for step, _ in own)
            share = min(100 * Fraction(made, move), Fraction(100))
            if share <= 0 or share < thresholds.close_share_percent:
                continue
            quantity = sum(step.trade.quantity for step, _ in own)
            detail = (
                f"the price {'rose' if move > 0 else 'fell'} {percent_text(move, start)} from {price_text(start)} "
                f"to close at {price_text(close)}; {account} made {round(share)}% of that move "
                f"by {'buying' if move > 0 else 'selling'} {quantity:,}"
            )
            sequences = [number for step, order in own for number in (order.sequence, step.sequence)] + [sequence]
            symbol = steps[0].trade.instrument
            self._leads.append(Lead("marking_the_close", at, symbol, account, quantity, sequences, detail))
