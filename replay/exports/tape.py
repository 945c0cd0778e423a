"""The public tape as a file."""

from collections.abc import Iterator

from replay.exports.codes import Codes
from replay.exports.job import Job
from replay.exports.rts24.parties import LongCodes
from replay.exports.tables import table
from replay.projections.tape import TapeRow, tape
from replay.reader import Replay


def _rows(journal: Replay, job: Job) -> Iterator[TapeRow]:
    codes = Codes(journal.market, job.market, job.scope, needs_leis=False)
    long_codes: LongCodes = {} if job.settings is None else job.settings.long_codes
    algorithms = {short for short, long in long_codes.items() if long.kind == "algorithm"}
    for row in tape(journal, job.scope, algorithms):
        row.executed_on = row.published_by = codes.mic()
        row.isin = codes.isin(row.symbol, row.isin)
        yield row


KIND = table(TapeRow, _rows, "trade report", public=True)
