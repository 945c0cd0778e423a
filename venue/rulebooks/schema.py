"""What a rulebook can state. One schema serves the TOML files and the journal.

A setting that is left out does not apply: a segment with no `collars` has none.
"""

from itertools import pairwise
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

from venue.terms import OrderType, Phase, SuspendedOrders, Validity
from venue.units import HUNDRED_PERCENT, MAX_QUANTITY, Name, Text

Count = Annotated[int, Meta(ge=0, le=100_000)]


class Fixed(int):
    """Millionths, written in TOML as a decimal."""


class TimeOfDay(int):
    """Nanoseconds after local midnight, written in TOML as "09:05"."""


class Settings(Struct, frozen=True, forbid_unknown_fields=True):
    pass


def _require_rising(name: str, values: list[Fixed] | list[TimeOfDay]) -> None:
    if any(earlier >= later for earlier, later in pairwise(values)):
        raise ValueError(f"{name} must be in rising order")


class Step(Settings, frozen=True):
    """A scheduled phase. It starts up to `random_seconds` after `at`, or before it if that is negative."""

    at: TimeOfDay
    phase: Literal["closed", "opening_auction", "continuous"]
    random_seconds: Annotated[int, Meta(ge=-3600, le=3600)] = 0


class CollarBand(Settings, frozen=True):
    start: Fixed = field(name="from")  # the lowest reference price that this width applies to
    percent: Fixed


class Halting(Settings, frozen=True):
    basic_seconds: Count = 0  # 0: every halt waits for the chairman
    opening_shift: Fixed = Fixed(0)
    shift: Fixed = Fixed(0)
    max_net_changes: Count | None = None


class Segment(Settings, frozen=True):
    schedule: Annotated[tuple[Step, ...], Meta(min_length=2)]
    liquidity_band: Annotated[int, Meta(ge=1)] | None = None  # for an instrument that names no band and no tick
    min_price: Fixed = Fixed(1)
    max_price_percent: Fixed | None = None
    max_value: Fixed | None = None
    max_quantity: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    min_iceberg_value: Fixed = Fixed(0)
    collars: tuple[CollarBand, ...] = ()
    halting: Halting = Halting()

    def __post_init__(self) -> None:
        _require_rising("schedule", [step.at for step in self.schedule])
        _require_rising("collars", [band.start for band in self.collars])
        if self.schedule[0].phase == "closed" or self.schedule[-1].phase != "closed":
            raise ValueError("schedule must start with an open phase and end with closed")
        if self.collars and self.collars[0].start:
            raise ValueError("the first band of collars must be from 0")
        if not self.min_price:
            raise ValueError("min_price must be above 0")


class TickRow(Settings, frozen=True):
    start: Fixed = field(name="from")
    ticks: Annotated[tuple[Fixed, ...], Meta(min_length=1)]  # one for each liquidity band


# The validities that each kind of order may carry. A kind that is not listed is not accepted.
Combinations = dict[OrderType | Literal["iceberg"], tuple[Validity, ...]]


class Orders(Settings, frozen=True):
    continuous: Combinations = {}
    call: Combinations = {}
    ignored_validities: tuple[Validity, ...] = ()
    max_validity_days: Count | None = None
    on_suspension: SuspendedOrders = "void"


class Cancellation(Settings, frozen=True):
    range_percent: Fixed
    consent_volume_percent: Fixed
    request_minutes: Count
    consent_minutes: Count
    decision_minutes: Count
    board_minutes: Count
    resume_minutes: Count

    def __post_init__(self) -> None:
        if self.consent_volume_percent > HUNDRED_PERCENT:
            raise ValueError("consent_volume_percent must be at most 100")


class Rulebook(Settings, frozen=True):
    name: Name = "none"
    title: Text = ""
    cite_as: Text = ""
    time_zone: Name = "UTC"
    calendar: Name = "every_day"
    currency: Name = "PLN"
    settlement_days: Annotated[int, Meta(ge=0, le=30)] = 2
    phases: tuple[Phase, ...] = ()  # those that the chairman may call for
    tick_table: tuple[TickRow, ...] = ()
    orders: Orders = Orders()
    cancellation: Cancellation | None = None
    segments: dict[Name, Segment] = {}
    citations: dict[str, Text] = {}  # reason code -> paragraph

    def __post_init__(self) -> None:
        rows = self.tick_table
        _require_rising("tick_table", [row.start for row in rows])
        if rows and rows[0].start:
            raise ValueError("the first row of tick_table must be from 0")
        if any(len(row.ticks) != self.bands or not all(row.ticks) for row in rows):
            raise ValueError("every row of tick_table must have the same number of ticks, all above 0")
        if any(upper.start % tick for lower, upper in pairwise(rows) for tick in lower.ticks + upper.ticks):
            raise ValueError("a row of tick_table must start on a multiple of its own ticks and of those below")
        for name, segment in self.segments.items():
            if (segment.liquidity_band or 0) > self.bands:
                raise ValueError(f"segment {name} names a liquidity band that tick_table does not have")

    @property
    def bands(self) -> int:
        return len(self.tick_table[0].ticks) if self.tick_table else 0

    def cite(self, reason: str) -> str:
        """The paragraph behind a reason code. What no paragraph covers is a rule of the venue itself."""
        paragraph = self.citations.get(reason)
        return "venue rule" if paragraph is None else f"{self.cite_as} {paragraph}".strip()
