"""Price, then time. The check keeps a clock of its own, and never reads the priorities that the machine gives out."""

from itertools import count

from replay.blotter import Ticket
from replay.simulation.checks.base import MATCHING_PHASES, NEGOTIATED_TYPES, SIDES, Broken, Check, Step, booked
from venue.events import Accepted, Booked, Event, Modified, Repriced, Traded, Triggered
from venue.terms import Side


class Priority(Check):
    invariant = "priority is kept: price, then time, and displayed volume before hidden"

    def start(self) -> None:
        self._clock = count()
        # All by number. A triggered stop has no times until it is booked.
        self._accepted: dict[int, int] = {}
        self._disclosed: dict[int, int] = {}  # the same, until an iceberg shows a new peak
        self._in_book: set[int] = set()
        self._joined_auction: set[int] = set()  # the stops that this step's auction triggered
        self._trading_since: dict[int, int] = {}  # when each incoming order of this step made its first trade

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Accepted):
            self._to_the_back(event.number)
        elif isinstance(event, Modified):
            self._modify(self.tickets[event.number], event)
        elif isinstance(event, Triggered):
            del self._accepted[event.number]
        elif isinstance(event, Repriced):
            self._in_book.discard(event.number)
            if event.type == "peg":
                self._to_the_back(event.number)
        elif isinstance(event, Booked):
            self._book(self.tickets[event.number], event)
        elif isinstance(event, Traded):
            self._trade(event)

    def on_step(self, step: Step) -> None:
        self._trading_since.clear()
        self._joined_auction.clear()
        for listing in self.changed_listings(step):
            for side in SIDES:
                due = [ticket.number for ticket in self._queue(listing.instrument.symbol, side)]
                held = [order.number for order in booked(listing, side)]
                if held != due:
                    raise Broken(f"the {side} orders are queued {held}, and should be {due}")

    def _to_the_back(self, number: int) -> None:
        self._accepted[number] = self._disclosed[number] = next(self._clock)

    def _modify(self, ticket: Ticket, new: Modified) -> None:
        """Editions differ over an iceberg's size, its peak, and a new type or validity, but agree on the rest."""
        if ticket.number in self._accepted and ticket.type not in NEGOTIATED_TYPES:
            repriced = (new.price, new.stop_price) != (ticket.price, ticket.stop_price)
            enlarged = new.quantity > ticket.quantity
            if new.priority_kept and (repriced or (enlarged and ticket.peak is None)):
                raise Broken(f"order {ticket.number} keeps its place at a new price or a greater size")
            same_terms = (new.peak, new.type, new.validity) == (ticket.peak, ticket.type, ticket.validity)
            at_last = self.picture.instruments[ticket.instrument].phase == "trading_at_last"
            renewed = at_last and self.order_rules(ticket.instrument).at_last_renews_priority
            if same_terms and not (new.priority_kept or repriced or enlarged or renewed):
                raise Broken(f"order {ticket.number} loses its place for no cause")
        if not new.priority_kept:
            self._to_the_back(ticket.number)
        if not new.shown:
            self._in_book.discard(ticket.number)

    def _book(self, ticket: Ticket, event: Booked) -> None:
        number, phase = ticket.number, self.picture.instruments[ticket.instrument].phase
        if not event.shown:  # a stop that showed in a call
            self._in_book.remove(number)
            return
        moves = number in self._in_book and ticket.shown > 0  # to or from the price of trading at last, say
        if event.shown != (ticket.shown if moves else min(ticket.remaining, ticket.peak or ticket.remaining)):
            raise Broken(f"order {number} shows {event.shown}, which is not its full peak")
        if event.price != ticket.price and phase != "trading_at_last":
            raise Broken(f"order {number} does not stand at its limit")
        self._joined_auction.discard(number)
        if number not in self._accepted:
            self._to_the_back(number)
            if phase not in MATCHING_PHASES and self.order_rules(ticket.instrument).stops_in_calls:
                self._joined_auction.add(number)
        elif number in self._in_book and not moves:
            self._new_peak(ticket)
        self._in_book.add(number)

    def _new_peak(self, iceberg: Ticket) -> None:
        spent = [ticket for ticket in self._queue(iceberg.instrument, iceberg.side) if not ticket.shown]
        if iceberg is not min(spent, key=lambda ticket: self._accepted[ticket.number]):
            raise Broken(f"order {iceberg.number} shows a new peak out of turn")
        self._disclosed[iceberg.number] = next(self._clock)
        self.seen["new peak"] += 1

    def _trade(self, trade: Traded) -> None:
        buy, sell = self.tickets[trade.buy_number], self.tickets[trade.sell_number]
        named = trade.buy_member, trade.buy_order, "buy", trade.sell_member, trade.sell_order, "sell"
        if named != (buy.member, buy.id, buy.side, sell.member, sell.id, sell.side):
            raise Broken(f"trade {trade.trade} does not name the members and ids of its orders")
        if trade.kind != "book":
            return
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
        """At the best price, all that is displayed. Then new peaks, or hidden volume by acceptance in one piece."""
        queue = self._queue(trade.instrument, "sell" if incoming.side == "buy" else "buy")
        if incoming.number in self._in_book or not queue or queue[0].book_price not in (None, trade.price):
            raise Broken(f"trade {trade.trade} is not of an incoming order, at the best resting order's price")
        level = [ticket for ticket in queue if ticket.book_price == queue[0].book_price]
        since = self._trading_since.setdefault(incoming.number, next(self._clock))
        peak_by_peak = self.order_rules(trade.instrument).refill == "peak_by_peak"
        if not peak_by_peak and any(self._disclosed[ticket.number] > since for ticket in level):
            raise Broken(f"a new peak was shown before order {incoming.number} was done")
        if displayed := [ticket for ticket in level if ticket.shown]:
            return displayed[0], displayed[0].shown
        if peak_by_peak:
            raise Broken(f"trade {trade.trade} takes volume that is hidden")
        self.seen["hidden volume traded"] += 1
        iceberg = min(level, key=lambda ticket: self._accepted[ticket.number])
        return iceberg, iceberg.remaining

    def _queue(self, symbol: str, side: Side) -> list[Ticket]:
        """Unlike the picture's, it includes an iceberg between two peaks."""
        sign, must_be_filled = -1 if side == "buy" else 1, self.order_rules(symbol).must_be_filled

        def rank(ticket: Ticket) -> tuple[bool, int, bool, bool, int]:
            """At one price, an order that must be filled comes first, and a stop in a call last."""
            price = ticket.book_price
            first = must_be_filled and ticket.price is None and ticket.type != "market_to_limit"
            last = ticket.stop_price is not None or ticket.number in self._joined_auction
            return price is not None, (price or 0) * sign, not first, last, self._disclosed[ticket.number]

        tickets = (ticket for ticket in self.tickets.values() if ticket.number in self._in_book)
        return sorted((ticket for ticket in tickets if ticket.side == side and ticket.instrument == symbol), key=rank)
