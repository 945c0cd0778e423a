"""How set pieces push a price about."""

from replay.demo.desk import Actor, Desk
from replay.demo.stock import Stock, opposite
from venue.terms import Side
from venue.units import SECOND_NS


def press(desk: Desk, stock: Stock, side: Side, target: int, steps: int) -> Actor:
    """One side presses on until the price reaches the target, or trading stops."""
    for left in range(steps, 0, -1):
        if not stock.continuous:
            return
        stock.worth += (target - stock.worth) // left
        price = stock.limit(side, 0)
        desk.submit(desk.broker(), stock, opposite(side), stock.usual_quantity(), price)
        yield 0
        sweep(desk, stock, side, price)
        yield desk.dice.skewed(20 * SECOND_NS)


def sweep(desk: Desk, stock: Stock, side: Side, price: int) -> None:
    """Take all that rests up to a price, in orders no larger than the segment allows."""
    wanted = volume_to(desk, stock, opposite(side), price)
    while wanted and stock.continuous:
        quantity = min(wanted, stock.usual_quantity(6))
        desk.submit(desk.taker(stock, side, price), stock, side, quantity, price)
        wanted -= quantity


def volume_to(desk: Desk, stock: Stock, side: Side, price: int) -> int:
    """All that rests on one side at this price or better, hidden volume included."""
    return sum(ticket.remaining for ticket in desk.resting(stock, side, price))


def best_price(desk: Desk, stock: Stock, side: Side) -> int | None:
    """None unless trading is continuous and a limit heads that side."""
    best = desk.depth.best(stock.symbol, side)
    return best.price if best and stock.continuous else None


def wait_for_trading(stock: Stock) -> Actor:
    while stock.status.phase in ("withheld", "halted"):
        yield 10 * SECOND_NS
