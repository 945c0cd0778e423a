"""What one instrument did in one day."""

from array import array
from bisect import bisect_right
from typing import Final, NamedTuple

from replay.picture import Status
from replay.projections.summary import Figures
from replay.survey.tracks import Track
from venue.codec import decoder, encode
from venue.events import (
    CancellationDropped,
    CancellationRequested,
    CollarsSet,
    DynamicCollarsSet,
    Event,
    Indicated,
    Marked,
    PhaseChanged,
    SessionOpened,
    Traded,
    TradesCancelled,
    Uncrossed,
)
from venue.terms import Phase

_decode_trade: Final = decoder(Traded).decode
_NOTABLE: Final = (PhaseChanged, Uncrossed, CancellationRequested, CancellationDropped, TradesCancelled, Marked)


class Mark(NamedTuple):
    sequence: int
    at: int
    event: Event


class Tape:
    """Every trade, and what is drawn from them. A day may have millions, so they are kept encoded."""

    def __init__(self) -> None:
        self.sequences = array("q")
        self.times = array("q")
        self._trades: list[bytes] = []
        self._cancellations: list[TradesCancelled] = []
        self._clear()

    def __getitem__(self, place: int) -> Traded:
        return _decode_trade(self._trades[place])

    def add(self, sequence: int, at: int, trade: Traded) -> None:
        self.sequences.append(sequence)
        self.times.append(at)
        self._trades.append(encode(trade))
        self._count(at, trade, False)

    def cancel(self, event: TradesCancelled) -> None:
        """A high or a low may go with the trades, so all is counted again."""
        self._cancellations.append(event)
        self._clear()
        for place, at in enumerate(self.times):
            trade = self[place]
            self._count(at, trade, self.is_cancelled(trade))

    def is_cancelled(self, trade: Traded) -> bool:
        return any(event.covers(trade) for event in self._cancellations)

    def _clear(self) -> None:
        self.figures = Figures()
        self.prices, self.volumes = Track(1), Track(1)
        self.cancelled, self.aside = Track(1), Track(1)  # the prices of those that do not count, or set none

    def _count(self, at: int, trade: Traded, cancelled: bool) -> None:
        self.figures.add_trade(trade, cancelled)
        (self.cancelled if cancelled else self.prices if trade.sets_price else self.aside).add(at, trade.price)
        if not cancelled and not trade.negotiated:
            self.volumes.add(at, trade.quantity)


class Series:
    def __init__(self, status: Status, since: int) -> None:
        self.base = status.reference_price  # what the day's change is measured from
        self.commands = array("q")  # the records that concern it
        self.tape = Tape()
        self.marks: list[Mark] = []
        self.phases: list[tuple[int, Phase]] = [(since, status.phase)]
        self.collars, self.dynamic_collars, self.indications = Track(2), Track(2), Track(2)
        self.collars.add(since, status.lower_collar, status.upper_collar)
        self.dynamic_collars.add(since, status.dynamic.lower, status.dynamic.upper)
        self._opened_by = 0  # the record that opened its session
        self._halts = Figures()

    @property
    def figures(self) -> Figures:
        self.tape.figures.halts = self._halts.halts
        return self.tape.figures

    def touch(self, sequence: int) -> None:
        if not self.commands or self.commands[-1] != sequence:
            self.commands.append(sequence)

    def take(self, sequence: int, at: int, event: Event) -> None:
        if type(event) is Traded:
            self.tape.add(sequence, at, event)
        elif type(event) is Indicated:
            self.indications.add(at, event.top, event.tov)
        elif type(event) is DynamicCollarsSet:
            self.dynamic_collars.add(at, event.lower_collar, event.upper_collar)
        elif type(event) is CollarsSet:
            self.collars.add(at, event.lower_collar, event.upper_collar)
            if self._opened_by in (0, sequence) and not self.tape.times:
                self.base = event.reference_price
        elif type(event) is SessionOpened:
            self._opened_by = sequence
        elif isinstance(event, _NOTABLE):
            self.marks.append(Mark(sequence, at, event))
            if type(event) is TradesCancelled:
                self.tape.cancel(event)
            elif type(event) is PhaseChanged:
                self.phases.append((at, event.phase))
                self._halts.add_phase(event)
                self.indications.add(at, None, None)

    def phase_change_by(self, sequence: int) -> Mark | None:
        marks = self.marks[: bisect_right(self.marks, sequence, key=lambda mark: mark.sequence)]
        return next((mark for mark in reversed(marks) if type(mark.event) is PhaseChanged), None)
