"""Which trades were cancelled. A view that streams trades has to know before it reaches the cancellation."""

from replay.reader import Replay
from replay.scope import Scope
from venue.codec import encode
from venue.events import Traded, TradesCancelled


class Cancellations:
    def __init__(self, journal: Replay, scope: Scope) -> None:
        self._ranges: dict[str, list[range]] = {}
        for record in journal.search(scope, encode(TradesCancelled.__struct_config__.tag)):
            for event in record.events:
                if isinstance(event, TradesCancelled):
                    self._ranges.setdefault(event.instrument, []).append(range(event.first_trade, event.last_trade + 1))

    def __contains__(self, trade: Traded) -> bool:
        ranges = self._ranges.get(trade.instrument)
        return ranges is not None and any(trade.trade in numbers for numbers in ranges)

    def status(self, trade: Traded) -> str:
        return "cancelled" if trade in self else "valid"
