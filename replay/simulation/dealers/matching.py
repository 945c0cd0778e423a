"""The invariants on who trades with whom on a dealer market, and at what price."""

from replay.blotter import Ticket
from replay.projections.counterparties import bar_between
from replay.simulation.checks import Broken, Step
from replay.simulation.checks.base import SIDES
from replay.simulation.dealers.base import DealerCheck, is_proposal
from venue.events import Booked, Event, Expired, PhaseChanged, Referred, Traded


class ProposalPriority(DealerCheck):
    invariant = "an order takes the best price or yield that it may, then the oldest, and only what is disclosed"

    def start(self) -> None:
        self._made_to: dict[int, int] = {}  # for each referred application, its proposal

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Traded) and event.kind == "book":
            self._trade(event)
        elif isinstance(event, Referred) and (ticket := self.tickets[event.number]).type != "negotiated":
            best = self._best_for(ticket)
            if best is None or best.member != event.to:
                raise Broken(f"application {event.number} does not go to the author of the best proposal")
            self._made_to[event.number] = best.number
        elif isinstance(event, Expired) and event.reason == "fill_and_kill":
            ticket = self.tickets[event.number]
            broke_circuit = any(isinstance(each, PhaseChanged) for each in step.events)
            may_have_to_stop = event.number in self._made_to or ticket.type == "mid_price" or broke_circuit
            if not may_have_to_stop and (best := self._best_for(ticket)):
                raise Broken(f"application {event.number} is void, though proposal {best.number} was to be had")
        elif isinstance(event, Booked) and event.shown and (ticket := self.tickets[event.number]).accepted:
            if any(each.priority >= event.priority for each in self.picture.queue(ticket.instrument, ticket.side)):
                raise Broken(f"proposal {event.number} is topped up, and does not go to the back")
            self.seen["disclosed part topped up"] += 1

    def on_step(self, step: Step) -> None:
        self._made_to = {number: to for number, to in self._made_to.items() if number in self.tickets}
        for listing in self.listings(step):
            symbol = listing.instrument.symbol
            matches = listing.phase == "continuous" and self.rules(symbol).repo is None
            for order in listing.orders:
                if order.place == "book" and order.shown != min(order.peak or order.remaining, order.remaining):
                    raise Broken(f"proposal {order.number} discloses {order.shown}, which is not its full size")
                if order.place == "book" and matches and (best := self._best_for(self.tickets[order.number])):
                    raise Broken(f"proposals {best.number} and {order.number} cross")

    def _trade(self, trade: Traded) -> None:
        incoming, resting = self.parties(trade)
        phase = self.picture.instruments[trade.instrument].phase
        if phase != "continuous" and (phase != "preliminary" or is_proposal(incoming)):
            raise Broken(f"trade {trade.trade} is made while {phase}")
        best = self._best_for(incoming)
        expected = self._made_to.get(incoming.number, best and best.number)
        if resting.number != expected:
            raise Broken(f"trade {trade.trade} should be with proposal {expected}")
        if trade.price != resting.price or not self.reaches(incoming, trade.price):
            raise Broken(f"trade {trade.trade} is not at the proposal's price, within the exclusion price")
        if trade.quantity != min(incoming.remaining, resting.shown):
            raise Broken(f"trade {trade.trade} is not for all that is disclosed and wanted")
        first = self.picture.queue(trade.instrument, resting.side)[0]
        self.seen["excluded counterparty"] += bar_between(self.picture, incoming, first) == "an excluded party's"

    def _best_for(self, incoming: Ticket) -> Ticket | None:
        for resting in self.picture.queue(incoming.instrument, "sell" if incoming.side == "buy" else "buy"):
            if not self.reaches(incoming, resting.price):
                break
            if bar_between(self.picture, incoming, resting) is None:
                return resting
        return None


class MidPrices(DealerCheck):
    invariant = "a mid-price trade is at the mean of a deep and narrow enough book, in its hours and within both limits"

    def on_event(self, step: Step, event: Event) -> None:
        if not isinstance(event, Traded) or event.kind != "mid_price":
            return
        symbol, rules = event.instrument, self.rules(event.instrument).mid_price
        in_hours = rules is not None and step.command.at >= self.time_today(rules.opens)
        if rules is None or not in_hours or self.picture.instruments[symbol].phase != "continuous":
            raise Broken(f"trade {event.trade} is outside the hours")
        bids, offers = ([level.price or 0 for level in self.picture.depth(symbol, side)] for side in SIDES)
        if min(len(bids), len(offers)) < max(rules.min_levels, rules.levels):
            raise Broken("the book is too shallow")
        if rules.max_spread is not None and abs(offers[0] - bids[0]) > rules.max_spread:
            raise Broken("the spread is too wide")
        prices = bids[: rules.levels] + offers[: rules.levels]
        if 2 * abs(event.price * len(prices) - sum(prices)) > len(prices):
            raise Broken(f"trade {event.trade} is not at the mean")
        if not all(ticket.type == "mid_price" and self.reaches(ticket, event.price) for ticket in self.parties(event)):
            raise Broken(f"trade {event.trade} is beyond an order's limit")
        self.seen["mid-price trade"] += 1
