"""Reads an array of encoded commands one by one, and folds each into a venue.

A submit becomes an order, a modify its changes, and a cancel two names, without a Struct in between. The codec
has the last word on all that is in any way unusual, so a command passes here if and only if it would decode.
"""

from collections.abc import Callable
from typing import Final

from msgspec import msgpack
from mypy_extensions import i64

from journal.wire import NIL, SHORT_TEXT, TEXT_8, Cursor, Memo, Token, opening_of
from venue import machine
from venue.book import Order, order_of
from venue.changes import Changes
from venue.codec import decode_command, encode
from venue.commands import Cancel, Command, Modify, Submit
from venue.machine import Venue
from venue.recorder import Recorder
from venue.terms import Side
from venue.units import MAX_NAME_LENGTH, MAX_QUANTITY, NEVER, Name, Price, Quantity

_decode_command: Final[Callable[[bytes], Command]] = decode_command
_SUBMIT: Final = Token(opening_of(Submit))
_MODIFY: Final = Token(opening_of(Modify))
_CANCEL: Final = Token(opening_of(Cancel))
_NEVER: Final[i64] = NEVER

# What follows a price, or a cancel's id, is its terms. They seldom differ from those of earlier commands.
_UP_TO_PRICE: Final = _SUBMIT.text + b"".join(map(encode, [0, "-", "-", "-", "buy", 0, None]))
_TERMS: Final = len(Submit.__struct_fields__) - 7
_PLAIN_CANCEL: Final = Token(encode(Cancel(0, "-", "-")).rpartition(encode("-"))[2])
_PLAIN_TERMS: Final = Token(encode(Submit(0, "-", "-", "-", "buy", 0))[len(_UP_TO_PRICE) :])
_UP_TO_NEW_PRICE: Final = _MODIFY.text + b"".join(map(encode, [0, "-", "-", None, None]))
_NO_OTHER_CHANGES: Final = Token(encode(Modify(0, "-", "-"))[len(_UP_TO_NEW_PRICE) :])


def _model_order(terms: bytes) -> Order:
    command = _decode_command(_UP_TO_PRICE + terms)
    assert isinstance(command, Submit)
    return order_of(command)


_names: Final = Memo(msgpack.Decoder(Name).decode)
_sides: Final = Memo(msgpack.Decoder(Side).decode)
_prices: Final = Memo(msgpack.Decoder(Price | None).decode)
_quantities: Final = Memo(msgpack.Decoder(Quantity | None).decode)
_models: Final = Memo(_model_order)


class Unpacker:
    """`read` raises ValueError or IndexError at a command that is not sound."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self._cursor = Cursor(data)
        self._text = data.decode("latin-1")  # an ASCII id is a slice of it
        self.left = self._cursor.array_length()

        # The command last read. It is a Struct, an order, changes, or else a cancel.
        self.start = self.end = self._cursor.position
        self.at: i64 = 0
        self.struct: Command | None = None
        self.order: Order | None = None
        self.changes: Changes | None = None
        self.id_start: i64 = 0
        self.id_end: i64 = 0
        self._member = self._id = ""

    def read(self) -> bool:
        """Move on to the next command, if there is one."""
        cursor = self._cursor
        if not self.left:
            if cursor.position != len(self.data):
                raise ValueError("something follows the last command")
            return False
        self.left -= 1
        self.start = cursor.position
        self.struct = self.order = self.changes = None
        if not self._read_ordinary():
            cursor.position = self.start
            cursor.skip(1)
            self.struct = _decode_command(self.data[self.start : cursor.position])
            self.at = self.struct.at
        self.end = cursor.position
        return True

    def command(self) -> Command:
        return _decode_command(self.data[self.start : self.end]) if self.struct is None else self.struct

    def fold(self, venue: Venue, recorder: Recorder) -> None:
        if self.order is not None:
            machine.fold_order(venue, self.at, self.order, recorder)
        elif self.changes is not None:
            machine.fold_changes(venue, self.at, self._member, self._id, self.changes, recorder)
        elif self.struct is None:
            machine.fold_cancel(venue, self.at, self._member, self._id, recorder)
        else:
            machine.fold(venue, self.struct, recorder)

    def _read_ordinary(self) -> bool:
        cursor = self._cursor
        if cursor.passes(_SUBMIT):
            return self._read_sender() and self._read_order()
        if cursor.passes(_CANCEL):
            return self._read_sender() and cursor.passes(_PLAIN_CANCEL)
        return cursor.passes(_MODIFY) and self._read_sender() and self._read_changes()

    def _read_order(self) -> bool:
        cursor = self._cursor
        instrument: str = cursor.known(_names, 1)
        side: Side = cursor.known(_sides, 1)
        quantity = cursor.whole()
        if not 0 <= quantity <= MAX_QUANTITY:
            return False
        order = self.order = Order(0, self._member, self._id, instrument, side)
        order.quantity = order.remaining = quantity
        order.price = cursor.known(_prices, 1)
        if not cursor.passes(_PLAIN_TERMS):
            order.take_conditions(cursor.known(_models, _TERMS))
        return True

    def _read_changes(self) -> bool:
        cursor = self._cursor
        changes = Changes(cursor.known(_quantities, 1), cursor.known(_prices, 1))
        if cursor.passes(_NO_OTHER_CHANGES):
            self.changes = changes
        return self.changes is not None

    def _read_sender(self) -> bool:
        """The time, the member and the order's id."""
        cursor, data = self._cursor, self.data
        self.at = cursor.whole()
        if not 0 <= self.at < _NEVER:
            return False
        self._member = cursor.known(_names, 1)
        start = self.id_start = cursor.position
        code: i64 = data[start]
        # Only in its shortest form, as these bytes go into the index, which is searched for that form.
        if SHORT_TEXT < code < NIL:
            start, length = start + 1, code - SHORT_TEXT
        elif code == TEXT_8 and NIL - SHORT_TEXT <= data[start + 1] <= MAX_NAME_LENGTH:
            start, length = start + 2, i64(data[start + 1])
        else:
            return False
        end = cursor.position = self.id_end = start + length
        for index in range(start, end):
            if data[index] >= 0x80:
                return False
        self._id = self._text[start:end]
        return True
