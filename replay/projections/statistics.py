"""The daily list of BondSpot Annex M III: each security's prices and volume, by section, and a repo's by its length."""

from collections.abc import Iterator
from typing import Final

from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import Scope
from venue import Instrument
from venue.events import Traded
from venue.units import ONE, date_of, divide_half_up

_AVERAGE_STEP: Final = ONE // 10_000


class StatisticsRow(Row):
    day: str
    section: str
    instrument: str
    isin: str | None
    name: str
    term_days: int | None  # of a repo, whose prices are rates
    low: Decimal | None  # the prices leave negotiated trades out
    high: Decimal | None
    average: Decimal | None  # weighted by volume, to four places, halves up
    quantity: int
    volume: Decimal | None  # the face value of that quantity
    currency: str


def statistics(journal: Replay, scope: Scope) -> Iterator[StatisticsRow]:
    cancellations = Cancellations(journal, scope)
    picture, records = journal.walk(scope)
    day = 0
    groups: dict[tuple[Instrument, str, int | None], list[Traded]] = {}
    for record in records:
        picture.apply(record)
        for trade in record.events:
            if type(trade) is not Traded or trade in cancellations or not scope.covers(trade.instrument):
                continue
            if (today := picture.calendar.day_at(picture.at)) != day:
                yield from _rows(day, groups)
                day, groups = today, {}
            terms = picture.instruments[trade.instrument].terms
            currency = terms.currency or picture.market.rulebook.currency
            groups.setdefault((terms, currency, trade.term_days), []).append(trade)
    yield from _rows(day, groups)


def _rows(day: int, groups: dict[tuple[Instrument, str, int | None], list[Traded]]) -> list[StatisticsRow]:
    rows = [_row(day, *key, trades) for key, trades in groups.items()]
    return sorted(rows, key=lambda row: (row.section, row.instrument, row.term_days or 0))


def _row(day: int, terms: Instrument, currency: str, term_days: int | None, trades: list[Traded]) -> StatisticsRow:
    priced = [trade for trade in trades if not trade.negotiated]
    prices, weight = [trade.price for trade in priced], sum(trade.quantity for trade in priced)
    weighted = sum(trade.price * trade.quantity for trade in priced)
    average = divide_half_up(weighted, weight * _AVERAGE_STEP) * _AVERAGE_STEP if priced else None
    quantity = sum(trade.quantity for trade in trades)
    return StatisticsRow(
        date_of(day).isoformat(), terms.segment, terms.symbol, terms.isin, terms.name, term_days,
        decimal(min(prices, default=None)), decimal(max(prices, default=None)), decimal(average),
        quantity, decimal(terms.par_value and quantity * terms.par_value), currency,
    )  # fmt: skip
