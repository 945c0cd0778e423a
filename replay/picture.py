"""The market at one moment, as the recorded events show it. No rule is run again to get it."""

from itertools import groupby
from typing import NamedTuple

from journal import Record
from replay.blotter import Blotter, Ticket
from venue import Market
from venue.calendar import Calendar
from venue.commands import Command, ExtendCalendar, SetUp
from venue.events import (
    CollarsSet,
    DayStarted,
    Event,
    Indicated,
    PhaseChanged,
    Rejected,
    SessionClosed,
    SessionOpened,
    Traded,
    TradesCancelled,
)
from venue.rulebooks.schema import Rulebook
from venue.state import ListingState, VenueState
from venue.terms import Phase, Side


class Level(NamedTuple):
    price: int | None  # None for orders with no limit
    quantity: int  # displayed
    orders: int


class Status:
    """One instrument's phase and prices."""

    def __init__(self) -> None:
        self.phase: Phase = "closed"
        self.reference_price: int | None = None
        self.lower_collar: int | None = None
        self.upper_collar: int | None = None
        self.last_price: int | None = None
        self.opening_price: int | None = None
        self.closing_price: int | None = None
        self.top: int | None = None
        self.tov: int | None = None


class Picture:
    def __init__(self, state: VenueState | None = None) -> None:
        self.market = Market(Rulebook())
        self.calendar = Calendar()
        self.sequence = 0
        self.at = 0
        self.blotter = Blotter()
        self.instruments: dict[str, Status] = {}
        if state is not None:
            self.market, self.calendar = state.market, state.calendar
            self.sequence, self.at, self.blotter.day = state.sequence, state.now, state.day
            for listing in state.listings:
                self._load(listing)

    def queue(self, instrument: str, side: Side) -> list[Ticket]:
        """The orders in the book, in the order in which they would trade."""
        sign = -1 if side == "buy" else 1
        tickets = self.blotter.tickets.values()
        booked = [
            ticket for ticket in tickets if ticket.shown and ticket.side == side and ticket.instrument == instrument
        ]
        return sorted(
            booked, key=lambda ticket: (ticket.price is not None, (ticket.price or 0) * sign, ticket.priority)
        )

    def depth(self, instrument: str, side: Side) -> list[Level]:
        """What the book displays, best first."""
        levels = []
        for price, tickets in groupby(self.queue(instrument, side), key=lambda ticket: ticket.price):
            shown = [ticket.shown for ticket in tickets]
            levels.append(Level(price, sum(shown), len(shown)))
        return levels

    def apply(self, record: Record) -> None:
        self.begin(record)
        command = record.command
        for event in record.events:
            self.apply_event(command, event)

    def begin(self, record: Record) -> None:
        """Take in a record's command. Its events are to follow, one by one."""
        command = record.command
        self.sequence, self.at = record.sequence, command.at
        if type(command) is SetUp and not _was_rejected(record):
            self.market = command.market
            self.instruments = {instrument.symbol: Status() for instrument in command.market.instruments}
        elif type(command) is ExtendCalendar and not _was_rejected(record):
            self.calendar.extend(command)

    def apply_event(self, command: Command, event: Event) -> None:
        self.blotter.apply(command, event)
        if type(event) is Traded:
            status = self.instruments[event.instrument]
            status.last_price = event.price
            if status.opening_price is None:
                status.opening_price = event.price
        elif type(event) in _STATUS_EVENTS:
            self._apply_to_status(event)

    def _apply_to_status(self, event: Event) -> None:
        if isinstance(event, DayStarted):
            self.blotter.day = event.day
            return
        assert isinstance(
            event, Indicated | PhaseChanged | CollarsSet | SessionOpened | SessionClosed | TradesCancelled
        )
        status = self.instruments[event.instrument]
        if isinstance(event, Indicated):
            status.top, status.tov = event.top, event.tov
        elif isinstance(event, PhaseChanged):
            status.phase = event.phase
            status.top = status.tov = None
        elif isinstance(event, CollarsSet):
            status.reference_price = event.reference_price
            status.lower_collar, status.upper_collar = event.lower_collar, event.upper_collar
        elif isinstance(event, SessionOpened):
            status.last_price = status.opening_price = status.closing_price = None
        elif isinstance(event, SessionClosed):
            status.closing_price = event.closing_price
        else:
            status.last_price, status.opening_price = event.last_price, event.opening_price
            status.closing_price = event.closing_price

    def _load(self, listing: ListingState) -> None:
        symbol, session, collars = listing.instrument.symbol, listing.session, listing.collars
        status = self.instruments[symbol] = Status()
        status.phase = listing.phase
        status.reference_price, status.lower_collar, status.upper_collar = (
            collars.reference,
            collars.lower,
            collars.upper,
        )
        status.last_price, status.opening_price = listing.last_price, listing.opening_price
        status.closing_price, status.top, status.tov = session.closing_price, session.top, session.tov
        for order in listing.orders:
            self.blotter.load(symbol, order)


_STATUS_EVENTS = {DayStarted, Indicated, PhaseChanged, CollarsSet, SessionOpened, SessionClosed, TradesCancelled}


def _was_rejected(record: Record) -> bool:
    return any(isinstance(event, Rejected) for event in record.events)
