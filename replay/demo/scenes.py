"""The day's set pieces. Each asks the rulebook whether it can be played, and reports only what did happen.

To add one, write an actor and give it a line in `SCENES`.
"""

from collections.abc import Callable
from typing import Final, NamedTuple

from replay.demo.cast import BLUE_CHIP, STEADY, THIN, VOLATILE, Character
from replay.demo.desk import Actor, Desk, Highlight, Stock, opposite
from replay.demo.flow import broker, place_iceberg, taker
from venue import price_text
from venue.commands import Cancel, CancellationDecision, ChangePhase, Consent, RequestCancellation
from venue.events import CancellationRequested, PhaseChanged, Rejected, Traded, TradesCancelled, Triggered, Uncrossed
from venue.terms import Side
from venue.units import HUNDRED_PERCENT, MINUTE_NS, SECOND_NS


def opening_auction(desk: Desk, stock: Stock) -> Actor:
    yield 0
    for at, auction in desk.since(0, Uncrossed, stock)[:1]:
        text = f"{stock.symbol}'s opening auction trades {auction.quantity:,} at {price_text(auction.price)}"
        desk.highlights.append(Highlight(at - 1, stock.symbol, f"{text}; the book just before"))


def iceberg(desk: Desk, stock: Stock) -> Actor:
    """A fund buys a lot and shows a little, and sellers wear it down."""
    began, member, limit = desk.now, broker(desk), stock.limit("buy", -stock.character.spread_points)
    order = place_iceberg(desk, stock, member, "buy", limit)
    if order is None or order.peak is None:
        return
    text = f"{member} bids for {order.quantity:,} {stock.symbol} with an iceberg that shows {order.peak:,} at a time"
    desk.highlights.append(Highlight(began, stock.symbol, text, (member, order.id)))
    for _ in range(6):
        yield desk.dice.skewed(40 * SECOND_NS)
        if desk.is_open(order) and stock.continuous:
            _sweep(desk, stock, "sell", stock.ticks.above(limit))
            desk.submit(broker(desk, but=member), stock, "sell", order.peak, limit)


def stop_run(desk: Desk, stock: Stock) -> Actor:
    """Stops wait above the market, and a rally sets them off."""
    sequence, stops = desk.picture.sequence, []
    stock.worth = max(stock.worth, stock.status.last_price or 0)
    for kind, points in (("stop_limit", 40), ("stop_loss", 55), ("stop_limit", 70)):
        if validity := desk.validity(stock, kind, "day"):
            limit = stock.limit("buy", points + 50) if kind == "stop_limit" else None
            quantity = stock.quantity_worth(stock.character.order_value)
            terms = {"type": kind, "validity": validity, "stop_price": stock.limit("buy", points)}
            stops.append(desk.submit(broker(desk), stock, "buy", quantity, limit, **terms))
            yield 0
    yield from _move(desk, stock, "buy", stock.limit("buy", 130), steps=10)
    fired = {event.number: at for at, event in desk.since(sequence, Triggered)}
    if set_off := [stop for stop in stops if stop and stop.number in fired]:
        first = set_off[0]
        text = f"A rally in {stock.symbol} sets off stop orders; the first is {first.member}'s"
        desk.highlights.append(Highlight(fired[first.number], stock.symbol, text, (first.member, first.id)))


def halt(desk: Desk, stock: Stock) -> Actor:
    """Bad news takes the price through the lower collar."""
    if stock.status.lower_collar is None:
        return
    sequence = desk.picture.sequence
    stock.excited = True
    target = stock.status.lower_collar * 97 // 100
    yield from _move(desk, stock, "sell", target, steps=30)
    stock.worth = target  # so that the halt's price lies clear of the old collar, and the shifted one stays
    while stock.status.phase in ("halted", "withheld"):
        yield 10 * SECOND_NS
    changes = desk.since(sequence, PhaseChanged, stock)
    if changes and changes[0][1].phase in ("halted", "withheld"):
        began, ended = changes[0][0], changes[-1][0]
        text = f"{stock.symbol} falls through its collar on bad news, and is halted"
        desk.highlights.append(Highlight(began, stock.symbol, text, until=ended))
    yield 5 * MINUTE_NS
    stock.excited = False


def suspension(desk: Desk, stock: Stock) -> Actor:
    """Where no collar would stop a fall, the chairman suspends trading while the news comes out."""
    if stock.status.lower_collar is not None or "suspended" not in desk.rulebook.phases:
        return
    began, until = desk.now, desk.now + 10 * MINUTE_NS
    desk.send(ChangePhase(began, stock.symbol, "suspended", until, "void", by="chairman", reason="news is pending"))
    stock.worth = stock.limit("buy", -800)
    text = f"The chairman suspends {stock.symbol} for ten minutes, ahead of bad news"
    desk.highlights.append(Highlight(began, stock.symbol, text, until=until))
    yield until - began


def erroneous_order(desk: Desk, stock: Stock) -> Actor:
    """A seller's slip sweeps a thin book beyond the no-cancellation range (GlobalConnect § 75-84)."""
    rules = desk.rulebook.cancellation
    if rules is None or not stock.continuous:
        return
    last = stock.status.last_price or stock.worth
    beyond_range = last - last * (rules.range_percent or 0) // HUNDRED_PERCENT - last // 50
    bargain = max(stock.ticks.floor(beyond_range), stock.status.lower_collar or 0)
    seller = taker(desk, stock, "sell", bargain)
    desk.submit(broker(desk, but=seller), stock, "buy", stock.quantity_worth(stock.character.order_value), bargain)
    yield 0
    began, sequence = desk.now, desk.picture.sequence
    quantity = sum(bid.remaining for bid in desk.resting(stock, "buy", bargain))
    desk.submit(seller, stock, "sell", quantity, bargain, confirmed=True)
    order = desk.last_order
    yield rules.request_minutes * MINUTE_NS // 8
    desk.send(RequestCancellation(desk.now, *order, reason="wrong price and quantity"))
    if desk.since(sequence, CancellationRequested, stock):
        yield from _decide_cancellation(desk, stock, seller, sequence)
    if desk.since(sequence, TradesCancelled, stock):
        text = f"{seller} sells {stock.symbol} down to {price_text(bargain)} by mistake, and the trades are cancelled"
        desk.highlights.append(Highlight(began, stock.symbol, text, order))


def _decide_cancellation(desk: Desk, stock: Stock, applicant: str, sequence: int) -> Actor:
    """Trading is suspended, the counterparties consent, and the chairman cancels."""
    rules = desk.rulebook.cancellation
    assert rules is not None
    trades = [trade for _, trade in desk.since(sequence, Traded, stock)]
    parties = sorted({member for trade in trades for member in (trade.buy_member, trade.sell_member)} - {applicant})
    suspends = "suspended" in desk.rulebook.phases
    if suspends:
        desk.send(ChangePhase(desk.now, stock.symbol, "suspended", by="chairman", reason="a request to cancel trades"))
    for member in parties:
        yield desk.dice.skewed(rules.consent_minutes * MINUTE_NS // (4 * len(parties) + 1))
        desk.send(Consent(desk.now, member, stock.symbol, agree=True))
    yield 0
    desk.send(CancellationDecision(desk.now, stock.symbol, "cancel", by="chairman"))
    if suspends:
        yield rules.resume_minutes * MINUTE_NS
        desk.send(ChangePhase(desk.now, stock.symbol, "scheduled", by="chairman"))


def slips(desk: Desk, stock: Stock) -> Actor:
    """Commands that the venue turns away."""
    sequence = desk.picture.sequence
    limit = stock.limit("buy", -50)
    desk.submit(broker(desk), stock, "buy", 100, limit + stock.ticks.tick_at(limit) // 2)
    if desk.since(sequence, Rejected):
        member, order = desk.last_order
        text = f"{member}'s order is rejected, with the reason and the rule"
        desk.highlights.append(Highlight(desk.now, stock.symbol, text, (member, order)))
    yield 25 * MINUTE_NS
    desk.submit(broker(desk), stock, "sell", 40, None, type="stop_loss", stop_price=stock.limit("sell", -300))
    yield 25 * MINUTE_NS
    if stock.segment.max_quantity is not None:
        desk.submit(broker(desk), stock, "buy", 10 * stock.segment.max_quantity, limit)
    yield 25 * MINUTE_NS
    desk.send(Cancel(desk.now, broker(desk), "mistyped"))


def _move(desk: Desk, stock: Stock, side: Side, target: int, steps: int) -> Actor:
    """One side presses on until the price reaches the target, or trading stops."""
    for left in range(steps, 0, -1):
        if not stock.continuous:
            return
        stock.worth += (target - stock.worth) // left
        price = stock.limit(side, 0)
        desk.submit(broker(desk), stock, opposite(side), stock.quantity_worth(stock.character.order_value), price)
        yield 0
        _sweep(desk, stock, side, price)
        yield desk.dice.skewed(20 * SECOND_NS)


def _sweep(desk: Desk, stock: Stock, side: Side, price: int) -> None:
    """Take all that rests up to a price, in orders no larger than the segment allows."""
    wanted = sum(ticket.remaining for ticket in desk.resting(stock, opposite(side), price))
    while wanted and stock.continuous:
        quantity = min(wanted, stock.quantity_worth(6 * stock.character.order_value))
        desk.submit(taker(desk, stock, side, price), stock, side, quantity, price)
        wanted -= quantity


class Scene(NamedTuple):
    percent: int  # how far into continuous trading it starts
    character: Character
    play: Callable[[Desk, Stock], Actor]


SCENES: Final = (
    Scene(1, BLUE_CHIP, opening_auction),
    Scene(10, BLUE_CHIP, iceberg),
    Scene(18, BLUE_CHIP, slips),
    Scene(25, STEADY, stop_run),
    Scene(42, VOLATILE, halt),
    Scene(42, VOLATILE, suspension),
    Scene(64, THIN, erroneous_order),
)
