"""What a check is given, and how it fails."""

from collections import Counter
from typing import ClassVar, Final, NamedTuple

from journal import Record
from replay.picture import Picture
from venue.commands import Command
from venue.events import Event
from venue.rulebooks.orders import Orders
from venue.rulebooks.schema import Segment
from venue.state import ListingState, OrderState, VenueState
from venue.terms import Side

SIDES: Final[tuple[Side, ...]] = ("buy", "sell")
MATCHING_PHASES: Final = ("continuous", "trading_at_last")
CALL_PHASES: Final = ("opening_call", "opening_auction", "intervention", "halted", "closing_auction")
NEGOTIATED_TYPES: Final = ("block", "buy_in", "tender")


class Broken(Exception):
    """An invariant does not hold. The message says how."""


class Step(NamedTuple):
    """One command and its events, between the states decoded from the machine's snapshots."""

    command: Command
    events: list[Event]
    before: VenueState
    after: VenueState
    snapshot: bytes  # of `after`

    @property
    def record(self) -> Record:
        return Record(self.before.sequence + 1, self.command, self.events)


class Check:
    """One invariant. It calls none of the engine's rules, and raises `Broken`.

    It gets the events of the instruments that trade in one of its `ways`, and those that are about none.
    `seen` counts the situations that it has judged, so that a run can show what it reached.
    """

    invariant: ClassVar[str]

    def __init__(self, picture: Picture, seen: Counter[str], ways: frozenset[str]) -> None:
        self.picture = picture
        self.tickets = picture.blotter.tickets
        self.seen = seen
        self.ways = ways
        self.start()

    def start(self) -> None:
        """Set up whatever it remembers from step to step."""

    def on_event(self, step: Step, event: Event) -> None:
        """The picture shows the market just before the event."""

    def on_step(self, step: Step) -> None:
        """The picture has taken in all of the step's events."""

    def covers(self, symbol: str) -> bool:
        return self.segment(symbol).way in self.ways

    def listings(self, step: Step) -> list[ListingState]:
        """Those that it covers, after the step."""
        return [listing for listing in step.after.listings if self.covers(listing.instrument.symbol)]

    def changed_listings(self, step: Step) -> list[ListingState]:
        """Those of them whose orders are not as they were. What held for the others' still does."""
        before = {listing.instrument.symbol: listing.orders for listing in step.before.listings}
        return [listing for listing in self.listings(step) if listing.orders != before.get(listing.instrument.symbol)]

    def segment(self, symbol: str) -> Segment:
        return segment_of(self.picture, symbol)

    def order_rules(self, symbol: str) -> Orders:
        return self.segment(symbol).orders or self.picture.market.rulebook.orders

    def tick(self, symbol: str, price: int) -> int:
        instrument, segment = self.picture.instruments[symbol].terms, self.segment(symbol)
        band = instrument.liquidity_band or segment.liquidity_band
        if instrument.tick is not None:
            return instrument.tick
        if segment.ticks:
            return [step.tick for step in segment.ticks if step.start <= price][-1]
        rows = self.picture.market.rulebook.tick_table
        return 1 if band is None else [row for row in rows if row.start <= price][-1].ticks[band - 1]

    def is_within_collars(self, symbol: str, price: int) -> bool:
        status = self.picture.instruments[symbol]
        ranges = (status.lower_collar, status.upper_collar), (status.dynamic.lower, status.dynamic.upper)
        return all(reaches("sell", lower, price) and reaches("buy", upper, price) for lower, upper in ranges)


def segment_of(picture: Picture, symbol: str) -> Segment:
    return picture.instruments[symbol].terms.segment_on(picture.blotter.day, picture.market.rulebook)


def booked(listing: ListingState, side: Side) -> list[OrderState]:
    return [order for order in listing.orders if order.place == "book" and order.side == side]


def reaches(side: Side, limit: int | None, price: int) -> bool:
    """Would an order with this limit trade at the price?"""
    return limit is None or (price <= limit if side == "buy" else price >= limit)
