"""The first pass: what the recipe must know at a row, and only later rows reveal.

A file covers a stretch of the day and the best few price levels. So some orders appear without having been
announced, and others, deleted while too deep in the book, are never heard of again.
"""

from array import array
from bisect import bisect_left
from collections.abc import Iterable
from math import gcd
from typing import Final

from msgspec import Struct

from cli.lobster.messages import DELETED, EXECUTED, NEW, Message

_TICKS: Final = (100, 50, 1)  # a cent, half a cent, and the hundredth of a cent for shares under a dollar


class Unannounced(Struct, gc=False):
    first: Message
    size: int  # all that the file ever takes from it
    id_is_new: bool


class Survey:
    def __init__(self) -> None:
        self.messages = 0
        self.unannounced: list[Unannounced] = []
        self.repeated_ids: set[int] = set()
        self.last_words: set[int] = set()  # the messages that leave an order open, never to be mentioned again
        self._open: dict[int, tuple[int, int]] = {}  # by id: the shares left, and the latest message
        self._open_unannounced: dict[int, Unannounced] = {}
        self._ids = _Ids()
        self._price_step = 0

    @property
    def tick(self) -> int:
        return next(tick for tick in _TICKS if self._price_step % tick == 0)

    def add(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self.messages += 1
            if message.type == NEW:
                self._announce(message)
            elif message.type <= EXECUTED:
                self._take_from(message)

    def finish(self) -> None:
        self.last_words.update(number for _, number in self._open.values())
        self._open, self._open_unannounced, self._ids = {}, {}, _Ids()

    def _announce(self, message: Message) -> None:
        if not self._meet(message):
            self._open_unannounced.pop(message.id, None)
            if earlier := self._open.get(message.id):
                self.last_words.add(earlier[1])
        self._open[message.id] = message.size, message.number

    def _take_from(self, message: Message) -> None:
        if known := self._open.pop(message.id, None):
            if message.type != DELETED and known[0] > message.size:
                self._open[message.id] = known[0] - message.size, message.number
            return
        order = self._open_unannounced.pop(message.id, None)
        if order is None:
            order = Unannounced(message, 0, self._meet(message))
            self.unannounced.append(order)
        order.size += message.size
        if message.type != DELETED:
            self._open_unannounced[message.id] = order

    def _meet(self, message: Message) -> bool:
        """Note an order's first message, and say whether its id is new."""
        self._price_step = gcd(self._price_step, message.price)
        is_new = self._ids.add(message.id)
        if not is_new:
            self.repeated_ids.add(message.id)
        return is_new


class _Ids:
    """A set that takes 8 bytes an id, so long as ids mostly rise."""

    def __init__(self) -> None:
        self._rising = array("q", [-1])
        self._late: set[int] = set()

    def add(self, id: int) -> bool:
        """Whether it is new."""
        if id > self._rising[-1]:
            self._rising.append(id)
            return True
        if id in self._late or self._rising[bisect_left(self._rising, id)] == id:
            return False
        self._late.add(id)
        return True
