"""The trades that are recent enough to be the ground of a request for cancellation.

Nearly all of them age without being looked at again. So they are kept as rows of bytes, which are quick to write, to
put in a snapshot and to drop, and one becomes an object only while it is read.
"""

from collections.abc import Iterator
from typing import Final

from librt.strings import BytesWriter, StringWriter, read_i64_le, write_i64_le
from mypy_extensions import i64, mypyc_attr

from venue.book import Order
from venue.state import SavedPrints

_ROW_BYTES: Final = 14 * 8
_BUY: Final = 6 * 8  # where each side's four numbers start
_SELL: Final = 10 * 8
_IN_AUCTION: Final = 1
_SETS_PRICE: Final = 2


@mypyc_attr(acyclic=True, free_list_len=1)
class Print:
    """Each side's `trades_before` and `triggered_by` are the order's, as they were just before the trade."""

    def __init__(self, numbers: bytes, members: list[str], ids: str, row: i64, letters_before: i64) -> None:
        start = row * _ROW_BYTES
        self.at: int = read_i64_le(numbers, start)
        self.sequence: int = read_i64_le(numbers, start + 8)
        self.trade: int = read_i64_le(numbers, start + 16)
        self.price: int = read_i64_le(numbers, start + 24)
        self.quantity: int = read_i64_le(numbers, start + 32)
        flags = read_i64_le(numbers, start + 40)
        self.in_auction = flags & _IN_AUCTION != 0
        self.sets_price = flags & _SETS_PRICE != 0
        self.buy_number: int = read_i64_le(numbers, start + _BUY + 8)
        self.buy_trades_before: int = read_i64_le(numbers, start + _BUY + 16)
        self.buy_triggered_by: int = read_i64_le(numbers, start + _BUY + 24)
        self.sell_number: int = read_i64_le(numbers, start + _SELL + 8)
        self.sell_trades_before: int = read_i64_le(numbers, start + _SELL + 16)
        self.sell_triggered_by: int = read_i64_le(numbers, start + _SELL + 24)
        self.buy_member = members[2 * row]
        self.sell_member = members[2 * row + 1]
        self._ids = ids
        self._buy_id_start = letters_before
        self._sell_id_start = letters_before + read_i64_le(numbers, start + _BUY)
        self.ids_end = letters_before + _letters(numbers, row, row + 1)

    @property
    def buy_order(self) -> str:
        return self._ids[self._buy_id_start : self._sell_id_start]

    @property
    def sell_order(self) -> str:
        return self._ids[self._sell_id_start : self.ids_end]


class Prints:
    """A trade has a row of numbers and two members. The orders' ids run on in one text, with lengths in the rows."""

    def __init__(self, saved: SavedPrints) -> None:
        self._numbers, self._members, self._ids = BytesWriter(), saved.members, StringWriter()
        self._numbers.write(saved.numbers)
        self._ids.write(saved.ids)
        if len(self._members) % 2 or len(self._numbers) != self.count() * _ROW_BYTES:
            raise ValueError("the recent trades' numbers and members do not match")

    def saved(self) -> SavedPrints:
        return SavedPrints(self._numbers.getvalue(), self._members, self._ids.getvalue())

    def count(self) -> int:
        return len(self._members) // 2

    def add(
        self, at: int, sequence: int, trade: int, price: int, quantity: int, buy: Order, sell: Order,
        in_auction: bool, sets_price: bool,
    ) -> None:  # fmt: skip
        out = self._numbers
        write_i64_le(out, at)
        write_i64_le(out, sequence)
        write_i64_le(out, trade)
        write_i64_le(out, price)
        write_i64_le(out, quantity)
        write_i64_le(out, (_IN_AUCTION if in_auction else 0) | (_SETS_PRICE if sets_price else 0))
        self._add_side(buy)
        self._add_side(sell)

    def rows(self, start: int = 0) -> Iterator[Print]:
        numbers, ids = self._numbers.getvalue(), self._ids.getvalue()
        letters = _letters(numbers, 0, start)
        for row in range(start, self.count()):
            entry = Print(numbers, self._members, ids, row, letters)
            letters = entry.ids_end
            yield entry

    def remove(self, start: int, end: int) -> None:
        numbers, ids = self._numbers.getvalue(), self._ids.getvalue()
        self._numbers.truncate(start * _ROW_BYTES)
        self._numbers.write(numbers[end * _ROW_BYTES :])
        del self._members[2 * start : 2 * end]
        self._ids = StringWriter()
        self._ids.write(ids[: _letters(numbers, 0, start)] + ids[_letters(numbers, 0, end) :])

    def _add_side(self, order: Order) -> None:
        write_i64_le(self._numbers, len(order.id))
        write_i64_le(self._numbers, order.number)
        write_i64_le(self._numbers, order.trades_before)
        write_i64_le(self._numbers, order.triggered_by)
        self._members.append(order.member)
        self._ids.write(order.id)


def _letters(numbers: bytes, start: i64, end: i64) -> i64:
    """In the ids of these rows."""
    count: i64 = 0
    for row in range(start, end):
        count += read_i64_le(numbers, row * _ROW_BYTES + _BUY) + read_i64_le(numbers, row * _ROW_BYTES + _SELL)
    return count
