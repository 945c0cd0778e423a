"""Cancelling many orders: a mass cancel, a QuoteCancel, or a cancel on disconnect.

It goes on over as many turns as it needs, so that other members are served meanwhile. The store holds the orders that
were chosen until the last has been tried, and the journal shows which have been. So a kill only puts it off.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Final, Literal, get_args

from msgspec import Struct, msgpack

from gateway.fix import history
from gateway.fix.orders import Orders
from gateway.fix.reports import Post
from gateway.fix.store import Store, key
from journal import Record
from replay import Replay
from venue.commands import Cancel, Command
from venue.events import Cancelled

CANCELS_PER_TURN: Final = 200

Cause = Literal["mass_cancel", "disconnection"]


class Answer(Struct, array_like=True):
    """The report that follows the last cancel, all but its outcome."""

    type: Literal["r", "AI"]
    body: str
    scope: str

    def outcome(self, count: int) -> str:
        if self.type == "r":
            return f"533={count}\x01"
        return f"297={self.scope if count else 9}\x01"  # 9 says that no quote was found


class MassCancel(Struct, array_like=True):
    member: str
    cause: Cause
    after: int  # the journal's last record when the orders were chosen
    numbers: list[int]
    request: str | None = None
    answer: Answer | None = None


@dataclass
class _Progress:
    asked: MassCancel
    left: deque[int]
    count: int = 0


class MassCancels:
    def __init__(self, store: Store, orders: Orders, enter: Callable[[Command], Record], post: Post) -> None:
        self._store, self._orders, self._enter, self._post = store, orders, enter, post
        self._under_way: dict[tuple[str, Cause], _Progress] = {}

    @property
    def are_under_way(self) -> bool:
        return bool(self._under_way)

    def hold_back(self, member: str) -> bool:
        """Whether its next request has to wait, so as to come after the cancels."""
        return bool(self._under_way) and any(code == member for code, _ in self._under_way)

    def recover(self, journal: Replay, members: Iterable[str]) -> None:
        keys = (_key(member, cause) for member in members for cause in get_args(Cause))
        for value in filter(None, map(self._store.get, keys)):
            asked = msgpack.decode(value, type=MassCancel)
            tried = {
                command.order: _has_cancelled(record)
                for record in history.records_after(journal, asked.after)
                if type(command := record.command) is Cancel
                and (command.member, command.cause) == (asked.member, asked.cause)
            }
            orders = filter(None, map(self._orders.open.get, asked.numbers))
            left = deque(order.number for order in orders if order.id not in tried)
            self._under_way[asked.member, asked.cause] = _Progress(asked, left, sum(tried.values()))

    def note(self, asked: MassCancel) -> None:
        self._store.put(_key(asked.member, asked.cause), msgpack.encode(asked))

    def start(self, asked: MassCancel, at: int) -> None:
        """Once it has been noted."""
        progress = self._under_way[asked.member, asked.cause] = _Progress(asked, deque(asked.numbers))
        self._advance(progress, at, CANCELS_PER_TURN)

    def advance(self, at: int) -> None:
        under_way = list(self._under_way.values())
        for progress in under_way:
            self._advance(progress, at, max(CANCELS_PER_TURN // len(under_way), 1))

    def finish(self, at: int) -> None:
        while self._under_way:
            self.advance(at)

    def _advance(self, progress: _Progress, at: int, most: int) -> None:
        asked, left = progress.asked, progress.left
        while left and most:
            if (order := self._orders.open.get(left.popleft())) is not None:  # it may have ended meanwhile
                record = self._enter(Cancel(at, asked.member, order.id, None, None, asked.request, asked.cause))
                progress.count += _has_cancelled(record)
                most -= 1
        if not left:
            del self._under_way[asked.member, asked.cause]
            self._store.put(_key(asked.member, asked.cause), None)
            if (answer := asked.answer) is not None:
                self._post(asked.member, answer.type, answer.body + answer.outcome(progress.count))


def _key(member: str, cause: Cause) -> bytes:
    return key(cause.encode(), member)


def _has_cancelled(record: Record) -> bool:
    return any(type(event) is Cancelled for event in record.events)
