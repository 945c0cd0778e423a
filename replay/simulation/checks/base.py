"""What a check is given, and how it fails."""

from collections import Counter
from collections.abc import Iterator
from typing import ClassVar, Final, NamedTuple

from journal import Record
from replay.picture import Picture
from venue.commands import Command
from venue.events import Event
from venue.rulebooks.schema import Orders, Segment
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

    def changed_listings(self) -> Iterator[ListingState]:
        """Those whose orders are not as they were. What held for the others' still does."""
        for index, listing in enumerate(self.after.listings):
            if index >= len(self.before.listings) or listing.orders != self.before.listings[index].orders:
                yield listing


class Check:
    """One invariant. It calls none of the engine's rules, and raises `Broken`.

    `seen` counts the situations that it has judged, so that a run can show what it reached.
    """

    invariant: ClassVar[str]

    def __init__(self, picture: Picture, seen: Counter[str]) -> None:
        self.picture = picture
        self.tickets = picture.blotter.tickets
        self.seen = seen

    def on_event(self, step: Step, event: Event) -> None:
        """The picture shows the market just before the event."""

    def on_step(self, step: Step) -> None:
        """The picture has taken in all of the step's events."""

    def segment(self, symbol: str) -> Segment:
        picture = self.picture
        return picture.instruments[symbol].terms.segment_on(picture.blotter.day, picture.market.rulebook)

    def order_rules(self, symbol: str) -> Orders:
        return self.segment(symbol).orders or self.picture.market.rulebook.orders

    def is_within_collars(self, symbol: str, price: int) -> bool:
        status = self.picture.instruments[symbol]
        ranges = (status.lower_collar, status.upper_collar), (status.dynamic.lower, status.dynamic.upper)
        return all(reaches("sell", lower, price) and reaches("buy", upper, price) for lower, upper in ranges)


def booked(listing: ListingState, side: Side) -> list[OrderState]:
    return [order for order in listing.orders if order.place == "book" and order.side == side]


def reaches(side: Side, limit: int | None, price: int) -> bool:
    """Would an order with this limit trade at the price?"""
    return limit is None or (price <= limit if side == "buy" else price >= limit)
