"""Each instrument's day in figures, from the trades that were not cancelled."""

from collections.abc import Iterator
from typing import Final

from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import Scope
from venue.events import DayStarted, PhaseChanged, SessionOpened, Traded
from venue.units import ONE, date_of, divide_half_up

_VWAP_STEP: Final = ONE // 10_000


class SummaryRow(Row):
    day: str
    instrument: str
    open: Decimal | None
    high: Decimal | None
    low: Decimal | None
    close: Decimal | None  # the last price, until the day has ended
    vwap: Decimal | None  # to four places, halves up
    volume: int
    turnover: Decimal
    trades: int
    cancelled_trades: int
    halts: int
    block_volume: int  # negotiated trades are outside the figures above
    block_turnover: Decimal


class Figures:
    def __init__(self) -> None:
        self.open: int | None = None
        self.high: int | None = None
        self.low: int | None = None
        self.close: int | None = None
        self.volume = self.turnover = self.trades = self.cancelled_trades = self.halts = 0
        self.block_volume = self.block_turnover = 0
        self._weighted = 0
        self._halted = False

    def add_trade(self, trade: Traded, cancelled: bool) -> None:
        price, quantity = trade.price, trade.quantity
        if cancelled:
            self.cancelled_trades += 1
        elif trade.negotiated:
            self.block_volume += quantity
            self.block_turnover += trade.value
        else:
            self.volume += quantity
            self.turnover += trade.value
            self._weighted += price * quantity
            self.trades += 1
        if trade.sets_price and not cancelled:
            self.open = self.open or price
            self.high, self.low, self.close = max(self.high or price, price), min(self.low or price, price), price

    def add_phase(self, event: PhaseChanged) -> None:
        """Additional halting goes on from basic halting, and is not another halt."""
        halted = event.phase in ("halted", "withheld")
        self.halts += halted and not self._halted
        self._halted = halted

    def row(self, day: int, instrument: str) -> SummaryRow:
        vwap = divide_half_up(self._weighted, self.volume * _VWAP_STEP) * _VWAP_STEP if self.volume else None
        return SummaryRow(
            date_of(day).isoformat(), instrument,
            decimal(self.open), decimal(self.high), decimal(self.low), decimal(self.close), decimal(vwap),
            self.volume, decimal(self.turnover), self.trades, self.cancelled_trades, self.halts,
            self.block_volume, decimal(self.block_turnover),
        )  # fmt: skip


def summary(journal: Replay, scope: Scope) -> Iterator[SummaryRow]:
    """The scope must start with a day, if it has a start."""
    cancellations = Cancellations(journal, scope)
    day = 0
    figures: dict[str, Figures] = {}
    for record in journal.search(scope):
        for event in record.events:
            if type(event) is Traded and scope.covers(event.instrument, event.buy_member, event.sell_member):
                if event.instrument not in figures:  # a block trade may come before the session opens
                    figures[event.instrument] = Figures()
                figures[event.instrument].add_trade(event, event in cancellations)
            elif type(event) is PhaseChanged and event.instrument in figures:
                figures[event.instrument].add_phase(event)
            elif type(event) is SessionOpened and scope.instrument in (None, event.instrument):
                figures.setdefault(event.instrument, Figures())
            elif type(event) is DayStarted:
                yield from (each.row(day, symbol) for symbol, each in figures.items())
                day, figures = event.day, {}
    yield from (each.row(day, symbol) for symbol, each in figures.items())
