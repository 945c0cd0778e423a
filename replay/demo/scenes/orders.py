"""Kinds of order, in continuous trading."""

from replay.demo.desk import Actor, Desk
from replay.demo.flow import place_iceberg
from replay.demo.scenes.moves import best_price, press, sweep, volume_to
from replay.demo.stock import Stock
from venue.commands import Cancel
from venue.events import Expired, Rejected, Repriced, Traded, Triggered
from venue.units import MINUTE_NS, SECOND_NS


def iceberg(desk: Desk, stock: Stock) -> Actor:
    """A fund buys a lot and shows a little, and sellers wear it down."""
    member, limit = desk.broker(), stock.limit("buy", -stock.character.spread_points)
    order = place_iceberg(desk, stock, member, "buy", limit)
    if order is None or order.peak is None:
        return
    desk.point_out(stock, f"An iceberg shows {order.peak:,} of {order.quantity:,}", order=desk.last_order)
    for _ in range(6):
        yield desk.dice.skewed(40 * SECOND_NS)
        if desk.is_open(order) and stock.continuous:
            sweep(desk, stock, "sell", stock.ticks.above(limit))
            desk.submit(desk.broker(but=member), stock, "sell", order.peak, limit)


def stop_run(desk: Desk, stock: Stock) -> Actor:
    """Stops wait above the market, and a rally sets them off."""
    sequence, stops = desk.picture.sequence, []
    stock.worth = max(stock.worth, stock.last_price)
    for kind, points in (("stop_limit", 40), ("stop_loss", 55), ("stop_limit", 70)):
        if validity := stock.validity(kind, "day"):
            limit = stock.limit("buy", points + 50) if kind == "stop_limit" else None
            terms = {"type": kind, "validity": validity, "stop_price": stock.limit("buy", points)}
            stops.append(desk.submit(desk.broker(), stock, "buy", stock.usual_quantity(), limit, **terms))
            yield 0
    yield from press(desk, stock, "buy", stock.limit("buy", 130), steps=10)
    fired = {event.number: at for at, event in desk.since(sequence, Triggered)}
    if first := next((stop for stop in stops if stop and stop.number in fired), None):
        text = f"A rally in {stock.symbol} sets off stops"
        desk.point_out(stock, text, fired[first.number], order=(first.member, first.id))


def market_to_limit(desk: Desk, stock: Stock) -> Actor:
    """It takes all at the best offer, and its rest becomes a bid at that price (2025 GlobalConnect § 28(3))."""
    if stock.orders.unpriced == "rest" and (offer := best_price(desk, stock, "sell")):
        quantity = volume_to(desk, stock, "sell", offer) + stock.usual_quantity()
        desk.submit(desk.taker(stock, "buy", offer), stock, "buy", quantity, None, type="market_to_limit")
        if desk.just(Repriced):
            desk.point_out(stock, "Market-to-limit takes a limit", order=desk.last_order)
    yield 0


def resting_market_order(desk: Desk, stock: Stock) -> Actor:
    """A buyer wants more than is on offer, and waits with no limit for the next seller (2025 § 27(3))."""
    if stock.orders.unpriced == "rest" and not stock.orders.must_be_filled and stock.continuous:
        highest = 2 * stock.worth
        quantity = volume_to(desk, stock, "sell", highest) + stock.usual_quantity()
        if desk.submit(desk.taker(stock, "buy", highest), stock, "buy", quantity, None, type="market"):
            desk.point_out(stock, "A market order rests in the book", order=desk.last_order)
    yield 0


def must_be_filled(desk: Desk, stock: Stock) -> Actor:
    """It trades in full, through as many prices as that takes (ATS No. 219)."""
    offers = desk.depth.levels(stock.symbol, "sell", 3)
    if stock.orders.must_be_filled and stock.continuous and offers:
        member = desk.taker(stock, "buy", offers[-1].price or stock.worth)
        desk.submit(member, stock, "buy", sum(level.quantity for level in offers), None, type="market")
        desk.point_out(stock, "A must-be-filled order", order=desk.last_order)
    yield 0


def peg(desk: Desk, stock: Stock) -> Actor:
    """A bid follows the best one, which another buyer then raises (2025 § 30)."""
    bid = best_price(desk, stock, "buy")
    if bid is None or not stock.validity("peg", "day"):
        return
    member, keener = desk.broker(), stock.ticks.above(bid)
    desk.submit(member, stock, "buy", stock.usual_quantity(2), None, type="peg")
    desk.point_out(stock, "A peg follows the best bid", order=desk.last_order)
    yield 2 * SECOND_NS
    sweep(desk, stock, "buy", keener)
    desk.submit(desk.broker(but=member), stock, "buy", stock.usual_quantity(), keener)


def minimum_quantity(desk: Desk, stock: Stock) -> Actor:
    """A buyer insists on more than is on offer, and then settles for less (2025 § 39)."""
    member = desk.broker()
    for extra in (1, 0):
        offer = best_price(desk, stock, "sell")
        if offer is None or not stock.validity("min_quantity", "day"):
            return
        on_offer, usual = volume_to(desk, stock, "sell", offer), stock.usual_quantity()
        desk.submit(member, stock, "buy", on_offer + 2 * usual, offer, min_quantity=on_offer + extra * usual)
        if extra and desk.just(Expired):
            desk.point_out(stock, "A minimum quantity is not met", order=desk.last_order)
        yield 20 * SECOND_NS


def confirmed_order(desk: Desk, stock: Stock) -> Actor:
    """An order is turned away for its value, and its member confirms it (2025 § 24(3))."""
    if not stock.orders.confirmation or stock.segment.max_value is None:
        return
    member, limit = desk.broker(), stock.limit("sell", -stock.character.spread_points)
    quantity = stock.quantity_above(stock.segment.max_value, limit)
    desk.submit(member, stock, "sell", quantity, limit, confirmed=False)
    yield 8 * SECOND_NS
    desk.submit(member, stock, "sell", quantity, limit, confirmed=True)
    desk.point_out(stock, "A large order is confirmed", order=desk.last_order)


def change_of_type(desk: Desk, stock: Stock) -> Actor:
    """A seller tires of waiting, and makes a market order of its limit order (2025 § 51(8))."""
    if not {"limit", "market"} <= set(desk.rulebook.modification.interchangeable_types):
        return
    order = desk.submit(desk.broker(), stock, "sell", stock.usual_quantity(), stock.limit("sell", -150))
    yield 4 * MINUTE_NS
    if order and desk.is_open(order) and stock.continuous:
        desk.modify(order, type="market")
        if desk.just(Traded):
            desk.point_out(stock, "A limit order changes its type", order=(order.member, order.id))


def prevented_self_trade(desk: Desk, stock: Stock) -> Actor:
    """An animator makes the best offer, and then bids for it (ATS No. 226(2))."""
    bid = best_price(desk, stock, "buy")
    if bid is None or not stock.orders.makers_never_self_trade:
        return
    member, price = stock.terms.market_makers[0], stock.ticks.above(bid)
    sweep(desk, stock, "buy", price)
    offer = desk.submit(member, stock, "sell", stock.usual_quantity(), price)
    desk.submit(member, stock, "buy", stock.usual_quantity(), price)
    if desk.just(Expired):
        desk.point_out(stock, "An animator's self-trade is void", order=desk.last_order)
    yield 5 * SECOND_NS
    desk.cancel(offer)


def slips(desk: Desk, stock: Stock) -> Actor:
    """Commands that the venue turns away."""
    limit = stock.limit("buy", -50)
    desk.submit(desk.broker(), stock, "buy", 100, limit + stock.ticks.tick_at(limit) // 2)
    if desk.just(Rejected):
        desk.point_out(stock, "A rejection, with its rule", order=desk.last_order)
    yield 25 * MINUTE_NS
    desk.submit(desk.broker(), stock, "sell", 40, None, type="stop_loss", stop_price=stock.limit("sell", -300))
    yield 25 * MINUTE_NS
    if stock.segment.max_quantity is not None:
        desk.submit(desk.broker(), stock, "buy", 10 * stock.segment.max_quantity, limit, confirmed=False)
    yield 25 * MINUTE_NS
    desk.send(Cancel(desk.now, desk.broker(), "mistyped"))
