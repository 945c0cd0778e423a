"""Each member's monthly statement (BondSpot Annexes P and Q)."""

from collections.abc import Iterator
from fractions import Fraction

from journal import Record
from replay.picture import Picture
from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.tariff import ITEMS, Account, Trade
from replay.projections.values import Values
from replay.reader import Replay
from replay.scope import EVERYTHING
from venue import Instrument, Member
from venue.commands import AskToCancel, ExchangeRate
from venue.events import CancellationDropped, MemberDefined, Rejected, Traded, TradesCancelled
from venue.rulebooks.dealing import Dealing, Fees
from venue.units import CENT, HUNDRED_PERCENT, ONE, date_of, divide_half_up


class FeeRow(Row):
    month: str
    member: str
    role: str
    item: str
    value: Decimal | None  # in the rulebook's currency: the face value charged for, or the repos' opening value
    amount: Decimal | None  # negative if it is owed to the member; None if a rate, a table or an allocation is lacking
    currency: str
    rule: str | None


def fees(journal: Replay, member: str | None = None, currency: str | None = None) -> Iterator[FeeRow]:
    """For every month that the journal reaches, under the fees in force as that began."""
    cancellations, values = Cancellations(journal, EVERYTHING), Values(journal, EVERYTHING)
    picture = Picture()
    rates: dict[str, int] = {}
    month: _Month | None = None
    for record in journal.records():
        name = date_of(journal.calendar.day_at(record.command.at)).isoformat()[:7]
        if month is not None and month.name != name:
            yield from month.rows(values, rates, member, currency)
            month = None
        if month is None and (tariff := picture.market.rulebook.fees) is not None:
            month = _Month(name, picture, tariff, cancellations)
        picture.apply(record)
        if isinstance(record.command, ExchangeRate):  # IV(5): the month's last rate counts for all of it
            rates[record.command.currency] = record.command.rate
        if month is not None:
            month.follow(record)
    if month is not None:
        yield from month.rows(values, rates, member, currency)


class _Month:
    def __init__(self, name: str, picture: Picture, tariff: Fees, cancellations: Cancellations) -> None:
        self.name = name
        self._picture, self._tariff, self._cancellations = picture, tariff, cancellations
        self._rulebook = picture.market.rulebook
        self._accounts = {each.code: Account(each, tariff) for each in picture.market.members if not each.removed}
        self._trades: dict[int, tuple[Traded, Instrument, Dealing]] = {}
        self._requests: dict[int, list[AskToCancel]] = {}

    def follow(self, record: Record) -> None:
        command = record.command
        if isinstance(command, AskToCancel) and not any(isinstance(event, Rejected) for event in record.events):
            self._requests.setdefault(command.trade, []).append(command)
        for event in record.events:
            if isinstance(event, Traded):
                terms = self._picture.instruments[event.instrument].terms
                if (rules := self._picture.market.rulebook.segments[terms.segment].dealing) is not None:
                    self._trades[event.trade] = event, terms, rules
            elif isinstance(event, MemberDefined) and not event.details.removed:  # I.A(1.4)
                self._accounts.setdefault(event.details.code, Account(event.details, self._tariff))
            elif isinstance(event, CancellationDropped):
                self._requests.pop(getattr(command, "trade", 0), None)
            elif isinstance(event, TradesCancelled) and event.first_trade in self._requests:
                for code, sides in self._payers(event):
                    self._accounts[code].add_cancellation(sides)

    def rows(self, values: Values, rates: dict[str, int], member: str | None, currency: str | None) -> Iterator[FeeRow]:
        rates = rates | {self._rulebook.currency: ONE}
        for event, terms, rules in self._trades.values():
            if event not in self._cancellations:
                self._charge(event, terms, rules, values.of(event), rates)
        currency = currency or self._rulebook.currency
        for code, account in self._accounts.items():
            if member in (None, code):
                yield from self._statement(account, currency, rates.get(currency))

    def _payers(self, event: TradesCancelled) -> list[tuple[str, int]]:
        """III: who pays, and for how many sides. An incident, an error and a major price difference are free."""
        requests = self._requests[event.first_trade]
        if event.reason == "too_many_series":
            return [(self._trades[event.first_trade][0].sell_member, 2)]
        if event.reason == "price_off_market":
            return [(requests[0].member, 2)]
        if event.reason != "both_parties_asked":
            return []
        for_both = [(each.member, 2) for each in requests if each.pays_both]
        return for_both[:1] or [(each.member, 1) for each in requests]

    def _charge(
        self, event: Traded, terms: Instrument, rules: Dealing, value: int | None, rates: dict[str, int]
    ) -> None:
        currency = terms.currency or self._rulebook.currency
        rate = rates.get(currency)
        face_value = None if rate is None else Fraction(event.quantity * (terms.par_value or 0) * rate, ONE)
        opening_value = None if rate is None or value is None else Fraction(value * rate, ONE)
        trade = Trade(event, rules, currency != self._rulebook.currency, face_value, opening_value)
        buyer, seller = self._accounts[event.buy_member], self._accounts[event.sell_member]
        buyer.add_trade(trade, "buy", seller.member)
        seller.add_trade(trade, "sell", buyer.member)

    def _statement(self, account: Account, currency: str, rate: int | None) -> Iterator[FeeRow]:
        amounts: list[int | None] = []
        for item, paragraph in ITEMS.items():
            if item in account.charges:
                volume, amount = account.charges[item]
                amounts.append(_cents(self._converted(amount, item, currency, rate)))
                rule = f"{self._rulebook.cite_as} {paragraph}".strip()
                yield self._row(account.member, item, _cents(volume) or None, amounts[-1], currency, rule)
        total = None if None in amounts else sum(filter(None, amounts))
        yield self._row(account.member, "total", None, total, currency, None)

    def _converted(self, amount: Fraction | None, item: str, currency: str, rate: int | None) -> Fraction | None:
        """IV(4), Annex Q(4): fees at the rate less the margin, and the commission at the rate plus it."""
        if currency == self._rulebook.currency:
            return amount
        percent = HUNDRED_PERCENT + self._tariff.conversion_percent * (1 if item == "commission" else -1)
        return None if amount is None or rate is None else amount * ONE * HUNDRED_PERCENT / (rate * percent)

    def _row(
        self, member: Member, item: str, volume: int | None, amount: int | None, currency: str, rule: str | None
    ) -> FeeRow:
        return FeeRow(self.name, member.code, member.role, item, decimal(volume), decimal(amount), currency, rule)


def _cents(amount: Fraction | None) -> int | None:
    return None if amount is None else divide_half_up(amount.numerator, amount.denominator * CENT) * CENT
