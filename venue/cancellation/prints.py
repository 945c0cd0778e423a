"""The trades that are recent enough to be the ground of a request for cancellation.

Nearly all of them age without being looked at again. So they are kept as rows of bytes, which are quick to write, to
put in a snapshot and to drop, and one becomes an object only while it is read.
"""

from collections.abc import Iterator
from typing import Final

from librt.strings import BytesWriter, read_i64_le, write_i64_le
from mypy_extensions import i64, mypyc_attr

from venue.book import Order

_ROW_BYTES: Final = 12 * 8
_ROW_NAMES: Final = 4
_IN_AUCTION: Final = 1
_SETS_PRICE: Final = 2


@mypyc_attr(acyclic=True, free_list_len=1)
class Print:
    """Each side's `trades_before` and `triggered_by` are the order's, as they were just before the trade."""

    def __init__(self, numbers: bytes, names: list[str], row: i64) -> None:
        start = row * _ROW_BYTES
        self.at: int = read_i64_le(numbers, start)
        self.sequence: int = read_i64_le(numbers, start + 8)
        self.trade: int = read_i64_le(numbers, start + 16)
        self.price: int = read_i64_le(numbers, start + 24)
        self.quantity: int = read_i64_le(numbers, start + 32)
        flags = read_i64_le(numbers, start + 40)
        self.in_auction = flags & _IN_AUCTION != 0
        self.sets_price = flags & _SETS_PRICE != 0
        self.buy_number: int = read_i64_le(numbers, start + 48)
        self.buy_trades_before: int = read_i64_le(numbers, start + 56)
        self.buy_triggered_by: int = read_i64_le(numbers, start + 64)
        self.sell_number: int = read_i64_le(numbers, start + 72)
        self.sell_trades_before: int = read_i64_le(numbers, start + 80)
        self.sell_triggered_by: int = read_i64_le(numbers, start + 88)
        self._names = names
        self._first_name = row * _ROW_NAMES

    @property
    def buy_member(self) -> str:
        return self._names[self._first_name]

    @property
    def buy_order(self) -> str:
        return self._names[self._first_name + 1]

    @property
    def sell_member(self) -> str:
        return self._names[self._first_name + 2]

    @property
    def sell_order(self) -> str:
        return self._names[self._first_name + 3]


class Prints:
    def __init__(self, numbers: bytes, names: list[str]) -> None:
        self._numbers = BytesWriter()
        self._numbers.write(numbers)
        self.names = names

    def numbers(self) -> bytes:
        return self._numbers.getvalue()

    def count(self) -> int:
        return len(self.names) // _ROW_NAMES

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
        numbers = self.numbers()
        for row in range(start, self.count()):
            yield Print(numbers, self.names, row)

    def count_before(self, at: int) -> int:
        numbers, count = self.numbers(), 0
        while count < self.count() and read_i64_le(numbers, count * _ROW_BYTES) < at:
            count += 1
        return count

    def without(self, start: int, end: int) -> "Prints":
        numbers, names = self.numbers(), self.names
        return Prints(
            numbers[: start * _ROW_BYTES] + numbers[end * _ROW_BYTES :],
            names[: start * _ROW_NAMES] + names[end * _ROW_NAMES :],
        )

    def _add_side(self, order: Order) -> None:
        write_i64_le(self._numbers, order.number)
        write_i64_le(self._numbers, order.trades_before)
        write_i64_le(self._numbers, order.triggered_by)
        self.names.append(order.member)
        self.names.append(order.id)
