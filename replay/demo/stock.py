"""An instrument as the demo's actors see it."""

from typing import Final

from replay.demo.cast import Character
from replay.picture import Status
from venue.calendar import Calendar
from venue.rulebooks.schema import Rulebook
from venue.terms import Side, Validity
from venue.ticks import Ticks
from venue.units import HUNDRED_PERCENT, ONE

POINTS: Final = 10_000  # hundredths of a percent in the whole
SIDES: Final[tuple[Side, Side]] = ("buy", "sell")
SIGN: Final = {"buy": 1, "sell": -1}
_NO_NEW_ORDERS: Final = ("closed", "suspended", "withheld", "intervention")


class Stock:
    """Its rules and hours on the demo's day, and what the crowd thinks it is worth."""

    def __init__(self, character: Character, status: Status, rulebook: Rulebook, calendar: Calendar, day: int) -> None:
        self.character = character
        self.status = status
        self.terms = status.terms
        self.symbol = self.terms.symbol
        self.segment = self.terms.segment_on(day, rulebook)
        self.orders = self.segment.orders or rulebook.orders
        self.ticks = Ticks(rulebook, self.segment, self.terms)
        self.steps = [(calendar.instant(day, step.at), step.phase) for step in self.segment.schedule]
        self.opens, self.closes = self.steps[0][0], self.steps[-1][0]
        self.last_close = self.worth = self.terms.reference_price or 0
        self.excited = False  # news is out, and everyone acts faster

    @property
    def continuous(self) -> bool:
        return self.status.phase == "continuous"

    @property
    def at_last(self) -> bool:
        return self.status.phase == "trading_at_last"

    @property
    def last_price(self) -> int:
        return self.status.last_price or self.status.reference_price or self.last_close

    def hours(self, phase: str) -> tuple[int, int] | None:
        """When the schedule first has this phase start and end, random delays aside."""
        for index, (at, scheduled) in enumerate(self.steps[:-1]):
            if scheduled == phase:
                return at, self.steps[index + 1][0]
        return None

    def validity(self, kind: str, *wanted: Validity) -> Validity | None:
        """The first of `wanted` that this kind of order may carry just now."""
        if self.status.phase in _NO_NEW_ORDERS:
            return None
        table = self.orders.continuous if self.continuous or self.at_last else self.orders.call
        allowed = next((validities for name, validities in table.items() if name == kind), ())
        return next((validity for validity in wanted if validity in allowed), None)

    def limit(self, side: Side, points: int) -> int:
        """The price so many points from its worth: towards the other side if positive, and else away from it."""
        price = self.worth * (POINTS + SIGN[side] * points) // POINTS
        if self.segment.max_price_is_collars and not self.orders.confirmation:
            price = self.within_collars(price)
        return self.ticks.floor(price) if side == "buy" else self.ticks.ceiling(price)

    def within_collars(self, price: int) -> int:
        return min(max(price, self.status.lower_collar or price), self.status.upper_collar or price)

    def unit_value(self, price: int) -> int:
        """What an order for one is worth."""
        terms = self.terms
        if terms.par_value is not None:
            return price * terms.par_value // HUNDRED_PERCENT
        return (terms.strike or price) * (terms.multiplier or ONE) // ONE

    def quantity_worth(self, value: int) -> int:
        """A round number within the segment's limits, with room for a price well above today's."""
        segment = self.segment
        quantity = min(value, (segment.max_value or 2 * value) * 2 // 3) // self.unit_value(self.worth)
        quantity = min(quantity, segment.max_quantity or quantity)
        return max(quantity - quantity % (50 if quantity > 300 else 10 if quantity > 30 else 1), 1)

    def usual_quantity(self, times: int = 1) -> int:
        return self.quantity_worth(times * self.character.order_value)

    def quantity_above(self, value: int, price: int) -> int:
        """Whole hundreds that are worth more than this."""
        return (value // self.unit_value(price) // 100 + 1) * 100

    def needs_confirming(self, quantity: int, price: int | None) -> bool:
        """2025 GlobalConnect § 24(3): the order is past a limit that its member may waive."""
        segment = self.segment
        value = quantity * self.unit_value(price or self.status.upper_collar or self.worth)
        too_far = segment.max_price_is_collars and price is not None and price != self.within_collars(price)
        return self.orders.confirmation and (too_far or value > (segment.max_value or value))


def opposite(side: Side) -> Side:
    return "sell" if side == "buy" else "buy"
