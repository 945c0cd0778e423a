"""Finds the few records of a long stretch that still show at its end, without decoding the others.

Most orders come and go between a snapshot and the moment that is asked for. So the frames' bytes are read only for
which orders each record names and what is left of them. A record is then wanted if it names an order that is still
open, has an instrument's first or last price, or holds anything out of the ordinary.

Reading raises ValueError or IndexError at bytes that the sequencer would not have written.
"""

from collections.abc import Iterable
from typing import Final

from msgspec import msgpack
from mypy_extensions import i64, mypyc_attr

from journal.frames import Frame, Record
from journal.wire import Cursor, Memo, Token, array_header
from replay.blotter import Ticket
from venue.codec import decode_command, decode_events, encode
from venue.commands import Submit
from venue.events import Accepted, Booked, Cancelled, Expired, Modified, Traded

_OTHER: Final = 0
_SUBMIT: Final = 1
_ACCEPTED: Final = 2
_BOOKED: Final = 3
_MODIFIED: Final = 4
_ENDED: Final = 5
_TRADED: Final = 6
_KINDS: Final = {
    Submit.__struct_config__.tag: _SUBMIT,
    Accepted.__struct_config__.tag: _ACCEPTED,
    Booked.__struct_config__.tag: _BOOKED,
    Modified.__struct_config__.tag: _MODIFIED,
    Cancelled.__struct_config__.tag: _ENDED,
    Expired.__struct_config__.tag: _ENDED,
    Traded.__struct_config__.tag: _TRADED,
}
_UNKNOWN: Final = -1  # the quantity of a quote's side or a cross's; no fill brings it to 0, so its records are kept
_FIELDS_BEFORE_QUANTITY: Final[i64] = Submit.__struct_fields__.index("quantity")
_FIELDS_TO_SETS_PRICE: Final[i64] = Traded.__struct_fields__.index("sets_price") + 1
_TRUE: Final = Token(encode(True))

_decode_text: Final = msgpack.Decoder(str).decode
_symbols: Final = Memo(_decode_text)
_kinds: Final = Memo(lambda tag: _KINDS.get(_decode_text(tag), _OTHER))


@mypyc_attr(acyclic=True)
class _Place:
    """Where a record's command and its events start."""

    def __init__(self, sequence: i64, commands: Cursor, events: Cursor) -> None:
        self.sequence = sequence
        self.commands, self.command_start = commands.data, commands.position
        self.events, self.events_start = events.data, events.position

    def record(self) -> Record:
        events = decode_events(array_header(1) + _value_at(self.events, self.events_start))
        return Record(self.sequence, decode_command(_value_at(self.commands, self.command_start)), events[0])


@mypyc_attr(acyclic=True)
class _Trail:
    """What is left of an order, and the records that name it. Most orders never need the list."""

    def __init__(self, remaining: i64, latest: _Place | None) -> None:
        self.remaining = remaining
        self._latest = latest
        self._earlier: list[_Place] | None = None

    def reach(self, place: _Place) -> None:
        latest, self._latest = self._latest, place
        if latest is not None and latest is not place:
            if self._earlier is None:
                self._earlier = []
            self._earlier.append(latest)

    def places(self) -> list[_Place]:
        return [] if self._latest is None else [*(self._earlier or ()), self._latest]


class Skim:
    def __init__(self, tickets: Iterable[Ticket]) -> None:
        self._trails = {ticket.number: _Trail(ticket.remaining, None) for ticket in tickets}
        self._wanted: list[_Place] = []
        self._last_prices: dict[str, _Place] = {}  # by instrument, since an event that may have cleared them
        self._last: _Place | None = None

    def read(self, frame: Frame) -> None:
        commands, events = Cursor(frame.command_bytes), Cursor(frame.event_bytes)
        first: i64 = frame.header.first
        count = commands.array_length()
        if count != events.array_length() or count != frame.header.last - first + 1:
            raise ValueError("the frame does not hold as many records as it says")
        for sequence in range(first, first + count):
            place = self._last = _Place(sequence, commands, events)
            quantity = _quantity_submitted(commands)
            left = events.array_length()
            if not left:
                self._wanted.append(place)
            for _ in range(left):
                self._read_event(events, place, quantity)

    def may_be_open(self, number: int) -> bool:
        """Whether an order may be open. Of any other, the wanted records may tell the start and not the end."""
        return number in self._trails

    def records(self) -> list[Record]:
        """The wanted ones, in order, and the last."""
        places = [*self._wanted, *self._last_prices.values()]
        places += [place for trail in self._trails.values() for place in trail.places()]
        places += [] if self._last is None else [self._last]
        by_sequence = {place.sequence: place for place in places}
        return [by_sequence[sequence].record() for sequence in sorted(by_sequence)]

    def _read_event(self, cursor: Cursor, place: _Place, quantity: i64) -> None:
        fields = cursor.array_length() - 1
        kind: i64 = cursor.known(_kinds, 1)
        if kind == _ACCEPTED:
            self._trails[_whole(cursor)] = _Trail(quantity, place)
            fields -= 1
        elif kind == _ENDED:
            self._trails.pop(_whole(cursor), None)
            fields -= 1
        elif kind == _BOOKED:
            self._named(_whole(cursor), place)
            fields -= 1
        elif kind == _MODIFIED:
            trail, remaining = self._named(_whole(cursor), place), _whole(cursor)
            if trail is not None:
                trail.remaining = remaining
            fields -= 2
        elif kind == _TRADED:
            self._read_trade(cursor, place)
            fields -= _FIELDS_TO_SETS_PRICE
        else:
            self._wanted.append(place)
            self._wanted += self._last_prices.values()
            self._last_prices.clear()
        _skip(cursor, fields)

    def _read_trade(self, cursor: Cursor, place: _Place) -> None:
        cursor.skip(1)  # its number
        instrument: str = cursor.known(_symbols, 1)
        cursor.skip(1)  # the price
        quantity = _whole(cursor)
        cursor.skip(1)  # the aggressor
        self._fill(_whole(cursor), quantity, place)
        cursor.skip(2)  # the buyer and its id
        self._fill(_whole(cursor), quantity, place)
        cursor.skip(4)  # the seller and its id, the worth and the kind
        if cursor.passes(_TRUE):
            if instrument not in self._last_prices:  # it may be the opening price
                self._wanted.append(place)
            self._last_prices[instrument] = place
        else:
            cursor.skip(1)

    def _fill(self, number: int, quantity: i64, place: _Place) -> None:
        trail = self._trails.get(number)
        if trail is not None:
            trail.remaining -= quantity
            if trail.remaining:
                trail.reach(place)
            else:
                del self._trails[number]

    def _named(self, number: int, place: _Place) -> _Trail | None:
        trail = self._trails.get(number)
        if trail is not None:
            trail.reach(place)
        return trail


def _quantity_submitted(cursor: Cursor) -> i64:
    """Moves past a command."""
    fields = cursor.array_length() - 1
    kind: i64 = cursor.known(_kinds, 1)
    quantity: i64 = _UNKNOWN
    if kind == _SUBMIT:
        cursor.skip(_FIELDS_BEFORE_QUANTITY)
        quantity = _whole(cursor)
        fields -= _FIELDS_BEFORE_QUANTITY + 1
    _skip(cursor, fields)
    return quantity


def _whole(cursor: Cursor) -> i64:
    number = cursor.whole()
    if number < 0:
        raise ValueError("expected a whole number")
    return number


def _skip(cursor: Cursor, fields: i64) -> None:
    if fields < 0:
        raise ValueError("a field is missing")
    cursor.skip(fields)


def _value_at(data: bytes, start: i64) -> bytes:
    cursor = Cursor(data)
    cursor.position = start
    cursor.skip(1)
    return data[start : cursor.position]
