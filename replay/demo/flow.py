"""The ordinary business of the day: a price that wanders, market makers, investors and the chairman."""

from typing import Final

from replay.blotter import Ticket
from replay.demo.cast import BROKERS
from replay.demo.desk import POINTS, SIDES, Actor, Desk, Stock, opposite
from venue.commands import HaltDecision, Modify
from venue.events import PhaseChanged
from venue.terms import Side
from venue.units import MINUTE_NS, SECOND_NS

_WANDER_POINTS: Final = 6  # a minute, which comes to some 1.4% in a day of nine hours
_QUOTE_LEVELS: Final = 2


def wander(desk: Desk, stock: Stock) -> Actor:
    while True:
        stock.worth += desk.dice.bell(stock.worth * _WANDER_POINTS // POINTS)
        yield MINUTE_NS


def market_maker(desk: Desk, stock: Stock, member: str) -> Actor:
    """Keeps two bids and two offers around what the stock is worth."""
    quotes: dict[tuple[Side, int], Ticket | None] = {}
    centre = stock.worth
    spread = stock.character.spread_points
    while True:
        yield desk.dice.skewed(15 * SECOND_NS if stock.excited else 100 * SECOND_NS)
        if not desk.validity(stock, "limit", "day"):
            continue
        rising = stock.worth > centre
        moved = abs(stock.worth - centre) * POINTS > centre * spread
        centre = stock.worth if moved else centre
        for side in reversed(SIDES) if rising else SIDES:  # the side that retreats goes first, so the two never meet
            for level in range(_QUOTE_LEVELS):
                quote = quotes.get((side, level))
                if (moved or not desk.is_open(quote)) and desk.validity(stock, "limit", "day"):
                    price = stock.limit(side, -spread * (2 + 3 * level) // 2)
                    quotes[side, level] = _quote(desk, stock, member, side, price, quote)
                    yield 0


def _quote(desk: Desk, stock: Stock, member: str, side: Side, price: int, old: Ticket | None) -> Ticket | None:
    if old is None or not desk.is_open(old):
        return desk.submit(member, stock, side, stock.quantity_worth(2 * stock.character.order_value), price)
    if old.price != price:
        desk.send(Modify(desk.now, member, old.id, price=price))
    return old


def investors(desk: Desk, stock: Stock, opens: int, closes: int) -> Actor:
    resting: list[Ticket] = []
    while True:
        mean_wait = (closes - opens) // stock.character.orders_a_day * 100 // _busyness(desk.now, opens, closes)
        yield desk.dice.skewed(mean_wait // 6 if stock.excited else mean_wait)
        if not desk.validity(stock, "limit", "day"):
            continue
        resting = [ticket for ticket in resting if desk.is_open(ticket)]
        if len(resting) > stock.character.orders_a_day // 40:  # the book is full enough, so the stalest goes
            desk.cancel(resting[0])
        elif resting and desk.dice.chance(12):
            _think_again(desk, stock, desk.dice.pick(resting))
        elif ticket := _invest(desk, stock):
            resting.append(ticket)


def _busyness(now: int, opens: int, closes: int) -> int:
    """In percent of the day's average: a U, five times as high at either end as at midday."""
    from_midday = (2 * now - opens - closes) * 100 // (closes - opens)
    return 43 + 172 * from_midday**2 // 100**2


def _invest(desk: Desk, stock: Stock) -> Ticket | None:
    dice, spread = desk.dice, stock.character.spread_points
    side = dice.pick(SIDES)
    member = taker(desk, stock, side, stock.limit(side, 2 * spread))
    quantity = stock.quantity_worth(dice.skewed(stock.character.order_value))
    if not stock.continuous:
        if dice.chance(6) and (validity := desk.validity(stock, "market", "vfa", "day")):
            return desk.submit(member, stock, side, quantity, None, type="market", validity=validity)
        return desk.submit(member, stock, side, quantity, stock.limit(side, dice.bell(2 * spread)))
    if dice.chance(35):
        return _take(desk, stock, member, side, quantity)
    price = stock.limit(side, -dice.skewed(3 * spread))
    if quantity * price > 3 * stock.character.order_value and (
        iceberg := place_iceberg(desk, stock, member, side, price)
    ):
        return iceberg
    validity = desk.validity(stock, "limit", "gtc" if dice.chance(8) else "day") or "day"
    return desk.submit(member, stock, side, quantity, price, validity=validity)


def place_iceberg(desk: Desk, stock: Stock, member: str, side: Side, price: int) -> Ticket | None:
    """None where the rulebook has no icebergs, or none that suit this stock."""
    value = 4 * stock.character.order_value
    if value < stock.segment.min_iceberg_value // 2 or not desk.validity(stock, "iceberg", "day"):
        return None
    quantity = (max(value, stock.segment.min_iceberg_value * 11 // 10) // price // 100 + 1) * 100
    peak = max(quantity // 10, desk.rulebook.orders.min_peak_units)
    return desk.submit(member, stock, side, quantity, price, peak=peak, confirmed=True)


def _take(desk: Desk, stock: Stock, member: str, side: Side, quantity: int) -> Ticket | None:
    """An order that means to trade at once. It goes without a limit only if the best price can fill it."""
    dice = desk.dice
    best = desk.depth.best(stock.symbol, opposite(side))
    kind = dice.pick(("limit", "limit", "limit", "market", "market_to_limit"))
    if (
        kind != "limit"
        and best
        and best.quantity >= quantity
        and (validity := desk.validity(stock, kind, "fak", "day"))
    ):
        return desk.submit(member, stock, side, quantity, None, type=kind, validity=validity)
    validity = desk.validity(stock, "limit", dice.pick(("day", "day", "day", "fak", "fak", "fok"))) or "day"
    price = stock.limit(side, 2 * stock.character.spread_points)
    return desk.submit(member, stock, side, quantity, price, validity=validity)


def _think_again(desk: Desk, stock: Stock, ticket: Ticket) -> None:
    price = stock.limit(ticket.side, 0)
    if ticket.price in (None, price) or desk.dice.chance(50):
        desk.cancel(ticket)
    elif ticket.remaining > 1 and ticket.peak is None and desk.dice.chance(30):
        desk.send(Modify(desk.now, ticket.member, ticket.id, quantity=ticket.quantity - ticket.remaining // 2))
    else:
        desk.send(Modify(desk.now, ticket.member, ticket.id, price=price))


def chairman(desk: Desk, stock: Stock) -> Actor:
    """Ends each halt that does not end by itself, with a new reference price if the collars need one."""
    while True:
        yield MINUTE_NS
        if stock.status.phase == "withheld":
            desk.send(HaltDecision(desk.now, stock.symbol, "balance", by="chairman"))
        if stock.status.phase != "halted":
            continue
        began, halt = desk.since(0, PhaseChanged, stock)[-1]
        if halt.until is None and desk.now - began >= 5 * MINUTE_NS:
            top, status = stock.status.top, stock.status
            inside = top is None or (status.lower_collar or top) <= top <= (status.upper_collar or top)
            desk.send(HaltDecision(desk.now, stock.symbol, "resume", None if inside else top, by="chairman"))


def taker(desk: Desk, stock: Stock, side: Side, price: int) -> str:
    """A broker that would not trade with itself at this price, if there is one."""
    opposed = {ticket.member for ticket in desk.resting(stock, opposite(side), price)}
    return desk.dice.pick([member.code for member in BROKERS if member.code not in opposed] or [broker(desk)])


def broker(desk: Desk, but: str = "") -> str:
    return desk.dice.pick([member.code for member in BROKERS if member.code != but])
