"""Members dispute their trades."""

from replay.demo.desk import CHAIRMAN, Actor, Desk
from replay.demo.scenes.moves import volume_to, wait_for_trading
from replay.demo.stock import Stock
from venue.collars import widths
from venue.commands import (
    CancellationDecision,
    ChangePhase,
    Consent,
    Objection,
    ObjectionDecision,
    RequestCancellation,
)
from venue.events import CancellationRequested, Objected, Traded, TradesCancelled
from venue.rulebooks.schema import Cancellation
from venue.units import HUNDRED_PERCENT, MINUTE_NS, ONE


def erroneous_order(desk: Desk, stock: Stock) -> Actor:
    """A seller's slip sweeps a thin book beyond the no-cancellation range (GlobalConnect § 75-84)."""
    rules = desk.rulebook.cancellation
    if rules is None or stock.segment.dynamic_collars or not stock.continuous:
        return
    width = stock.last_price * (rules.range_percent or 5 * ONE) // HUNDRED_PERCENT
    seller, bargain = _lay_bargain(desk, stock, width * 12 // 10)
    yield 0
    sequence = desk.picture.sequence
    desk.submit(seller, stock, "sell", volume_to(desk, stock, "buy", bargain), bargain)
    yield from _cancel_trades(desk, stock, rules, desk.last_order, sequence)


def erroneous_order_in_a_halt(desk: Desk, stock: Stock) -> Actor:
    """A dynamic collar stops the slip, but the halt's auction lets it trade (GPW Division IV § 63, § 103(1))."""
    rules, collars = desk.rulebook.cancellation, stock.segment.dynamic_collars
    if rules is None or not collars or not stock.continuous:
        return
    width, _ = widths(collars, stock.last_price, rules.range_of_dynamic_collars or ONE)
    seller, bargain = _lay_bargain(desk, stock, width * 11 // 10)
    yield 0
    began, sequence = desk.now, desk.picture.sequence
    quantity = volume_to(desk, stock, "buy", bargain) + stock.usual_quantity(20)  # more than the halt will attract
    rest = desk.submit(seller, stock, "sell", quantity, bargain)
    order = desk.last_order
    if stock.status.phase == "halted":
        yield from wait_for_trading(stock)
        desk.point_out(stock, f"A dynamic collar halts {stock.symbol}", began - 1, until=desk.now)
    desk.cancel(rest)
    yield from _cancel_trades(desk, stock, rules, order, sequence)


def _lay_bargain(desk: Desk, stock: Stock, discount: int) -> tuple[str, int]:
    """Someone bids far below the market. Returns the member that is to sell to it, and the price."""
    bargain = stock.within_collars(stock.ticks.floor(stock.last_price - discount))
    seller = desk.taker(stock, "sell", bargain)
    desk.submit(desk.broker(but=seller), stock, "buy", stock.usual_quantity(), bargain)
    return seller, bargain


def _cancel_trades(desk: Desk, stock: Stock, rules: Cancellation, order: tuple[str, str], sequence: int) -> Actor:
    """The seller asks, trading is suspended, the counterparties consent, and the chairman cancels."""
    began = desk.now
    yield rules.request_minutes * MINUTE_NS // 8
    desk.send(RequestCancellation(desk.now, *order, reason="wrong price and quantity"))
    if not desk.just(CancellationRequested):
        return
    trades = [trade for _, trade in desk.since(sequence, Traded, stock)]
    parties = sorted({member for trade in trades for member in (trade.buy_member, trade.sell_member)} - {order[0]})
    suspends = "suspended" in desk.rulebook.phases
    if suspends:
        desk.send(ChangePhase(desk.now, stock.symbol, "suspended", by=CHAIRMAN, reason="a request to cancel trades"))
    for member in parties:
        yield desk.dice.skewed(rules.consent_minutes * MINUTE_NS // (4 * len(parties) + 1))
        desk.send(Consent(desk.now, member, stock.symbol, agree=True))
    yield 0
    desk.send(CancellationDecision(desk.now, stock.symbol, "cancel", by=CHAIRMAN, reason="the other parties agree"))
    if desk.just(TradesCancelled):
        desk.point_out(stock, "A mistaken sale is cancelled", began, order=order)
    if suspends:
        yield rules.resume_minutes * MINUTE_NS
        desk.send(ChangePhase(desk.now, stock.symbol, "scheduled", by=CHAIRMAN, reason="the request is decided"))


def objection(desk: Desk, stock: Stock) -> Actor:
    """A buyer objects to its contract note, which turns out to be right (GlobalConnect § 71(4)-(6))."""
    rules = desk.rulebook.cancellation
    if rules is None or not rules.objection_minutes:
        return
    sequence = desk.picture.sequence
    while stock.continuous and not desk.since(sequence, Traded, stock):
        yield rules.objection_minutes * MINUTE_NS // 3
    for _, trade in desk.since(sequence, Traded, stock)[-1:]:
        desk.send(Objection(desk.now, trade.buy_member, stock.symbol, trade.trade, "we ordered another quantity"))
        began, objected = desk.now, desk.just(Objected)
        yield 3 * MINUTE_NS
        if objected:
            desk.send(ObjectionDecision(desk.now, stock.symbol, trade.trade, "dismiss", CHAIRMAN, "the note is right"))
            desk.point_out(stock, "An objection is dismissed", began, until=desk.now)
