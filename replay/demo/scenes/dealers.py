"""The set pieces of a dealer market. The articles are those of the Treasury BondSpot Poland Market Rules."""

from typing import Final

from msgspec.structs import replace

from replay.demo.cast import INVESTORS
from replay.demo.dealers import RECORD_DAY, TAKERS, answer, count, limit, lots_of, rules_of, size, term
from replay.demo.desk import Actor, Desk
from replay.demo.stock import Stock
from venue import price
from venue.commands import (
    AskToCancel,
    Calibrate,
    Deal,
    DeclareIncident,
    OutsidePrice,
    ReactivateProposal,
    SuspendProposal,
    TradeDecision,
)
from venue.events import Allocated, PhaseChanged, Traded
from venue.units import MINUTE_NS, SECOND_NS

_COMPANY: Final = "market supervision"
_TAKER, _INVESTOR = TAKERS[0], INVESTORS[0]


def opening(desk: Desk, stock: Stock) -> Actor:
    """Annex E II."""
    if hours := stock.hours("preliminary"):
        yield desk.until(hours[0] + MINUTE_NS)
        desk.submit(_TAKER, stock, "buy", size(desk, stock), limit(stock, "buy", 10), validity="fak")
        desk.point_out(stock, "Proposals show, and the market opens", hours[0], until=hours[1])


def hidden_size(desk: Desk, stock: Stock) -> Actor:
    """Articles 21(3), (6), 24(4)."""
    maker = stock.terms.market_makers[0]
    proposal = desk.submit(maker, stock, "sell", size(desk, stock, 18), limit(stock, "sell", 0), peak=size(desk, stock))
    if proposal is None:
        return
    desk.point_out(stock, "Hidden size, suspended and reactivated", order=(maker, proposal.id))
    yield SECOND_NS
    ahead = sum(each.shown for each in desk.resting(stock, "sell", proposal.price or 0))
    desk.submit(_TAKER, stock, "buy", ahead + size(desk, stock), proposal.price, validity="fak")
    for command in (SuspendProposal, ReactivateProposal):
        yield 20 * SECOND_NS
        if desk.is_open(proposal):
            desk.send(command(desk.now, maker, stock.symbol, proposal.id))
    yield MINUTE_NS
    desk.cancel(proposal)


def odd_lots(desk: Desk, stock: Stock) -> Actor:
    """Article 25(4)."""
    for accept in (True, False) if (odd := lots_of(desk, stock).odd) else ():
        application = desk.submit(_TAKER, stock, "buy", count(stock, odd or 0), limit(stock, "buy", 10), validity="fak")
        desk.point_out(stock, f"An odd lot is {'accepted' if accept else 'declined'}", order=desk.last_order)
        yield from answer(desk, stock, application, accept, SECOND_NS)
        yield 2 * MINUTE_NS


def yields(desk: Desk, stock: Stock) -> Actor:
    desk.point_out(stock, "A bill's best bid is its lowest yield")
    yield 0


def exclusion(desk: Desk, stock: Stock) -> Actor:
    """Annex K(9): the investor has excluded the market maker with the best price."""
    maker = stock.terms.market_makers[0]
    proposal = desk.submit(maker, stock, "sell", size(desk, stock), limit(stock, "sell", 0))
    yield SECOND_NS
    desk.submit(_INVESTOR, stock, "buy", size(desk, stock), limit(stock, "buy", 20), validity="fak")
    desk.point_out(stock, f"{_INVESTOR} passes over {maker}, which it excludes", order=desk.last_order)
    yield SECOND_NS
    desk.cancel(proposal)


def mid_price(desk: Desk, stock: Stock) -> Actor:
    """Article 25(5)."""
    if rules_of(stock).mid_price is not None:
        lots, (buyer, seller) = lots_of(desk, stock), stock.terms.market_makers
        quantity = count(stock, lots.mid_price or lots.minimum)
        desk.submit(buyer, stock, "buy", quantity, limit(stock, "buy", 20), type="mid_price")
        desk.point_out(stock, "A trade at the mid-price", order=desk.last_order)
        yield 40 * SECOND_NS
        desk.submit(seller, stock, "sell", quantity, limit(stock, "sell", 20), type="mid_price")


def negotiation(desk: Desk, stock: Stock) -> Actor:
    """Article 27b: an investor asks for a market maker's best price, and the market maker confirms."""
    lots, maker = lots_of(desk, stock), stock.terms.market_makers[1]
    quantity = count(stock, 2 * (lots.liquid_negotiated or lots.minimum))
    offers = [each.price for each in desk.picture.queue(stock.symbol, "sell") if each.member == maker]
    asked = None if offers else limit(stock, "buy", 3)
    order = desk.submit(_INVESTOR, stock, "buy", quantity, asked, type="negotiated", deal=Deal(maker))
    desk.point_out(stock, "A negotiated trade", order=desk.last_order)
    yield rules_of(stock).negotiation_seconds * SECOND_NS // 2
    if order is not None:
        desk.submit(maker, stock, "sell", quantity, order.price, type="negotiated", deal=Deal(_INVESTOR))


def circuit_breaker(desk: Desk, stock: Stock) -> Actor:
    """Articles 21a to 21c. The rules give no calibration, so this one is the demo's."""
    largest, sequence = size(desk, stock, 100), desk.picture.sequence
    desk.send(Calibrate(desk.now, stock.symbol, price("5"), largest, price("2"), 300, by=_COMPANY, reason="a review"))
    yield MINUTE_NS
    desk.submit(stock.terms.market_makers[0], stock, "sell", size(desk, stock), stock.ticks.floor(stock.worth // 10))
    desk.point_out(stock, "A proposal is beyond the price threshold", order=desk.last_order)
    stock.worth, stock.excited = stock.last_close * 97 // 100, True
    yield 20 * MINUTE_NS
    stock.excited = False
    for at, event in desk.since(sequence, PhaseChanged, stock)[:1]:
        desk.point_out(stock, "A circuit breaker suspends trading", at, until=event.until or at)


def unanswered_repo(desk: Desk, stock: Stock) -> Actor:
    """Annex R Article 7: the first application is refused, and silence concludes the second."""
    deal, terms = term(desk, 10), (size(desk, stock, 9), limit(stock, "sell", 0))
    desk.submit(_INVESTOR, stock, "sell", *terms, deal=deal)
    yield MINUTE_NS
    application = desk.submit(_TAKER, stock, "buy", *terms, deal=deal, validity="fak")
    desk.point_out(stock, "A repo is refused for want of a credit limit", order=desk.last_order)
    yield from answer(desk, stock, application, False, MINUTE_NS)
    yield MINUTE_NS
    desk.submit(TAKERS[1], stock, "buy", *terms, deal=deal, validity="fak")
    desk.point_out(stock, "A repo is concluded by silence", order=desk.last_order)


def record_date(desk: Desk, stock: Stock) -> Actor:
    """Annex R Article 4."""
    deal = replace(term(desk, 1), closes_on=desk.calendar.trading_day_after(RECORD_DAY))
    desk.submit(_TAKER, stock, "sell", size(desk, stock), limit(stock, "sell", 0), deal=deal)
    desk.point_out(stock, "A repo would span a record date", order=desk.last_order)
    yield 0


def allocation(desk: Desk, stock: Stock) -> Actor:
    """Annex R Articles 5, 9."""
    yield desk.until(stock.closes)
    for at, _ in desk.since(0, Allocated, stock)[:1]:
        desk.point_out(stock, "General collateral, with both legs", at, view="notes")


def agreed_cancellation(desk: Desk, stock: Stock) -> Actor:
    """Annex O Ad 1."""
    if trade := _trade_at(desk, stock, 0):
        desk.point_out(stock, "Both parties have a trade cancelled", order=desk.last_order)
        for member in (trade.buy_member, trade.sell_member):
            yield MINUTE_NS
            desk.send(AskToCancel(desk.now, member, stock.symbol, trade.trade, "the wrong security"))
        yield MINUTE_NS
        desk.send(TradeDecision(desk.now, stock.symbol, trade.trade, "both_parties", by=_COMPANY, reason="both ask"))


def contested_cancellation(desk: Desk, stock: Stock) -> Actor:
    """Annex O Ad 2: a market maker offers a bill at a yield that is a whole point too high."""
    desk.send(
        OutsidePrice(desk.now, stock.symbol, "fixing", limit(stock, "buy", 0), by=_COMPANY, reason="as published")
    )
    yield MINUTE_NS
    if trade := _trade_at(desk, stock, 100):
        desk.point_out(stock, "One party has a trade cancelled", order=desk.last_order)
        yield MINUTE_NS
        desk.send(AskToCancel(desk.now, trade.sell_member, stock.symbol, trade.trade, "a slip of the finger"))
        yield rules_of(stock).cancellation.answer_minutes * MINUTE_NS
        desk.send(TradeDecision(desk.now, stock.symbol, trade.trade, "one_party", by=_COMPANY, reason="off the fixing"))


def incident(desk: Desk, stock: Stock) -> Actor:
    """Annex H, Annex O Ad 3."""
    since = desk.now
    if trade := _trade_at(desk, stock, 0):
        desk.point_out(stock, "An incident cancels a trade", order=desk.last_order)
        yield 4 * MINUTE_NS
        desk.send(DeclareIncident(desk.now, since, desk.now, by=_COMPANY, reason="a network trunk was down"))
        yield 10 * MINUTE_NS
        desk.send(TradeDecision(desk.now, stock.symbol, trade.trade, "incident", by=_COMPANY, reason="in the outage"))


def reports(desk: Desk, stock: Stock) -> Actor:
    """Annexes M, P and Q."""
    yield desk.until(stock.closes)
    desk.point_out(stock, "The daily statistics", view="statistics")
    if desk.rulebook.fees is not None:
        desk.point_out(stock, "The month's fees so far", view="fees")


def _trade_at(desk: Desk, stock: Stock, ticks: int) -> Traded | None:
    """A market maker sells to a taker by negotiation, so many ticks too cheaply."""
    maker, terms = stock.terms.market_makers[0], (size(desk, stock), limit(stock, "sell", ticks))
    desk.submit(maker, stock, "sell", *terms, type="negotiated", deal=Deal(_TAKER))
    desk.submit(_TAKER, stock, "buy", *terms, type="negotiated", deal=Deal(maker))
    return desk.just(Traded)
