"""Trading stops: for an instrument, or for a member."""

from replay.demo.desk import CHAIRMAN, Actor, Desk
from replay.demo.scenes.moves import press, sweep, volume_to, wait_for_trading
from replay.demo.stock import Stock
from venue.collars import widths
from venue.commands import ChangePhase, ReinstateMember, SuspendMember
from venue.events import Expired, Held, PhaseChanged
from venue.units import MINUTE_NS, SECOND_NS


def halt(desk: Desk, stock: Stock) -> Actor:
    """Bad news takes the price through the lower collar."""
    collar = stock.status.lower_collar
    if collar is None:
        return
    sequence = desk.picture.sequence
    stock.excited = True
    yield from press(desk, stock, "sell", collar * 102 // 100, steps=30)
    sweep(desk, stock, "sell", collar)
    stock.worth = collar * 97 // 100  # so that the halt's price lies clear of the old collar, and a shifted one stays
    if stock.continuous:
        yield from _sell_through(desk, stock, collar)
    yield from wait_for_trading(stock)
    if changes := desk.since(sequence, PhaseChanged, stock):
        (began, first), (ended, _) = changes[0], changes[-1]
        text = (
            f"{stock.symbol} is withheld and balanced"
            if first.phase == "withheld"
            else f"Bad news halts {stock.symbol}"
        )
        desk.point_out(stock, text, began, until=ended)
    yield 5 * MINUTE_NS
    stock.excited = False


def _sell_through(desk: Desk, stock: Stock, collar: int) -> Actor:
    """An order meets one bid on the collar and one below it. If its rest is held back, the seller confirms it."""
    seller, quantity, price = desk.broker(), stock.usual_quantity(), stock.limit("buy", 0)
    for bid in (collar, price):
        desk.submit(desk.broker(but=seller), stock, "buy", quantity, bid)
    desk.submit(seller, stock, "sell", 4 * quantity, price)
    held = desk.just(Held)
    if held and held.until:  # 2025 GlobalConnect § 64(2)
        desk.point_out(stock, "Its cause is held, then confirmed", desk.now + SECOND_NS, order=desk.last_order)
        yield desk.until(held.until) // 3
        desk.submit(seller, stock, "sell", held.quantity, price)


def additional_halting(desk: Desk, stock: Stock) -> Actor:
    """A jump beyond even the widened dynamic collars waits for the chairman (GPW Division IV § 63(9)(3), (10))."""
    if not stock.segment.dynamic_collars or not stock.continuous:
        return
    _, widened = widths(stock.segment.dynamic_collars, stock.last_price, stock.segment.dynamic_halting.extension)
    began, sequence, buyer = desk.now, desk.picture.sequence, desk.broker()
    stock.worth = stock.within_collars(stock.last_price + 2 * widened)
    price, quantity = stock.limit("buy", 0), stock.usual_quantity(20)
    desk.submit(desk.broker(but=buyer), stock, "sell", quantity, price)
    desk.submit(buyer, stock, "buy", volume_to(desk, stock, "sell", price), price)
    yield from wait_for_trading(stock)
    if any(change.reason == "additional_dynamic_halting" for _, change in desk.since(sequence, PhaseChanged, stock)):
        desk.point_out(stock, "The chairman ends a halt", began, until=desk.now)


def suspension(desk: Desk, stock: Stock) -> Actor:
    """Where no collar would stop a fall, the chairman suspends trading while the news comes out."""
    if stock.status.lower_collar is None and "suspended" in desk.rulebook.phases:
        stock.worth = stock.limit("buy", -800)
        yield from _suspend(desk, stock, stock, f"{stock.symbol} is suspended for bad news")


def suspension_with_futures(desk: Desk, stock: Stock) -> Actor:
    """GPW Division IV § 96."""
    futures = [each for each in desk.stocks.values() if each.terms.underlying == stock.symbol]
    if futures and "suspended" in desk.rulebook.phases:
        yield from _suspend(desk, stock, futures[0], "A future stops with its share")


def _suspend(desk: Desk, stock: Stock, watched: Stock, text: str) -> Actor:
    until = desk.now + 10 * MINUTE_NS
    desk.send(ChangePhase(desk.now, stock.symbol, "suspended", until, "void", by=CHAIRMAN, reason="news is pending"))
    desk.point_out(watched, text, until=until)
    yield desk.until(until)


def member_suspension(desk: Desk, stock: Stock) -> Actor:
    """A member's systems misbehave, so its orders are void and it is kept out for a while (GlobalConnect § 17)."""
    if "member_suspended" not in desk.rulebook.citations or not stock.continuous:
        return
    member = desk.brokers.pop()
    desk.submit(member, stock, "buy", stock.usual_quantity(), stock.limit("buy", -100))
    order = desk.last_order
    yield MINUTE_NS
    desk.send(SuspendMember(desk.now, member, by=CHAIRMAN, reason="its order system is faulty"))
    if desk.just(Expired):
        desk.point_out(stock, f"{member} is suspended for a while", order=order)
    yield 15 * MINUTE_NS
    desk.send(ReinstateMember(desk.now, member, by=CHAIRMAN, reason="the fault is mended"))
    desk.brokers.append(member)
