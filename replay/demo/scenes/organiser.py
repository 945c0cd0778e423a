"""The organiser's decisions on a market that withholds trading. Balancing is part of `halts.halt`."""

from typing import Any, Final

from msgspec.structs import replace

from replay.demo.desk import CHAIRMAN, Actor, Desk
from replay.demo.scenes.moves import volume_to
from replay.demo.stock import Stock
from venue import price_text
from venue.commands import HaltDecision, Submit, SuspendMember
from venue.events import CollarsSet, Expired, SessionClosed
from venue.units import MINUTE_NS

_CLEARING_CODE: Final = "0917"


def rejected_order(desk: Desk, stock: Stock) -> Actor:
    """A must-be-filled order is far too large for the book (ATS No. 227(1)(b), 228(2)(b))."""
    yield from _wait(desk, stock, 46)
    if _buy_too_much(desk, stock):
        order = desk.last_order
        yield 0
        _decide(desk, stock, "reject", reason="the member says that it is a mistake")
        desk.point_out(stock, "A withheld order is rejected", order=order)


def changed_limit(desk: Desk, stock: Stock) -> Actor:
    """A buyer goes through the upper limit, and the organiser lets it (ATS No. 209(8), 228(2)(a))."""
    yield from _wait(desk, stock, 72)
    if not _withholds(stock) or (collar := stock.status.upper_collar) is None:
        return
    began, sequence, buyer = desk.now, desk.picture.sequence, desk.broker()
    stock.worth = collar * 101 // 100
    price = stock.limit("buy", 0)
    desk.submit(desk.broker(but=buyer), stock, "sell", stock.usual_quantity(), price)
    desk.submit(buyer, stock, "buy", volume_to(desk, stock, "sell", price), price)
    yield 0
    _decide(desk, stock, "resume", upper_collar=stock.ticks.floor(collar * 11 // 10), reason="a takeover bid")
    if any(change.reason == "limit_passed" for _, change in desk.since(sequence, CollarsSet, stock)):
        desk.point_out(stock, "A limit becomes the reference", began, until=desk.now)


def non_transactional_price(desk: Desk, stock: Stock) -> Actor:
    """Balancing finds too few sellers for a must-be-filled order (ATS No. 231(b))."""
    yield from _wait(desk, stock, 96)
    if not _buy_too_much(desk, stock):
        return
    began = desk.now
    yield 0
    _decide(desk, stock, "balance", reason="a price beyond the collars")
    yield 3 * MINUTE_NS
    _decide(desk, stock, "close", reason="an excess of buy orders")
    if (closed := desk.just(SessionClosed)) and closed.non_transactional and closed.closing_price:
        desk.point_out(stock, f"Non-transactional close at {price_text(closed.closing_price)}", began, until=desk.now)


def clearing_code_suspension(desk: Desk, stock: Stock) -> Actor:
    """The depository stops one clearing participant's orders (ATS No. 104a)."""
    yield from _wait(desk, stock, 60)
    if not _withholds(stock):
        return
    member, quantity, price = desk.broker(), stock.usual_quantity(), stock.limit("buy", -200)
    order, origin = desk.new_id(member), replace(desk.origin(member, stock), clearing_code=_CLEARING_CODE)
    desk.send(Submit(desk.now, member, order, stock.symbol, "buy", quantity, price, origin=origin))
    yield MINUTE_NS
    desk.send(SuspendMember(desk.now, clearing_code=_CLEARING_CODE, by=CHAIRMAN, reason="a default"))
    if desk.just(Expired):
        desk.point_out(stock, "A clearing code is suspended", order=(member, order))


def published_depth(desk: Desk, stock: Stock) -> Actor:
    """ATS No. 244(1)(a)."""
    yield from _wait(desk, stock, 38)
    if stock.continuous and (levels := stock.segment.published_levels) is not None:
        desk.point_out(stock, f"The public sees {levels} levels", view="published")


def _withholds(stock: Stock) -> bool:
    return stock.segment.halting.withholds and stock.continuous


def _wait(desk: Desk, stock: Stock, percent: int) -> Actor:
    """Until so far into continuous trading. On another market it takes no turn, and so leaves that day as it is."""
    if stock.segment.halting.withholds and (hours := stock.hours("continuous")):
        yield desk.until(hours[0] + (hours[1] - hours[0]) // MINUTE_NS * percent // 100 * MINUTE_NS)


def _buy_too_much(desk: Desk, stock: Stock) -> bool:
    if not _withholds(stock) or not stock.orders.must_be_filled:
        return False
    offered = sum(ticket.remaining for ticket in desk.picture.queue(stock.symbol, "sell"))
    desk.submit(desk.broker(), stock, "buy", 10 * offered + stock.usual_quantity(100), None, type="market")
    return stock.status.phase == "withheld"


def _decide(desk: Desk, stock: Stock, decision: Any, **terms: Any) -> None:
    desk.send(HaltDecision(desk.now, stock.symbol, decision, by=CHAIRMAN, **terms))
