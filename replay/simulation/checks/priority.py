"""Price, then time. The check keeps a clock of its own, and never reads the priorities that the machine gives out."""

from collections import Counter
from itertools import count

from replay.blotter import Ticket
from replay.picture import Picture
from replay.simulation.checks.base import SIDES, Broken, Check, Step, booked
from venue.commands import Modify
from venue.events import Accepted, Booked, Event, Modified, Traded, Triggered
from venue.terms import Side


class Priority(Check):
    invariant = "priority is kept: price, then time, and displayed volume before hidden"

    def __init__(self, picture: Picture, seen: Counter[str]) -> None:
        super().__init__(picture, seen)
        self._clock = count()
        self._accepted: dict[int, int] = {}  # by number; a triggered stop has no time until it is booked
        self._disclosed: dict[int, int] = {}  # by number, for orders in the book
        self._trading_since: dict[int, int] = {}  # when each incoming order of this step made its first trade

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Accepted):
            self._accepted[event.number] = next(self._clock)
        elif isinstance(event, Modified) and isinstance(step.command, Modify):
            self._modify(self.tickets[event.number], step.command, event.priority_kept)
        elif isinstance(event, Triggered):
            del self._accepted[event.number]
        elif isinstance(event, Booked):
            self._book(self.tickets[event.number], event.shown)
        elif isinstance(event, Traded):
            self._trade(event)

    def on_step(self, step: Step) -> None:
        self._trading_since.clear()
        for listing in step.changed_listings():
            for side in SIDES:
                due = [ticket.number for ticket in self._queue(listing.instrument.symbol, side)]
                held = [order.number for order in booked(listing, side)]
                if held != due:
                    raise Broken(f"the {side} orders are queued {held}, and should be {due}")

    def _modify(self, ticket: Ticket, command: Modify, kept: bool) -> None:
        """Editions differ over an iceberg's size and peak, but agree on the rest."""
        if ticket.number not in self._accepted:
            return
        repriced = command.price not in (None, ticket.price) or command.stop_price not in (None, ticket.stop_price)
        enlarged = (command.quantity or 0) > ticket.quantity
        if kept and (repriced or (enlarged and ticket.peak is None)):
            raise Broken(f"order {ticket.number} keeps its place at a new price or a greater size")
        if not kept and not (repriced or enlarged or command.peak not in (None, ticket.peak)):
            raise Broken(f"order {ticket.number} loses its place for no cause")
        if not kept:
            self._accepted[ticket.number] = next(self._clock)
            self._disclosed.pop(ticket.number, None)

    def _book(self, ticket: Ticket, shown: int) -> None:
        number, now = ticket.number, next(self._clock)
        if shown != min(ticket.remaining, ticket.peak or ticket.remaining):
            raise Broken(f"order {number} shows {shown}, which is not its full peak")
        if number not in self._disclosed:  # one that waited for an auction joins with the time of its acceptance
            self._disclosed[number] = self._accepted.setdefault(number, now)
            return
        spent = [each for each in self._queue(ticket.instrument, ticket.side) if not each.shown]
        if not spent or ticket is not min(spent, key=lambda each: self._accepted[each.number]):
            raise Broken(f"order {number} shows a new peak out of turn")
        self._disclosed[number] = now
        self.seen["new peak"] += 1

    def _trade(self, trade: Traded) -> None:
        buy, sell = self.tickets[trade.buy_number], self.tickets[trade.sell_number]
        named = trade.buy_member, trade.buy_order, "buy", trade.sell_member, trade.sell_order, "sell"
        if named != (buy.member, buy.id, buy.side, sell.member, sell.id, sell.side):
            raise Broken(f"trade {trade.trade} does not name the members and ids of its orders")
        if trade.aggressor is None:  # both sides pair off in order, an iceberg with its whole size
            due = [self._queue(trade.instrument, side)[0].number for side in SIDES]
            size = min(buy.remaining, sell.remaining)
        else:
            incoming = buy if trade.aggressor == "buy" else sell
            resting, available = self._next_to_trade(incoming, trade)
            due = [each.number for each in ((incoming, resting) if incoming is buy else (resting, incoming))]
            size = min(incoming.remaining, available)
        if [buy.number, sell.number] != due or trade.quantity != size:
            raise Broken(f"trade {trade.trade} should be of {size}, between orders {due[0]} and {due[1]}")

    def _next_to_trade(self, incoming: Ticket, trade: Traded) -> tuple[Ticket, int]:
        """At the best price, all that is displayed, and then hidden volume by acceptance, in one piece an order."""
        queue = self._queue(trade.instrument, "sell" if incoming.side == "buy" else "buy")
        if incoming.number in self._disclosed or not queue or trade.price != queue[0].price:
            raise Broken(f"trade {trade.trade} is not of an incoming order, at the best resting order's price")
        level = [ticket for ticket in queue if ticket.price == trade.price]
        since = self._trading_since.setdefault(incoming.number, next(self._clock))
        if any(self._disclosed[ticket.number] > since for ticket in level):
            raise Broken(f"a new peak was shown before order {incoming.number} was done")
        if displayed := [ticket for ticket in level if ticket.shown]:
            return displayed[0], displayed[0].shown
        self.seen["hidden volume traded"] += 1
        iceberg = min(level, key=lambda ticket: self._accepted[ticket.number])
        return iceberg, iceberg.remaining

    def _queue(self, symbol: str, side: Side) -> list[Ticket]:
        """Unlike the picture's, it includes an iceberg between two peaks."""
        sign, disclosed = -1 if side == "buy" else 1, self._disclosed
        tickets = [
            ticket
            for ticket in self.tickets.values()
            if ticket.side == side and ticket.instrument == symbol and ticket.number in disclosed
        ]
        return sorted(tickets, key=lambda it: (it.price is not None, (it.price or 0) * sign, disclosed[it.number]))
