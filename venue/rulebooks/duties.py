"""What a rulebook can state about market makers' duties. No order is refused for them; `replay.duties` measures them.

A rulebook has many of these, so they are journaled without their defaults.
"""

from typing import Literal

from msgspec import field

from venue.rulebooks.base import Count, Fixed, Settings
from venue.terms import Phase
from venue.units import HUNDRED_PERCENT, Name, Text


class Case(Settings, frozen=True, omit_defaults=True):
    """The widest spread, where every condition that is given holds. Within either `amount` or `percent` is enough."""

    date: Count | None = None  # the series is this one by expiry, or a nearer one
    months: Count | None = None  # at most so many are left to maturity
    bid: Fixed | None = None  # it is at most this
    amount: Fixed | None = None  # of money or points
    percent: Fixed | None = None  # of the bid
    quantity: Count | None = None  # the smallest, where it differs from the duty's


class Duty(Settings, frozen=True, omit_defaults=True):
    """The first case that fits applies. Either the quantity or the value is enough."""

    cases: tuple[Case, ...] = (Case(),)
    quantity: Count | None = None
    value: dict[Name, Fixed] = field(default_factory=dict)  # by currency
    dates: Literal["quarterly", "listed"] = "quarterly"  # which expiries are counted
    # Every market maker of a dealer market owes it in every benchmark, with the segment's buckets and benchmark_quote.
    benchmarks: bool = False


class Scheme(Settings, frozen=True, omit_defaults=True):
    """One table of duties."""

    rule: Text
    phases: tuple[Phase, ...]  # those in which presence is measured
    classes: dict[Name, Duty]
    presence_percent: Fixed | None = None
    presence_minutes: Count | None = None  # in a day of the usual length
    auction_minutes: Count | None = None  # the orders are due this long before each auction can end
    relaxed: bool = False  # extreme conditions double the spread and halve the size

    def __post_init__(self) -> None:
        if (self.presence_percent is None) == (self.presence_minutes is None):
            raise ValueError("give either presence_percent or presence_minutes")
        if (self.presence_percent or 0) > HUNDRED_PERCENT:
            raise ValueError("presence_percent must be at most 100")


class Extreme(Settings, frozen=True, omit_defaults=True):
    """The classes for which the chairman's first change of static collars in a session means extreme conditions."""

    minutes: Count
    liquid: tuple[Name, ...] = ()  # for the instrument, if it has a liquid market
    nearest_series: tuple[Name, ...] = ()  # for every series, if it is the nearest to expiry
    with_underlying: tuple[Name, ...] = ()  # these follow their underlying, if that has a liquid market
    with_class: dict[Name, Name] = field(default_factory=dict)  # and each of these follows another class


class Duties(Settings, frozen=True, omit_defaults=True):
    schemes: dict[Name, Scheme]
    extreme: Extreme | None = None

    @property
    def classes(self) -> list[str]:
        return list(dict.fromkeys(name for scheme in self.schemes.values() for name in scheme.classes))
