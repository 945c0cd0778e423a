"""Which orders are allowed, and how they may be modified."""

from typing import Annotated, Literal

from msgspec import Meta

from venue.rulebooks.base import Count, Settings
from venue.terms import OrderType, SuspendedOrders, Validity
from venue.units import MAX_QUANTITY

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
