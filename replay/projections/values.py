"""What each trade settles for. That of a trade in a basket is fixed by a later allocation."""

from collections import Counter

from journal.clues import Clues
from replay.reader import Replay
from replay.scope import Scope
from venue.events import Allocated, Traded


class Values:
    def __init__(self, journal: Replay, scope: Scope) -> None:
        self._allocated: Counter[int] = Counter()
        for record in journal.search(scope, Clues.to(Allocated)):
            for event in record.events:
                if isinstance(event, Allocated):
                    self._allocated[event.trade] += event.quantity * event.unit_value

    def of(self, trade: Traded) -> int | None:
        """None while it is not known."""
        return trade.value if trade.worth is None or trade.worth.complete else self._allocated.get(trade.trade)
