"""Trades that are agreed beside the book."""

from typing import Any, Final

from replay.demo.desk import CHAIRMAN, Actor, Desk
from replay.demo.scenes.moves import best_price
from replay.demo.stock import POINTS, Stock
from venue.collars import widths
from venue.commands import (
    AnnounceOffer,
    BlockDecision,
    CorrectionDecision,
    Cross,
    Deal,
    Indicate,
    OfferSchedule,
    Origin,
    RequestCorrection,
    RequestQuote,
    WithdrawIndication,
)
from venue.events import InterestShown, Traded
from venue.terms import DealKind, Side
from venue.units import MINUTE_NS, SECOND_NS, clock_time

# Each member's one order in a tender offer. The agent comes first.
_TENDERS: Final[tuple[tuple[str, Side, int], ...]] = (
    ("DELTA", "buy", 120_000),
    ("ALFA", "sell", 70_000),
    ("BRAVO", "sell", 35_000),
    ("ECHO", "sell", 15_000),
)


def cross(desk: Desk, stock: Stock) -> Actor:
    """A broker has one client that buys and another that sells, and crosses them within the spread."""
    rules, bid, offer = stock.segment.crosses, best_price(desk, stock, "buy"), best_price(desk, stock, "sell")
    if rules and bid and offer:
        member, price = desk.broker(), stock.ticks.nearest(bid + offer, 2)
        quantity = stock.quantity_above(max(rules.min_value, 3 * stock.character.order_value), price)
        orders = desk.new_id(member), desk.new_id(member)
        origin = Origin(execution_decision="101")
        desk.send(Cross(desk.now, member, *orders, stock.symbol, quantity, price, "5001", "5002", origin))
        if desk.just(Traded):
            desk.point_out(stock, f"{member} crosses two clients", order=(member, orders[0]))
    yield 0


def block_trade(desk: Desk, stock: Stock) -> Actor:
    """Two members trade a block, and if they may, correct its price afterwards (GlobalConnect § 85-89)."""
    if (rules := desk.rulebook.negotiated) is None or stock.segment.blocks is None:
        return
    parties, price = _two_brokers(desk), _deal_price(desk, stock.last_price)
    quantity = _block_quantity(stock, price)
    yield from _agree(desk, stock, parties, quantity, price)
    if (trade := desk.just(Traded)) is None:
        return
    text = "A block trade is corrected" if rules.corrections else f"A block of {quantity:,} {stock.symbol}"
    desk.point_out(stock, text, order=desk.last_order)
    if rules.corrections:
        price = _deal_price(desk, price - price // 100)
        for member in parties:
            yield rules.corrections.request_minutes * MINUTE_NS // 5
            desk.send(RequestCorrection(desk.now, member, stock.symbol, trade.trade, price=price, reason="wrong price"))
        yield rules.corrections.decision_minutes * MINUTE_NS // 3
        desk.send(CorrectionDecision(desk.now, stock.symbol, trade.trade, "approve", by=CHAIRMAN, reason="both agree"))
        yield rules.corrections.entry_minutes * MINUTE_NS // 8
        yield from _agree(desk, stock, parties, quantity, price, corrects=trade.trade)


def block_with_permission(desk: Desk, stock: Stock) -> Actor:
    """A founder sells a stake further below the market than the rules allow unasked (ATS No. 502(2), 505)."""
    blocks = stock.segment.blocks
    if desk.rulebook.negotiated is None or blocks is None or blocks.permission is None or not blocks.difference:
        return
    price = _deal_price(desk, stock.last_close - widths(blocks.difference, stock.last_close)[0] * 5 // 4)
    yield from _agree(desk, stock, _two_brokers(desk), _block_quantity(stock, price), price, asks_permission=True)
    order = desk.last_order
    yield 40 * MINUTE_NS
    desk.send(BlockDecision(desk.now, *order, "permit", by=CHAIRMAN, reason="a change of control"))
    if desk.just(Traded):
        desk.point_out(stock, "A block trade gets permission", order=order)


def indication_of_interest(desk: Desk, stock: Stock) -> Actor:
    """A buyer looks for a block without giving its name (2025 GlobalConnect § 92-96)."""
    price = _deal_price(desk, stock.last_price)
    text = "An indication leads to a block"
    yield from _answer_indication(desk, stock, "block", _block_quantity(stock, price), price, text)


def buy_in(desk: Desk, stock: Stock) -> Actor:
    """A member that failed to deliver buys the shares in, at a premium and for settlement today (2025 § 105)."""
    price = _deal_price(desk, stock.last_price * (POINTS + 300) // POINTS)
    text = "A failed delivery is bought in"
    yield from _answer_indication(desk, stock, "buy_in", stock.usual_quantity(4), price, text, desk.day)


def _answer_indication(
    desk: Desk, stock: Stock, kind: DealKind, quantity: int, price: int, text: str, settles_on: int | None = None
) -> Actor:
    rules = desk.rulebook.negotiated
    if rules is None or not rules.indications or stock.segment.blocks is None:
        return
    buyer, seller = _two_brokers(desk)
    desk.send(Indicate(desk.now, buyer, stock.symbol, "buy", kind, kind == "block", quantity, price, settles_on))
    if (shown := desk.just(InterestShown)) is None:
        return
    yield 6 * MINUTE_NS
    desk.submit(seller, stock, "sell", quantity, price, type=kind, deal=Deal(None, settles_on, shown.indication))
    answer = desk.last_order
    yield MINUTE_NS
    desk.submit(buyer, stock, "buy", quantity, price, type=kind, deal=Deal(seller, settles_on))
    if desk.just(Traded):
        desk.point_out(stock, text, order=answer)
    desk.send(WithdrawIndication(desk.now, buyer, stock.symbol, "buy", kind))


def tender_offer(desk: Desk, stock: Stock) -> Actor:
    """The agent gives notice and sends its schedule, and on the day the orders come (GPW Division VI § 28-31)."""
    rules, calendar, agent = stock.segment.offers, desk.calendar, _TENDERS[0][0]
    if rules is None or desk.rulebook.negotiated is None:
        return
    price, notice_day = _deal_price(desk, stock.last_close * 102 // 100), desk.day
    for _ in range(rules.notice_days):
        notice_day = calendar.trading_day_before(notice_day)
    yield desk.until(calendar.instant(notice_day, clock_time("15:00")))
    desk.send(AnnounceOffer(desk.now, agent, stock.symbol, desk.day, _TENDERS[0][2], price))
    yield desk.until(calendar.instant(calendar.trading_day_before(desk.day), clock_time("16:00")))
    lines = tuple((member, side, 1, quantity) for member, side, quantity in _TENDERS)
    desk.send(OfferSchedule(desk.now, agent, stock.symbol, lines))
    yield desk.until(calendar.instant(desk.day, rules.opens))
    for member, side, quantity in reversed(_TENDERS):
        yield desk.dice.skewed((rules.executes - rules.opens) // 20)
        bid = desk.submit(member, stock, side, quantity, price, type="tender", validity="gtc")
    yield desk.until(calendar.instant(desk.day, rules.executes))
    if bid and not bid.remaining:
        desk.point_out(stock, f"A tender offer for {stock.symbol}", order=(bid.member, bid.id))


def request_for_quote(desk: Desk, stock: Stock) -> Actor:
    """A broker wants more than is quoted, asks a market maker, and takes its answer (ATS No. 411-412)."""
    if stock.segment.quote_requests != "to_a_maker":
        return
    began, member, maker, quantity = desk.now, desk.broker(), stock.terms.market_makers[0], stock.usual_quantity(10)
    desk.send(RequestQuote(desk.now, member, stock.symbol, quantity, maker))
    yield 40 * SECOND_NS
    price = stock.limit("sell", -stock.character.spread_points // 2)
    desk.submit(maker, stock, "sell", quantity, price)
    yield 5 * SECOND_NS
    desk.submit(member, stock, "buy", quantity, price, validity="fak")
    if desk.just(Traded):
        desk.point_out(stock, "A request for quote is answered", began, until=desk.now)


def _agree(desk: Desk, stock: Stock, parties: tuple[str, str], quantity: int, price: int, **deal: Any) -> Actor:
    """Each sends its side of a block trade, addressed to the other."""
    buyer, seller = parties
    desk.submit(buyer, stock, "buy", quantity, price, type="block", deal=Deal(seller, **deal))
    yield 20 * SECOND_NS
    desk.submit(seller, stock, "sell", quantity, price, type="block", deal=Deal(buyer, **deal))


def _two_brokers(desk: Desk) -> tuple[str, str]:
    buyer = desk.broker()
    return buyer, desk.broker(but=buyer)


def _deal_price(desk: Desk, price: int) -> int:
    rules = desk.rulebook.negotiated
    return price if rules is None else price - price % rules.tick


def _block_quantity(stock: Stock, price: int) -> int:
    minimum = 0 if stock.segment.blocks is None else stock.segment.blocks.min_value
    return stock.quantity_above(max(2 * minimum, 30 * stock.character.order_value), price)
