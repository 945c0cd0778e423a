"""Trades that members arrange between themselves: crosses, block trades and offers."""

from typing import Annotated, Literal

from msgspec import Meta

from venue.rulebooks.base import Count, Fixed, Settings, TimeOfDay
from venue.rulebooks.limits import Bands, check_bands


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
    # The same with a liquid market, where that differs; 0 if it must have its own.
    liquid_min_value: Fixed | None = None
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
        check_bands("difference", self.difference)
        check_bands("difference_after_session", self.difference_after_session)


class Offers(Settings, frozen=True):
    opens: TimeOfDay
    executes: TimeOfDay
    notice_days: Annotated[int, Meta(ge=1, le=30)]
    objection_days: Annotated[int, Meta(ge=0, le=30)]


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
