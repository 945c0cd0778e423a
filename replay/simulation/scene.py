"""What a generator knows when it makes a command, and the values that many of them need."""

from typing import Any, NamedTuple

from replay.demo.dice import Dice
from venue.cancellation.prints import Print, Prints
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
        self.segment = listing.instrument.segment_on(state.day, self.rulebook)
        self.orders = self.segment.orders or self.rulebook.orders
        self.ticks = Ticks(self.rulebook, self.segment, listing.instrument)
        self.today = state.calendar.day_at(at)
        self.last_price = listing.last_price or listing.collars.reference or self.on_tick(10 * ONE)

    @property
    def has_icebergs(self) -> bool:
        """At penny prices the largest order is worth less than the smallest iceberg."""
        return (self.segment.max_quantity or MAX_QUANTITY) * self.unit_value >= self.segment.min_iceberg_value

    @property
    def unit_value(self) -> int:
        """Roughly what one instrument is worth."""
        terms = self.listing.instrument
        factor = terms.multiplier or (terms.par_value or 0) // 100 or ONE
        return max((terms.strike or self.last_price) * factor // ONE, 1)

    def member(self) -> str:
        members = self.state.market.members
        return self.dice.pick([member for member in members if not member.removed] or members).code

    def day_ahead(self, most: int) -> int:
        return self.today + self.dice.between(0, most)

    def maybe(self, **fields: Any) -> dict[str, Any]:
        """About half of them."""
        return {name: value for name, value in fields.items() if self.dice.chance(50)}

    def order_id(self) -> str:
        return f"{self.dice.between(1, self.habits.ids):03}"

    def last_prints(self, count: int) -> list[Print]:
        prints = Prints(self.listing.tape.recent)
        return list(prints.rows(max(prints.count() - count, 0)))

    def open_order(self) -> OrderState | None:
        return self.dice.pick(self.listing.orders) if self.listing.orders else None

    def price(self, side: Side) -> int:
        dice, habits = self.dice, self.habits
        if self.listing.phase == "trading_at_last" and dice.chance(60):
            return self.listing.session.auction_price or self.last_price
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
        collars = dice.pick((collars, self.listing.dynamic)) if self.segment.dynamic_collars else collars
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
        """A lot is sized so that six of them make the smallest iceberg, if the largest order allows."""
        unit, segment = self.listing.instrument.trading_unit, self.segment
        units = max(segment.min_iceberg_value // (6 * self.unit_value * unit) + 1, self.orders.min_peak_units)
        if segment.max_quantity is not None:
            units = max(min(units, segment.max_quantity // (30 * unit)), 1)
        lots = least_lots + self.dice.between(0, self.habits.max_lots)
        return min((lots * units + self.dice.chance(10)) * unit, MAX_QUANTITY // 2)

    def quantity_worth(self, value: int, at_least: int = 0) -> int:
        unit = self.listing.instrument.trading_unit
        return min((max(value * 5 // 4 // self.unit_value, at_least) // unit + 1) * unit, MAX_QUANTITY)

    def soon(self) -> int:
        """A whole second ahead, or the instant of another timer, so that they fall due together."""
        dice = self.dice
        if dice.chance(25):
            return dice.pick(self.state.timers)[0]
        at = self.at + dice.skewed(dice.pick((1, 20, 200)) * MINUTE_NS)
        return at - at % SECOND_NS + SECOND_NS
