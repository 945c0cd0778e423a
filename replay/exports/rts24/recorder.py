"""Turns the journal's events into RTS 24's.

The engine tells of an order's arrival and of its place in the book separately. Here the place is written into the
entry of the event that led to it, and only a move that the venue makes by itself has an entry of its own.
"""

from collections.abc import Iterator
from typing import Final

from msgspec.structs import replace

from journal import Record
from journal.clues import Clues
from replay.blotter import Ticket
from replay.capacity import capacity_of
from replay.exports.rts24.entries import (
    PLACES_PER_RECORD,
    AuctionEntry,
    Book,
    Entry,
    Life,
    Notation,
    OrderEntry,
    Sender,
    Status,
    Terms,
)
from replay.picture import Picture
from replay.reader import Replay
from replay.scope import Scope
from venue.book import LAST_IN_CALL
from venue.commands import (
    Cancel,
    Command,
    Modify,
    Origin,
    Quote,
    ReactivateProposal,
    Submit,
    SuspendProposal,
    submitted,
)
from venue.events import (
    Accepted,
    Booked,
    Cancelled,
    Event,
    Expired,
    Held,
    Indicated,
    InstrumentDefined,
    MemberDefined,
    Modified,
    PhaseChanged,
    Rejected,
    Repriced,
    RulebookAdopted,
    Traded,
    Triggered,
)
from venue.rulebooks.schema import Segment

# Why an order became void, as an event. For any other reason, market operations cancelled it: CAMO.
_ENDINGS: Final = {
    **dict.fromkeys(("day_ended", "date_reached", "time_reached", "auction_ended", "offer_ended"), "EXPI"),
    **dict.fromkeys(("fill_and_kill", "fill_or_kill", "min_quantity_unmet", "unpriced_remainder"), "EXPI"),
    **dict.fromkeys(("no_auction_price", "remainder_lapsed", "deal_unanswered", "odd_lot_unanswered"), "EXPI"),
    **dict.fromkeys(("quote_replaced", "proposal_replaced", "remainder_confirmed"), "CAME"),
    "organiser_rejected": "REMO",
}
_NO_ORIGIN: Final = Origin()
_UNRANKED: Final = -1  # a triggered stop takes its priority as it enters, which may be later
_REDEFINING: Final = (InstrumentDefined, MemberDefined, RulebookAdopted)


def entries(journal: Replay, scope: Scope) -> Iterator[Entry]:
    picture, records = journal.walk(scope)
    recorder = _Recorder(picture, scope, _carried_over(journal, picture, scope))
    for record in records:
        yield from recorder.take(record)


def _carried_over(journal: Replay, picture: Picture, scope: Scope) -> dict[int, Life]:
    """No snapshot says when an order came or took its priority, so the index leads back to those that are open."""
    tickets = picture.blotter.tickets
    wanted = {each.number for each in tickets.values() if scope.covers_order(each.instrument, each.member, each.origin)}
    if not wanted:
        return {}
    since = journal.calendar.instant(max(min(tickets[number].entry_day for number in wanted), 0))
    then = journal.state(at=since - 1)
    then.calendar = journal.calendar
    past = _Recorder(then, scope, {})
    clues = Clues({tickets[number].id for number in wanted}, wanted, tags=Clues.to(*_REDEFINING).tags)
    for record in journal.search(Scope(since, scope.since - 1), clues):
        for event in record.events:
            if _concerns(event, wanted):
                past.take(Record(record.sequence, record.command, [event]))
    for number, life in past.lives.items():
        life.ticket = tickets[number]
    return past.lives


def _concerns(event: Event, numbers: set[int]) -> bool:
    if type(event) is Traded:
        return event.buy_number in numbers or event.sell_number in numbers
    return getattr(event, "number", None) in numbers or type(event) in _REDEFINING


class _Recorder:
    def __init__(self, picture: Picture, scope: Scope, lives: dict[int, Life]) -> None:
        self.lives = lives  # by number, the open orders within the scope
        self._picture = picture
        self._scope = scope
        self._books: dict[str, Book] = {}
        self._members: dict[str, tuple[str | None, bool]] = {}  # each one's LEI, and whether it prevents self-trades
        self._made: list[Entry] = []
        self._latest: dict[int, OrderEntry] = {}  # by order, of those made from this record
        self._sequence = self._at = 0

    def take(self, record: Record) -> list[Entry]:
        picture, command = self._picture, record.command
        picture.begin(record)
        self._made, self._latest, self._at = [], {}, command.at
        self._sequence = record.sequence * PLACES_PER_RECORD - 1
        for event in record.events:
            self._sequence += 2  # a trade has an entry for each side
            picture.apply_event(command, event)
            if type(event) is Accepted:
                self._receive(command, event, event.number)
            elif type(event) is Traded:
                self._fill(event, event.buy_number, 0)
                self._fill(event, event.sell_number, 1)
            elif (life := self.lives.get(getattr(event, "number", 0))) is not None:
                self._change(command, event, life)
            elif type(event) is Rejected and event.number is not None and submitted(command):
                self._receive(command, event, event.number)
            else:
                self._follow_market(event)
        return self._made

    def _receive(self, command: Command, event: Accepted | Rejected, number: int) -> None:
        order = submitted(command)[event.leg]
        if not self._scope.covers_order(order.instrument, order.member, order.origin):
            return
        picture, member = self._picture, self._member(order.member)
        accepted = type(event) is Accepted
        ticket = (
            picture.blotter.tickets[number] if accepted else Ticket(number, order.order, order.instrument, order, 0)
        )
        origin, makers_segment = order.origin or _NO_ORIGIN, self._makers_segment(order)
        # GPW Division V § 8(7), § 16: all of this market maker's own orders are its quotations.
        is_quotation = makers_segment is not None and makers_segment.market_making is not None
        status = picture.instruments.get(order.instrument)
        terms = None if status is None else status.terms
        capacity = "market_maker" if is_quotation else capacity_of(origin, picture.market, terms)
        if capacity != origin.capacity:
            origin = replace(origin, capacity=capacity)
        sender = Sender(order.member, member and member[0], origin, member is not None)
        life = Life(
            ticket, sender, _terms(ticket, picture.calendar.day_at(order.at)), order.at, order.min_quantity,
            bool(order.self_trade_prevention or (member and member[1]) or self._never_self_trades(makers_segment)),
            is_quotation or type(command) is Quote, _status_by_terms(ticket), order.at,
        )  # fmt: skip
        if isinstance(event, Accepted):
            self.lives[number] = life
            self._add(life, "NEWO")
        else:
            ticket.remaining, life.status, life.priority_at = 0, "INAC", None
            self._add(life, "REMO", event)

    def _fill(self, trade: Traded, number: int, place: int) -> None:
        if (life := self.lives.get(number)) is not None:
            life.status = "ACTI"
            entry = self._add(life, "PARF" if life.ticket.remaining else "FILL")
            entry.trade, entry.sequence = trade, entry.sequence + place
            if not life.ticket.remaining:
                del self.lives[number]

    def _change(self, command: Command, event: Event, life: Life) -> None:
        ticket = life.ticket
        if type(event) is Booked:
            self._place(event, life)
        elif type(event) is Cancelled:
            self._add(self.lives.pop(ticket.number), "CAME")
        elif type(event) is Expired:
            self._add(self.lives.pop(ticket.number), _ENDINGS.get(event.reason, "CAMO"), event)
        elif type(event) is Modified:
            reactivated = type(command) is ReactivateProposal
            if reactivated or (not event.shown and life.status != "SUSP" and not (event.priority_kept and life.rests)):
                life.status = _status_by_terms(ticket)
            self._renew(life, not event.priority_kept, rests=event.shown > 0)
            self._add(life, "CHME" if reactivated else "REME" if type(command) is Modify else "REMA")
        elif type(event) is Repriced:
            self._renew(life, event.type == "peg")
            self._add(life, "REMA", event)
        elif type(event) is Triggered:
            self._renew(life, True)
            life.status, life.rank = "ACTI", _UNRANKED
            self._add(life, "TRIG")
        elif type(event) is Held:
            self._hold(event, life, by_member=type(command) is SuspendProposal)
        elif type(event) is Rejected and isinstance(command, Modify | Cancel):  # and not a request about its trades
            self._add(life, "REJM" if type(command) is Modify else "REJC", event)

    def _renew(self, life: Life, loses_priority: bool, rests: bool = False) -> None:
        life.terms, life.rests = _terms(life.ticket, life.terms.received), rests
        if loses_priority:
            life.priority_at, life.rank = self._at, None

    def _place(self, event: Booked, life: Life) -> None:
        rank = event.priority % LAST_IN_CALL  # without the offsets that put some types first or last in a call
        if life.rank is not None and life.rank != rank:
            life.priority_at = self._at
        latest, was = None if life.rests else self._latest.get(event.number), life.status
        life.rank, life.rests, life.status = rank, event.shown > 0, "ACTI" if event.shown else "INAC"
        if latest is None or latest.event == "CHMO":
            self._add(life, "REMA" if life.status == was else "CHMO")
        else:
            latest.status, latest.priority_at, latest.displayed = life.status, life.priority_at, event.shown
            latest.book_price = _book_price(life.ticket)

    def _hold(self, event: Held, life: Life, by_member: bool) -> None:
        latest = self._latest.get(event.number)
        if latest is not None and latest is self._made[-1] and latest.event == "CHMO":  # it left the book for this
            self._made.pop()
        if life.rank == _UNRANKED:  # a triggered stop has entered, and waits with the priority of that moment
            life.priority_at, life.rank = self._at, None
        life.status, life.rests = "SUSP" if by_member else "INAC", False
        self._add(life, "CHME" if by_member else "CHMO", event)

    def _add(self, life: Life, code: str, cause: Expired | Held | Rejected | Repriced | None = None) -> OrderEntry:
        ticket = life.ticket
        entry = self._latest[ticket.number] = OrderEntry(
            self._sequence, self._at, code, self._book(ticket.instrument), life, life.terms, life.status,
            life.priority_at, ticket.price, _book_price(ticket), ticket.stop_price, ticket.peg_limit,
            ticket.quantity, ticket.remaining, ticket.shown,
        )  # fmt: skip
        if cause is not None:
            entry.reason, entry.rule = cause.reason, cause.rule
        self._made.append(entry)
        return entry

    def _follow_market(self, event: Event) -> None:
        if type(event) in _REDEFINING:
            self._books, self._members = {}, {}
        elif isinstance(event, PhaseChanged | Indicated) and self._scope.instrument in (None, event.instrument):
            phase = self._picture.instruments[event.instrument].phase
            entry = AuctionEntry(self._sequence, self._at, self._book(event.instrument), phase)
            if isinstance(event, Indicated):
                entry.price, entry.volume = event.top, event.tov
            else:
                entry.reason, entry.rule = event.reason, event.rule
            self._made.append(entry)

    def _member(self, code: str) -> tuple[str | None, bool] | None:
        if not self._members:
            members = self._picture.market.members
            self._members = {each.code: (each.lei, each.self_trade_prevention is not None) for each in members}
        return self._members.get(code)

    def _makers_segment(self, order: Submit) -> Segment | None:
        """The instrument's segment, if the engine takes the order for a market maker's."""
        status = self._picture.instruments.get(order.instrument)
        if status is None or order.origin is None:
            return None
        is_makers = order.origin.is_makers(order.member, status.terms.market_makers)
        return self._picture.market.rulebook.segments[status.terms.segment] if is_makers else None

    def _never_self_trades(self, makers_segment: Segment | None) -> bool:
        """ATS No. 226(2)."""
        usual = self._picture.market.rulebook.orders
        return makers_segment is not None and (makers_segment.orders or usual).makers_never_self_trade

    def _book(self, symbol: str) -> Book:
        book = self._books.get(symbol)
        if book is None:
            status, rulebook = self._picture.instruments.get(symbol), self._picture.market.rulebook
            if status is None:
                return Book(symbol, None, "", "MONE", listed=False)
            terms, segment = status.terms, rulebook.segments[status.terms.segment]
            is_repo = segment.dealing is not None and segment.dealing.repo is not None
            notation: Notation = "MONE"
            if segment.valuation == "par" or segment.dealing is not None:
                notation = "YIEL" if segment.by_yield and not is_repo else "PERC"
            book = self._books[symbol] = Book(symbol, terms.isin, terms.currency or rulebook.currency, notation)
        return book


def _terms(ticket: Ticket, received: int) -> Terms:
    return Terms(ticket.type, ticket.validity, ticket.peak is not None, ticket.expires_on, ticket.expires_at, received)


def _status_by_terms(ticket: Ticket) -> Status:
    """A stop, or an order for an auction, cannot trade until it is let into the book."""
    return "INAC" if ticket.stop_price is not None or ticket.validity in ("vfa", "vfc") else "ACTI"


def _book_price(ticket: Ticket) -> int | None:
    return ticket.book_price if ticket.shown and ticket.book_price != ticket.price else None
