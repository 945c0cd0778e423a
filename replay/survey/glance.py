"""A day at a glance: every instrument's figures, and what was out of the ordinary."""

from typing import Final

from msgspec import Struct

from replay.picture import Picture
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.status import StatusRow, status
from replay.projections.summary import SummaryRow
from replay.scope import EVERYTHING
from replay.survey.chart import Line, MarkRow, Stretch, extent, mark_row, phases, steps
from replay.survey.day import Survey
from replay.survey.series import Mark
from venue.events import PhaseChanged, TradesCancelled
from venue.units import ONE, divide_half_up

_SKETCH_BUCKETS: Final = 60
_MAX_INCIDENTS: Final = 200
_INTERRUPTIONS: Final = ("halted", "withheld", "suspended")


class InstrumentRow(Row):
    name: str
    status: StatusRow
    figures: SummaryRow | None = None  # these come once the whole day has been read
    change: Decimal | None = None  # in percent
    prices: Line | None = None
    interruptions: list[Stretch] = []  # noqa: RUF012


class Totals(Row):
    commands: int
    trades: int
    cancelled_trades: int
    halts: int
    turnover: dict[str, Decimal]  # by currency, without negotiated trades


class Glance(Struct):
    rulebook: str
    instruments: list[InstrumentRow]
    extent: tuple[float, float] | None = None
    totals: Totals | None = None
    incidents: list[MarkRow] = []


def glance(survey: Survey) -> Glance:
    picture, (since, until) = survey.picture, extent(survey)
    rows, incidents, turnover = [], [], dict[str, int]()
    for now in status(picture, EVERYTHING):
        symbol = now.instrument
        series = survey.of(symbol)
        figures, prices = series.figures, series.tape.prices
        last = min(until, prices.times[-1]) if prices.times else 0
        rows.append(
            InstrumentRow(
                picture.instruments[symbol].terms.name,
                now,
                figures.row(survey.day, symbol),
                change(series.base or figures.open, figures.close),
                steps(survey, prices, since, last, _SKETCH_BUCKETS),
                [each for each in phases(survey, symbol, since, until) if each.phase in _INTERRUPTIONS],
            )
        )
        turnover[now.currency] = turnover.get(now.currency, 0) + figures.turnover
        incidents += [(mark, symbol) for mark in series.marks if _is_incident(mark)]
    counted = [series.figures for series in survey.series.values()]
    totals = Totals(
        len(survey.times),
        sum(each.trades for each in counted),
        sum(each.cancelled_trades for each in counted),
        sum(each.halts for each in counted),
        {currency: decimal(amount) for currency, amount in turnover.items()},
    )
    incidents.sort(key=lambda pair: pair[0].sequence)
    marks = [mark_row(survey, symbol, mark) for mark, symbol in incidents[-_MAX_INCIDENTS:]]
    return Glance(picture.market.rulebook.name, rows, (survey.seconds(since), survey.seconds(until)), totals, marks)


def first_glance(picture: Picture) -> Glance:
    """What the day's last snapshot tells, while the day is still being read."""
    rows = status(picture, EVERYTHING)
    return Glance(
        picture.market.rulebook.name,
        [InstrumentRow(picture.instruments[row.instrument].terms.name, row) for row in rows],
    )


def change(base: int | None, price: int | None) -> str | None:
    """In percent, to two places."""
    if not base or price is None:
        return None
    hundredths = divide_half_up(10_000 * abs(price - base), base)
    return decimal(hundredths * (ONE // 100) * (1 if price > base else -1))


def _is_incident(mark: Mark) -> bool:
    event = mark.event
    return type(event) is TradesCancelled or (type(event) is PhaseChanged and event.phase in _INTERRUPTIONS)
