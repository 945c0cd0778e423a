"""The invariants on quantity: none is made or lost, and none is voided that could have traded."""

from collections import defaultdict

from replay.blotter import Ticket
from replay.simulation.checks.base import Broken, Check, Step, reaches
from venue.commands import CancellationDecision, Command, Modify, submitted
from venue.events import (
    Accepted,
    CancellationRequested,
    Cancelled,
    ConsentCounted,
    Event,
    Expired,
    Modified,
    SessionOpened,
    Traded,
    TradesCancelled,
)
from venue.state import OrderState, VenueState


class Conservation(Check):
    """Does its own sums, from one snapshot to the next."""

    invariant = "quantity is conserved"

    def on_step(self, step: Step) -> None:
        before, after = _open_orders(step.before), _open_orders(step.after)
        left = {number: order.remaining for number, order in before.items()}
        for event in step.events:
            _account_for(step, event, before, left)
        for number in sorted(left.keys() | after.keys()):
            held = after[number].remaining if number in after else 0
            if held != left.get(number, 0):
                raise Broken(f"the events leave {left.get(number, 0)} of order {number}, and the machine holds {held}")
        for order in after.values():
            least_shown = int(order.place == "book")
            if order.remaining < 1 or not least_shown <= order.shown <= min(
                order.remaining, order.peak or order.quantity
            ):
                raise Broken(f"order {order.number} shows {order.shown} of its {order.remaining}")


class Immediacy(Check):
    invariant = "a fill-or-kill order fills whole or not at all, and is void only if it cannot"

    def on_event(self, step: Step, event: Event) -> None:
        if not isinstance(event, Expired) or (ticket := self.tickets[event.number]).validity != "fok":
            return
        trades = [each for each in step.events if isinstance(each, Traded)]
        if any(ticket.number in (trade.buy_number, trade.sell_number) for trade in trades):
            raise Broken(f"order {ticket.number} filled in part")
        if event.reason == "fill_or_kill" and (available := self._surely_available(ticket)) >= ticket.remaining:
            raise Broken(f"order {ticket.number} for {ticket.remaining} is void, though {available} were to be had")

    def _surely_available(self, ticket: Ticket) -> int:
        """Hidden volume counts. It stops short where the price is not a limit, or a self-trade may be prevented."""
        symbol = ticket.instrument
        queue = self.picture.queue(symbol, "sell" if ticket.side == "buy" else "buy")
        own = {resting.price for resting in queue if resting.member == ticket.member}
        limit = queue[0].price if queue and ticket.type == "market_to_limit" else ticket.price
        available = 0
        for resting in queue if self.picture.instruments[symbol].phase == "continuous" else ():
            price = resting.price
            if (
                price is None
                or price in own
                or not (self.is_within_collars(symbol, price) and reaches(ticket.side, limit, price))
            ):
                break
            available += resting.remaining
        return available


class Cancellations(Check):
    """Keeps every trade of the day, where the machine keeps only sums of the older ones."""

    invariant = "a cancellation counts the trades that it names, and leaves the prices of those that remain"

    def start(self) -> None:
        self._valid: defaultdict[str, list[Traded]] = defaultdict(list)
        self._requested: dict[str, list[Traded]] = {}

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, SessionOpened):  # negotiated trades keep hours of their own
            self._valid[event.instrument] = [trade for trade in self._valid[event.instrument] if trade.negotiated]
        elif isinstance(event, Traded):
            self._valid[event.instrument].append(event)
        elif isinstance(event, CancellationRequested):
            self._request(event)
        elif isinstance(event, ConsentCounted):
            self._count(event)
        elif isinstance(event, TradesCancelled):
            self._cancel(step.command, event)

    def _request(self, event: CancellationRequested) -> None:
        trades = [trade for trade in self._valid[event.instrument] if trade.trade >= event.first_trade]
        trades = trades[:1] if trades and trades[0].negotiated else [each for each in trades if not each.negotiated]
        rules = self.segment(event.instrument).cancellation or self.picture.market.rulebook.cancellation
        if rules is not None and rules.scope == "auction":  # what followed the auction may stand
            trades = [trade for trade in trades if trade.trade <= event.last_trade or trade.aggressor is None]
        if not trades or (trades[0].trade, trades[-1].trade) != (event.first_trade, event.last_trade):
            raise Broken(f"trades {event.first_trade} to {event.last_trade} are not the latest valid ones")
        if not any(event.number in (trade.buy_number, trade.sell_number) for trade in trades):
            raise Broken(f"order {event.number} has no part in the trades to be cancelled")
        self._requested[event.instrument] = trades

    def _count(self, event: ConsentCounted) -> None:
        trades = self._requested[event.instrument]
        members = len({member for trade in trades for member in (trade.buy_member, trade.sell_member)})
        volume = 2 * sum(trade.quantity for trade in trades)
        if (event.members, event.volume) != (members, volume):
            raise Broken(f"the trades have {members} members and {volume} in volume, counting both sides")

    def _cancel(self, command: Command, event: TradesCancelled) -> None:
        valid, requested = self._valid[event.instrument], self._requested.get(event.instrument, [])
        if isinstance(command, CancellationDecision) and requested != [each for each in valid if event.covers(each)]:
            raise Broken(f"trades {event.first_trade} to {event.last_trade} are not those of the request")
        valid[:] = [trade for trade in valid if not event.covers(trade)]
        prices = [trade.price for trade in valid if trade.sets_price]
        if (event.opening_price, event.last_price) != ((prices[0], prices[-1]) if prices else (None, None)):
            raise Broken("the opening and last prices are not those of the trades that remain")


def _open_orders(state: VenueState) -> dict[int, OrderState]:
    return {order.number: order for listing in state.listings for order in listing.orders}


def _account_for(step: Step, event: Event, before: dict[int, OrderState], left: dict[int, int]) -> None:
    command = step.command
    if isinstance(event, Accepted):
        left[event.number] = submitted(command)[event.leg].quantity
    elif isinstance(event, Modified) and isinstance(command, Modify):
        if command.quantity is not None:
            left[event.number] += command.quantity - before[event.number].quantity
        if event.remaining != left[event.number]:
            raise Broken(f"order {event.number} is modified to {event.remaining}, not {left[event.number]}")
    elif isinstance(event, Traded):
        for number in (event.buy_number, event.sell_number):
            if not 0 < event.quantity <= left.get(number, 0):
                raise Broken(f"trade {event.trade} takes {event.quantity} of order {number}'s {left.get(number, 0)}")
            left[number] -= event.quantity
    elif isinstance(event, Cancelled | Expired):
        if not 0 < event.quantity == left.get(event.number, 0):
            raise Broken(f"order {event.number} ends with {event.quantity} of its {left.get(event.number, 0)}")
        left[event.number] = 0
