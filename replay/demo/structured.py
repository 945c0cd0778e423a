"""A structured instrument in the market-maker system (GPW Division V): its market maker, and its investors."""

from collections.abc import Iterator
from typing import Final

from replay.demo import flow
from replay.demo.cast import Character, instrument
from replay.demo.desk import Actor, Desk
from replay.demo.stock import SIDES, Stock
from venue import price
from venue.commands import Quote
from venue.events import ExecutionRequested
from venue.rulebooks.schema import Rulebook
from venue.terms import Side
from venue.units import MILLISECOND_NS, MINUTE_NS

QUOTED_ORDERS: Final = 20  # the market maker quotes for so many usual orders


def _daily(rulebook: Rulebook) -> str | None:
    for name, segment in rulebook.segments.items():
        if (segment.way, segment.valuation, segment.auction_weekday) == ("market_maker", "price", None):
            return name
    return None


TURBO: Final = Character(
    instrument("TURB", "Atlantis Gold Turbo Long", "ZZDEMO000300", "7.80", "MM1"),
    _daily, 90, price("2000"), 40, wander_points=12,
)  # fmt: skip


def crowd(desk: Desk, stock: Stock) -> Iterator[Actor]:
    """While the instrument is `excited` they stand back, and a set piece plays both parts."""
    yield from (flow.wander(desk, stock), _market_maker(desk, stock), _investors(desk, stock))


def quote(desk: Desk, stock: Stock) -> None:
    (maker,), quantity = stock.terms.market_makers, stock.usual_quantity(QUOTED_ORDERS)
    bid, ask = (stock.limit(side, -stock.character.spread_points) for side in SIDES)
    ids = desk.new_id(maker), desk.new_id(maker)
    desk.send(Quote(desk.now, maker, stock.symbol, *ids, bid, quantity, ask, quantity, desk.origin(maker, stock)))


def makers_limit(stock: Stock, side: Side) -> int:
    """The price at which an order on this side would meet the market maker."""
    return (stock.status.upper_collar if side == "buy" else stock.status.lower_collar) or stock.limit(side, 0)


def _is_routine(stock: Stock) -> bool:
    return not stock.excited and stock.validity("limit", "day") is not None


def _market_maker(desk: Desk, stock: Stock) -> Actor:
    while desk.now < stock.closes:
        if _is_routine(stock):
            quote(desk, stock)
        yield desk.dice.skewed(6 * MINUTE_NS)


def _investors(desk: Desk, stock: Stock) -> Actor:
    """Most take the market maker's price, and it nearly always confirms that within the time."""
    dice = desk.dice
    while desk.now < stock.closes:
        yield flow.next_order_wait(desk, stock)
        if not _is_routine(stock):
            continue
        side = dice.pick(SIDES)
        limit = makers_limit(stock, side) if dice.chance(75) else stock.limit(side, -dice.between(0, 100))
        desk.submit(desk.taker(stock, side, limit), stock, side, stock.usual_quantity(dice.between(1, 3)), limit)
        if desk.just(ExecutionRequested) and dice.chance(85):
            yield dice.between(20, 400) * MILLISECOND_NS
            if _is_routine(stock):
                quote(desk, stock)
