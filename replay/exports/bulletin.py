"""The daily bulletin as a file."""

from collections.abc import Iterator

from replay.exports.job import Job
from replay.exports.tables import table
from replay.projections.bulletin import BulletinRow, bulletin
from replay.reader import Replay


def _rows(journal: Replay, job: Job) -> Iterator[BulletinRow]:
    return bulletin(journal, job.scope)


KIND = table(BulletinRow, _rows, "bulletin row", public=True)
