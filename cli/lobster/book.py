"""The book that the commands written so far will build in the venue. Changing it writes the command that does so."""

from bisect import bisect_right
from collections.abc import Container, Iterator
from itertools import islice, takewhile
from operator import itemgetter

from msgspec import Struct
from sortedcontainers import SortedDict

from cli.lobster.messages import BUY, SELL
from cli.lobster.script import Script


class Order(Struct, gc=False):
    id: int
    side: int
    price: int
    remaining: int
    first_message: int
    last_message: int = 0  # so far
    name: str = ""  # in the venue; empty while it is off the book
    filled: int = 0  # under that name

    @property
    def rank(self) -> int:
        """Higher is better, on either side."""
        return self.price * self.side


class Book:
    def __init__(self, script: Script, repeated_ids: Container[int]) -> None:
        self._script = script
        self._repeated_ids = repeated_ids
        self._queues: dict[int, SortedDict[int, dict[int, Order]]] = {BUY: SortedDict(), SELL: SortedDict()}
        self._entries: dict[int, int] = {}  # how often each id has been entered

    def in_turn(self, side: int) -> Iterator[Order]:
        """A side's orders by price and then time."""
        queues = self._queues[side]
        for rank in reversed(queues):
            yield from queues[rank].values()

    def crossed_by(self, order: Order) -> Order | None:
        """The first order that `order` would trade with."""
        queues = self._queues[-order.side]
        if queues:
            rank, queue = queues.peekitem()
            if rank + order.rank >= 0:
                return next(iter(queue.values()))
        return None

    def younger_than(self, order: Order, limit: int) -> list[Order]:
        """Up to `limit` orders with later ids from the back of the queue that `order` would join, front first."""
        queue = self._queues[order.side].get(order.rank)
        if queue is None or next(reversed(queue)) < order.id:
            return []
        return list(islice(takewhile(lambda other: other.id > order.id, reversed(queue.values())), limit))[::-1]

    def submit(self, order: Order) -> None:
        entries = self._entries[order.id] = self._entries.get(order.id, 0) + 1
        order.name = str(order.id) if entries == 1 else f"{order.id}-{entries}"
        order.filled = 0
        self._queues[order.side].setdefault(order.rank, {})[order.id] = order
        self._script.rest(order.name, order.side, order.remaining, order.price)

    def cancel(self, order: Order) -> None:
        self._script.cancel(order.name)
        self._remove(order)

    def resize(self, order: Order) -> None:
        """Bring the venue down to `order.remaining`."""
        self._script.resize(order.name, order.filled + order.remaining)

    def expect_fill(self, order: Order, size: int) -> None:
        """No command names the order: finding it is the matcher's work."""
        order.remaining -= size
        order.filled += size
        if not order.remaining:
            self._remove(order)

    def forget(self, order: Order) -> None:
        if order.id not in self._repeated_ids:
            self._entries.pop(order.id, None)

    def _remove(self, order: Order) -> None:
        queues = self._queues[order.side]
        queue = queues[order.rank]
        del queue[order.id]
        if not queue:
            del queues[order.rank]
        order.name = ""


class Outbidding:
    """Knows whether a better price has been announced since an order was.

    Only that can push an order out of the levels that the file covers.
    """

    def __init__(self) -> None:
        # For each side, the messages that no later one has matched, with their ranks: so these fall.
        self._peaks: dict[int, list[tuple[int, int]]] = {BUY: [], SELL: []}

    def add(self, order: Order) -> None:
        peaks, rank = self._peaks[order.side], order.rank
        while peaks and peaks[-1][1] <= rank:
            peaks.pop()
        peaks.append((order.first_message, rank))

    def has_hit(self, order: Order) -> bool:
        peaks = self._peaks[order.side]
        index = bisect_right(peaks, order.first_message, key=itemgetter(0))
        return index < len(peaks) and peaks[index][1] > order.rank
