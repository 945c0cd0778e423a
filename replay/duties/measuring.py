"""One pass over the journal, which keeps every meter told of its market maker's orders and of the market."""

from collections.abc import Iterator
from typing import Final

from journal import Record
from replay.blotter import Ticket
from replay.capacity import capacity_of, is_own
from replay.duties.conditions import NOTICE_CLUES, NOTICES, Conditions
from replay.duties.meter import DutyRow, Meter
from replay.duties.obligations import obligations
from replay.duties.quotes import Ladder
from replay.picture import Picture
from replay.reader import Replay
from replay.scope import EVERYTHING, Scope
from venue.commands import Origin, submitted
from venue.events import (
    Accepted,
    CollarsSet,
    DayStarted,
    InstrumentDefined,
    Marked,
    MemberDefined,
    PhaseChanged,
    RulebookAdopted,
    Traded,
)
from venue.terms import Side

_NEW_TERMS: Final = {DayStarted, InstrumentDefined, MemberDefined, RulebookAdopted}


def duties(journal: Replay, scope: Scope = EVERYTHING) -> Iterator[DutyRow]:
    """A row for each day, instrument, market maker and scheme. A day is measured from its start."""
    calendar = journal.calendar
    day_start = scope.since and calendar.instant(calendar.day_at(scope.since))
    picture, records = journal.walk(scope._replace(since=day_start))
    measuring = _Measuring(picture, scope)
    for record in journal.search(Scope(until=day_start - 1), NOTICE_CLUES) if day_start else ():
        if isinstance(record.command, NOTICES):
            measuring.conditions.take_notice(record)
    for record in records:
        if DayStarted in map(type, record.events):
            yield from measuring.rows(record.command.at)
        measuring.apply(record)
    ran_out = picture.sequence == scope.sequence
    yield from measuring.rows(picture.at if ran_out else min(scope.until, journal.latest.at))


class _Post:
    """A member's orders on its own account in one instrument, and the meters that watch them."""

    def __init__(self) -> None:
        self.tickets: dict[int, Ticket] = {}
        self.meters: dict[str, Meter] = {}  # by scheme


class _Measuring:
    def __init__(self, picture: Picture, scope: Scope) -> None:
        self._picture, self._scope = picture, scope
        self.conditions = Conditions(picture)
        self._posts: dict[str, dict[str, _Post]] = {}  # by instrument and member
        self._day = picture.blotter.day
        tickets = picture.blotter.tickets
        for number, ticket in list(tickets.items()):
            if self._may_count(ticket.instrument, ticket.member, ticket.origin):
                self._post(ticket.instrument, ticket.member).tickets[number] = ticket
            else:
                del tickets[number]

    def rows(self, at: int) -> Iterator[DutyRow]:
        """Ends the day."""
        picture = self._picture
        for symbol, status in picture.instruments.items():
            for _, post in sorted(self._posts.get(symbol, {}).items()):
                for meter in post.meters.values():
                    meter.advance(at)
                    last_step = picture.calendar.instant(self._day, meter.obligation.segment.schedule[-1].at)
                    if row := meter.row(picture.calendar, self._day, status.phase == "closed" or at > last_step):
                        yield row
                post.meters.clear()

    def apply(self, record: Record) -> None:
        picture, command = self._picture, record.command
        tickets, at = picture.blotter.tickets, command.at
        touched: dict[tuple[str, str], None] = {}
        new_terms = new_conditions = False
        picture.begin(record)
        for event in record.events:
            if type(event) is Accepted:
                terms = submitted(command)[event.leg]
                if self._may_count(terms.instrument, terms.member, terms.origin):
                    picture.apply_event(command, event)
                    self._post(terms.instrument, terms.member).tickets[event.number] = tickets[event.number]
                continue
            numbers = (event.buy_number, event.sell_number) if type(event) is Traded else (getattr(event, "number", 0),)
            named = [tickets[number] for number in numbers if number in tickets]
            if type(event) is CollarsSet and event.reason == "collars_changed":
                self.conditions.collars_changed(at, event)
                new_conditions = True
            elif type(event) is PhaseChanged or type(event) is Marked:
                touched |= dict.fromkeys((event.instrument, member) for member in self._posts.get(event.instrument, ()))
            elif type(event) is DayStarted:
                self._day = event.day
                self.conditions.start_day(event.day, at)
            new_terms |= type(event) in _NEW_TERMS
            picture.apply_event(command, event)
            for ticket in named:
                touched[ticket.instrument, ticket.member] = None
                if not ticket.remaining:
                    del self._posts[ticket.instrument][ticket.member].tickets[ticket.number]
        if isinstance(command, NOTICES):
            self.conditions.take_notice(record)
            new_terms = True
        if new_terms or new_conditions:
            self._assign(at)
        for symbol, member in touched:
            self._refresh(symbol, self._posts[symbol][member], at)

    def _may_count(self, symbol: str, member: str, origin: Origin | None) -> bool:
        capacity = capacity_of(origin, self._picture.market, self._picture.instruments[symbol].terms)
        return is_own(capacity) and self._scope.covers(symbol, member)

    def _post(self, symbol: str, member: str) -> _Post:
        posts = self._posts.setdefault(symbol, {})
        return posts.get(member) or posts.setdefault(member, _Post())

    def _assign(self, at: int) -> None:
        """Work out anew who owes what."""
        market, conditions, day = self._picture.market, self.conditions, self._day
        for posts in self._posts.values():
            for meter in (each for post in posts.values() for each in post.meters.values()):
                meter.advance(at)
                meter.in_force = False
        members = {member.code for member in market.members if not member.removed}
        for terms in market.instruments if day >= 0 else ():
            for obligation in obligations(market, terms, day, conditions.rates):
                for member in obligation.members:
                    if member in members and self._scope.covers(terms.symbol, member):
                        post = self._post(terms.symbol, member)
                        meter = post.meters.setdefault(obligation.name, Meter(member, obligation, at))
                        meter.obligation, meter.in_force = obligation, True
                        meter.extreme_until, meter.excused_until = conditions.until(terms.symbol, member)
                        meter.expect_auctions(list(conditions.auction_ends(terms, obligation.segment, day)))
                        self._refresh(terms.symbol, post, at)

    def _refresh(self, symbol: str, post: _Post, at: int) -> None:
        if post.meters:
            status = self._picture.instruments[symbol]
            bids, offers = self._ladder(symbol, post, "buy"), self._ladder(symbol, post, "sell")
            for meter in post.meters.values():
                meter.advance(at)
                meter.bids, meter.offers = bids, offers
                meter.phase, meter.buy_only = status.phase, "buy_only" in status.designations

    def _ladder(self, symbol: str, post: _Post, side: Side) -> Ladder:
        tickets = post.tickets.values()
        shown = [(each.price, each.shown) for each in tickets if each.side == side and each.shown and each.price]
        return sorted(shown, reverse=self._picture.sign(symbol, side) < 0)
