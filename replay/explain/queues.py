"""Why a trade went to these orders: the queue as it stood at that point within the command."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Final, get_args

from replay.blotter import Ticket
from replay.explain.explanation import Explanation, Fact, money
from replay.explain.scene import Scene
from replay.projections.counterparties import bar_between
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.words import off_book
from venue.commands import Submit
from venue.events import Traded
from venue.terms import Side

_SHOWN_BEYOND: Final = 2  # orders at worse prices, to show what came next


class QueueRow(Row):
    side: str
    place: int
    member: str
    order: str
    price: Decimal | None
    displayed: int
    hidden: int
    since: str | None  # when it took this place, if that was on the same day
    chosen: bool
    outcome: str


def explain_trade(scene: Scene, trade: Traded) -> Explanation:
    if trade.kind != "book":
        rank = "by time alone" if trade.kind == "mid_price" else "none"
        return Explanation([Fact("priority", f"{rank}: the orders of a {off_book(trade)} meet outside the book")])
    incoming = scene.tickets.get({"buy": trade.buy_number, "sell": trade.sell_number}.get(trade.aggressor or "", 0))
    if incoming and incoming.validity == "fak" and scene.rules.segment.dealing and type(scene.command) is not Submit:
        referred = Fact("priority", "the application was referred to the best proposal when it was sent")
        return Explanation([*_setting(scene, trade), referred])
    sides = [side for side in get_args(Side) if side != trade.aggressor]
    facts, rows, doubt = _setting(scene, trade), [], None
    for side in sides:
        queue = _queue(scene, side, whole_sizes=trade.aggressor is None)
        number = trade.buy_number if side == "buy" else trade.sell_number
        if incoming is not None:
            facts += _passed_over(scene, incoming, queue, number)
            queue = [resting for resting in queue if not bar_between(scene.picture, incoming, resting)]
        if not queue or queue[0].number != number:
            doubt = f"by price and time, {scene.name(number)} was not first in its queue"
        else:
            facts.append(Fact("priority", _why_first(scene, queue, trade)))
        rows += _rows(scene, queue, number, trade)
    return Explanation(facts, rows, doubt)


def _passed_over(scene: Scene, incoming: Ticket, queue: list[Ticket], number: int) -> Iterator[Fact]:
    for resting in takewhile(lambda ticket: ticket.number != number, queue):
        if bar := bar_between(scene.picture, incoming, resting):
            yield Fact("passed over", f"{scene.name(resting.number)} at {money(resting.book_price)}: {bar}")


def _setting(scene: Scene, trade: Traded) -> list[Fact]:
    if trade.aggressor is None:
        return [Fact("price", f"set by the auction, which --at {scene.picture.sequence} --event uncrossed explains")]
    numbers = trade.buy_number, trade.sell_number
    incoming, resting = (scene.tickets[number] for number in (numbers if trade.aggressor == "buy" else numbers[::-1]))
    limit = "no limit" if incoming.price is None else f"a limit of {money(incoming.price)}"
    price = "the resting order's limit" if resting.book_price is not None else _unpriced(scene, incoming, resting)
    if resting.book_price not in (None, trade.price):
        price = f"the collar, which has moved past the resting order's limit of {money(resting.book_price)}"
    if scene.status.phase == "trading_at_last":
        price = "the one price of trading at last"
    return [
        Fact(
            "incoming",
            f"{scene.name(incoming.number)}, with {incoming.remaining:,} left to {incoming.side} and {limit}",
        ),
        Fact("price", f"{money(trade.price)}, {price}"),
    ]


def _unpriced(scene: Scene, incoming: Ticket, resting: Ticket) -> str:
    """2025 GlobalConnect § 45(6)."""
    limits = [
        each.book_price for each in scene.picture.queue(scene.symbol, resting.side) if each.book_price is not None
    ]
    last = scene.status.last_price
    prices = {
        "the reference price" if last is None else "the last price": last or scene.status.reference_price,
        "the best limit behind it": limits[0] if limits else None,
        "the incoming limit": incoming.price,
    }
    choices = ", ".join(f"{name} {money(price)}" for name, price in prices.items() if price is not None)
    return f"as the resting order has no limit, the {'lowest' if incoming.side == 'buy' else 'highest'} of: {choices}"


def _queue(scene: Scene, side: Side, whole_sizes: bool) -> list[Ticket]:
    """The book's queue, with the icebergs whose peaks this command has used up."""
    traded = {each.buy_number if side == "buy" else each.sell_number for each in scene.earlier if type(each) is Traded}
    tickets = [scene.tickets[number] for number in traded if number in scene.tickets]
    spent = [ticket for ticket in tickets if ticket.remaining and ticket.peak and ticket.priority and not ticket.shown]
    sign = scene.picture.sign(scene.symbol, side)

    def rank(ticket: Ticket) -> tuple[int, ...]:
        # GlobalConnect § 40(3): hidden volume follows all that is displayed at its price, in order of acceptance.
        turn = (0, ticket.priority) if ticket.shown or whole_sizes else (1, ticket.accepted)
        return ticket.book_price is not None, (ticket.book_price or 0) * sign, *turn

    return sorted(scene.picture.queue(scene.symbol, side) + spent, key=rank)


def _why_first(scene: Scene, queue: list[Ticket], trade: Traded) -> str:
    first = queue[0]
    name, rivals = scene.name(first.number), [ticket for ticket in queue[1:] if ticket.book_price == first.book_price]
    if not first.shown and trade.aggressor is not None:
        accepted_first = ", and it was accepted first" * bool(rivals)
        return f"{name} gives hidden volume: nothing displayed was left at {money(first.book_price)}{accepted_first}"
    where = "with no limit" if first.book_price is None else f"at the best limit left, {money(first.book_price)}"
    order = f"the earliest of {len(rivals) + 1:,} orders" if rivals else "the only order"
    if rivals and trade.aggressor is not None and not all(ticket.shown for ticket in rivals):
        order = "the earliest order with displayed volume"
    return f"{name} was {order} to {first.side} {where}"


def _rows(scene: Scene, queue: list[Ticket], number: int, trade: Traded) -> list[QueueRow]:
    at_best = sum(ticket.book_price == queue[0].book_price for ticket in queue)
    rows = []
    for place, ticket in enumerate(queue, 1):
        if place > at_best + _SHOWN_BEYOND and ticket.number != number:
            continue
        waits = "a worse price" if place > at_best else "later" if ticket.shown else "hidden volume waits"
        at = scene.booked_at.get(ticket.priority)
        rows.append(
            QueueRow(
                ticket.side, place, ticket.member, ticket.id, decimal(ticket.book_price),
                ticket.shown, ticket.remaining - ticket.shown, None if at is None else scene.time(at),
                ticket.number == number, f"trades {trade.quantity:,}" if ticket.number == number else waits,
            )
        )  # fmt: skip
    return rows
