"""The daily list of BondSpot Annex M III: each security's prices and volume, by section, and a repo's by its length."""

from collections.abc import Iterator

from replay.projections.bulletin import bulletin
from replay.projections.rows import Decimal, Row
from replay.reader import Replay
from replay.scope import Scope


class StatisticsRow(Row):
    day: str
    section: str
    instrument: str
    isin: str | None
    name: str
    term_days: int | None  # of a repo, whose prices are rates
    low: Decimal | None  # the prices leave negotiated trades out
    high: Decimal | None
    vwap: Decimal | None  # to four places, halves up
    quantity: int
    face_value: Decimal | None  # of that quantity
    currency: str


def statistics(journal: Replay, scope: Scope) -> Iterator[StatisticsRow]:
    for row in bulletin(journal, scope):
        if quantity := row.volume + row.block_volume:
            yield StatisticsRow(
                row.day, row.section, row.instrument, row.isin, row.name, row.term_days,
                row.low, row.high, row.vwap, quantity, row.face_value, row.currency,
            )  # fmt: skip
