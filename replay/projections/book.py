"""The displayed depth of one instrument."""

from collections.abc import Iterator
from typing import get_args

from replay.picture import Picture
from replay.projections.rows import Decimal, Row, decimal
from venue.terms import Side


class BookRow(Row):
    side: str
    price: Decimal | None
    quantity: int
    orders: int


def book(picture: Picture, instrument: str, levels: int | None = None) -> Iterator[BookRow]:
    for side in get_args(Side):
        for level in picture.depth(instrument, side)[:levels]:
            yield BookRow(side, decimal(level.price), level.quantity, level.orders)
