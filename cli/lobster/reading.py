"""Reads a message file in blocks: steps over its header, checks every row, and knows an orderbook file."""

import re
from collections.abc import Iterable, Iterator
from typing import Final

from cli.files.faults import MAX_FAULTS, Fault, Refusal, faults_of, shown
from cli.files.words import trimmed
from cli.lobster.messages import HALT, Message
from cli.lobster.rows import FIELDS, SEPARATORS, Layout, named_columns, read_row, split
from venue.units import DAY_NS, SECOND_NS

# A row as LOBSTER writes it, narrow enough that whatever matches is valid. Any other row is left to `read_row`.
_CLEAN: Final = re.compile(
    rb"([0-7]?[0-9]{1,4})(?:\.([0-9]{1,9}))?,([1-5]),([0-9]{1,18}),([1-9][0-9]{0,8}),([1-9][0-9]{0,11}),(-?1)(?:,\w*)?"
)
_NUMBER: Final = re.compile(r"[-+]?[0-9][0-9.,]*")
_NUMBERED_COLUMNS: Final = list("012345")  # the header that pandas gives a frame without names
_MAX_HEADER_LINES: Final = 10
_ORDERBOOK_COLUMNS: Final = 4  # for each level: the ask's price and size, and the bid's


class MessageReader:
    def __init__(self) -> None:
        self.header_lines = 0
        self._layout = Layout()
        self._started = False  # whether the rows have begun
        self._as_delivered = False  # and in LOBSTER's own layout
        self._line = 0
        self._count = 0
        self._time_ns = 0
        self._faults: list[Fault] = []

    def read(self, blocks: Iterable[list[bytes]]) -> Iterator[list[Message]]:
        """Raises a ValueError for a faulty file, at the latest when it ends."""
        for lines in blocks:
            messages = [message for line in lines if (message := self._message(line)) is not None]
            if messages and not self._faults:
                yield messages
        if self._faults:
            raise Refusal(*self._faults)
        if not self._count:
            raise ValueError("it holds no messages" if self.header_lines else "it is empty")

    def _message(self, line: bytes) -> Message | None:
        self._line += 1
        if self._as_delivered and (match := _CLEAN.fullmatch(line)):
            seconds, fraction, kind, id, size, price, side = match.groups(b"")
            time_ns = int(seconds + fraction.ljust(9, b"0"))
            message = Message(self._count + 1, time_ns, int(kind), int(id), int(size), int(price), int(side))
        elif (unusual := self._unusual(line.decode())) is not None:
            message = unusual
        else:
            return None
        if message.time_ns < self._time_ns:
            self._note(Refusal(Fault("earlier than the row above; a file holds one day, in order", ("time",))))
        self._time_ns = message.time_ns
        self._count += 1
        return message

    def _unusual(self, text: str) -> Message | None:
        if not trimmed(text).strip(SEPARATORS + ' "'):
            return None
        if not self._started:
            try:
                self._open_with(text)
            except ValueError as error:  # nothing below can be read
                raise Refusal(*faults_of(error, line=self._line)) from None
        try:
            if self._started:
                return read_row(split(text, self._layout.separator), self._layout, self._count + 1)
        except ValueError as error:
            self._note(error)
        return None

    def _open_with(self, text: str) -> None:
        """Take a title or a header, or else settle the layout on the first row."""
        separator = max(SEPARATORS, key=text.count)
        cells = split(text, separator)
        if _is_header(cells):
            self.header_lines += 1
            if self.header_lines > _MAX_HEADER_LINES:
                raise ValueError(f"this is not a LOBSTER message file: expected a row of numbers, not {shown(text)}")
            if len(cells) >= len(FIELDS) and (columns := named_columns(cells)):
                self._layout = Layout(separator, columns, max(len(cells), Layout().width))
            return
        if _is_orderbook(cells):
            raise ValueError("this is LOBSTER's orderbook file; give the one with 'message' in its name")
        self._layout = self._layout._replace(separator=separator)
        self._started = True
        self._as_delivered = self._layout == Layout()

    def _note(self, error: ValueError) -> None:
        self._faults += faults_of(error, line=self._line)
        if len(self._faults) > MAX_FAULTS:
            raise Refusal(*self._faults)


def _is_header(cells: list[str]) -> bool:
    """A damaged first message must not pass for one, so a single number among the cells rules it out."""
    if cells[: len(FIELDS)] == _NUMBERED_COLUMNS:
        return True
    return not any(_NUMBER.fullmatch(cell) for cell in cells) and not "".join(cells)[:1].isdigit()


def _is_orderbook(cells: list[str]) -> bool:
    """Its rows are whole numbers in fours, with the ask above the bid, and do not start like a time and a type."""
    if len(cells) % _ORDERBOOK_COLUMNS or not all(re.fullmatch(r"-?[0-9]{1,18}", cell) for cell in cells):
        return False
    ask, ask_size, bid = map(int, cells[:3])
    return ask > bid and (ask >= DAY_NS // SECOND_NS or ask_size > HALT)
