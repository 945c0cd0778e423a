"""The grid of valid prices."""

from bisect import bisect_right

from venue.market import Instrument
from venue.rulebooks.schema import Rulebook, Segment
from venue.units import MAX_PRICE


class Ticks:
    """Rows of prices, each with its tick. A row starts on a multiple of the ticks on both sides of it."""

    def __init__(self, rulebook: Rulebook, segment: Segment, instrument: Instrument) -> None:
        band = None if segment.ticks else instrument.liquidity_band or segment.liquidity_band
        self._starts: list[int] = [0]
        self._ticks: list[int] = [instrument.tick or 1]
        if instrument.tick is None and band is not None:
            self._starts = [int(row.start) for row in rulebook.tick_table]
            self._ticks = [int(row.ticks[band - 1]) for row in rulebook.tick_table]
        elif instrument.tick is None and segment.ticks:
            self._starts = [int(step.start) for step in segment.ticks]
            self._ticks = [int(step.tick) for step in segment.ticks]
        # Prices keep to a narrow range, so the row last asked about is kept at hand.
        self._start = self._end = self._tick = 0

    def tick_at(self, price: int) -> int:
        if not self._start <= price < self._end:
            row = max(bisect_right(self._starts, price) - 1, 0)
            self._start, self._tick = self._starts[row], self._ticks[row]
            self._end = self._starts[row + 1] if row + 1 < len(self._starts) else MAX_PRICE
        return self._tick

    def floor(self, price: int) -> int:
        return price - price % self.tick_at(price)

    def ceiling(self, price: int) -> int:
        return price + -price % self.tick_at(price)

    def nearest(self, numerator: int, denominator: int = 1) -> int:
        """The valid price nearest to a fraction, halves up."""
        below = self.floor(numerator // denominator)
        above = below + self.tick_at(below)
        return above if 2 * numerator >= (below + above) * denominator else below

    def above(self, price: int) -> int:
        return self.ceiling(price + 1)

    def below(self, price: int) -> int:
        return self.floor(price - 1)
