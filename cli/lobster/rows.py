"""Reads one row of a message file, however a spreadsheet or a data frame has written it since."""

import csv
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Final, NamedTuple

from cli.files.faults import Fault, Refusal, faults_of, shown
from cli.files.numbers import Numbers
from cli.files.words import by_spelling, spelling, trimmed
from cli.lobster.messages import BUY, EXECUTED, HALT, NEW, PRICE_UNIT, SELL, TRADING_RESUMES, Message
from venue.units import DAY_NS, MAX_PRICE, SECOND_NS

FIELDS: Final = ("time", "type", "order id", "size", "price", "direction")
SEPARATORS: Final = ",;\t|"

_SYNONYMS: Final = {
    "time": "timestamp seconds sec",
    "type": "event event_type message_type msg_type",
    "order id": "id order order_number",
    "size": "quantity qty shares volume",
    "direction": "side dir trade_direction",
}
_BY_SPELLING: Final = by_spelling(FIELDS, _SYNONYMS)
_SECONDS: Final = re.compile(r"[0-9]{1,5}(?:[.,][0-9]{0,40})?(?:[eE][-+]?0?[0-9])?")
_MAX_ID: Final = 2**63 - 1
_MAX_PRICE: Final = MAX_PRICE // PRICE_UNIT
_MAX_SIZE: Final = 2**32 - 1  # what Nasdaq's feed can carry
_LAST_NS: Final = DAY_NS - 2  # the plain rulebook closes on the day's last nanosecond


class Layout(NamedTuple):
    separator: str = ","
    columns: tuple[int, ...] = tuple(range(len(FIELDS)))  # where each of FIELDS is
    width: int = len(FIELDS) + 1  # newer files add the market maker's code


def split(text: str, separator: str) -> list[str]:
    """The cells, without any empty ones at the end."""
    try:
        cells = [trimmed(cell) for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        raise ValueError(f"expected a row of numbers, not {shown(text)}") from None
    while cells and not cells[-1]:
        cells.pop()
    return cells


def named_columns(header: list[str]) -> tuple[int, ...] | None:
    """Where the header puts the fields, or None if it leaves them where LOBSTER has them."""
    names = [_BY_SPELLING.get(spelling(cell)) for cell in header]
    if all(names.count(field) == 1 for field in FIELDS):
        return tuple(names.index(field) for field in FIELDS)
    if all(name in (None, field) for name, field in zip(names, FIELDS, strict=False)):
        return None
    unclear = ", ".join(field for field in FIELDS if names.count(field) != 1)
    raise ValueError(f"the header is not in LOBSTER's order, and does not name one column each for: {unclear}")


def read_row(cells: list[str], layout: Layout, number: int) -> Message:
    if not max(layout.columns) < len(cells) <= layout.width:
        raise _wrong_width(cells, layout)
    texts = dict(zip(FIELDS, (cells[column] for column in layout.columns), strict=True))

    def field(name: str, read: Callable[..., int], *limits: int) -> int:
        try:
            if not texts[name]:
                raise ValueError("missing")
            return read(texts[name], *limits)
        except ValueError as error:
            raise Refusal(*faults_of(error, name)) from None

    time_ns, kind = field("time", _time), field("type", _whole, NEW, HALT)
    if kind <= EXECUTED:
        id, size = field("order id", _whole, 0, _MAX_ID), field("size", _whole, 1, _MAX_SIZE)
        return Message(number, time_ns, kind, id, size, field("price", _price), field("direction", _side))
    # The other types are about no visible order, and have stand-ins such as 0 and -1 in its place.
    id, size = field("order id", _whole, -1, _MAX_ID), field("size", _whole, 0, _MAX_SIZE)
    price = field("price", _whole, -1, TRADING_RESUMES if kind == HALT else _MAX_PRICE)
    return Message(number, time_ns, kind, id, size, price, field("direction", _whole, SELL, BUY))


def _wrong_width(cells: list[str], layout: Layout) -> Refusal:
    if len(cells) > layout.width:
        return Refusal(Fault(f"the row has {len(cells)} columns, and a message has at most {layout.width}"))
    absent = next(name for name, column in zip(FIELDS, layout.columns, strict=True) if column >= len(cells))
    return Refusal(Fault(f"missing: the row ends after column {len(cells)}", (absent,)))


def _time(text: str) -> int:
    """To the nearest nanosecond: further digits are floating-point noise, which LOBSTER's own files have."""
    if _SECONDS.fullmatch(text) and (time_ns := round(Decimal(text.replace(",", ".")) * SECOND_NS)) <= _LAST_NS:
        return time_ns
    raise ValueError(f"expected seconds after midnight, below 86400, such as 34200.25, not {shown(text)}")


def _whole(text: str, least: int, most: int) -> int:
    try:
        return Numbers(None).whole(text, least, most)
    except Refusal as ambiguous:
        raise ValueError(ambiguous.faults[0].cause) from None  # without the option, which only `run` has


def _price(text: str) -> int:
    try:
        return _whole(text, 1, _MAX_PRICE)
    except ValueError as error:
        raise ValueError(f"{error}; a price is dollars times 10000, such as 5853300") from None


def _side(text: str) -> int:
    try:
        if side := _whole(text, SELL, BUY):
            return side
    except ValueError:
        pass
    raise ValueError(f"expected 1 (buy) or -1 (sell), not {shown(text)}")
