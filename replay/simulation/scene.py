"""What a generator knows when it makes a command, and the values that many of them need."""

from typing import NamedTuple

from replay.demo.dice import Dice
from venue.state import ListingState, OrderState, VenueState
from venue.terms import Side
from venue.ticks import Ticks
from venue.units import MAX_PRICE, MAX_QUANTITY, MINUTE_NS, ONE, SECOND_NS


class Habits(NamedTuple):
    """How one seed's members behave."""

    max_orders: int  # open in one instrument, beyond which they mostly cancel
    spread_ticks: int
    wild_percent: int  # of prices, which land near a collar or far from the market
    eager_percent: int  # of prices, which reach across the last price
    max_lots: int
    ids: int  # with few, ids repeat
    shunned: frozenset[str]  # order types and validities that they leave alone


class Scene:
    """The market just before a command, and the instrument that the command is to be about."""

    def __init__(self, dice: Dice, habits: Habits, state: VenueState, listing: ListingState, at: int) -> None:
        self.dice = dice
        self.habits = habits
        self.state = state
        self.listing = listing
        self.at = at
        self.symbol = listing.instrument.symbol
        self.rulebook = state.market.rulebook
        self.segment = self.rulebook.segments[listing.instrument.segment]
        self.ticks = Ticks(self.rulebook, self.rulebook.segments[listing.instrument.segment], listing.instrument)
        self.last_price = listing.last_price or listing.collars.reference or self.on_tick(10 * ONE)

    @property
    def is_crowded(self) -> bool:
        return len(self.listing.orders) > self.habits.max_orders

    @property
    def has_icebergs(self) -> bool:
        """At penny prices the largest order is worth less than the smallest iceberg."""
        return (self.segment.max_quantity or MAX_QUANTITY) * self.last_price >= self.segment.min_iceberg_value

    def member(self) -> str:
        return self.dice.pick(self.state.market.members).code

    def order_id(self) -> str:
        return f"{self.dice.between(1, self.habits.ids):03}"

    def open_order(self) -> OrderState | None:
        return self.dice.pick(self.listing.orders) if self.listing.orders else None

    def price(self, side: Side) -> int:
        dice, habits = self.dice, self.habits
        if dice.chance(habits.wild_percent):
            return self.wild_price()
        if dice.chance(25) and (order := self.open_order()) and order.price:
            return order.price
        ticks = dice.between(0, habits.spread_ticks)
        return self.ticks_from(
            self.last_price, ticks if (side == "buy") == dice.chance(habits.eager_percent) else -ticks
        )

    def wild_price(self) -> int:
        dice, collars = self.dice, self.listing.collars
        collar = dice.pick((collars.lower, collars.upper))
        if collar is None:
            return self.on_tick(self.last_price * dice.between(60, 150) // 100)
        if dice.chance(50):
            return self.ticks_from(collar, dice.between(-1, 1))
        reference = collars.reference or collar
        return self.on_tick(reference + (collar - reference) * dice.between(30, 250) // 100)

    def ticks_from(self, price: int, ticks: int) -> int:
        return self.on_tick(price + ticks * self.ticks.tick_at(price))

    def on_tick(self, price: int) -> int:
        return self.ticks.floor(min(max(price, self.ticks.ceiling(self.segment.min_price)), MAX_PRICE))

    def quantity(self, least_lots: int = 1) -> int:
        """A lot is sized so that four of them make the smallest iceberg, if the largest order allows."""
        unit, segment = self.listing.instrument.trading_unit, self.segment
        units = segment.min_iceberg_value // (4 * self.last_price * unit) + 1
        if segment.max_quantity is not None:
            units = max(min(units, segment.max_quantity // (30 * unit)), 1)
        lots = least_lots + self.dice.between(0, self.habits.max_lots)
        return (lots * units + self.dice.chance(10)) * unit

    def soon(self) -> int:
        """A whole second ahead, or the instant of another timer, so that they fall due together."""
        dice = self.dice
        if dice.chance(25):
            return dice.pick(self.state.timers)[0]
        at = self.at + dice.skewed(dice.pick((1, 20, 200)) * MINUTE_NS)
        return at - at % SECOND_NS + SECOND_NS
