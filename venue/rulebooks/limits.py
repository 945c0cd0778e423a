"""What bounds a price: ticks, collars, and the halts that they lead to."""

from typing import Annotated, Literal

from msgspec import Meta, field

from venue.rulebooks.base import Count, Fixed, Settings, require_rising
from venue.units import ONE


class Band(Settings, frozen=True):
    """A range around a reference price: in percent of it, or as an amount of money or points."""

    start: Fixed = field(name="from")  # the lowest reference price that this width applies to
    percent: Fixed | None = None
    amount: Fixed | None = None
    percent_below: Fixed | None = None  # where the lower side differs

    def __post_init__(self) -> None:
        if (self.percent is None) == (self.amount is None):
            raise ValueError("give either percent or amount")


Bands = tuple[Band, ...]


class TickStep(Settings, frozen=True):
    start: Fixed = field(name="from")
    tick: Fixed


class TickRow(Settings, frozen=True):
    start: Fixed = field(name="from")
    ticks: Annotated[tuple[Fixed, ...], Meta(min_length=1)]  # one for each liquidity band


def check_bands(name: str, bands: Bands | tuple[TickStep, ...]) -> None:
    require_rising(name, [band.start for band in bands])
    if bands and bands[0].start:
        raise ValueError(f"the first band of {name} must be from 0")


class DynamicHalting(Settings, frozen=True):
    basic_seconds: Count = 0
    opening_extension: Fixed = Fixed(ONE)
    extension: Fixed = Fixed(ONE)
    max_net_changes: Count | None = None


class Halting(Settings, frozen=True):
    basic_seconds: Count = 0  # 0: every halt waits for the chairman
    at_last_seconds: Count | None = None  # in trading at last, where that differs
    opening_shift: Fixed = Fixed(0)
    shift: Fixed = Fixed(0)
    max_net_changes: Count | None = None
    restores_reference: bool = True  # a price within the old collars brings them back
    hold_remainder_seconds: Count = 0  # above 0, the rest of the order that caused the halt stays out of the book
    stops_join: bool = False  # stops that it triggered enter the halt, instead of waiting for its end
    withholds: bool = False  # the order that would cause it does not trade at all, and all waits for a decision
    opening_collars: Bands = ()  # those of a halt at the opening, where they are wider
    # After collars are changed, a trade beyond the old one makes that the reference.
    reference_follows_limit: bool = False
    # When the chairman may end it by closing: in an auction, always, or always and at the collar that was exceeded.
    close: Literal["in_auction", "always", "non_transactional"] = "in_auction"
    close_without_price: bool = False  # closing is also allowed without announcing that collar
    new_reference: Literal["any", "exceeded_collar"] = "any"  # what the chairman may resume with

    def __post_init__(self) -> None:
        check_bands("opening_collars", self.opening_collars)
