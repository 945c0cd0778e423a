"""Makes a frame's entry in the index. Every command passes through here, so the commonest cost the least."""

from typing import Any

from journal.clues import Listed
from venue import pinned
from venue.codec import encode
from venue.commands import Command
from venue.events import Event


def list_frame(first: int, commands: list[Command], events: list[list[Event]]) -> Listed:
    found = _Found()
    for index in range(len(commands)):
        found.take(commands[index], events[index])
    return Listed(
        first,
        first + len(commands) - 1,
        _span(found.accepted, "number"),
        _span(found.traded, "trade"),
        found.numbers,
        sorted(kind.__struct_config__.tag for kind in found.kinds),
        encode(found.ids),
    )


class _Found:
    def __init__(self) -> None:
        self.accepted: list[object] = []
        self.traded: list[object] = []
        self.numbers: list[int] = []
        self.kinds: set[Any] = set()
        self.ids: list[object] = []

    def take(self, command: Any, events: list[Any]) -> None:
        kind = type(command)
        if kind is pinned.Submit or kind is pinned.Cancel or kind is pinned.Modify:
            self.ids.append(command.order)
            if self._is_routine(kind, events):
                return
        else:
            self.kinds.add(kind)
            self.ids += [value for value in pinned.astuple(command) if isinstance(value, str)]
        for event in events:
            self._take_event(event)

    def _is_routine(self, kind: object, events: list[Any]) -> bool:
        """The command cancels or books its own order, and nothing else happens."""
        if len(events) == 1:
            return kind is pinned.Cancel and type(events[0]) is pinned.Cancelled
        if len(events) != 2 or type(events[1]) is not pinned.Booked:
            return False
        answer = events[0]
        if type(answer) is not (pinned.Accepted if kind is pinned.Submit else pinned.Modified):
            return False
        number: int = answer.number
        booked: int = events[1].number
        if kind is pinned.Submit and number == booked:
            self.accepted.append(answer)
        return number == booked

    def _take_event(self, event: Any) -> None:
        kind = type(event)
        if kind is pinned.Traded:
            self.traded.append(event)
            self.ids.append(event.buy_order)
            self.ids.append(event.sell_order)
        elif kind is pinned.Accepted:
            self.accepted.append(event)
        else:
            if not (kind is pinned.Booked or kind is pinned.Modified or kind is pinned.Cancelled):
                self.kinds.add(kind)
            number = getattr(event, "number", None)
            if number is not None:
                self.numbers.append(number)


def _span(events: list[object], field: str) -> tuple[int, int]:
    return (getattr(events[0], field), getattr(events[-1], field)) if events else (0, 0)
