"""One frame in the making: it folds each command, and keeps the events as bytes, with the frame's index entry."""

from typing import Any, Final

from librt.strings import BytesWriter
from msgspec import Raw
from mypy_extensions import i64, u8

from journal.clues import Listed
from journal.unpacking import Unpacker
from journal.wire import (
    NIL,
    SHORT_ARRAY,
    array_header,
    copy,
    opening_of,
    write_number,
    write_optional,
    write_text,
    write_truth,
)
from venue import pinned
from venue.book import Order
from venue.codec import encode
from venue.events import Accepted, Booked, Cancelled, DayStarted, Event, Modified, Traded, Worth
from venue.machine import Venue
from venue.recorder import Recorder
from venue.terms import Side

_encode: Final = encode
_ACCEPTED: Final = opening_of(Accepted)
_BOOKED: Final = opening_of(Booked)
_CANCELLED: Final = opening_of(Cancelled)
_MODIFIED: Final = opening_of(Modified)
_TRADED: Final = opening_of(Traded)
_FIRST_LEG: Final = 0
_FOR_THE_DAY: Final = encode("day") + encode(_FIRST_LEG)
_NO_WORTH: Final = encode(None)
_IN_THE_BOOK: Final = encode(Traded(0, "", 0, 0, None, 0, "", "", 0, "", "-")).partition(encode("-") + _NO_WORTH)[2]


class _Span:
    """The first and last of some numbers that come in order."""

    def __init__(self) -> None:
        self.first = self.last = 0

    def reach(self, number: int) -> None:
        self.first, self.last = self.first or number, number


class Packer(Recorder):
    """If it `reports`, it also gathers each command's `events`, as any recorder does."""

    def __init__(self, first: int, reports: bool = False) -> None:
        super().__init__()
        self._reports = reports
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
        if self._reports:
            self.events = []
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

    def event_bytes(self) -> bytes:
        return array_header(self.commands) + self._out.getvalue()

    def listed(self) -> Listed:
        orders, trades = self._orders, self._trades
        tags = sorted(kind.__struct_config__.tag for kind in self._kinds)
        return Listed(
            self.first, self.first + self.commands - 1, (orders.first, orders.last), (trades.first, trades.last),
            Raw(_encode(self._numbers)), tags, self._ids.getvalue(),
        )  # fmt: skip

    def accepted(self, order: Order) -> None:
        out = self._opened(_ACCEPTED, order.number)
        if order.validity == "day":
            out.write(_FOR_THE_DAY)
        else:
            write_text(out, order.validity)
            out.append(_FIRST_LEG)
        self._orders.reach(order.number)
        self._own = order.number
        if self._reports:
            super().accepted(order)

    def booked(self, order: Order) -> None:
        out = self._opened(_BOOKED, order.number)
        write_number(out, order.shown)
        write_number(out, order.priority)
        write_optional(out, order.book_price)
        self._list_number(order.number)
        if self._reports:
            super().booked(order)

    def modified(self, order: Order, keeps_priority: bool) -> None:
        out = self._opened(_MODIFIED, order.number)
        write_number(out, order.remaining)
        write_truth(out, keeps_priority)
        write_number(out, order.shown)
        write_number(out, order.quantity)
        write_text(out, order.type)
        write_text(out, order.validity)
        write_optional(out, order.price)
        write_optional(out, order.peg_limit)
        write_optional(out, order.stop_price)
        write_optional(out, order.peak)
        write_optional(out, order.expires_on)
        write_optional(out, order.expires_at)
        self._list_number(order.number)
        if self._reports:
            super().modified(order, keeps_priority)

    def cancelled(self, order: Order) -> None:
        write_number(self._opened(_CANCELLED, order.number), order.remaining)
        self._list_number(order.number)
        if self._reports:
            super().cancelled(order)

    def traded(
        self, trade: int, price: int, quantity: int, aggressor: Side | None, buy: Order, sell: Order,
        worth: Worth | None,
    ) -> None:  # fmt: skip
        out = self._opened(_TRADED, trade)
        write_text(out, buy.instrument)
        write_number(out, price)
        write_number(out, quantity)
        if aggressor is None:
            out.append(NIL)
        else:
            write_text(out, aggressor)
        _write_party(out, buy)
        _write_party(out, sell)
        out.write(_NO_WORTH if worth is None else _encode(worth))
        out.write(_IN_THE_BOOK)
        self._list_trade(trade, buy.number, sell.number)
        if self._reports:
            super().traded(trade, price, quantity, aggressor, buy, sell, worth)

    def named(self, order: Order) -> None:
        self._own = order.number

    def append(self, event: Event) -> None:
        self._count += 1
        self._out.write(_encode(event))
        if self._reports:
            super().append(event)
        if type(event) is pinned.Traded:
            self._list_trade(event.trade, event.buy_number, event.sell_number)
        elif type(event) is pinned.Accepted:
            self._orders.reach(event.number)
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

    def _list_trade(self, trade: int, buy_number: int, sell_number: int) -> None:
        self.trades += 1
        self._trades.reach(trade)
        self._list_number(buy_number)
        self._list_number(sell_number)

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


def _write_party(out: BytesWriter, order: Order) -> None:
    write_number(out, order.number)
    write_text(out, order.member)
    write_text(out, order.id)
