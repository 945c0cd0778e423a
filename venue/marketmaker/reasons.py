"""The reason codes of the market-maker system, which are part of `venue.reasons`."""

from typing import Final

MAKER_REASONS: Final[dict[str, str]] = {
    "maker_system_only": "only an instrument in the market-maker system takes this command",
    # The market maker's orders
    "quote_crossed": "the market maker's buy limit {given:price} must be below its sell limit, {limit:price}",
    "quote_replaced": "the market maker's new order took its place",
    "makers_spread": "the limits of the market maker's orders",
    "reference_level": "from the market maker's last limits",
    "buy_order_only": "the market maker only buys, and everyone else only sells",
    "basic_status": "the market maker sells again",
    # Other orders
    "awaits_uncrossing": "it is disclosed in the next uncrossing",
    "no_opposite_quote": "a stop order needs an order of the market maker on the other side",
    "stop_not_beyond_quote": "the stop price {given:price} is not beyond the market maker's limit, {limit:price}",
    "stop_price_not_stated": "a stop order can be modified only together with its stop price",
    # Requests for execution
    "meets_maker": "an order would trade with the market maker",
    "partly_executed": "the orders within the spread filled only part of an order",
    "maker_answered": "the market maker answered",
    "maker_silent": "the market maker let the time pass",
    "request_lapsed": "continuous trading stopped first",
    # Suspension
    "no_market_maker": "an order that the market maker must keep in the book is missing",
    "maker_present": "the market maker's orders are in the book",
    "knock_out": "the instrument was knocked out",
}
