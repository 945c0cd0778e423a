"""The displayed depth of one instrument."""

from collections.abc import Iterator
from typing import get_args

from replay.picture import Picture
from replay.projections.rows import Decimal, Row, decimal
from venue.terms import Side
from venue.units import date_of


class BookRow(Row):
    side: str
    price: Decimal | None
    quantity: int
    orders: int
    term: str | None = None  # a repo's, as the days of its two legs


def published_levels(picture: Picture, instrument: str) -> int | None:
    """How many prices a side the rulebook makes public, or None for all (ATS No. 244(1), 336(1))."""
    terms = picture.instruments[instrument].terms
    return terms.segment_on(picture.blotter.day, picture.market.rulebook).published_levels


def book(picture: Picture, instrument: str, levels: int | None = None) -> Iterator[BookRow]:
    for term in picture.terms(instrument):
        days = None if term is None else f"{date_of(term[0])}/{date_of(term[1])}"
        for side in get_args(Side):
            for level in picture.depth(instrument, side, term)[:levels]:
                yield BookRow(side, decimal(level.price), level.quantity, level.orders, days)
