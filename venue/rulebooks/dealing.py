"""What a rulebook can state about a dealer market. Sizes are face values, and spreads are points of price or yield."""

from typing import Annotated, Literal

from msgspec import Meta

from venue.rulebooks.base import Count, Fixed, Settings, TimeOfDay
from venue.terms import DealerMarket, Right, Role
from venue.units import HUNDRED_PERCENT, MAX_QUANTITY, Name

Positive = Annotated[int, Meta(ge=1, le=100_000)]


class Lots(Settings, frozen=True):
    minimum: Fixed
    step: Fixed
    odd: Fixed | None = None  # an application of this size is for the market maker to accept or decline
    mid_price: Fixed | None = None  # the minimum there, where it differs
    liquid_negotiated: Fixed | None = None  # likewise, for a negotiated trade in a liquid security
    benchmark_quote: Fixed | None = None  # and for each side of a two-sided proposal in a benchmark security

    def __post_init__(self) -> None:
        if not self.step or not self.minimum:
            raise ValueError("minimum and step must be above 0")


class Bucket(Settings, frozen=True):
    over_months: Count  # left to maturity
    spread: Fixed  # the widest for a benchmark security


class Calibration(Settings, frozen=True):
    """For a security that no `calibrate` command has reached. 0 turns each off."""

    price_threshold: Fixed = Fixed(0)  # percent of the reference price
    volume_threshold: Annotated[int, Meta(ge=0, le=MAX_QUANTITY)] = 0  # securities
    breaker_percent: Fixed = Fixed(0)
    breaker_seconds: Count = 0  # with 0, the suspension lasts until it is lifted


class MidPrice(Settings, frozen=True):
    opens: TimeOfDay
    min_levels: Positive = 1  # on each side
    stable_seconds: Count = 0
    levels: Positive = 1  # of each side, that the mean is taken over
    max_spread: Fixed | None = None


class Repo(Settings, frozen=True):
    kind: Literal["classic", "buy_sell_back", "general_collateral", "tri_party"]
    max_opening_days: Annotated[int, Meta(ge=0, le=30)]  # trading days to the opening leg
    max_days: Positive  # calendar days from the opening leg to the closing one
    same_day_closes: TimeOfDay
    confirm_seconds: Positive
    year_days: dict[Name, Positive]  # by currency
    allocation_minutes: Count
    allocation_after_close_minutes: Count
    max_series: Positive

    @property
    def of_one_security(self) -> bool:
        return self.kind == "classic" or self.kind == "buy_sell_back"


class Annulment(Settings, frozen=True):
    """The deadlines and the price test for cancelling a trade."""

    both_until: TimeOfDay
    both_same_day_minutes: Count
    one_until: TimeOfDay
    one_minutes: Count
    answer_minutes: Count
    recent_minutes: Count  # how old a trade may be, to be the measure of the next one
    min_opinions: Positive
    short_term_difference: Fixed
    other_spreads: Count  # how many times its bucket's spread, for a security that is not a benchmark


class Dealing(Settings, frozen=True):
    market: DealerMarket
    rights: dict[Role, tuple[Right, ...]]
    lots: dict[Name, Lots]  # by currency
    negotiation_seconds: Positive
    cancellation: Annulment
    by_yield: bool = False  # a price is an annual rate, so the lower one is the dearer
    yield_year_days: Positive = 360
    odd_lot_seconds: Positive = 30
    ends_days_before_maturity: Annotated[int, Meta(ge=0, le=30)] = 0  # trading days
    buckets: tuple[Bucket, ...] = ()  # a security in none of them is short-term
    calibration: Calibration = Calibration()
    mid_price: MidPrice | None = None
    repo: Repo | None = None

    def __post_init__(self) -> None:
        if self.repo is not None and not self.lots.keys() <= self.repo.year_days.keys():
            raise ValueError("repo.year_days must name every currency that has lots")


class Tier(Settings, frozen=True):
    over: Fixed  # a face value, or a number of days
    rate: Fixed


class Fees(Settings, frozen=True):
    """A rate is the fee for a million of face value, except that a repo's is in basis points a year."""

    monthly: dict[Role, Fixed]
    maker: tuple[Tier, ...]  # by the month's volume so far
    taker: Fixed
    foreign_passive: Fixed
    foreign_aggressive: Fixed
    investor_negotiated: Fixed
    investor_segment: Fixed
    commission: Fixed
    repo: tuple[Tier, ...]  # by its length
    basket_repo: Fixed
    repo_year_days: Positive
    cancellation: Fixed  # for each side
    free_cancellations: Count  # sides a month, for a member that pays a monthly fee
    conversion_percent: Fixed  # the margin on the exchange rate, for a statement in another currency

    def __post_init__(self) -> None:
        if self.conversion_percent >= HUNDRED_PERCENT:
            raise ValueError("conversion_percent must be below 100")
        for tiers in (self.maker, self.repo):
            starts = [tier.over for tier in tiers]
            if starts[:1] != [0] or starts != sorted(set(starts)):
                raise ValueError("tiers must rise from 0")
