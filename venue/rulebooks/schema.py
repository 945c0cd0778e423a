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


ScheduledPhase = Literal["closed", "opening_auction", "continuous"]


class Step(Settings, frozen=True):
    """A scheduled phase. It starts up to `random_seconds` after `at`, or before it if that is negative."""

    at: TimeOfDay
    phase: ScheduledPhase
    random_seconds: Annotated[int, Meta(ge=-3600, le=3600)] = 0


def check_schedule(schedule: tuple[Step, ...]) -> None:
    _require_rising("schedule", [step.at for step in schedule])
    if not schedule or schedule[0].phase == "closed" or schedule[-1].phase != "closed":
        raise ValueError("schedule must start with an open phase and end with closed")


class CollarBand(Settings, frozen=True):
    start: Fixed = field(name="from")  # the lowest reference price that this width applies to
    percent: Fixed


class Halting(Settings, frozen=True):
    basic_seconds: Count = 0  # 0: every halt waits for the chairman
    opening_shift: Fixed = Fixed(0)
    shift: Fixed = Fixed(0)
    max_net_changes: Count | None = None
    restores_reference: bool = True  # a price within the old collars brings them back
    hold_remainder_seconds: Count = 0  # above 0, the rest of the order that caused the halt stays out of the book
    stops_join: bool = False  # stops that it triggered enter the halt, instead of waiting for its end
    close: Literal["at_opening", "always"] = "at_opening"  # when the chairman may end it by closing
    new_reference: Literal["any", "exceeded_collar"] = "any"  # what the chairman may resume with


class Crosses(Settings, frozen=True):
    min_value: Fixed  # without a liquid market; with one, it is that of a block trade
    within: Literal["collars", "order_limits"]
    sets_price: bool  # it counts as the last trade, and so triggers stops


class Blocks(Settings, frozen=True):
    opens: TimeOfDay
    closes: TimeOfDay
    min_value: Fixed  # for an instrument that has none of its own
    max_difference_percent: Fixed


class Segment(Settings, frozen=True):
    schedule: Annotated[tuple[Step, ...], Meta(min_length=2)]
    liquidity_band: Annotated[int, Meta(ge=1)] | None = None  # for an instrument that names no band and no tick
    min_price: Fixed = Fixed(1)
    max_price_percent: Fixed | None = None
    max_price_is_collars: bool = False
    max_value: Fixed | None = None
    max_quantity: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    min_iceberg_value: Fixed = Fixed(0)
    collars: tuple[CollarBand, ...] = ()
    halting: Halting = Halting()
    crosses: Crosses | None = None
    blocks: Blocks | None = None

    def __post_init__(self) -> None:
        check_schedule(self.schedule)
        _require_rising("collars", [band.start for band in self.collars])
        if self.collars and self.collars[0].start:
            raise ValueError("the first band of collars must be from 0")
        if not self.min_price:
            raise ValueError("min_price must be above 0")


class TickRow(Settings, frozen=True):
    start: Fixed = field(name="from")
    ticks: Annotated[tuple[Fixed, ...], Meta(min_length=1)]  # one for each liquidity band


# The validities that each kind of order may carry. A kind that is not listed is not accepted. An order with a
# peak or a minimum quantity must fit that row as well as its type's.
Combinations = dict[OrderType | Literal["iceberg", "min_quantity"], tuple[Validity, ...]]


class Orders(Settings, frozen=True):
    continuous: Combinations = {}
    call: Combinations = {}
    ignored_validities: tuple[Validity, ...] = ()
    max_validity_days: Count | None = None
    iceberg_types: tuple[OrderType, ...] = ("limit",)
    min_quantity_types: tuple[OrderType, ...] = ()
    min_peak_units: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] = 1
    confirmation: bool = False  # a confirmed order may pass the segment's maxima
    unpriced: Literal["void", "rest"] = "void"  # what becomes of the rest of an order with no limit
    published_tov: Literal["total", "displayed"] = "total"
    on_suspension: SuspendedOrders = "void"
    client_suspension: Literal["direct_access", "sponsored_access"] = "direct_access"  # whose orders it reaches


class Modification(Settings, frozen=True):
    interchangeable_types: tuple[OrderType, ...] = ()
    validity: Literal["date_only", "any"] = "date_only"
    peak_loses_priority: Literal["when_changed", "when_raised"] = "when_changed"
    iceberg_value: Literal["total", "remaining"] = "total"  # what must reach the minimum at a new size or price


class Corrections(Settings, frozen=True):
    latest_trade: TimeOfDay
    request_minutes: Count
    decision_minutes: Count
    entry_minutes: Count
    board_may_waive_deadline: bool = False


class Negotiated(Settings, frozen=True):
    tick: Fixed
    max_settlement_days: Count
    order_minutes: Count | None = None  # an unanswered order is void after this, or else when the hours end
    indications: bool = False  # of interest, and with them buy-in and sell-out trades
    final_outside_session: bool = False  # a trade made while the session is closed cannot be cancelled
    corrections: Corrections | None = None

    def __post_init__(self) -> None:
        if not self.tick:
            raise ValueError("tick must be above 0")


class Cancellation(Settings, frozen=True):
    range_percent: Fixed
    consent_volume_percent: Fixed
    request_minutes: Count
    consent_minutes: Count
    decision_minutes: Count
    board_minutes: Count
    resume_minutes: Count
    objection_minutes: Count | None = None
    invalidation_minutes: Count | None = None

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
    modification: Modification = Modification()
    negotiated: Negotiated | None = None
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
