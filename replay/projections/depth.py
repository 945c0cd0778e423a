"""The displayed depth, kept up to date record by record, for a reader that looks at it after every command."""

from itertools import islice

from sortedcontainers import SortedDict

from journal import Record
from replay.blotter import Ticket
from replay.picture import Level, Picture
from venue.book import UNPRICED
from venue.events import Traded
from venue.terms import Side

_Ladder = SortedDict[int, Level]  # the best first


class Depth:
    """`Picture.depth` sorts every open order. This touches only those that a record names."""

    def __init__(self, picture: Picture) -> None:
        self._sign = picture.sign
        self._tickets = picture.blotter.tickets
        self._ladders: dict[tuple[str, Side], _Ladder] = {}
        self._counted: dict[int, tuple[Ticket, int | None, int]] = {}  # by number: at what price, and how much
        self._moved: set[str] = set()
        for number in self._tickets:
            self._recount(number)

    def follow(self, record: Record) -> None:
        """Call this once the picture has applied the record."""
        for event in record.events:
            if type(event) is Traded:
                self._recount(event.buy_number)
                self._recount(event.sell_number)
            elif (number := getattr(event, "number", None)) is not None:
                self._recount(number)

    def levels(self, instrument: str, side: Side, count: int | None = None) -> list[Level]:
        return list(islice(self._ladders.get((instrument, side), {}).values(), count))

    def best(self, instrument: str, side: Side) -> Level | None:
        ladder = self._ladders.get((instrument, side))
        return ladder.peekitem(0)[1] if ladder else None

    def take_moved(self) -> set[str]:
        """The instruments whose depth may have changed since this was last asked."""
        moved, self._moved = self._moved, set()
        return moved

    def _recount(self, number: int) -> None:
        if counted := self._counted.pop(number, None):
            self._add(counted[0], counted[1], -counted[2], -1)
        ticket = self._tickets.get(number)
        if ticket is not None and ticket.shown:
            self._counted[number] = ticket, ticket.book_price, ticket.shown
            self._add(ticket, ticket.book_price, ticket.shown, 1)

    def _add(self, ticket: Ticket, price: int | None, quantity: int, orders: int) -> None:
        self._moved.add(ticket.instrument)
        ladder = self._ladders.get((ticket.instrument, ticket.side))
        if ladder is None:
            ladder = self._ladders[ticket.instrument, ticket.side] = SortedDict()
        rank = -UNPRICED if price is None else price * self._sign(ticket.instrument, ticket.side)
        _, had_quantity, had_orders = ladder.get(rank, (price, 0, 0))
        if had_orders + orders:
            ladder[rank] = Level(price, had_quantity + quantity, had_orders + orders)
        else:
            del ladder[rank]
