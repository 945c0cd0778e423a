"""An instrument's reference price, and the ranges measured from it."""

from venue.floor import Refusal
from venue.market import Instrument
from venue.rulebooks.schema import Rulebook
from venue.state import Collars
from venue.ticks import Ticks
from venue.units import HUNDRED_PERCENT, MAX_PRICE, ONE


class PriceLimits:
    def __init__(self, rulebook: Rulebook, instrument: Instrument) -> None:
        self.segment = rulebook.segments[instrument.segment]
        self.ticks = Ticks(rulebook, instrument)
        self.min_price = self.ticks.ceiling(int(self.segment.min_price))
        self.max_price = self.ticks.floor(MAX_PRICE)

        self.collars = Collars()
        self.reference: int | None = None
        self.lowest_trade = self.lowest_order = self.min_price
        self.highest_trade = self.highest_order = self.max_price
        listed = instrument.reference_price
        self.take(self.around(None if listed is None else self.rounded(listed)))

    def take(self, collars: Collars) -> None:
        self.collars = collars
        self.reference = collars.reference
        self.lowest_trade = self.min_price if collars.lower is None else collars.lower
        self.highest_trade = self.max_price if collars.upper is None else collars.upper
        percent = self.segment.max_price_percent
        if self.segment.max_price_is_collars:
            self.lowest_order, self.highest_order = self.lowest_trade, self.highest_trade
        elif collars.reference is not None and percent is not None:
            self.lowest_order, self.highest_order = self.span(collars.reference, percent)

    def around(self, reference: int | None) -> Collars:
        """The rulebook's collars for a reference price."""
        if reference is None or not self.segment.collars:
            return Collars(reference)
        band = [band for band in self.segment.collars if band.start <= reference][-1]
        lower, upper = self.span(reference, band.percent)
        return Collars(reference, lower, upper)

    def span(self, reference: int, percent: int) -> tuple[int, int]:
        """GlobalConnect § 53: on the tick, rounded inward, and never below the lowest price."""
        width = reference * percent // HUNDRED_PERCENT
        lower = self.ticks.ceiling(max(reference - width, self.min_price))
        return lower, self.ticks.floor(min(reference + width, self.max_price))

    def shifted(self, direction: int, indicator: int) -> Collars:
        """GlobalConnect § 62(8): K + (G - K) x S, towards the collar G that was exceeded."""
        reference = self.reference
        if reference is None:
            return self.collars
        collar = self.highest_trade if direction > 0 else self.lowest_trade
        return self.around(self.rounded(reference * ONE + (collar - reference) * indicator, ONE))

    def rounded(self, numerator: int, denominator: int = 1) -> int:
        """GlobalConnect § 57: a reference price is on the tick."""
        return min(max(self.ticks.nearest(max(numerator, 0), denominator), self.min_price), self.max_price)

    def breach(self, price: int) -> int:
        """1 above the upper collar, -1 below the lower, and 0 on or between them."""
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
        if price is None:
            return None
        tick = self.ticks.tick_at(price)
        if price % tick:
            return Refusal("off_tick", price, tick)
        return Refusal("below_min_price", price, self.min_price) if price < self.min_price else None


def contain(collars: Collars, price: int) -> bool:
    return (collars.lower is None or collars.lower <= price) and (collars.upper is None or price <= collars.upper)
