"""Everything that the demo may play. What a rulebook has no segment or no rule for is left out.

Another way of trading needs a module of its own and two entries here: its characters with the crowd that trades
them in `CAST`, and its set pieces in `SCENES`.
"""

from collections.abc import Callable, Iterable
from typing import Final

from replay.demo import cast, dealers, flow, structured
from replay.demo.cast import Character
from replay.demo.desk import Actor, Desk
from replay.demo.scenes import abuse, auctions, cancellations, halts, negotiated, notices, orders, organiser
from replay.demo.scenes import dealers as dealing
from replay.demo.scenes import structured as making
from replay.demo.stock import Stock

Crowd = Callable[[Desk, Stock], Iterable[Actor]]  # they all start as the instrument's session opens

# How far into its character's continuous trading it starts, in percent; the character; and the set piece.
Scene = tuple[int | None, Character, Callable[[Desk, Stock], Actor]]

OWN_TIME: Final = None  # it starts weeks ahead, and waits for its moment

CAST: Final[dict[Character, Crowd]] = {
    cast.BLUE_CHIP: flow.order_driven,
    cast.STEADY: flow.order_driven,
    cast.VOLATILE: flow.order_driven,
    cast.THIN: flow.order_driven,
    cast.NEWCOMER: flow.order_driven,
    cast.SLEEPY: flow.order_driven,
    cast.QUOTED: flow.price_driven,
    cast.FUND: flow.order_driven,
    cast.BOND: flow.order_driven,
    cast.EURO_BOND: flow.order_driven,
    cast.INDEX_FUTURE: flow.order_driven,
    cast.STOCK_FUTURE: flow.order_driven,
    cast.OPTION: flow.order_driven,
    structured.TURBO: structured.crowd,
    dealers.BENCHMARK: dealers.cash,
    dealers.ZERO_COUPON: dealers.cash,
    dealers.FOREIGN: dealers.cash,
    dealers.BILL: dealers.cash,
    dealers.INSTITUTIONAL: dealers.cash,
    dealers.CLASSIC: dealers.repos,
    dealers.BUY_SELL_BACK: dealers.repos,
    dealers.GENERAL: dealers.repos,
    dealers.TRI_PARTY: dealers.repos,
}

SCENES: Final[tuple[Scene, ...]] = (
    (OWN_TIME, cast.SLEEPY, negotiated.tender_offer),
    (OWN_TIME, cast.BLUE_CHIP, notices.dividend),
    (OWN_TIME, cast.STEADY, notices.rights_issue),
    (OWN_TIME, cast.BOND, notices.interest_table),
    (OWN_TIME, cast.FUND, notices.exchange_rate),
    (OWN_TIME, cast.BLUE_CHIP, auctions.opening_auction),
    (OWN_TIME, cast.BLUE_CHIP, auctions.at_the_opening),
    (OWN_TIME, cast.STEADY, auctions.stop_in_a_call),
    (OWN_TIME, cast.NEWCOMER, auctions.debut),
    (OWN_TIME, cast.SLEEPY, auctions.single_price),
    (4, cast.THIN, notices.designation),
    (6, cast.STEADY, orders.market_to_limit),
    (8, cast.BLUE_CHIP, orders.iceberg),
    (12, cast.STEADY, orders.peg),
    (14, cast.BLUE_CHIP, orders.slips),
    (16, cast.FUND, orders.resting_market_order),
    (18, cast.QUOTED, negotiated.request_for_quote),
    (20, cast.BLUE_CHIP, negotiated.block_trade),
    (22, cast.THIN, negotiated.block_with_permission),
    (25, cast.STEADY, orders.stop_run),
    (30, cast.BLUE_CHIP, orders.must_be_filled),
    (30, cast.BLUE_CHIP, orders.confirmed_order),
    (34, cast.BLUE_CHIP, negotiated.cross),
    (36, cast.STEADY, negotiated.indication_of_interest),
    (42, cast.VOLATILE, halts.halt),
    (42, cast.VOLATILE, halts.suspension),
    (50, cast.STEADY, halts.suspension_with_futures),
    (52, cast.STEADY, orders.prevented_self_trade),
    (56, cast.BLUE_CHIP, orders.minimum_quantity),
    (58, cast.STEADY, cancellations.objection),
    (64, cast.THIN, cancellations.erroneous_order),
    (64, cast.FUND, cancellations.erroneous_order_in_a_halt),
    (70, cast.VOLATILE, negotiated.buy_in),
    (74, cast.STEADY, orders.change_of_type),
    (76, cast.INDEX_FUTURE, halts.additional_halting),
    (78, cast.BLUE_CHIP, abuse.layering),
    (80, cast.BLUE_CHIP, halts.member_suspension),
    (86, cast.THIN, notices.alert_list),
    (90, cast.BLUE_CHIP, auctions.valid_for_closing),
    (OWN_TIME, cast.BLUE_CHIP, auctions.trading_at_last),
    (OWN_TIME, cast.INDEX_FUTURE, notices.settlement_prices),
    (10, structured.TURBO, making.request_for_execution),
    (38, structured.TURBO, making.stop_on_the_quote),
    (60, structured.TURBO, making.sold_out),
    (95, structured.TURBO, making.knock_out),
    (OWN_TIME, cast.EURO_BOND, notices.late_interest_table),
    (OWN_TIME, cast.EURO_BOND, notices.exchange_rate),
    (28, cast.EURO_BOND, negotiated.block_trade),
    (OWN_TIME, cast.BLUE_CHIP, organiser.published_depth),
    (OWN_TIME, cast.STEADY, organiser.rejected_order),
    (OWN_TIME, cast.BLUE_CHIP, organiser.clearing_code_suspension),
    (OWN_TIME, cast.NEWCOMER, organiser.changed_limit),
    (OWN_TIME, cast.THIN, organiser.non_transactional_price),
    (OWN_TIME, dealers.BENCHMARK, notices.interest_table),
    (OWN_TIME, dealers.FOREIGN, notices.exchange_rate),
    (OWN_TIME, dealers.BENCHMARK, dealing.opening),
    (4, dealers.BILL, dealing.yields),
    (8, dealers.BENCHMARK, dealing.hidden_size),
    (14, dealers.BENCHMARK, dealing.odd_lots),
    (20, dealers.INSTITUTIONAL, dealing.exclusion),
    (26, dealers.BENCHMARK, dealing.mid_price),
    (32, dealers.BENCHMARK, dealing.negotiation),
    (44, dealers.CLASSIC, dealing.unanswered_repo),
    (50, dealers.BUY_SELL_BACK, dealing.record_date),
    (52, dealers.ZERO_COUPON, dealing.circuit_breaker),
    (64, dealers.ZERO_COUPON, dealing.agreed_cancellation),
    (72, dealers.BILL, dealing.contested_cancellation),
    (80, dealers.FOREIGN, dealing.incident),
    (OWN_TIME, dealers.GENERAL, dealing.allocation),
    (OWN_TIME, dealers.BENCHMARK, dealing.reports),
)
