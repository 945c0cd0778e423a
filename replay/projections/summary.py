"""Each instrument's day in figures, from the trades that were not cancelled."""

from collections.abc import Iterator
from typing import Final

from journal import Record
from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import EVERYTHING, Scope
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


class Tally:
    """Follows records through their days. The scope must start with a day, if it has a start."""

    def __init__(self, cancellations: Cancellations, scope: Scope = EVERYTHING, day: int = 0) -> None:
        self._cancellations = cancellations
        self._scope = scope
        self._day = day
        self._figures: dict[str, Figures] = {}

    def follow(self, record: Record) -> list[SummaryRow]:
        """Returns the rows of the day that this record ends, if it ends one."""
        scope, ended = self._scope, []
        for event in record.events:
            if type(event) is Traded and scope.covers(event.instrument, event.buy_member, event.sell_member):
                if event.instrument not in self._figures:  # a block trade may come before the session opens
                    self._figures[event.instrument] = Figures()
                self._figures[event.instrument].add_trade(event, event in self._cancellations)
            elif type(event) is PhaseChanged and event.instrument in self._figures:
                self._figures[event.instrument].add_phase(event)
            elif type(event) is SessionOpened and scope.instrument in (None, event.instrument):
                self._figures.setdefault(event.instrument, Figures())
            elif type(event) is DayStarted:
                ended += self.rows()
                self._day, self._figures = event.day, {}
        return ended

    def rows(self) -> list[SummaryRow]:
        """Those of the day so far."""
        return [figures.row(self._day, symbol) for symbol, figures in self._figures.items()]


def summary(journal: Replay, scope: Scope) -> Iterator[SummaryRow]:
    tally = Tally(Cancellations(journal, scope), scope)
    for record in journal.search(scope):
        yield from tally.follow(record)
    yield from tally.rows()
