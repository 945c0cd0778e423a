"""Set pieces of the market-maker system, with their paragraphs of GPW Division V."""

from replay.demo.desk import Actor, Desk
from replay.demo.stock import SIDES, Stock, opposite
from replay.demo.structured import QUOTED_ORDERS, makers_limit, quote
from venue.commands import BuyOnly, KnockOut
from venue.units import MILLISECOND_NS, MINUTE_NS, SECOND_NS


def request_for_execution(desk: Desk, stock: Stock) -> Actor:
    """§ 10: the price has moved, and the market maker uses its time to follow."""
    yield from _take_stage(desk, stock)
    order = desk.submit(desk.broker(), stock, "buy", stock.usual_quantity(), makers_limit(stock, "buy"))
    desk.point_out(stock, "A market maker moves away in time", order=desk.last_order)
    yield 600 * MILLISECOND_NS
    stock.worth += stock.worth // 100
    quote(desk, stock)
    yield 20 * SECOND_NS
    desk.cancel(order)
    stock.excited = False


def stop_on_the_quote(desk: Desk, stock: Stock) -> Actor:
    """§ 21."""
    yield from _take_stage(desk, stock)
    stop_price, limit = stock.limit("sell", 150), stock.limit("sell", 400)
    desk.submit(desk.broker(), stock, "sell", stock.usual_quantity(), limit, type="stop_limit", stop_price=stop_price)
    yield MINUTE_NS
    stock.worth = stop_price
    quote(desk, stock)
    yield 5 * SECOND_NS
    stock.excited = False


def sold_out(desk: Desk, stock: Stock) -> Actor:
    """§ 35(8), § 13: a buyer takes all that the market maker has, and for a while it only buys."""
    yield from _take_stage(desk, stock)
    started, (maker,) = desk.now, stock.terms.market_makers
    desk.submit(desk.broker(), stock, "buy", stock.usual_quantity(QUOTED_ORDERS + 1), makers_limit(stock, "buy"))
    yield MINUTE_NS
    desk.send(BuyOnly(desk.now, maker, stock.symbol))
    desk.point_out(stock, f"{stock.symbol} sells out: buy order only", started, until=desk.now)
    yield 3 * MINUTE_NS
    bid = stock.limit("buy", -stock.character.spread_points)
    desk.submit(maker, stock, "buy", stock.usual_quantity(QUOTED_ORDERS), bid)
    yield MINUTE_NS
    desk.submit(desk.broker(), stock, "sell", stock.usual_quantity(), bid)
    yield 5 * MINUTE_NS
    quote(desk, stock)
    stock.excited = False


def knock_out(desk: Desk, stock: Stock) -> Actor:
    """§ 42."""
    desk.send(KnockOut(desk.now, stock.symbol, by="issuer", reason="the underlying touched the barrier"))
    yield 0


def _take_stage(desk: Desk, stock: Stock) -> Actor:
    """Afterwards the quote is fresh and first in the book, and no request for execution is pending."""
    stock.excited = True
    quote(desk, stock)
    yield 10 * SECOND_NS
    for side in SIDES:
        for ticket in desk.resting(stock, side, makers_limit(stock, opposite(side))):
            if ticket.member not in stock.terms.market_makers:
                desk.cancel(ticket)
