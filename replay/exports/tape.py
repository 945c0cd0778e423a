"""The public tape as a file."""

from collections.abc import Iterator

from replay.exports.job import ExportError
from replay.exports.tables import table
from replay.projections.tape import TapeRow, tape
from replay.reader import Replay
from replay.scope import Scope


def _identified(journal: Replay, scope: Scope) -> Iterator[TapeRow]:
    """A journal cannot be changed, so an ISIN that came after a trade serves for that trade too."""
    market = journal.market
    if market.mic is None:
        raise ExportError("the market has no mic, and the tape must name the venue by it; set it in the market file")
    latest = {each.symbol: each.isin for each in market.instruments}
    for row in tape(journal, scope):
        row.isin = row.isin or latest[row.symbol]
        if row.isin is None:
            raise ExportError(f"instrument {row.symbol!r} has no isin, and the tape must name it by one")
        yield row


KIND = table(TapeRow, _identified, "trade report", public=True)
