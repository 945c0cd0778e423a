"""The ordinary business of the day: a price that wanders, market makers, investors and the chairman."""

from collections.abc import Iterator
from typing import Any, Final

from replay.blotter import Ticket
from replay.demo.desk import CHAIRMAN, Actor, Desk
from replay.demo.stock import POINTS, SIDES, Stock, opposite
from venue.commands import HaltDecision
from venue.events import PhaseChanged
from venue.terms import Side, Validity
from venue.units import MINUTE_NS, SECOND_NS

_QUOTE_LEVELS: Final = 2


def order_driven(desk: Desk, stock: Stock) -> Iterator[Actor]:
    yield from (wander(desk, stock), _investors(desk, stock), _chairman(desk, stock))
    yield from (_market_maker(desk, stock, member) for member in stock.terms.market_makers)


def price_driven(desk: Desk, stock: Stock) -> Iterator[Actor]:
    yield from (wander(desk, stock), _quote_takers(desk, stock))
    yield from (_market_maker(desk, stock, member) for member in stock.terms.market_makers)


def wander(desk: Desk, stock: Stock) -> Actor:
    symbol, percent = stock.character.follows or ("", 0)
    leader = desk.stocks.get(symbol)
    while desk.now < stock.closes:
        if leader is None:
            stock.worth += desk.dice.bell(stock.worth * stock.character.wander_points // POINTS)
        else:
            move = (leader.worth - leader.last_close) * percent // 100
            stock.worth = max(stock.last_close + move, stock.last_close // 4)
        yield MINUTE_NS


def next_order_wait(desk: Desk, stock: Stock) -> int:
    """Orders come in a U, five times as fast at either end of the day as at midday."""
    length = stock.closes - stock.opens
    from_midday = (2 * desk.now - stock.opens - stock.closes) * 100 // length
    percent_of_average = 43 + 172 * from_midday**2 // 100**2
    mean = length // stock.character.orders_a_day * 100 // percent_of_average
    return desk.dice.skewed(mean // 6 if stock.excited else mean)


def _market_maker(desk: Desk, stock: Stock, member: str) -> Actor:
    """Keeps two bids and two offers around what the stock is worth."""
    quotes: dict[tuple[Side, int], Ticket | None] = {}
    centre = stock.worth
    spread = stock.character.spread_points
    while desk.now < stock.closes:
        yield desk.dice.skewed(15 * SECOND_NS if stock.excited else 100 * SECOND_NS)
        if not _can_quote(stock):
            continue
        rising = stock.worth > centre
        moved = abs(stock.worth - centre) * POINTS > centre * spread
        centre = stock.worth if moved else centre
        for side in reversed(SIDES) if rising else SIDES:  # the side that retreats goes first, so the two never meet
            for level in range(_QUOTE_LEVELS):
                quote = quotes.get((side, level))
                if (moved or not desk.is_open(quote)) and _can_quote(stock):
                    price = stock.limit(side, -spread * (2 + 3 * level) // 2)
                    quotes[side, level] = _quote(desk, stock, member, side, price, quote)
                    yield 0


def _can_quote(stock: Stock) -> bool:
    return stock.status.phase not in ("trading_at_last", "opening_call") and bool(stock.validity("limit", "day"))


def _quote(desk: Desk, stock: Stock, member: str, side: Side, price: int, old: Ticket | None) -> Ticket | None:
    if old is None or not desk.is_open(old):
        return desk.submit(member, stock, side, stock.usual_quantity(2), price)
    if old.price != price:
        desk.modify(old, price=price)
    return old


def _quote_takers(desk: Desk, stock: Stock) -> Actor:
    while desk.now < stock.closes:
        yield next_order_wait(desk, stock)
        if stock.continuous:
            side, quantity = desk.dice.pick(SIDES), _any_quantity(desk, stock)
            price = stock.limit(side, 2 * stock.character.spread_points)
            desk.submit(desk.broker(), stock, side, quantity, price, validity="fak")


def _investors(desk: Desk, stock: Stock) -> Actor:
    resting: list[Ticket] = []
    while desk.now < stock.closes:
        yield next_order_wait(desk, stock)
        if not stock.validity("limit", "day"):
            continue
        resting = [ticket for ticket in resting if desk.is_open(ticket) and ticket.shown]
        if stock.continuous and len(resting) > max(stock.character.orders_a_day // 40, 5):
            desk.cancel(resting[0])  # the book is full enough, so the stalest goes
        elif resting and not stock.at_last and desk.dice.chance(12):
            _think_again(desk, stock, desk.dice.pick(resting))
        elif ticket := _invest(desk, stock):
            resting.append(ticket)


def _invest(desk: Desk, stock: Stock) -> Ticket | None:
    side = desk.dice.pick(SIDES)
    member = desk.taker(stock, side, stock.limit(side, 2 * stock.character.spread_points))
    quantity = _any_quantity(desk, stock)
    if stock.at_last:
        return desk.submit(member, stock, side, quantity, stock.last_price)
    act = _join_call if not stock.continuous else _take if desk.dice.chance(35) else _rest
    return act(desk, stock, member, side, quantity)


def _any_quantity(desk: Desk, stock: Stock) -> int:
    return stock.quantity_worth(desk.dice.skewed(stock.character.order_value))


def _join_call(desk: Desk, stock: Stock, member: str, side: Side, quantity: int) -> Ticket | None:
    price = stock.limit(side, desk.dice.bell(2 * stock.character.spread_points))
    if stock.status.phase == "opening_call":  # for tomorrow's auction
        return desk.submit(member, stock, side, quantity, price, validity=stock.validity("limit", "gtc") or "day")
    kind = "market_to_limit" if stock.orders.must_be_filled else "market"
    if desk.dice.chance(6) and (validity := stock.validity(kind, "vfa", "day")):
        return desk.submit(member, stock, side, quantity, None, type=kind, validity=validity)
    return desk.submit(member, stock, side, quantity, price)


def _rest(desk: Desk, stock: Stock, member: str, side: Side, quantity: int) -> Ticket | None:
    """An order that means to wait."""
    dice = desk.dice
    price = stock.limit(side, -dice.skewed(3 * stock.character.spread_points))
    if quantity * stock.unit_value(price) > 3 * stock.character.order_value and (
        iceberg := place_iceberg(desk, stock, member, side, price)
    ):
        return iceberg
    best = desk.depth.best(stock.symbol, side)
    if dice.chance(1) and best and best.price and stock.validity("peg", "day"):
        return desk.submit(member, stock, side, quantity, None, type="peg")
    lasting: Validity = "vfc" if dice.chance(2) else "gtc" if dice.chance(8) else "day"
    return desk.submit(member, stock, side, quantity, price, validity=stock.validity("limit", lasting) or "day")


def place_iceberg(desk: Desk, stock: Stock, member: str, side: Side, price: int) -> Ticket | None:
    """None where the rulebook has no icebergs, or none that suit this stock."""
    value, minimum = 4 * stock.character.order_value, stock.segment.min_iceberg_value
    if value < minimum // 2 or stock.segment.valuation != "price" or not stock.validity("iceberg", "day"):
        return None
    quantity = stock.quantity_above(max(value, minimum * 11 // 10), price)
    return desk.submit(member, stock, side, quantity, price, peak=max(quantity // 10, stock.orders.min_peak_units))


def _take(desk: Desk, stock: Stock, member: str, side: Side, quantity: int) -> Ticket | None:
    """An order that means to trade at once. It goes without a limit only if the best price can fill it."""
    dice = desk.dice
    best = desk.depth.best(stock.symbol, opposite(side))
    kind = dice.pick(("limit", "limit", "limit", "market", "market_to_limit"))
    wanted: tuple[Validity, ...] = ("day", "fak") if dice.chance(10) else ("fak", "day")
    if kind != "limit" and best and best.quantity >= quantity and (validity := stock.validity(kind, *wanted)):
        return desk.submit(member, stock, side, quantity, None, type=kind, validity=validity)
    validity = stock.validity("limit", dice.pick(("day", "day", "day", "fak", "fak", "fok"))) or "day"
    at_least = (quantity + 1) // 2 if dice.chance(2) and stock.validity("min_quantity", validity) else None
    price = stock.limit(side, 2 * stock.character.spread_points)
    return desk.submit(member, stock, side, quantity, price, validity=validity, min_quantity=at_least)


def _think_again(desk: Desk, stock: Stock, ticket: Ticket) -> None:
    price = stock.limit(ticket.side, 0)
    if ticket.type != "limit" or ticket.price == price or ticket.peak or desk.dice.chance(50):
        desk.cancel(ticket)
    elif ticket.remaining > 1 and desk.dice.chance(30):
        desk.modify(ticket, quantity=ticket.quantity - ticket.remaining // 2)
    else:
        desk.modify(ticket, price=price)


def _chairman(desk: Desk, stock: Stock) -> Actor:
    """Has withheld trading balanced, and ends each halt that does not end by itself."""
    while desk.now < stock.closes or stock.status.phase == "halted":
        yield MINUTE_NS
        if stock.status.phase not in ("withheld", "halted"):
            continue
        began, halt = desk.since(0, PhaseChanged, stock)[-1]
        if halt.phase == "withheld":
            desk.send(HaltDecision(desk.now, stock.symbol, "balance", by=CHAIRMAN, reason="a price beyond the collars"))
        elif halt.until is None and desk.now - began >= 5 * MINUTE_NS:
            room = _room_for_top(stock)
            desk.send(HaltDecision(desk.now, stock.symbol, "resume", by=CHAIRMAN, reason="time to react is up", **room))


def _room_for_top(stock: Stock) -> dict[str, Any]:
    """What must change for the halt's price to lie within the collars."""
    top, rules, dynamic = stock.status.top, stock.segment.halting, stock.status.dynamic
    if top is None:
        return {}
    collar = stock.within_collars(top)
    if collar == top:
        return (
            {"lower_collar": min(top, dynamic.lower), "upper_collar": max(top, dynamic.upper or top)}
            if dynamic.lower
            else {}
        )
    if not rules.reference_follows_limit:
        return {"reference_price": collar if rules.new_reference == "exceeded_collar" else top}
    if top < collar:  # ATS No. 209(8): the limit is widened, and the reference follows by itself
        return {"lower_collar": stock.ticks.floor(top * 9 // 10)}
    return {"upper_collar": stock.ticks.ceiling(top * 11 // 10)}
