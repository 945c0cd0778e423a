"""One pass over the journal for all the detectors. It keeps only what they ask of an order, to be quick."""

from collections.abc import Iterable, Iterator
from typing import Final

from journal import Record
from replay.alerts.auctions import Calls
from replay.alerts.closing import Closing
from replay.alerts.leads import Account, Accounts, AlertRow, Lead, Order
from replay.alerts.spoofing import Spoofing
from replay.alerts.thresholds import Thresholds
from replay.alerts.wash import Washing
from replay.blotter import Ticket
from replay.picture import Picture, Status
from replay.reader import Replay
from replay.scope import EVERYTHING, Scope
from venue.commands import ExtendCalendar, Quote, SetUp, Submit, submitted
from venue.events import (
    Accepted,
    Booked,
    Cancelled,
    DayStarted,
    Event,
    Expired,
    Indicated,
    Modified,
    PhaseChanged,
    SessionClosed,
    Traded,
    TradesCancelled,
    Uncrossed,
)
from venue.terms import Side
from venue.units import NEVER

_USUAL: Final = Thresholds()


def alerts(journal: Replay, scope: Scope = EVERYTHING, thresholds: Thresholds = _USUAL) -> Iterator[AlertRow]:
    """The leads that end within the scope, in the order in which they arise."""
    calendar = journal.calendar
    day_start = scope.since and calendar.instant(calendar.day_at(scope.since))
    picture, records = journal.walk(scope._replace(since=day_start))
    for lead in Watch(picture, thresholds, scope.instrument).leads(records):
        account, other = lead.account, lead.others[0] if lead.others else None
        if lead.at >= scope.since and any(_concerns(scope, each) for each in (account, *lead.others)):
            sequences = sorted(set(lead.sequences) - {0})
            yield AlertRow(
                lead.pattern, sequences[-1], calendar.time_text(lead.at), lead.instrument,
                account.member, account.client, other.member if other else None, other.client if other else None,
                lead.quantity, sequences, lead.detail,
            )  # fmt: skip


def _concerns(scope: Scope, account: Account) -> bool:
    return scope.member in (None, account.member) and scope.client in (None, account.client)


class _Detectors:
    """Those of one instrument, for one day."""

    def __init__(self, symbol: str, picture: Picture, thresholds: Thresholds, leads: list[Lead]) -> None:
        self.status = status = picture.instruments[symbol]
        self.by_yield = picture.sign(symbol, "buy") > 0  # a percentage of a yield is no measure of a move
        self.washing = Washing(thresholds, leads)
        self.spoofing = Spoofing(symbol, thresholds, leads)
        self.calls = Calls(status, thresholds, leads)
        self.closing = Closing(thresholds, leads)


class _ByInstrument(dict[str, _Detectors]):
    def __init__(self, picture: Picture, thresholds: Thresholds, leads: list[Lead]) -> None:
        self._picture, self._thresholds, self._leads = picture, thresholds, leads

    def __missing__(self, symbol: str) -> _Detectors:
        detectors = self[symbol] = _Detectors(symbol, self._picture, self._thresholds, self._leads)
        return detectors


class Watch:
    def __init__(self, picture: Picture, thresholds: Thresholds, instrument: str | None = None) -> None:
        """It takes the picture over, and keeps only its phases and prices up to date."""
        self._picture, self._instrument = picture, instrument
        self._leads: list[Lead] = []
        self._detectors = _ByInstrument(picture, thresholds, self._leads)
        self._due: dict[Spoofing, int] = {}  # when each has a fill to judge
        self._next_due = NEVER
        self._accounts = Accounts()
        self._orders = {
            number: Order(
                number, self._account(ticket), ticket.instrument, ticket.side,
                ticket.remaining, shown=ticket.shown, price=ticket.book_price,
            )
            for number, ticket in picture.blotter.tickets.items()
            if instrument in (None, ticket.instrument)
        }  # fmt: skip
        picture.blotter.tickets.clear()

    def leads(self, records: Iterable[Record]) -> Iterator[Lead]:
        orders, detectors, leads, only = self._orders, self._detectors, self._leads, self._instrument
        for record in records:
            sequence, command = record.sequence, record.command
            at = command.at
            if at > self._next_due:
                self._judge(at)
            if type(command) is SetUp or type(command) is ExtendCalendar:
                self._picture.begin(record)
            for event in record.events:
                if type(event) is Accepted:
                    terms = command if type(command) is Submit else submitted(command)[event.leg]
                    symbol, number = terms.instrument, event.number
                    if only is None or symbol == only:
                        account = self._account(terms)
                        orders[number] = Order(number, account, symbol, terms.side, terms.quantity, sequence, at)
                        spoofing = detectors[symbol].spoofing
                        spoofing.orders += 1
                        spoofing.quantity += terms.quantity
                elif type(event) is Booked:
                    if (order := orders.get(event.number)) is not None:
                        order.shown, order.price = event.shown, event.price
                elif type(event) is Cancelled:
                    order = orders.pop(event.number, None)
                    if order is not None and order.shown and type(command) is not Quote:
                        self._withdraw(sequence, at, order, order.shown, order.remaining)
                elif type(event) is Traded:
                    if only is None or event.instrument == only:
                        self._trade(sequence, at, event)
                elif type(event) is Modified:
                    if (order := orders.get(event.number)) is not None:
                        self._modify(sequence, at, order, event)
                elif type(event) is Expired:
                    orders.pop(event.number, None)
                else:
                    self._follow_market(record, event)
            if leads:
                yield from leads
                leads.clear()
        self._judge(NEVER)
        yield from leads

    def _trade(self, sequence: int, at: int, trade: Traded) -> None:
        detectors = self._detectors[trade.instrument]
        buy = self._fill(trade, "buy", trade.buy_number, trade.buy_member)
        sell = self._fill(trade, "sell", trade.sell_number, trade.sell_member)
        detectors.washing.traded(sequence, at, trade, buy, sell)
        detectors.spoofing.filled(sequence, at, buy, trade.quantity)
        detectors.spoofing.filled(sequence, at, sell, trade.quantity)
        if trade.sets_price and not detectors.by_yield:
            status = detectors.status
            detectors.closing.traded(sequence, at, trade, buy, sell, _last_price(status))
            status.last_price = trade.price

    def _fill(self, trade: Traded, side: Side, number: int, member: str) -> Order:
        order = self._orders.get(number)
        if order is None:  # it never stood open
            return Order(number, self._accounts[member, None, False], trade.instrument, side, 0)
        order.remaining -= trade.quantity
        order.shown = order.shown - trade.quantity if order.shown > trade.quantity else 0
        if not order.remaining:
            del self._orders[number]
        return order

    def _modify(self, sequence: int, at: int, order: Order, change: Modified) -> None:
        """A cut in size withdraws that much, and a worse price all of it."""
        retreat = 0
        if order.price is not None and change.price is not None and order.price != change.price:
            retreat = (change.price - order.price) * self._picture.sign(order.instrument, order.side)
        if order.shown and retreat > 0:
            self._withdraw(sequence, at, order, order.shown, order.remaining)
        elif order.shown and change.remaining < order.remaining:
            self._withdraw(sequence, at, order, order.shown - change.remaining, order.remaining - change.remaining)
        if retreat or change.remaining > order.remaining:
            order.sequence, order.at = sequence, at
        order.remaining, order.shown = change.remaining, change.shown

    def _withdraw(self, sequence: int, at: int, order: Order, shown: int, quantity: int) -> None:
        detectors = self._detectors[order.instrument]
        if detectors.status.top is not None:
            detectors.calls.withdrawn(sequence, at, order, quantity)
        spoofing = detectors.spoofing
        if shown > 0 and spoofing.withdrawn(sequence, at, order, shown) and spoofing not in self._due:
            self._due[spoofing] = due = spoofing.judge(at)
            self._next_due = min(self._next_due, due)

    def _account(self, order: Submit | Ticket) -> Account:
        terms = self._picture.instruments[order.instrument].terms
        return self._accounts.of(order.member, order.origin, self._picture.market, terms)

    def _judge(self, now: int) -> None:
        for spoofing in [each for each, due in self._due.items() if due < now]:
            self._due[spoofing] = spoofing.judge(now)
            if self._due[spoofing] == NEVER:
                del self._due[spoofing]
        self._next_due = min(self._due.values(), default=NEVER)

    def _follow_market(self, record: Record, event: Event) -> None:
        sequence, at = record.sequence, record.command.at
        if type(event) is DayStarted:
            self._judge(NEVER)
            self._detectors.clear()
            for order in self._orders.values():
                order.sequence = 0
        elif type(event) is Indicated:
            self._detectors[event.instrument].calls.indicated(sequence, at, event.top)
        elif type(event) is Uncrossed:
            detectors = self._detectors[event.instrument]
            detectors.calls.ended(sequence, at)
            detectors.closing.uncrossed(sequence, event, _last_price(detectors.status))
        elif type(event) is PhaseChanged:
            detectors = self._detectors[event.instrument]
            detectors.calls.ended(sequence, at)
            if close := detectors.status.closing_price or (event.price if event.phase == "trading_at_last" else None):
                detectors.closing.fixed(sequence, at, close)
        elif type(event) is SessionClosed:
            self._detectors[event.instrument].closing.fixed(sequence, at, event.closing_price)
        elif type(event) is TradesCancelled:
            self._detectors[event.instrument].closing.cancelled(event)
        self._picture.apply_event(record.command, event)


def _last_price(status: Status) -> int | None:
    return status.last_price or status.reference_price
