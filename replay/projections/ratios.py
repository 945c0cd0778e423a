"""Ratios of unexecuted orders to transactions, by RTS 9 (2017/566) Article 3 and its Annex (GlobalConnect § 25).

The Annex counts what a member sends, in entries and deletions: a modification is one of each, and a quote is two
orders. What the venue does to an order counts for nothing, except that it deletes the rest of an immediate one.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Final

from journal import Record
from replay.blotter import Ticket
from replay.picture import Picture
from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import Scope
from venue import Instrument, Market
from venue.commands import Cancel, Command, Modify, ReactivateProposal, Submit, SuspendProposal, submitted
from venue.events import Accepted, Cancelled, Expired, Held, Modified, Rejected, SessionClosed, Traded
from venue.rulebooks.schema import MaxRatios
from venue.units import ONE, date_of, divide_half_up, price_text

_STEP: Final = ONE // 10_000
_OFF_BOOK: Final = {"block", "buy_in", "tender", "negotiated"}  # Article 2 is about trading systems
_REPLACED: Final = {"quote_replaced", "proposal_replaced"}
_Change = Cancelled | Modified | Expired | Held
_AboutAnOrder = Modify | Cancel | SuspendProposal | ReactivateProposal


class RatioRow(Row):
    day: str
    member: str
    instrument: str
    market_maker: bool
    orders: int  # as the Annex counts them
    rejected: int  # how many of those
    transactions: int  # orders executed in whole or in part
    number_ratio: Decimal | None  # to four places, halves up; None with no transaction
    max_number_ratio: Decimal | None
    order_volume: Decimal  # units, or for debt the nominal value
    traded_volume: Decimal
    volume_ratio: Decimal | None
    max_volume_ratio: Decimal | None
    exceeded: str | None  # "no", "number", "volume" or "both"; None if there is no maximum


class _Count:
    def __init__(self) -> None:
        self.orders = self.rejected = self.order_volume = self.transactions = self.traded_volume = 0

    def ratios(self) -> tuple[Fraction, Fraction]:
        """By number and by volume. With no transaction, as if there had been one of the orders' mean size."""
        if not self.transactions:
            return Fraction(self.orders - 1), Fraction(self.orders - 1)
        return Fraction(self.orders, self.transactions) - 1, Fraction(self.order_volume, self.traded_volume) - 1


class _Day:
    def __init__(self, picture: Picture, scope: Scope, cancellations: Cancellations) -> None:
        self.counts: defaultdict[tuple[str, str], _Count] = defaultdict(_Count)  # by member and instrument
        self._picture, self._scope, self._cancellations = picture, scope, cancellations
        self._executed: set[int] = set()  # the open orders that are already a transaction of this day
        self._at_close: dict[str, tuple[Market, Instrument]] = {}

    def terms(self, symbol: str) -> tuple[Market, Instrument]:
        """The day's own: the next session's take effect as this one closes."""
        return self._at_close.get(symbol) or (self._picture.market, self._picture.instruments[symbol].terms)

    def follow(self, record: Record) -> None:
        picture, command = self._picture, record.command
        picture.begin(record)
        immediate: list[int] = []
        for event in record.events:
            if type(event) is Accepted:
                order = submitted(command)[event.leg]
                self._add(order, order.quantity)
                immediate += [event.number] * (event.validity in ("fak", "fok"))
            elif type(event) is Traded:
                self._fill(event.buy_number, event)
                self._fill(event.sell_number, event)
            elif type(event) is Rejected:
                self._refusal(command, event)
            elif isinstance(event, _Change):
                self._change(command, event, immediate)
            elif type(event) is SessionClosed:
                self._at_close[event.instrument] = self.terms(event.instrument)
            picture.apply_event(command, event)

    def _change(self, command: Command, event: _Change, immediate: list[int]) -> None:
        ticket = self._picture.blotter.tickets[event.number]
        if isinstance(event, Modified):
            if isinstance(command, Modify):
                self._add(ticket, ticket.remaining, event.remaining)
            elif isinstance(command, ReactivateProposal):
                self._add(ticket, event.remaining)
        elif isinstance(event, Held):
            if isinstance(command, SuspendProposal):
                self._add(ticket, event.quantity)
        else:
            self._executed.discard(event.number)
            if isinstance(event, Cancelled):
                counts = not _is_exempt(command)
            else:
                counts = event.number in immediate or event.reason in _REPLACED
            if counts:
                self._add(ticket, event.quantity)

    def _refusal(self, command: Command, event: Rejected) -> None:
        """Article 1 counts every message sent."""
        if legs := submitted(command):
            self._add(legs[event.leg], legs[event.leg].quantity, rejected=True)
        elif isinstance(command, _AboutAnOrder) and not _is_exempt(command):
            ticket = self._picture.blotter.tickets.get(event.number or 0)
            volumes = [0 if ticket is None else ticket.remaining]
            if isinstance(command, Modify):
                filled = 0 if ticket is None else ticket.quantity - ticket.remaining
                volumes.append(volumes[0] if command.quantity is None else max(command.quantity - filled, 0))
            # A message about no open order belongs to an instrument only if it names one.
            order = ticket or Submit(0, command.member, command.order, command.instrument or "", "buy", 0)
            self._add(order, *volumes, rejected=True)

    def _add(self, order: Submit | Ticket, *volumes: int, rejected: bool = False) -> None:
        if (count := self._count(order)) is not None:
            count.orders += len(volumes)
            count.rejected += len(volumes) * rejected
            count.order_volume += sum(volumes)

    def _fill(self, number: int, trade: Traded) -> None:
        ticket = self._picture.blotter.tickets[number]
        if trade not in self._cancellations and (count := self._count(ticket)) is not None:
            count.transactions += number not in self._executed  # Article 1(b): an order, however many its fills
            count.traded_volume += trade.quantity
            self._executed.add(number)
        if ticket.remaining == trade.quantity:
            self._executed.discard(number)

    def _count(self, order: Submit | Ticket) -> _Count | None:
        symbol, member, picture = order.instrument, order.member, self._picture
        if order.type in _OFF_BOOK or not self._scope.covers_order(symbol, member, order.origin):
            return None
        known = (member, symbol) in self.counts or (
            symbol in picture.instruments and any(each.code == member for each in picture.market.members)
        )
        return self.counts[member, symbol] if known else None


def _is_exempt(command: Command) -> bool:
    """Article 1 leaves out the cancels that follow a loss of connection or the use of a kill function."""
    return isinstance(command, Cancel) and command.cause is not None


def ratios(journal: Replay, scope: Scope, number: int | None = None, volume: int | None = None) -> Iterator[RatioRow]:
    """`number` and `volume` are maxima, in millionths, that take the place of the rulebook's."""
    cancellations, calendar = Cancellations(journal, scope), journal.calendar
    picture, records = journal.walk(scope)
    day, day_end, tally = 0, -1, _Day(picture, scope, cancellations)

    def rows() -> Iterator[RatioRow]:
        return (_row(tally, day, *key, number, volume) for key in sorted(tally.counts))

    for record in records:
        if record.command.at > day_end:
            yield from rows()
            day = calendar.day_at(record.command.at)
            day_end, tally = calendar.day_end(day), _Day(picture, scope, cancellations)
        tally.follow(record)
    yield from rows()


def _row(tally: _Day, day: int, member: str, symbol: str, number: int | None, volume: int | None) -> RatioRow:
    count, (market, terms) = tally.counts[member, symbol], tally.terms(symbol)
    segment = terms.segment_on(day, market.rulebook)
    dealer = segment.dealing is not None and any(
        each.code == member and each.role == "market_maker" for each in market.members
    )
    is_maker, stated = dealer or member in terms.market_makers, segment.max_ratios or MaxRatios()
    number = _first(number, stated.makers_number if is_maker else None, stated.number)
    volume = _first(volume, stated.makers_volume if is_maker else None, stated.volume)
    by_number, by_volume = count.ratios()
    over_number = number is not None and by_number * ONE > number
    over_volume = volume is not None and by_volume * ONE > volume
    verdict = ("both" if over_volume else "number") if over_number else "volume" if over_volume else "no"
    unit = terms.par_value if segment.valuation == "par" and terms.par_value else ONE
    return RatioRow(
        date_of(day).isoformat(), member, symbol, is_maker, count.orders, count.rejected, count.transactions,
        _rounded(by_number) if count.transactions else None, decimal(number),
        price_text(count.order_volume * unit, 0), price_text(count.traded_volume * unit, 0),
        _rounded(by_volume) if count.transactions else None, decimal(volume),
        None if number is None and volume is None else verdict,
    )  # fmt: skip


def _first(*maxima: int | None) -> int | None:
    return next((each for each in maxima if each is not None), None)


def _rounded(ratio: Fraction) -> str:
    return decimal(divide_half_up(ratio.numerator * ONE, ratio.denominator * _STEP) * _STEP)
