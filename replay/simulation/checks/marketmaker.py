"""The invariants of the market-maker system, with their paragraphs of GPW Division V."""

from itertools import count
from typing import Final

from replay.blotter import Ticket
from replay.simulation.checks.base import SIDES, Broken, Check, Step, booked, reaches
from replay.simulation.checks.prices import TradePrices, TradingPhases
from replay.simulation.checks.quantities import Cancellations
from replay.simulation.checks.times import Validities
from replay.simulation.checks.twins import Compaction
from venue.events import (
    Accepted,
    Booked,
    Event,
    ExecutionRequested,
    ExecutionRequestEnded,
    Modified,
    PhaseChanged,
    SessionOpened,
    Traded,
    Triggered,
)
from venue.state import ListingState
from venue.terms import Side
from venue.units import SECOND_NS


class _WithMaker(Check):
    def is_makers(self, ticket: Ticket) -> bool:
        own_account = ticket.origin is not None and ticket.origin.capacity in ("own", "market_maker")
        return own_account and ticket.member in self.picture.instruments[ticket.instrument].terms.market_makers

    def others(self, symbol: str) -> list[Ticket]:
        return [each for each in self.tickets.values() if each.instrument == symbol and not self.is_makers(each)]

    def limit(self, symbol: str, side: Side) -> int | None:
        """That of the market maker's one order on this side (§ 8(5))."""
        tickets = [each for each in self.tickets.values() if (each.instrument, each.side) == (symbol, side)]
        makers = [each for each in tickets if self.is_makers(each)]
        if len(makers) > 1:
            raise Broken(f"the market maker has {len(makers)} orders to {side} {symbol}")
        return makers[0].price if makers else None

    def is_reached(self, stop: Ticket) -> bool:
        makers = self.limit(stop.instrument, "sell" if stop.side == "buy" else "buy")
        return makers is not None and stop.stop_price is not None and reaches(stop.side, makers, stop.stop_price)


class Spread(_WithMaker):
    invariant = "the market maker's limits are the collars, and trading runs exactly while its orders are there"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Traded):
            (listing,) = [each for each in step.after.listings if each.instrument.symbol == event.instrument]
            lower, upper = self._collars(listing)
            if lower is None or upper is None or not lower <= event.price <= upper:  # § 11, § 27a
                raise Broken(f"trade {event.trade} is not within the market maker's orders")
            self.seen["trade with buy order only"] += listing.making.buy_only

    def on_step(self, step: Step) -> None:
        for listing in self.listings(step):
            symbol, collars = listing.instrument.symbol, self._collars(listing)
            if collars != (listing.collars.lower, listing.collars.upper):
                raise Broken(f"the collars of {symbol} are not the market maker's limits")
            if listing.phase == ("continuous" if None in collars else "no_market_maker"):  # § 38(1)(a), § 39(3)
                raise Broken(f"{symbol} is {listing.phase}, and the market maker's limits are {collars}")
            buyers = any(ticket.side == "buy" for ticket in self.others(symbol))
            if listing.making.buy_only and (buyers or self.limit(symbol, "sell") is not None):  # § 13
                raise Broken(f"{symbol} is buy order only, and has orders that this rules out")

    def _collars(self, listing: ListingState) -> tuple[int | None, int | None]:
        symbol = listing.instrument.symbol
        return self.limit(symbol, "buy"), self.limit(symbol, "buy" if listing.making.buy_only else "sell")


class Requests(_WithMaker):
    invariant = "the market maker trades only in an uncrossing, and orders wait only while it has a request to answer"

    def start(self) -> None:
        self._pending: dict[str, int] = {}  # by symbol, until when
        self._uncrossing: set[str] = set()  # in this step

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, ExecutionRequested):
            rules = self.segment(event.instrument).market_making
            if event.instrument in self._pending or event.instrument in self._uncrossing:  # § 10(8)
                raise Broken(f"a second request for {event.instrument} comes with the first, or in an uncrossing")
            if rules is None or event.until != step.command.at + rules.response_seconds * SECOND_NS:
                raise Broken("the market maker is given another time than the rulebook's")
            self._pending[event.instrument] = event.until
        elif isinstance(event, ExecutionRequestEnded):
            if self._pending.pop(event.instrument) != step.command.at and event.reason == "maker_silent":
                raise Broken("the market maker's time is cut short")
            self._uncrossing.add(event.instrument)
        elif isinstance(event, PhaseChanged) and event.phase == "continuous":
            self._uncrossing.add(event.instrument)
        elif isinstance(event, Traded):
            with_maker = any(self.is_makers(self.tickets[number]) for number in (event.buy_number, event.sell_number))
            if event.instrument in self._pending or (with_maker and event.instrument not in self._uncrossing):  # § 10
                raise Broken(f"trade {event.trade} does not wait for the market maker")
            self.seen["trade within the spread"] += not with_maker

    def on_step(self, step: Step) -> None:
        self._uncrossing.clear()
        asked = [listing.instrument.symbol for listing in step.after.listings if listing.making.asked_until]
        if not all(map(self.covers, asked)):
            raise Broken("a request for execution outlasts the instrument's place in the system")
        self._pending = {symbol: until for symbol, until in self._pending.items() if self.covers(symbol)}
        if any(until < step.command.at for until in self._pending.values()):
            raise Broken("a request for execution outlasts its time")
        for listing in self.listings(step):
            symbol = listing.instrument.symbol
            if listing.phase != "continuous" or symbol in self._pending:
                continue
            if any(not ticket.shown and ticket.stop_price is None for ticket in self.others(symbol)):
                raise Broken(f"an order in {symbol} awaits disclosure, and no request is pending")
            bids, asks = ([order.price or 0 for order in booked(listing, side)] for side in SIDES)
            if bids and asks and max(bids) >= min(asks):
                raise Broken(f"the book of {symbol} is crossed, and no request is pending")


class QuotedStops(_WithMaker):
    invariant = "a stop is activated in continuous trading, as soon as the market maker's limit reaches it"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Triggered):
            stop = self.tickets[event.number]
            if self.picture.instruments[stop.instrument].phase != "continuous" or not self.is_reached(stop):
                raise Broken(f"order {stop.number} is activated too early")
            self.seen["stop activated by a quote"] += 1

    def on_step(self, step: Step) -> None:
        for listing in self.listings(step):
            if listing.phase == "continuous" and any(map(self.is_reached, self.others(listing.instrument.symbol))):
                raise Broken(f"the quote has reached a stop in {listing.instrument.symbol}, which still waits")


class Disclosure(_WithMaker):
    """Keeps a clock of its own, like `Priority`."""

    invariant = "waiting orders are let in by turn, and each takes the book by price and then time"

    def start(self) -> None:
        self._clock = count()
        self._times: dict[int, int] = {}  # by number
        self._opened: dict[str, int] = {}  # by symbol
        self._waited: set[int] = set()  # the orders that were out of the book before this step, and are unchanged

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, SessionOpened) or (isinstance(event, PhaseChanged) and self._reopens(step, event)):
            self._opened[event.instrument] = next(self._clock)
        elif isinstance(event, Accepted | Triggered) or (isinstance(event, Modified) and self._loses_place(event)):
            self._times[event.number] = next(self._clock)
            self._waited.discard(event.number)
        elif isinstance(event, Booked) and event.shown:
            self._require_turn(self.tickets[event.number])
        elif isinstance(event, Traded):
            buy, sell = self.tickets[event.buy_number], self.tickets[event.sell_number]
            incoming, resting = (buy, sell) if event.aggressor == "buy" else (sell, buy)
            self._require_turn(incoming)
            if resting is not min(self.picture.queue(event.instrument, resting.side), key=self._rank):  # § 28
                raise Broken(f"order {resting.number} is not first in its queue")
            price = (incoming if self.is_makers(incoming) else resting).price  # § 7(3), § 11
            if (event.price, event.quantity) != (price, min(buy.remaining, sell.remaining)):
                raise Broken(f"trade {event.trade} is at another price or of another size than its orders give")

    def on_step(self, step: Step) -> None:
        self._waited = {number for number, each in self.tickets.items() if not each.shown and each.stop_price is None}

    def _reopens(self, step: Step, event: PhaseChanged) -> bool:
        """On the same day, which has no event of its own."""
        was, now = ({each.instrument.symbol for each in state.listings if each.session.is_open}
                    for state in (step.before, step.after))  # fmt: skip
        return event.instrument in now - was

    def _loses_place(self, event: Modified) -> bool:
        """§ 27(2), (4)."""
        ticket = self.tickets[event.number]
        if event.priority_kept and (
            not ticket.shown or event.price != ticket.price or event.quantity > ticket.quantity
        ):
            raise Broken(f"order {ticket.number} keeps its place")
        return not event.priority_kept

    def _require_turn(self, ticket: Ticket) -> None:
        """§ 35(2)-(4). The text does not rank one side's older orders against the other's."""
        if ticket.shown or self.is_makers(ticket) or ticket.number not in self._waited:
            return
        is_older = self._is_older(ticket)
        self.seen["earlier session's order let in"] += is_older
        for other in self.others(ticket.instrument):
            if other.shown or other.number not in self._waited:
                continue
            if is_older and self._is_older(other):
                is_ahead = other.side == ticket.side and self._rank(other) < self._rank(ticket)
            else:
                is_ahead = self._times[other.number] < self._times[ticket.number]
            if is_ahead:
                raise Broken(f"order {ticket.number} is let in ahead of order {other.number}")

    def _is_older(self, ticket: Ticket) -> bool:
        return self._times[ticket.number] < self._opened[ticket.instrument]

    def _rank(self, ticket: Ticket) -> tuple[int, int]:
        return (ticket.price or 0) * (-1 if ticket.side == "buy" else 1), self._times[ticket.number]


MARKET_MAKER_CHECKS: Final[tuple[type[Check], ...]] = (
    Spread, Requests, QuotedStops, Disclosure, TradePrices, TradingPhases, Cancellations, Validities, Compaction,
)  # fmt: skip
