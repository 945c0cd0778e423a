"""What the invariants of a dealer market have in common."""

from replay.blotter import Ticket
from replay.simulation.checks import Check
from venue.commands import Submit
from venue.events import Traded
from venue.rulebooks.dealing import Dealing


class DealerCheck(Check):
    def rules(self, symbol: str) -> Dealing:
        rules = self.segment(symbol).dealing
        assert rules is not None
        return rules

    def parties(self, trade: Traded) -> tuple[Ticket, Ticket]:
        """The aggressor's order, and the other."""
        buy, sell = self.tickets[trade.buy_number], self.tickets[trade.sell_number]
        return (buy, sell) if trade.aggressor == "buy" else (sell, buy)

    def reaches(self, ticket: Ticket, price: int | None) -> bool:
        """Is the price or the yield within the order's limit?"""
        sign = self.picture.sign(ticket.instrument, ticket.side)
        return ticket.price is None or price is None or ticket.price * sign <= price * sign

    def time_today(self, time_ns: int) -> int:
        return self.picture.calendar.instant(self.picture.blotter.day, time_ns)


def is_proposal(order: Submit | Ticket) -> bool:
    return order.validity == "day" and order.type != "negotiated"
