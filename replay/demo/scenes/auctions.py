"""Auctions, and the phases around them."""

from replay.demo.desk import Actor, Desk
from replay.demo.stock import SIDES, Stock
from venue import price_text
from venue.events import Modified, Traded, Triggered, Uncrossed
from venue.units import MINUTE_NS


def opening_auction(desk: Desk, stock: Stock) -> Actor:
    if hours := stock.hours("opening_auction"):
        yield desk.until(hours[1] + MINUTE_NS)
        for at, auction in desk.since(0, Uncrossed, stock)[:1]:
            desk.point_out(stock, f"{stock.symbol} opens at {price_text(auction.price)}", at - 1)


def single_price(desk: Desk, stock: Stock) -> Actor:
    yield desk.until(stock.closes)
    for at, auction in desk.since(0, Uncrossed, stock)[-1:]:
        desk.point_out(stock, f"{stock.symbol}'s single price is {price_text(auction.price)}", at - 1)


def at_the_opening(desk: Desk, stock: Stock) -> Actor:
    """Orders with no limit, of which one must be filled and so comes first (ATS No. 206(2), 218)."""
    hours = stock.hours("opening_auction")
    if hours is None or not stock.orders.must_be_filled:
        return
    yield desk.until(hours[1] - 10 * MINUTE_NS)
    desk.submit(desk.broker(), stock, "sell", stock.usual_quantity(2), None, type="market_to_limit")
    desk.point_out(stock, "An at-the-opening order", order=desk.last_order)
    yield MINUTE_NS
    desk.submit(desk.broker(), stock, "buy", stock.usual_quantity(2), None, type="market")


def stop_in_a_call(desk: Desk, stock: Stock) -> Actor:
    """Good news overnight lifts the indicative price past a stop, which joins the auction (ATS No. 223(7))."""
    hours = stock.hours("opening_auction")
    if hours is None or not stock.orders.stops_in_calls:
        return
    yield desk.until(hours[0])
    stop_price, limit, stock.worth = stock.limit("buy", 30), stock.limit("buy", 500), stock.limit("buy", 250)
    yield MINUTE_NS
    sequence = desk.picture.sequence
    stop = desk.submit(
        desk.broker(), stock, "buy", stock.usual_quantity(3), limit, type="stop_limit", stop_price=stop_price
    )
    yield desk.until(hours[1])
    if stop and any(event.number == stop.number for _, event in desk.since(sequence, Triggered)):
        desk.point_out(stock, "A stop joins the opening auction", order=(stop.member, stop.id))


def debut(desk: Desk, stock: Stock) -> Actor:
    """A new share is in demand, and opens above its issue price."""
    yield desk.until(stock.opens)
    stock.worth = stock.limit("buy", 700)
    if hours := stock.hours("intervention"):
        yield desk.until(hours[0])
        yield from _intervene(desk, stock, hours[1] - hours[0])
    yield desk.until(stock.closes)
    for at, auction in desk.since(0, Uncrossed, stock)[:1]:
        desk.point_out(stock, f"{stock.symbol} makes its debut at {price_text(auction.price)}", at - 1)


def _intervene(desk: Desk, stock: Stock, length_ns: int) -> Actor:
    """Those whom the indicative price leaves out raise their bids and lower their offers (ATS No. 201a(3))."""
    for side in (*SIDES, SIDES[0]):
        yield desk.dice.skewed(length_ns // 16)
        top, queue = stock.status.top, desk.picture.queue(stock.symbol, side)
        if top is None or stock.status.phase != "intervention":
            return
        for order in queue[len(desk.resting(stock, side, top)) :][:1]:
            desk.modify(order, price=top, quantity=order.quantity + stock.usual_quantity())
            if side == "sell" and desk.just(Modified):
                desk.point_out(stock, "An intervention before a debut", order=(order.member, order.id))


def valid_for_closing(desk: Desk, stock: Stock) -> Actor:
    """Index funds want the closing price, and their orders wait for that auction (GPW Division IV § 26)."""
    if not stock.validity("market", "vfc"):
        return
    buyer = desk.broker()
    desk.submit(buyer, stock, "buy", stock.usual_quantity(12), None, type="market", validity="vfc")
    yield 7 * MINUTE_NS
    desk.submit(
        desk.broker(but=buyer), stock, "sell", stock.usual_quantity(10), stock.limit("sell", 100), validity="vfc"
    )


def trading_at_last(desk: Desk, stock: Stock) -> Actor:
    """After the closing auction, latecomers trade at its price."""
    if (hours := stock.hours("trading_at_last")) is None:
        return
    yield desk.until(hours[0] + MINUTE_NS)
    sequence, buyer = desk.picture.sequence, desk.broker()
    for member, side in zip((buyer, desk.broker(but=buyer)), SIDES, strict=True):
        if stock.at_last:
            desk.submit(member, stock, side, stock.usual_quantity(), stock.last_price)
            yield 0
    if desk.since(sequence, Traded, stock):
        desk.point_out(stock, "The close, and trading at last", hours[0], until=desk.now)
