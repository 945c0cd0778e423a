"""The invariants on prices: where the book stands, and where and when trades are made."""

from replay.simulation.checks.base import CALL_PHASES, MATCHING_PHASES, Broken, Check, Step, booked, reaches
from venue import Market, price_text
from venue.events import Event, PhaseChanged, Traded, Triggered, Uncrossed
from venue.state import OrderState
from venue.terms import Side

Interest = list[tuple[Side, int | None, int]]  # the side, limit and whole size of each order in a book


class Uncrossing(Check):
    invariant = "the book is not crossed in continuous trading"

    def on_step(self, step: Step) -> None:
        for listing in step.after.listings:
            if listing.phase != "continuous":
                continue
            bids, asks = _limits(booked(listing, "buy")), _limits(booked(listing, "sell"))
            if bids and asks and max(bids) >= min(asks):
                symbol = listing.instrument.symbol
                raise Broken(f"{symbol} is bid at {price_text(max(bids))} and offered at {price_text(min(asks))}")


class TradePrices(Check):
    invariant = "a trade is on the tick, and within both limits and the collars"

    def on_event(self, step: Step, event: Event) -> None:
        if not isinstance(event, Traded):
            return
        status, price = self.picture.instruments[event.instrument], event.price
        trade = f"trade {event.trade} at {price_text(price)}"
        if not (reaches("sell", status.lower_collar, price) and reaches("buy", status.upper_collar, price)):
            raise Broken(f"{trade} is beyond a collar")
        for ticket in (self.tickets[event.buy_number], self.tickets[event.sell_number]):
            if not reaches(ticket.side, ticket.price, price):
                raise Broken(f"{trade} is beyond the limit of order {ticket.number}")
        if not _is_valid_price(self.picture.market, event.instrument, price):
            raise Broken(f"{trade} is off the tick, or below the lowest price")
        if price in (status.lower_collar, status.upper_collar):
            self.seen["trade on a collar"] += 1


class TradingPhases(Check):
    invariant = "nothing trades in a phase that has no trading"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Traded) and event.aggressor is not None:
            phase = self.picture.instruments[event.instrument].phase
            if phase not in MATCHING_PHASES:
                raise Broken(f"trade {event.trade} is matched while {event.instrument} is {phase}")
        elif isinstance(event, Uncrossed):
            phase = self.picture.instruments[event.instrument].phase
            later = step.events[step.events.index(event) :]
            following = next((each.phase for each in later if isinstance(each, PhaseChanged)), None)
            # Orders may also cross while trading is closed or suspended, and then uncross as it resumes.
            ends_call = phase in CALL_PHASES and following is not None
            if not ends_call and (phase in MATCHING_PHASES or following not in MATCHING_PHASES):
                raise Broken(f"{event.instrument} uncrosses while {phase}, and no call is ending")


class Auctions(Check):
    invariant = "a call publishes and trades the most volume that its book allows, at one price"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Uncrossed):
            tickets = self.picture.queue(event.instrument, "buy") + self.picture.queue(event.instrument, "sell")
            interest: Interest = [(ticket.side, ticket.price, ticket.remaining) for ticket in tickets]
            _require_most_volume(event.instrument, interest, event.price, event.quantity)

    def on_step(self, step: Step) -> None:
        announced = {event.instrument: event for event in step.events if isinstance(event, Uncrossed)}
        left = {symbol: event.quantity for symbol, event in announced.items()}
        for event in step.events:
            if isinstance(event, Traded) and event.aggressor is None:
                if event.instrument not in announced or event.price != announced[event.instrument].price:
                    raise Broken(f"trade {event.trade} is not at the price of an auction")
                left[event.instrument] -= event.quantity
        if any(left.values()):
            raise Broken("an auction's trades do not add up to its volume")
        for listing in step.after.listings:
            if listing.phase in CALL_PHASES:
                orders = booked(listing, "buy") + booked(listing, "sell")
                interest: Interest = [(order.side, order.price, order.remaining) for order in orders]
                _require_most_volume(listing.instrument.symbol, interest, listing.session.top, listing.session.tov or 0)


class Stops(Check):
    invariant = "a stop is triggered when a trade reaches its price, and then enters"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Triggered):
            ticket = self.tickets[event.number]
            last = self.picture.instruments[ticket.instrument].last_price
            if last is None or ticket.stop_price is None or not reaches(ticket.side, last, ticket.stop_price):
                raise Broken(f"no trade has reached the stop price of order {ticket.number}")

    def on_step(self, step: Step) -> None:
        for listing in step.after.listings:
            symbol = listing.instrument.symbol
            prices = [event.price for event in step.events if isinstance(event, Traded) and event.instrument == symbol]
            for order in listing.orders:
                if order.place == "triggered" and listing.phase == "continuous":
                    raise Broken(f"order {order.number} was triggered and has not entered")
                stop = order.stop_price
                if stop is not None and any(reaches(order.side, price, stop) for price in prices):
                    raise Broken(f"a trade reached the stop price of order {order.number}, which still waits")


def _limits(orders: list[OrderState]) -> list[int]:
    limits = [order.price for order in orders if order.price is not None]
    if len(limits) < len(orders):
        raise Broken("an order with no limit rests in the book")
    return limits


def _is_valid_price(market: Market, symbol: str, price: int) -> bool:
    instrument = next(instrument for instrument in market.instruments if instrument.symbol == symbol)
    segment = market.rulebook.segments[instrument.segment]
    band = instrument.liquidity_band or segment.liquidity_band
    tick = instrument.tick or 1
    if instrument.tick is None and band is not None:
        tick = [row for row in market.rulebook.tick_table if row.start <= price][-1].ticks[band - 1]
    return price % tick == 0 and price >= segment.min_price


def _require_most_volume(symbol: str, interest: Interest, price: int | None, volume: int) -> None:
    """Volume changes only at a limit, so one of the limits gives the most. With none, any price does."""
    most = max(_volume_at(interest, limit) for limit in {limit for _, limit, _ in interest if limit is not None} or {1})
    at_price = 0 if price is None else _volume_at(interest, price)
    if not volume == at_price == most:
        raise Broken(f"{symbol} names a volume of {volume}; its price gives {at_price}, and the best price {most}")


def _volume_at(interest: Interest, price: int) -> int:
    sizes = {"buy": 0, "sell": 0}
    for side, limit, size in interest:
        if reaches(side, limit, price):
            sizes[side] += size
    return min(sizes.values())
