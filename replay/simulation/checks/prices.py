"""The invariants on prices: where the book stands, and where and when trades are made."""

from typing import NamedTuple

from replay.simulation.checks.base import (
    CALL_PHASES,
    MATCHING_PHASES,
    NEGOTIATED_TYPES,
    Broken,
    Check,
    Step,
    booked,
    reaches,
)
from venue import price_text
from venue.commands import submitted
from venue.events import Accepted, Event, PhaseChanged, Traded, TradesCancelled, Triggered, Uncrossed
from venue.state import Collars, ListingState
from venue.terms import Side


class Interest(NamedTuple):
    """An order in a call."""

    side: Side
    limit: int | None
    size: int


class Uncrossing(Check):
    invariant = "the book is not crossed in continuous trading"

    def on_step(self, step: Step) -> None:
        for listing in self.listings(step):
            if listing.phase not in MATCHING_PHASES:
                continue
            symbol = listing.instrument.symbol
            bids = [order.book_price for order in booked(listing, "buy")]
            asks = [order.book_price for order in booked(listing, "sell")]
            if None in bids + asks and ((bids and asks) or self.order_rules(symbol).unpriced != "rest"):
                raise Broken(f"an order with no limit rests in the book of {symbol}")
            if bids and asks and (bid := max(filter(None, bids))) >= (ask := min(filter(None, asks))):
                raise Broken(f"{symbol} is bid at {price_text(bid)} and offered at {price_text(ask)}")


class TradePrices(Check):
    invariant = "a trade is on the tick, and within both limits and the collars"

    def on_event(self, step: Step, event: Event) -> None:
        if not isinstance(event, Traded):
            return
        symbol, price = event.instrument, event.price
        trade = f"trade {event.trade} at {price_text(price)}"
        for ticket in (self.tickets[event.buy_number], self.tickets[event.sell_number]):
            if not (reaches(ticket.side, ticket.price, price) and reaches(ticket.side, ticket.peg_limit, price)):
                raise Broken(f"{trade} is beyond the limit of order {ticket.number}")
        self.seen[f"{event.kind} trade"] += 1
        if event.negotiated:  # it has ticks and ranges of its own
            return
        segment, status = self.segment(symbol), self.picture.instruments[symbol]
        exempt = event.kind == "cross" and segment.crosses is not None and segment.crosses.within != "collars"
        if not exempt and not self.is_within_collars(symbol, price):
            raise Broken(f"{trade} is beyond a collar")
        if status.phase == "trading_at_last" and price not in (status.last_price or price, status.closing_price):
            raise Broken(f"{trade} is not at the last price, or the closing auction's")
        if price % self.tick(symbol, price) or price < segment.min_price:
            raise Broken(f"{trade} is off the tick, or below the lowest price")
        self.seen["trade on a collar"] += price in (status.lower_collar, status.upper_collar)


class DynamicCollars(Check):
    invariant = "the dynamic collars are around the last price, and stay put while one incoming order executes"

    def start(self) -> None:
        self._incoming: dict[int, Collars] = {}  # by number, with the collars of its first trade in this step

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Traded) and event.aggressor is not None:
            number = event.buy_number if event.aggressor == "buy" else event.sell_number
            collars = self.picture.instruments[event.instrument].dynamic
            if self._incoming.setdefault(number, collars) != collars:
                raise Broken(f"they move between two trades of order {number}")

    def on_step(self, step: Step) -> None:
        self._incoming.clear()
        for listing in self.listings(step):
            symbol, last = listing.instrument.symbol, listing.last_price
            applies = self.segment(symbol).dynamic_collars and listing.phase == "continuous"
            if applies and last is not None:  # GPW Division IV § 41; a new tick may have moved it to the nearest
                tick = self.tick(symbol, last)
                if abs(last - (listing.dynamic.reference or 0)) > min(last % tick, -last % tick):
                    raise Broken(f"those of {symbol} are not around its last price")


class TradingPhases(Check):
    invariant = "orders are taken, and trade, only in a phase for it"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Accepted):
            order = submitted(step.command)[event.leg]
            phase = self.picture.instruments[order.instrument].phase
            if phase in ("closed", "withheld") and order.type not in NEGOTIATED_TYPES:
                raise Broken(f"order {event.number} is accepted while {order.instrument} is {phase}")
        elif isinstance(event, Traded):
            phase = self.picture.instruments[event.instrument].phase
            matched = event.aggressor is not None or event.kind == "cross"
            if (matched and phase not in MATCHING_PHASES) or (event.kind == "block" and phase == "suspended"):
                raise Broken(f"trade {event.trade} is made while {event.instrument} is {phase}")
        elif isinstance(event, Uncrossed):
            # Orders may also cross while trading is closed or suspended, and then uncross as that ends.
            phase = self.picture.instruments[event.instrument].phase
            later = [each for each in step.events[step.events.index(event) :] if isinstance(each, PhaseChanged)]
            following = next((each.phase for each in later if each.instrument == event.instrument), None)
            # Limits may also meet at the price that trading at last goes back to when its own is cancelled.
            repriced = phase == "trading_at_last" and any(isinstance(each, TradesCancelled) for each in step.events)
            if not repriced and (phase in MATCHING_PHASES or following in (None, "suspended")):
                raise Broken(f"{event.instrument} uncrosses while {phase}, and no call is ending")


class Auctions(Check):
    invariant = "a call publishes and trades the most volume that its book allows, at one price"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Uncrossed):
            tickets = self.picture.queue(event.instrument, "buy") + self.picture.queue(event.instrument, "sell")
            whole = [Interest(ticket.side, ticket.price, ticket.remaining) for ticket in tickets]
            _require_most_volume(event.instrument, whole, whole, event.price, event.quantity)

    def on_step(self, step: Step) -> None:
        self._require_trades_as_announced(step.events)
        for listing in self.listings(step):
            if listing.phase in CALL_PHASES and not self._hides_stops(listing):
                symbol, orders = listing.instrument.symbol, booked(listing, "buy") + booked(listing, "sell")
                counted = whole = [Interest(order.side, order.price, order.remaining) for order in orders]
                if self.order_rules(symbol).published_tov == "displayed":
                    counted = [Interest(order.side, order.price, order.shown) for order in orders]
                _require_most_volume(symbol, whole, counted, listing.session.top, listing.session.tov or 0)

    def _hides_stops(self, listing: ListingState) -> bool:
        """A stop counts without showing if the TOP reaches it, or did before others moved it."""
        top, hidden = listing.session.top, [order for order in listing.orders if order.place == "stops"]
        if top is None or not self.order_rules(listing.instrument.symbol).stops_in_calls:
            return False
        moved = any(order.place == "book" and order.stop_price is not None for order in listing.orders)
        return any(moved or reaches(order.side, top, order.stop_price or 0) for order in hidden)

    def _require_trades_as_announced(self, events: list[Event]) -> None:
        auction, left = None, 0
        for event in events:
            if not isinstance(event, Uncrossed | Traded) or not self.covers(event.instrument):
                continue
            if isinstance(event, Uncrossed):
                auction, left = (event.instrument, event.price), left + event.quantity
            elif event.aggressor is None and event.kind == "book":
                if (event.instrument, event.price) != auction:
                    raise Broken(f"trade {event.trade} is not at the price of an auction")
                left -= event.quantity
        if left:
            raise Broken("an auction's trades do not add up to its volume")


class Stops(Check):
    invariant = "a stop is triggered when a trade reaches its price, and then enters"

    def on_event(self, step: Step, event: Event) -> None:
        if not isinstance(event, Triggered):
            return
        ticket = self.tickets[event.number]
        status = self.picture.instruments[ticket.instrument]
        if self.order_rules(ticket.instrument).stops_in_calls and status.phase not in MATCHING_PHASES:
            return  # by the indicative price, which the stops themselves move
        last = status.last_price
        if last is None or ticket.stop_price is None or not reaches(ticket.side, last, ticket.stop_price):
            raise Broken(f"no trade has reached the stop price of order {ticket.number}")

    def on_step(self, step: Step) -> None:
        trades = [event for event in step.events if isinstance(event, Traded) and event.sets_price]
        for listing in self.listings(step):
            prices = [trade.price for trade in trades if trade.instrument == listing.instrument.symbol]
            for order in listing.orders:
                if order.place == "triggered" and listing.phase in MATCHING_PHASES:
                    raise Broken(f"order {order.number} was triggered and has not entered")
                stop = order.stop_price
                if stop is not None and any(reaches(order.side, price, stop) for price in prices):
                    raise Broken(f"a trade reached the stop price of order {order.number}, which still waits")


def _require_most_volume(
    symbol: str, whole: list[Interest], counted: list[Interest], price: int | None, volume: int
) -> None:
    """Volume changes only at a limit, so one of the limits gives the most. With none, any price does."""
    most = max(_volume_at(whole, limit) for limit in {order.limit for order in whole if order.limit} or {1})
    at_price, named = (0, 0) if price is None else (_volume_at(whole, price), _volume_at(counted, price))
    if at_price != most or volume != named:
        raise Broken(f"{symbol} names a volume of {volume}; its price gives {at_price}, and the best price {most}")


def _volume_at(orders: list[Interest], price: int) -> int:
    sizes = {"buy": 0, "sell": 0}
    for side, limit, size in orders:
        if reaches(side, limit, price):
            sizes[side] += size
    return min(sizes.values())
