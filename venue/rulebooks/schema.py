"""What a rulebook can state. One schema serves the TOML files and the journal.

A setting that is left out does not apply: a segment with no `collars` has none.
"""

from itertools import pairwise
from typing import Annotated, Literal

from msgspec import Meta, field

from venue.rulebooks.base import Count, Settings
from venue.rulebooks.base import Fixed as Fixed
from venue.rulebooks.base import TimeOfDay as TimeOfDay
from venue.rulebooks.dealing import Dealing, Fees
from venue.rulebooks.duties import Duties
from venue.terms import OrderType, Phase, SuspendedOrders, Validity
from venue.units import HUNDRED_PERCENT, MAX_QUANTITY, ONE, Name, Text


def _require_rising(name: str, values: list[Fixed] | list[TimeOfDay]) -> None:
    if any(earlier >= later for earlier, later in pairwise(values)):
        raise ValueError(f"{name} must be in rising order")


ScheduledPhase = Literal[
    "closed",
    "opening_call",
    "opening_auction",
    "intervention",
    "continuous",
    "closing_auction",
    "trading_at_last",
    "pre_market",
    "preliminary",
]


class Step(Settings, frozen=True):
    """A scheduled phase. It starts up to `random_seconds` after `at`, or before it if that is negative."""

    at: TimeOfDay
    phase: ScheduledPhase
    random_seconds: Annotated[int, Meta(ge=-3600, le=3600)] = 0


def check_schedule(schedule: tuple[Step, ...]) -> None:
    _require_rising("schedule", [step.at for step in schedule])
    if not schedule or schedule[0].phase == "closed" or schedule[-1].phase != "closed":
        raise ValueError("schedule must start with an open phase and end with closed")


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


def _check_bands(name: str, bands: "Bands | tuple[TickStep, ...]") -> None:
    _require_rising(name, [band.start for band in bands])
    if bands and bands[0].start:
        raise ValueError(f"the first band of {name} must be from 0")


class TickStep(Settings, frozen=True):
    start: Fixed = field(name="from")
    tick: Fixed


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
    reference_follows_limit: bool = (
        False  # after collars are changed, a trade beyond the old one makes that the reference
    )
    # When the chairman may end it by closing: in an auction, always, or always and at the collar that was exceeded.
    close: Literal["in_auction", "always", "non_transactional"] = "in_auction"
    close_without_price: bool = False  # closing is also allowed without announcing that collar
    new_reference: Literal["any", "exceeded_collar"] = "any"  # what the chairman may resume with

    def __post_init__(self) -> None:
        _check_bands("opening_collars", self.opening_collars)


class Crosses(Settings, frozen=True):
    min_value: Fixed
    within: Literal["collars", "order_limits"]
    sets_price: bool  # it counts as the last trade, and so triggers stops
    liquid_as_block: bool = True  # with a liquid market, the minimum is that of a block trade
    after_first_trade: bool = False


class Permission(Settings, frozen=True):
    """For a block trade whose price lies too far from the market's."""

    asked_by: TimeOfDay
    decided_by: TimeOfDay
    same_day_asked_by: TimeOfDay
    same_day_decided_by: TimeOfDay


class Blocks(Settings, frozen=True):
    opens: TimeOfDay
    closes: TimeOfDay
    min_value: Fixed = Fixed(0)  # for an instrument that has none of its own
    liquid_min_value: Fixed | None = (
        None  # the same with a liquid market, where that differs; 0 if it must have its own
    )
    min_quantity: Count = 0
    measured_from: Literal["last_price", "last_close", "reference"] = "last_price"
    difference: Bands = ()  # how far the price may lie from that; with none, as far as the static collars
    after_session: TimeOfDay | None = None  # orders still open then are void
    difference_after_session: Bands = ()  # where that differs
    last_day_closes: TimeOfDay | None = None
    same_day_closes: TimeOfDay | None = None  # for a trade that settles on its own day
    foreign_same_day_closes: TimeOfDay | None = None
    permission: Permission | None = None
    after_first_trade: bool = True
    own_ticks: bool = False  # prices are on the instrument's ticks, and not on that of negotiated trades
    settles_same_day: bool = False

    def __post_init__(self) -> None:
        _check_bands("difference", self.difference)
        _check_bands("difference_after_session", self.difference_after_session)


class Offers(Settings, frozen=True):
    opens: TimeOfDay
    executes: TimeOfDay
    notice_days: Annotated[int, Meta(ge=1, le=30)]
    objection_days: Annotated[int, Meta(ge=0, le=30)]


class Minima(Settings, frozen=True):
    """Minimum values in another currency than the rulebook's."""

    iceberg: Fixed | None = None
    cross: Fixed | None = None
    block: Fixed | None = None


class Midpoint(Settings, frozen=True):
    at: TimeOfDay
    min_quantity: Count


class TickRow(Settings, frozen=True):
    start: Fixed = field(name="from")
    ticks: Annotated[tuple[Fixed, ...], Meta(min_length=1)]  # one for each liquidity band


# The validities that each kind of order may carry. A kind with none is not accepted. An order with a
# peak or a minimum quantity must fit that row as well as its type's.
Combinations = dict[OrderType | Literal["iceberg", "min_quantity"], tuple[Validity, ...]]


class Orders(Settings, frozen=True):
    continuous: Combinations = {}
    call: Combinations = {}
    at_last: Combinations | None = None  # those of continuous trading when left out
    makers: Combinations | None = None  # what a market maker's orders must fit as well
    others: Combinations | None = None  # and what everyone else's must
    makers_never_self_trade: bool = False
    ignored_validities: tuple[Validity, ...] = ()
    max_validity_days: Count | None = None
    iceberg_types: tuple[OrderType, ...] = ("limit",)
    iceberg_types_in_calls: tuple[OrderType, ...] | None = None  # where they differ
    refill: Literal["hidden_in_one_piece", "peak_by_peak"] = "hidden_in_one_piece"
    min_quantity_types: tuple[OrderType, ...] = ()
    min_peak_units: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] = 1
    confirmation: bool = False  # a confirmed order may pass the segment's maxima
    unpriced: Literal["void", "rest"] = "void"  # what becomes of the rest of an order with no limit
    must_be_filled: bool = False  # a market order trades in full or stops trading, and in a call it comes first
    # When a market-to-limit order that would rest gets no auction price. It can wait only if another call follows.
    without_price: Literal["halt", "void", "wait"] = "halt"
    fill_and_kill_until: Literal["auction", "next_day"] = "auction"  # how long one from a call waits for a trade
    stops_in_calls: bool = False  # the indicative price brings stops into a call
    at_last_price: Literal["or_better", "equal"] = "or_better"
    at_last_renews_priority: bool = False  # any modification in trading at last loses it
    published_tov: Literal["total", "displayed"] = "total"
    publish_top: Literal["on_every_change", "when_it_changes", "never"] = "on_every_change"
    publish_best_without_top: bool = False
    on_suspension: SuspendedOrders = "void"
    client_suspension: Literal["direct_access", "sponsored_access"] = "direct_access"  # whose orders it reaches
    on_new_reference: Literal["void", "keep"] = "void"  # earlier sessions' orders, when a decision sets the opening's


class Modification(Settings, frozen=True):
    interchangeable_types: tuple[OrderType, ...] = ()
    stop_price_stays: bool = False  # it cannot be removed, and a triggered order needs a new one
    validity: Literal["date_only", "any"] = "date_only"
    peak_loses_priority: Literal["when_changed", "when_raised", "when_above_displayed"] = "when_changed"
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
    final: bool = False  # no trade can be cancelled
    final_outside_session: bool = False  # a trade made while the session is closed cannot be cancelled
    corrections: Corrections | None = None
    void_at_close: bool = False  # an unanswered order is also void when the session closes

    def __post_init__(self) -> None:
        if not self.tick:
            raise ValueError("tick must be above 0")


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
            _check_bands(name, getattr(self, name))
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
