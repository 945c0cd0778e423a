"""An instrument's reference prices, and the ranges measured from them."""

from venue.floor import Refusal
from venue.market import Instrument
from venue.rulebooks.limits import Band
from venue.rulebooks.schema import Rulebook, Segment
from venue.state import Collars
from venue.ticks import Ticks
from venue.units import HUNDRED_PERCENT, ONE


class PriceLimits:
    def __init__(self, rulebook: Rulebook, segment: Segment, instrument: Instrument) -> None:
        self.segment = segment
        self.ticks = Ticks(rulebook, segment, instrument)
        self.min_price = self.ticks.ceiling(int(segment.min_price))
        self.max_price = max(self.ticks.floor(instrument.highest_price()), self.min_price)

        self.collars = Collars()  # the static ones
        self.dynamic = Collars()
        self.order_factor = ONE  # how much wider than the segment's the limits on an order's price are now

        # All that follows is derived from the three above.
        self.reference: int | None = None
        self.dynamic_reference: int | None = None
        self.lowest_trade = self.lowest_order = self.min_price
        self.highest_trade = self.highest_order = self.max_price

    def take(self, collars: Collars, dynamic: Collars) -> None:
        self.collars, self.dynamic = collars, dynamic
        self.reference, self.dynamic_reference = collars.reference, dynamic.reference
        self.lowest_trade = max(collars.lower or self.min_price, dynamic.lower or self.min_price)
        self.highest_trade = min(collars.upper or self.max_price, dynamic.upper or self.max_price)

    def widen_orders(self, factor: int) -> None:
        """Work out the limits on an order's price, which follow the static collars."""
        self.order_factor = factor
        limits = self.collars
        if not self.segment.max_price_is_collars:
            limits = self.within(self.reference, self.segment.order_limits, factor)
        self.lowest_order, self.highest_order = limits.lower or self.min_price, limits.upper or self.max_price

    def around(self, reference: int | None) -> Collars:
        """The rulebook's static collars for a reference price, which may date from before a change of tick."""
        return self.within(None if reference is None else self.rounded(reference), self.segment.collars)

    def dynamic_around(self, reference: int | None, factor: int = ONE) -> Collars:
        return self.within(None if reference is None else self.rounded(reference), self.segment.dynamic_collars, factor)

    def within(self, reference: int | None, bands: tuple[Band, ...], factor: int = ONE) -> Collars:
        """GlobalConnect § 53: on the tick, rounded inward, and never below the lowest price."""
        if reference is None or not bands:
            return Collars(reference)
        below, above = widths(bands, reference, factor)
        lower = self.ticks.ceiling(max(reference - below, self.min_price))
        return Collars(reference, lower, self.ticks.floor(min(reference + above, self.max_price)))

    def shifted(self, direction: int, indicator: int) -> Collars:
        """GlobalConnect § 62(8): K + (G - K) x S, towards the collar G that was exceeded."""
        reference, collar = self.reference, self.collars.upper if direction > 0 else self.collars.lower
        if reference is None or collar is None:
            return self.collars
        return self.around(self.rounded(reference * ONE + (collar - reference) * indicator, ONE))

    def rounded(self, numerator: int, denominator: int = 1) -> int:
        """GlobalConnect § 57: a reference price is on the tick."""
        return min(max(self.ticks.nearest(max(numerator, 0), denominator), self.min_price), self.max_price)

    def breach(self, price: int) -> int:
        """1 above an upper collar, -1 below a lower one, and 0 on or between them all."""
        return 1 if price > self.highest_trade else -1 if price < self.lowest_trade else 0

    def check_order_limit(self, price: int) -> Refusal | None:
        """GlobalConnect § 24(1)(1)."""
        if price > self.highest_order:
            return Refusal("price_limit", price, self.highest_order)
        return Refusal("price_limit", price, self.lowest_order) if price < self.lowest_order else None

    def check_collars(self, price: int) -> Refusal | None:
        breach = self.breach(price)
        if breach:
            return Refusal("price_outside_collars", price, self.highest_trade if breach > 0 else self.lowest_trade)
        return None

    def check_tick(self, price: int | None) -> Refusal | None:
        """GlobalConnect § 24(7)."""
        return None if price is None else self._check_tick(price)

    def _check_tick(self, price: int) -> Refusal | None:
        tick = self.ticks.tick_at(price)
        if price % tick:
            return Refusal("off_tick", price, tick)
        if price > self.max_price:
            return Refusal("price_limit", price, self.max_price)
        return Refusal("below_min_price", price, self.min_price) if price < self.min_price else None


def widths(bands: tuple[Band, ...], reference: int, factor: int = ONE) -> tuple[int, int]:
    """How far below and above a reference price a range reaches, before any rounding to the tick."""
    band = [band for band in bands if band.start <= reference][-1]
    if band.percent is None:
        width = (band.amount or 0) * factor // ONE
        return width, width
    below = band.percent if band.percent_below is None else band.percent_below
    scale = HUNDRED_PERCENT * ONE
    return reference * below * factor // scale, reference * band.percent * factor // scale


def beyond(collars: Collars, price: int) -> int:
    """1 above the upper collar, -1 below the lower, and 0 on or between them."""
    if collars.upper is not None and price > collars.upper:
        return 1
    return -1 if collars.lower is not None and price < collars.lower else 0
