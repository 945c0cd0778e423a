"""The open orders, followed through the recorded events alone."""

from mypy_extensions import mypyc_attr

from venue import pinned
from venue.commands import Command, Deal, Origin, Submit, submitted
from venue.events import Event, Expired, Modified, Repriced, Triggered
from venue.state import OrderState
from venue.terms import OrderType, Side, Validity


@mypyc_attr(acyclic=True)  # or each full collection would walk the viewer's many copies
class Ticket:
    """An order as the events so far leave it."""

    def __init__(
        self, number: int, id: str, instrument: str, terms: "Submit | OrderState | Ticket", entry_day: int
    ) -> None:
        self.number = number
        self.id = id
        self.instrument = instrument
        self.entry_day = entry_day
        self.member: str = terms.member
        self.side: Side = terms.side
        self.type: OrderType = terms.type
        self.validity: Validity = terms.validity
        self.quantity: int = terms.quantity
        self.price: int | None = None if terms.type == "peg" else terms.price
        self.peg_limit: int | None = terms.price if terms.type == "peg" else None
        self.stop_price: int | None = terms.stop_price
        self.peak: int | None = terms.peak
        self.expires_on: int | None = terms.expires_on
        self.expires_at: int | None = terms.expires_at
        self.origin: Origin | None = terms.origin
        self.deal: Deal | None = terms.deal
        self.remaining: int = terms.quantity
        self.shown = 0  # above 0 while it is in the book
        self.priority = 0
        self.accepted = 0  # its priority when it joined the queue, which an iceberg's new peak does not renew
        self.book_price: int | None = None  # where it shows, which in trading at last may not be its limit

    def copy(self) -> "Ticket":
        twin = Ticket(self.number, self.id, self.instrument, self, self.entry_day)
        twin.price, twin.peg_limit, twin.remaining = self.price, self.peg_limit, self.remaining
        twin.shown, twin.priority, twin.accepted = self.shown, self.priority, self.accepted
        twin.book_price = self.book_price
        return twin


class Blotter:
    def __init__(self) -> None:
        self.tickets: dict[int, Ticket] = {}  # by number
        self.day = -1

    def load(self, instrument: str, state: OrderState) -> None:
        ticket = self.tickets[state.number] = Ticket(state.number, state.id, instrument, state, state.entry_day)
        ticket.remaining, ticket.price, ticket.peg_limit = state.remaining, state.price, state.peg_limit
        if state.place == "book":
            ticket.shown, ticket.priority, ticket.book_price = state.shown, state.priority, state.book_price
            ticket.accepted = state.accepted

    def apply(self, command: Command, event: Event) -> None:
        """Events about orders that it does not hold are passed over, so a blotter may follow only some."""
        tickets = self.tickets
        if type(event) is pinned.Accepted:
            terms = submitted(command)[event.leg]
            accepted = tickets[event.number] = Ticket(event.number, terms.order, terms.instrument, terms, self.day)
            accepted.validity = event.validity
        elif type(event) is pinned.Booked:
            if (ticket := tickets.get(event.number)) is not None:
                ticket.shown, ticket.priority, ticket.book_price = event.shown, event.priority, event.price
                ticket.accepted = ticket.accepted or event.priority
        elif type(event) is pinned.Cancelled or type(event) is Expired:
            if (ticket := tickets.pop(event.number, None)) is not None:
                ticket.remaining = ticket.shown = 0
        elif type(event) is pinned.Traded:
            self._fill(event.buy_number, event.quantity)
            self._fill(event.sell_number, event.quantity)
        elif type(event) is pinned.Modified:
            if (ticket := tickets.get(event.number)) is not None:
                _modify(ticket, event)
        elif type(event) is Repriced:
            if (ticket := tickets.get(event.number)) is not None:
                ticket.type, ticket.price = event.type, event.price
        elif type(event) is Triggered and (ticket := tickets.get(event.number)) is not None:
            ticket.stop_price = None
            ticket.type = "market" if ticket.price is None else "limit"
            ticket.validity = event.validity

    def _fill(self, number: int, quantity: int) -> None:
        ticket = self.tickets.get(number)
        if ticket is not None:
            ticket.remaining -= quantity
            ticket.shown = max(ticket.shown - quantity, 0)
            if not ticket.remaining:
                del self.tickets[number]


def _modify(ticket: Ticket, event: Modified) -> None:
    ticket.quantity, ticket.remaining, ticket.shown = event.quantity, event.remaining, event.shown
    ticket.accepted *= event.priority_kept
    ticket.type, ticket.validity, ticket.peak = event.type, event.validity, event.peak
    ticket.price, ticket.peg_limit, ticket.stop_price = event.price, event.peg_limit, event.stop_price
    ticket.expires_on, ticket.expires_at = event.expires_on, event.expires_at
