"""What a rulebook and its segments can state. One schema serves the TOML files and the journal.

A setting that is left out does not apply: a segment with no `collars` has none. The larger tables have modules of
their own beside this one.
"""

from itertools import pairwise
from typing import Annotated, Literal

from msgspec import Meta

from venue.rulebooks.base import Count, Fixed, Settings, TimeOfDay, require_rising
from venue.rulebooks.dealing import Dealing, Fees
from venue.rulebooks.deals import Blocks, Crosses, Negotiated, Offers
from venue.rulebooks.duties import Duties
from venue.rulebooks.limits import Bands, DynamicHalting, Halting, TickRow, TickStep, check_bands
from venue.rulebooks.orders import Modification, Orders
from venue.rulebooks.schedules import Step, check_schedule
from venue.terms import Phase
from venue.units import HUNDRED_PERCENT, MAX_QUANTITY, ONE, Name, Text


class Minima(Settings, frozen=True):
    """Minimum values in another currency than the rulebook's."""

    iceberg: Fixed | None = None
    cross: Fixed | None = None
    block: Fixed | None = None


class Midpoint(Settings, frozen=True):
    at: TimeOfDay
    min_quantity: Count


class Cancellation(Settings, frozen=True):
    consent_volume_percent: Fixed
    request_minutes: Count
    consent_minutes: Count
    decision_minutes: Count
    resume_minutes: Count
    board_minutes: Count | None = None  # for the Board to cancel without consent, where it can
    offered: bool = True
    scope: Literal["since_entry", "auction"] = "since_entry"  # which trades go with the erroneous order's
    voids_orders: bool = False  # what is left of the orders behind them goes too
    range_around: Literal["last_price", "reference"] = "last_price"  # before the erroneous order, or the session's
    range_percent: Fixed | None = None  # a trade nearer than this to that price cannot be cancelled
    range_of_dynamic_collars: Fixed | None = None  # or than this many times their width, where there are any
    objection_minutes: Count | None = None
    invalidation_minutes: Count | None = None
    objections_exclude_blocks: bool = False  # those that settle on their own day, or are made outside the session

    def __post_init__(self) -> None:
        if self.consent_volume_percent > HUNDRED_PERCENT:
            raise ValueError("consent_volume_percent must be at most 100")


class MarketMaking(Settings, frozen=True):
    response_seconds: Annotated[int, Meta(ge=1, le=3600)]  # for the market maker to answer a request for execution


class MaxRatios(Settings, frozen=True):
    """Of unexecuted orders to transactions (GlobalConnect § 25(2)). Only reports read them."""

    number: Fixed | None = None
    volume: Fixed | None = None
    makers_number: Fixed | None = None  # for the instrument's market makers, where they differ
    makers_volume: Fixed | None = None


WayName = Literal["order_book", "market_maker", "dealer_cash", "dealer_repo"]


class Segment(Settings, frozen=True):
    schedule: tuple[Step, ...]
    way: WayName = "order_book"  # of trading
    system: Literal["continuous", "single_price"] = "continuous"
    auction_weekday: Annotated[int, Meta(ge=1, le=7)] | None = None  # 1 is Monday; `schedule` is for that day only
    other_days: tuple[Step, ...] = ()
    # The price of trading at last after an auction with none. The last price may be that of an earlier day.
    at_last_without_auction: Literal["last_trade", "last_price"] | None = None
    debut: Name | None = None  # the segment whose rules apply on an instrument's first day

    valuation: Literal["price", "par", "multiplier", "strike"] = "price"
    reference: Literal["last_close", "settlement", "theoretical", "quote"] = "last_close"
    midpoint: Midpoint | None = None  # the reference until there is a settlement price
    follows_underlying: bool = False  # into suspension, delisting and corporate actions
    settlement_days: Annotated[int, Meta(ge=0, le=30)] | None = None  # the rulebook's when left out

    ticks: tuple[TickStep, ...] = ()  # where the RTS 11 bands do not apply
    liquidity_band: Annotated[int, Meta(ge=1)] | None = None  # for an instrument that names no band and no tick
    min_price: Fixed = Fixed(1)
    order_limits: Bands = ()  # how far an order's price may lie from the static reference
    order_limits_in_calls: Fixed = Fixed(ONE)
    max_price_is_collars: bool = False
    max_value: Fixed | None = None
    max_quantity: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    max_issued_percent: Fixed | None = None  # of the number issued, but at least `max_issued_floor` of them
    max_issued_floor: Annotated[int, Meta(ge=0, le=MAX_QUANTITY)] = 0
    min_iceberg_value: Fixed = Fixed(0)
    in_currency: dict[Name, Minima] = {}

    collars: Bands = ()
    opening_collars: Bands = ()  # until the opening price, where they differ
    halting: Halting = Halting()
    dynamic_collars: Bands = ()
    dynamic_halting: DynamicHalting = DynamicHalting()

    crosses: Crosses | None = None
    blocks: Blocks | None = None
    offers: Offers | None = None
    quote_requests: Literal["to_all", "to_a_maker"] | None = None
    interest_tables_by: TimeOfDay | None = None  # a bond is suspended unless its table came by this time the day before
    published_levels: Annotated[int, Meta(ge=1)] | None = None  # how much of the depth is public
    duty_class: Name | None = None  # of market makers' duties, for an instrument that names none
    # The rulebook's own tables of these names apply unless the segment has its own, which a file lays over them.
    orders: Orders | None = None
    cancellation: Cancellation | None = None
    dealing: Dealing | None = None
    market_making: MarketMaking | None = None
    max_ratios: MaxRatios | None = None

    @property
    def by_yield(self) -> bool:
        """The lower of two prices is the dearer, and so the better bid."""
        return self.dealing is not None and self.dealing.by_yield

    def __post_init__(self) -> None:
        check_schedule(self.schedule)
        if (self.dealing is not None) != self.way.startswith("dealer_") or (self.dealing and self.valuation != "par"):
            raise ValueError("dealing goes with a dealer's way of trading, and with valuation by par")
        if self.dealing is not None and (self.dealing.repo is not None) != (self.way == "dealer_repo"):
            raise ValueError("dealing.repo goes with the way dealer_repo")
        if (self.market_making is not None) != (self.way == "market_maker"):
            raise ValueError("market_making goes with the way market_maker")
        if self.market_making is not None:
            self._check_market_making()
        if self.auction_weekday is not None:
            check_schedule(self.other_days)
        for name in ("order_limits", "collars", "opening_collars", "dynamic_collars", "ticks"):
            check_bands(name, getattr(self, name))
        if not all(step.tick for step in self.ticks) or any(
            upper.start % lower.tick or upper.start % upper.tick for lower, upper in pairwise(self.ticks)
        ):
            raise ValueError("each band of ticks must start on a multiple of its own tick and of the one below")
        if not self.min_price:
            raise ValueError("min_price must be above 0")

    def _check_market_making(self) -> None:
        if self.collars or self.opening_collars or self.dynamic_collars or self.at_last_without_auction:
            raise ValueError("the way market_maker has no auctions, and no collars but the market maker's limits")
        if self.orders is None or self.orders.publish_top != "never":
            raise ValueError('the way market_maker needs orders of its own, with publish_top = "never"')
        for kind, validities in (*self.orders.continuous.items(), *self.orders.call.items()):
            if validities and (kind not in ("limit", "stop_limit") or {*validities} - {"day", "gtt", "gtd", "gtc"}):
                raise ValueError("the way market_maker takes only limit and stop_limit, with day, gtt, gtd or gtc")


class CorporateActions(Settings, frozen=True):
    issue_price_by: TimeOfDay  # one published later reaches futures a session later
    diluted_segment: Name  # where a share goes when bonus shares more than halve its price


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
    corporate_actions: CorporateActions | None = None
    converted_minimum_step: Fixed = Fixed(ONE // 100)  # a minimum value in another currency is rounded to this
    fees: Fees | None = None
    duties: Duties | None = None
    segments: dict[Name, Segment] = {}
    citations: dict[str, Text] = {}  # reason code -> paragraph
    way_citations: dict[WayName, dict[str, Text]] = {}  # where a way of trading has paragraphs of its own

    def __post_init__(self) -> None:
        rows = self.tick_table
        require_rising("tick_table", [row.start for row in rows])
        if rows and rows[0].start:
            raise ValueError("the first row of tick_table must be from 0")
        if any(len(row.ticks) != self.bands or not all(row.ticks) for row in rows):
            raise ValueError("every row of tick_table must have the same number of ticks, all above 0")
        if any(upper.start % tick for lower, upper in pairwise(rows) for tick in lower.ticks + upper.ticks):
            raise ValueError("a row of tick_table must start on a multiple of its own ticks and of those below")
        for name, segment in self.segments.items():
            if (segment.liquidity_band or 0) > self.bands:
                raise ValueError(f"segment {name} names a liquidity band that tick_table does not have")
            if self.duties is not None and segment.duty_class not in (None, *self.duties.classes):
                raise ValueError(f"segment {name} names a duty_class that no scheme of duties has")
        named = [segment.debut for segment in self.segments.values() if segment.debut is not None]
        for name in named + ([self.corporate_actions.diluted_segment] if self.corporate_actions else []):
            if name not in self.segments:
                raise ValueError(f"there is no segment {name}")
        if not self.converted_minimum_step:
            raise ValueError("converted_minimum_step must be above 0")

    @property
    def bands(self) -> int:
        return len(self.tick_table[0].ticks) if self.tick_table else 0

    def cite(self, reason: str, way: WayName | None = None) -> str:
        """The paragraph behind a reason code. What no paragraph covers is a rule of the venue itself."""
        own = None if way is None else self.way_citations.get(way)
        paragraph = own[reason] if own and reason in own else self.citations.get(reason)
        return "venue rule" if paragraph is None else f"{self.cite_as} {paragraph}".strip()
