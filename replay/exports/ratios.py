"""The order-to-trade ratios as a file."""

from collections.abc import Iterator

from replay.exports.job import Job
from replay.exports.tables import table
from replay.projections.ratios import RatioRow, ratios
from replay.reader import Replay


def _rows(journal: Replay, job: Job) -> Iterator[RatioRow]:
    return ratios(journal, job.scope)


KIND = table(RatioRow, _rows, "row")
