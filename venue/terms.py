"""The trade's closed vocabularies. The journal stores these words, so none is ever renamed."""

from typing import Literal

Side = Literal["buy", "sell"]
OrderType = Literal[
    "limit", "market", "market_to_limit", "stop_loss", "stop_limit", "peg", "cross", "block", "buy_in", "tender",
    "mid_price", "negotiated",
]  # fmt: skip
DealKind = Literal["block", "buy_in"]  # orders of these types are addressed to a member, and never reach the book
TradeKind = Literal["book", "cross", "block", "buy_in", "tender", "mid_price", "negotiated"]
ActionKind = Literal[
    "dividend",
    "advance_dividend",
    "stock_dividend",
    "advance_stock_dividend",
    "rights_issue",
    "split",
    "reverse_split",
    "spin_off",
    "bonus_shares",
]
Validity = Literal["day", "gtd", "gtc", "gtt", "vfa", "vfc", "fak", "fok"]
Capacity = Literal["client", "own", "market_maker", "matched_principal"]
Prevention = Literal["cancel_incoming", "cancel_resting", "cancel_both"]  # of a trade between one member's orders
Role = Literal["market_maker", "market_taker", "institutional_investor"]  # on a dealer market
Right = Literal["propose", "apply", "mid_price", "negotiate"]
DealerMarket = Literal["cash", "institutional", "repo"]
Authority = Literal["chairman", "board"]
Phase = Literal[
    "closed",
    "opening_call",
    "opening_auction",
    "intervention",
    "continuous",
    "withheld",
    "halted",
    "closing_auction",
    "trading_at_last",
    "suspended",
    "pre_market",
    "preliminary",
    "no_market_maker",
]

# What a suspension does: void the open orders, keep them and take no more, or go on accepting orders.
SuspendedOrders = Literal["void", "keep", "accept"]

# Where an open order is: being matched, in the book, waiting for its stop price, triggered and waiting its
# turn, waiting for the next call, held back after causing a halt, or waiting for its counterparty. On a dealer
# market also: not yet disclosed, suspended by its author, in the mid-price book, or referred to another member.
Place = Literal[
    "incoming", "book", "stops", "triggered", "waiting", "held", "deal", "undisclosed", "suspended", "dark", "referred"
]
