"""One frame in the making: it folds each command, and keeps the events as bytes, with the frame's index entry."""

from typing import Any, Final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from journal.clues import Listed
from journal.unpacking import Unpacker
from journal.wire import NIL, SHORT_ARRAY, array_header, copy, opening_of, write_number
from venue import pinned
from venue.codec import encode
from venue.events import Accepted, Booked, Cancelled, DayStarted, Event
from venue.machine import Venue
from venue.recorder import Recorder
from venue.terms import Validity

_encode: Final = encode
_ACCEPTED: Final = opening_of(Accepted)
_BOOKED: Final = opening_of(Booked)
_CANCELLED: Final = opening_of(Cancelled)
_DAY_ORDER: Final = encode("day")
_FIRST_LEG: Final = 0


class _Span:
    """The first and last of some numbers that come in order."""

    def __init__(self) -> None:
        self.first = self.last = 0

    def reach(self, number: int) -> None:
        self.first, self.last = self.first or number, number


class Packer(Recorder):
    def __init__(self, first: int) -> None:
        super().__init__()
        self.first = first
        self.commands = 0
        self.first_at: i64 = 0
        self.last_at: i64 = 0

        # About the last command.
        self.trades = 0
        self.rejections = 0
        self.starts_day = False
        self._count: i64 = 0
        self._own = 0  # the number of the order whose id it has

        self._out = BytesWriter()
        self._drained: list[bytes] = []
        self._orders, self._trades = _Span(), _Span()
        self._numbers: list[int] = []
        self._kinds: set[Any] = set()
        self._ids = BytesWriter()

    def fold(self, venue: Venue, command: Unpacker) -> None:
        out = self._out
        start = len(out)
        out.append(SHORT_ARRAY)
        self._count = self._own = self.trades = self.rejections = 0
        self.starts_day = False
        try:
            command.fold(venue, self)
        except BaseException:
            out.truncate(start)
            raise
        if self._count < 16:
            out[start] = u8(SHORT_ARRAY + self._count)
        else:
            events = out.getvalue()[start + 1 :]
            out.truncate(start)
            out.write(array_header(self._count) + events)
        if command.struct is None:
            copy(self._ids, command.data, command.id_start, command.id_end)
        else:
            self._list_command(command.struct)
        self.last_at = command.at
        if not self.commands:
            self.first_at = command.at
        self.commands += 1

    def fold_all(self, venue: Venue, commands: Unpacker) -> None:
        while commands.read():
            self.fold(venue, commands)

    def drain(self) -> bytes:
        """Each command's array of events, one after another, since the last call."""
        self._drained.append(self._out.getvalue())
        self._out.truncate(0)
        return self._drained[-1]

    def event_bytes(self) -> bytes:
        self.drain()
        return b"".join([array_header(self.commands), *self._drained])

    def listed(self) -> Listed:
        orders, trades = self._orders, self._trades
        tags = sorted(kind.__struct_config__.tag for kind in self._kinds)
        return Listed(
            self.first, self.first + self.commands - 1, (orders.first, orders.last), (trades.first, trades.last),
            self._numbers, tags, self._ids.getvalue(),
        )  # fmt: skip

    def accepted(self, number: int, validity: Validity) -> None:
        out = self._opened(_ACCEPTED, number)
        out.write(_DAY_ORDER if validity == "day" else _encode(validity))
        out.append(_FIRST_LEG)
        self._orders.reach(number)
        self._own = number

    def booked(self, number: int, shown: int, priority: int, price: int | None) -> None:
        out = self._opened(_BOOKED, number)
        write_number(out, shown)
        write_number(out, priority)
        if price is None:
            out.append(NIL)
        else:
            write_number(out, price)
        self._list_number(number)

    def cancelled(self, number: int, quantity: int) -> None:
        write_number(self._opened(_CANCELLED, number), quantity)
        self._list_number(number)

    def named(self, number: int) -> None:
        self._own = number

    def append(self, event: Event) -> None:
        self._count += 1
        self._out.write(_encode(event))
        if type(event) is pinned.Traded:
            self.trades += 1
            self._trades.reach(event.trade)
            self._list_number(event.buy_number)
            self._list_number(event.sell_number)
        elif type(event) is pinned.Accepted:
            self._orders.reach(event.number)
        elif type(event) is pinned.Modified:
            self._list_number(event.number)
        else:
            self._kinds.add(type(event))
            self.rejections += type(event) is pinned.Rejected
            self.starts_day = self.starts_day or type(event) is DayStarted
            number: int | None = getattr(event, "number", None)
            if number is not None:
                self._numbers.append(number)

    def _opened(self, opening: bytes, number: int) -> BytesWriter:
        self._count += 1
        self._out.write(opening)
        write_number(self._out, number)
        return self._out

    def _list_number(self, number: int) -> None:
        if number != self._own:
            self._numbers.append(number)

    def _list_command(self, command: Any) -> None:
        kind = type(command)
        if kind is pinned.Modify or kind is pinned.Submit or kind is pinned.Cancel:
            self._ids.write(_encode(command.order))
        else:
            self._kinds.add(kind)
            self._ids.write(_encode([value for value in pinned.astuple(command) if isinstance(value, str)]))
