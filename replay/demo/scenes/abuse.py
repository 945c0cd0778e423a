"""Conduct that `venue alerts` should notice."""

from typing import Final

from replay.demo.desk import Actor, Desk
from replay.demo.scenes.moves import best_price
from replay.demo.stock import Stock
from venue.commands import Origin
from venue.units import SECOND_NS

# A client with no other orders.
_SPOOFER: Final = Origin("client", "5099", execution_decision="104", direct_access=True)


def layering(desk: Desk, stock: Stock) -> Actor:
    """A client shows large bids that it does not mean, sells to a buyer whom they draw in, and withdraws them."""
    while not (bid := best_price(desk, stock, "buy")) or desk.resting(stock, "sell", stock.ticks.above(bid)):
        if desk.now >= stock.closes:
            return
        yield 5 * SECOND_NS
    member, offer, price = desk.broker(), stock.ticks.above(bid), bid
    desk.submit(member, stock, "sell", stock.usual_quantity(2), offer, origin=_SPOOFER)
    layers = []
    for _ in range(3):
        yield 0
        price = stock.ticks.floor(price - 1)
        layers.append(desk.submit(member, stock, "buy", stock.usual_quantity(8), price, origin=_SPOOFER))
    yield 0
    desk.submit(desk.broker(but=member), stock, "buy", stock.usual_quantity(2), offer)
    for layer in layers:
        yield SECOND_NS // 2
        desk.cancel(layer)
    desk.point_out(stock, "Bids vanish after a client's sale", view="alerts")
