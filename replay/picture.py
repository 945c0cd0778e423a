"""The market at one moment, as the recorded events show it. No rule is run again to get it."""

from copy import copy, deepcopy
from itertools import groupby
from typing import NamedTuple

from journal import Record
from replay.blotter import Blotter, Ticket
from venue import Instrument, Market
from venue.calendar import Calendar
from venue.commands import Command, ExtendCalendar, SetUp
from venue.events import (
    Accepted,
    Best,
    Booked,
    Cancelled,
    CollarsSet,
    DayStarted,
    DynamicCollarsSet,
    Event,
    Indicated,
    InstrumentDefined,
    Marked,
    MemberDefined,
    Modified,
    PhaseChanged,
    Rejected,
    RulebookAdopted,
    SessionClosed,
    SessionOpened,
    Traded,
    TradesCancelled,
    TradingDayChanged,
    Uncrossed,
)
from venue.rulebooks.schema import Rulebook
from venue.state import Collars, ListingState, VenueState
from venue.terms import Phase, Side

StatusEvent = (
    DynamicCollarsSet
    | Marked
    | Uncrossed
    | Indicated
    | PhaseChanged
    | CollarsSet
    | SessionOpened
    | SessionClosed
    | TradesCancelled
)
Term = tuple[int, int]  # the days of a repo's two legs
_ORDER_EVENTS = {Accepted, Booked, Cancelled, Modified, Rejected}  # the commonest, which concern the blotter alone


class Level(NamedTuple):
    price: int | None  # None for orders with no limit
    quantity: int  # displayed
    orders: int


class Status:
    """One instrument's phase and prices."""

    def __init__(self, terms: Instrument) -> None:
        self.terms = terms
        self.phase: Phase = "closed"
        self.reference_price: int | None = None
        self.lower_collar: int | None = None
        self.upper_collar: int | None = None
        self.last_price: int | None = None
        self.opening_price: int | None = None
        self.closing_price: int | None = None
        self.top: int | None = None
        self.tov: int | None = None
        self.best: Best | None = None
        self.dynamic = Collars()
        self.marks: tuple[str, ...] = ()
        self.designations: tuple[str, ...] = ()

    def take_price(self, price: int) -> None:
        self.last_price = price
        if self.opening_price is None:
            self.opening_price = price

    def apply(self, event: StatusEvent) -> None:
        if isinstance(event, Indicated):
            self.top, self.tov, self.best = event.top, event.tov, event.best
        elif isinstance(event, PhaseChanged):
            self.phase = event.phase
            self.top = self.tov = self.best = None
            if event.phase == "trading_at_last":
                self.closing_price = event.price or self.closing_price
        elif isinstance(event, CollarsSet):
            self.reference_price = event.reference_price
            self.lower_collar, self.upper_collar = event.lower_collar, event.upper_collar
        elif isinstance(event, DynamicCollarsSet):
            self.dynamic = Collars(event.reference_price, event.lower_collar, event.upper_collar)
        elif isinstance(event, Marked):
            self.marks, self.designations = event.marks, event.designations
        elif isinstance(event, Uncrossed):
            self.closing_price = event.price if event.closing else self.closing_price
        elif isinstance(event, SessionOpened):
            self.last_price = self.opening_price = self.closing_price = None
        elif isinstance(event, SessionClosed):
            self.opening_price, self.closing_price = event.opening_price, event.closing_price
        else:
            self.last_price, self.opening_price = event.last_price, event.opening_price
            self.closing_price = event.closing_price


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

    def copy(self) -> "Picture":
        """One that can be moved on while this one stays."""
        twin = copy(self)
        twin.calendar, twin.blotter = deepcopy(self.calendar), Blotter()
        twin.blotter.day = self.blotter.day
        twin.blotter.tickets = {number: ticket.copy() for number, ticket in self.blotter.tickets.items()}
        twin.instruments = {symbol: copy(status) for symbol, status in self.instruments.items()}
        return twin

    def sign(self, instrument: str, side: Side) -> int:
        """What a price is multiplied by, for the best to be the lowest."""
        by_yield = self.market.rulebook.segments[self.instruments[instrument].terms.segment].by_yield
        return -1 if (side == "buy") != by_yield else 1

    def terms(self, instrument: str) -> list[Term | None]:
        """An instrument has one book, or if it is a repo one for each pair of settlement days."""
        tickets = [each for each in self.blotter.tickets.values() if each.shown and each.instrument == instrument]
        return [*sorted({term for each in tickets if (term := _term(each))})] or [None]

    def queue(self, instrument: str, side: Side, term: Term | None = None) -> list[Ticket]:
        """The orders in the book, in the order in which they would trade."""
        sign = self.sign(instrument, side)
        tickets = self.blotter.tickets.values()
        booked = [
            ticket for ticket in tickets if ticket.shown and ticket.side == side and ticket.instrument == instrument
        ]
        booked = booked if term is None else [ticket for ticket in booked if _term(ticket) == term]
        return sorted(
            booked, key=lambda ticket: (ticket.book_price is not None, (ticket.book_price or 0) * sign, ticket.priority)
        )

    def depth(self, instrument: str, side: Side, term: Term | None = None) -> list[Level]:
        """What the book displays, best first."""
        levels = []
        for price, tickets in groupby(self.queue(instrument, side, term), key=lambda ticket: ticket.book_price):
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
            self.instruments = {instrument.symbol: Status(instrument) for instrument in command.market.instruments}
        elif type(command) is ExtendCalendar and not _was_rejected(record):
            self.calendar.extend(command)

    def apply_event(self, command: Command, event: Event) -> None:
        self.blotter.apply(command, event)
        if type(event) is Traded:
            if event.sets_price:
                self.instruments[event.instrument].take_price(event.price)
        elif type(event) not in _ORDER_EVENTS:
            self._apply_to_market(event)

    def _apply_to_market(self, event: Event) -> None:
        if isinstance(event, StatusEvent):
            self.instruments[event.instrument].apply(event)
        elif isinstance(event, DayStarted):
            self.blotter.day = event.day
        elif isinstance(event, TradingDayChanged):
            self.calendar.set_trading_day(event.day, event.open)
        elif isinstance(event, MemberDefined):
            self.market = self.market.with_member(event.details)
        elif isinstance(event, RulebookAdopted):
            self.market = self.market.with_rulebook(event.rulebook)
        elif isinstance(event, InstrumentDefined):
            self.market = self.market.with_instrument(event.terms)
            self.instruments.setdefault(event.instrument, Status(event.terms)).terms = event.terms

    def _load(self, listing: ListingState) -> None:
        symbol, session, collars = listing.instrument.symbol, listing.session, listing.collars
        status = self.instruments[symbol] = Status(listing.instrument)
        status.phase = listing.phase
        status.reference_price, status.lower_collar, status.upper_collar = (
            collars.reference,
            collars.lower,
            collars.upper,
        )
        status.last_price, status.opening_price = listing.last_price, listing.opening_price
        status.closing_price, status.top, status.tov = session.closing_price, session.top, session.tov
        status.best, status.dynamic = session.best, listing.dynamic
        status.marks, status.designations = tuple(session.marks), tuple(session.designations)
        for order in listing.orders:
            self.blotter.load(symbol, order)


def _term(ticket: Ticket) -> Term | None:
    return None if ticket.deal is None else ticket.deal.term


def _was_rejected(record: Record) -> bool:
    return any(isinstance(event, Rejected) for event in record.events)
