"""Abuse to plant in simulated days. Each plant draws a form and its sizes and delays from wide ranges.

The forms and ranges describe the conduct, and take no notice of the thresholds: some are too small, too slow or
too well hidden for the detectors. A plant is labelled only if the market let it be carried out.
"""

from collections.abc import Generator
from typing import Any, NamedTuple

from replay.alerts import Pattern
from replay.blotter import Ticket
from replay.demo.desk import Actor, Desk
from replay.demo.scenes.moves import best_price, volume_to
from replay.demo.stock import POINTS, SIDES, SIGN, Stock, opposite
from venue.commands import Origin
from venue.events import Traded
from venue.terms import Side
from venue.units import MILLISECOND_NS, MINUTE_NS, SECOND_NS


class Party(NamedTuple):
    member: str
    client: str


class Label(NamedTuple):
    pattern: Pattern
    form: str
    clients: set[str]  # which nothing else in the day uses


class Planter:
    def __init__(self) -> None:
        self.labels: list[Label] = []
        self._clients = 9000

    def self_trade(self, desk: Desk, stock: Stock) -> Actor:
        form = desk.dice.pick(("at once", "in pieces", "under two client codes"))
        one = self._party(desk)
        other = self._party(desk, one.member) if form == "under two client codes" else one
        quantity, pieces = _size(desk, stock, 2, 60), desk.dice.between(2, 4) if form == "in pieces" else 1
        if (yield from _arrange(desk, stock, one, other, quantity, pieces)):
            self._label("self_trade", form, one, other)

    def wash_trade(self, desk: Desk, stock: Stock) -> Actor:
        dice = desk.dice
        form = dice.pick(("there and back", "back in pieces", "back with a different size", "round three accounts"))
        ring = [self._party(desk) for _ in range(3 if form == "round three accounts" else 2)]
        quantity = _size(desk, stock, 5, 100)
        for leg, (seller, buyer) in enumerate(zip(ring, [*ring[1:], ring[0]], strict=True)):
            if leg:
                yield dice.skewed(4 * MINUTE_NS)
                quantity = quantity * dice.between(80, 120) // 100 if form == "back with a different size" else quantity
            pieces = dice.between(2, 4) if leg and form == "back in pieces" else 1
            if not (yield from _arrange(desk, stock, seller, buyer, quantity, pieces)):
                return
        self._label("wash_trade", form, *ring)

    def spoofing(self, desk: Desk, stock: Stock) -> Actor:
        dice, party = desk.dice, self._party(desk)
        form = dice.pick(("one order, cancelled", "layers, cancelled", "moved away", "cut down", "from a second code"))
        shower = self._party(desk, party.member) if form == "from a second code" else party
        side, count = dice.pick(SIDES), dice.between(2, 5) if form == "layers, cancelled" else 1
        total, price, shown = _size(desk, stock, 30, 250), best_price(desk, stock, side), []
        for _ in range(count if price else 0):
            price = _away(stock, side, price or 0, dice.between(1, 8))
            shown.append(_send(desk, stock, shower, side, max(total // count, 1), price))
            yield dice.skewed(SECOND_NS)
        yield dice.skewed(20 * SECOND_NS)
        if (price := best_price(desk, stock, side)) is not None:  # it takes the best of those who followed it
            _send(desk, stock, party, opposite(side), _size(desk, stock, 5, 25), price, validity="fak")
        filled = price is not None and desk.just(Traded) is not None
        yield dice.skewed(dice.pick((300, 3_000, 20_000)) * MILLISECOND_NS)
        still_open = [ticket for ticket in shown if ticket and desk.is_open(ticket)]
        for ticket in still_open:
            _withdraw(desk, stock, ticket, form)
            yield dice.skewed(200 * MILLISECOND_NS)
        if filled and still_open:
            self._label("spoofing", form, party, shower)

    def auction_withdrawal(self, desk: Desk, stock: Stock) -> Actor:
        dice, party = desk.dice, self._party(desk)
        form = dice.pick(("one order, cancelled", "layers, cancelled", "moved away", "cut down"))
        hours = stock.hours(dice.pick(("opening_auction", "closing_auction"))) or stock.hours("opening_auction")
        if hours is None:
            return
        leaves = hours[1] - 30 * SECOND_NS - dice.skewed(45 * SECOND_NS)  # before any random end
        yield desk.until(max(leaves - dice.between(1, 8) * MINUTE_NS, hours[0] + SECOND_NS))
        side, before = dice.pick(SIDES), stock.status.top
        price = _away(stock, opposite(side), before or stock.last_price, dice.between(30, 400))
        total = volume_to(desk, stock, opposite(side), price) * dice.between(60, 150) // 100
        count, shown = dice.between(2, 4) if form == "layers, cancelled" else 1, []
        for _ in range(count if total else 0):
            shown.append(_send(desk, stock, party, side, max(total // count, 1), price))
            yield 0
        moved = stock.status.top != before
        yield desk.until(leaves)
        still_open = [ticket for ticket in shown if ticket and desk.is_open(ticket)]
        for ticket in still_open:
            _withdraw(desk, stock, ticket, form)
            yield dice.skewed(500 * MILLISECOND_NS)
        if moved and still_open:
            self._label("auction_withdrawal", form, party)

    def marking_the_close(self, desk: Desk, stock: Stock) -> Actor:
        dice, first = desk.dice, self._party(desk)
        form = dice.pick(("one last order", "a ramp", "a ramp by three codes"))
        parties = [first] + [self._party(desk, first.member) for _ in range(2 * (form == "a ramp by three codes"))]
        continuous, auction = stock.hours("continuous"), stock.hours("closing_auction")
        if continuous is None:
            return
        last_moment = (auction or continuous)[1] - 30 * SECOND_NS * bool(auction) - dice.between(1, 20) * SECOND_NS
        steps = 0 if form == "one last order" else dice.between(3, 8)
        ramp_ns = dice.between(2, 15) * MINUTE_NS
        moments = [continuous[1] - ramp_ns * left // steps for left in range(steps, 0, -1)] + [last_moment]
        yield desk.until(moments[0])
        side, start, points = dice.pick(SIDES), stock.last_price, dice.between(50, 300)
        for step, moment in enumerate(moments, 1):
            yield desk.until(moment)
            price = _away(stock, opposite(side), start, points * step // len(moments))
            party = parties[step % len(parties)]
            # Somebody's order rests at that price, as the demo's books are too thin to have one everywhere.
            desk.submit(desk.broker(but=party.member), stock, opposite(side), stock.usual_quantity(), price)
            _send(desk, stock, party, side, volume_to(desk, stock, opposite(side), price) or 1, price)
        yield desk.until(stock.closes + MINUTE_NS)
        if ((stock.status.closing_price or start) - start) * SIGN[side] > 0:
            self._label("marking_the_close", form, *parties)

    def _party(self, desk: Desk, member: str | None = None) -> Party:
        self._clients += 1
        return Party(member or desk.broker(), str(self._clients))

    def _label(self, pattern: Pattern, form: str, *parties: Party) -> None:
        self.labels.append(Label(pattern, form, {party.client for party in parties}))


def _size(desk: Desk, stock: Stock, least_tenths: int, most_tenths: int) -> int:
    """In tenths of the crowd's usual order."""
    return stock.quantity_worth(stock.character.order_value * desk.dice.between(least_tenths, most_tenths) // 10)


def _away(stock: Stock, side: Side, price: int, points: int) -> int:
    """A price that is worse for this side's order by so many hundredths of a percent."""
    moved = price * (POINTS - SIGN[side] * points) // POINTS
    return stock.ticks.floor(moved) if side == "buy" else stock.ticks.ceiling(moved)


def _send(desk: Desk, stock: Stock, party: Party, side: Side, quantity: int, price: int, **terms: Any) -> Ticket | None:
    return desk.submit(party.member, stock, side, quantity, price, origin=Origin(client=party.client), **terms)


def _withdraw(desk: Desk, stock: Stock, ticket: Ticket, form: str) -> None:
    if form == "moved away":
        desk.modify(ticket, price=_away(stock, ticket.side, ticket.price or 0, 600))
    elif form == "cut down":
        desk.modify(ticket, quantity=ticket.quantity - ticket.remaining + 1)
    else:
        desk.cancel(ticket)


def _arrange(
    desk: Desk, stock: Stock, seller: Party, buyer: Party, quantity: int, pieces: int
) -> Generator[int, None, bool]:
    """The two meet inside the spread, where nobody is ahead of them."""
    for _ in range(pieces):
        while (price := _inside_spread(desk, stock)) is None:
            if desk.now >= stock.closes:
                return False
            yield 2 * SECOND_NS
        _send(desk, stock, seller, "sell", max(quantity // pieces, 1), price)
        _send(desk, stock, buyer, "buy", max(quantity // pieces, 1), price)
        if desk.just(Traded) is None:
            return False
        yield desk.dice.skewed(10 * SECOND_NS)
    return True


def _inside_spread(desk: Desk, stock: Stock) -> int | None:
    bid, offer = best_price(desk, stock, "buy"), best_price(desk, stock, "sell")
    if bid is None or offer is None:
        return None
    middle = stock.ticks.floor((bid + offer) // 2)
    return middle if middle > bid else None
