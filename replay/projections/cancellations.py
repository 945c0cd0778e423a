"""Which trades were cancelled. A view that streams trades has to know before it reaches the cancellation."""

from collections.abc import Iterator
from typing import Protocol

from journal import Record
from journal.clues import Clues
from replay.scope import Scope
from venue.events import Traded, TradesCancelled


class Source(Protocol):
    """A journal, or a rerun of one."""

    def search(self, scope: Scope, clues: Clues) -> Iterator[Record]: ...


class Cancellations:
    def __init__(self, journal: Source, scope: Scope) -> None:
        self._events: dict[str, list[TradesCancelled]] = {}
        for record in journal.search(scope, Clues.to(TradesCancelled)):
            for event in record.events:
                if isinstance(event, TradesCancelled):
                    self._events.setdefault(event.instrument, []).append(event)

    def __contains__(self, trade: Traded) -> bool:
        events = self._events.get(trade.instrument)
        return events is not None and any(event.covers(trade) for event in events)

    def of(self, trade: Traded) -> TradesCancelled | None:
        """The event that cancelled it. A later one may cover it again."""
        return next((event for event in self._events.get(trade.instrument, ()) if event.covers(trade)), None)

    def status(self, trade: Traded) -> str:
        return "cancelled" if trade in self else "valid"
