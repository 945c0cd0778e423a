"""An export's parts, written by workers. One on another machine sends its part back as a ZIP archive."""

from collections.abc import Generator
from contextlib import closing
from functools import partial
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any, Final
from zipfile import ZIP_DEFLATED, ZipFile

from replay.executors import Readers
from replay.exports.job import Job, Kind, Part
from replay.reader import Replay

_PART: Final = "part"


def write_parts_by(
    readers: Readers, journal: Replay, kind: Kind, jobs: list[Job], folder: Path
) -> Generator[Part, None, None]:
    if not readers.executor.is_remote:
        yield from readers.map(journal, partial(_written, kind, folder.absolute()), jobs)
        return
    with closing(readers.map(journal, partial(_packed, kind), jobs)) as packed:
        for data, result in packed:
            place = Path(mkdtemp(dir=folder))
            with ZipFile(BytesIO(data)) as archive:
                archive.extractall(place)
            yield Part(place / _PART, result)


def _written(kind: Kind, folder: Path, journal: Replay, job: Job) -> Part:
    path = Path(mkdtemp(dir=folder), _PART)  # a second attempt finds nothing of the first in its way
    return Part(path, kind.write_part(journal, job, path))


def _packed(kind: Kind, journal: Replay, job: Job) -> tuple[bytes, Any]:
    data = BytesIO()
    with TemporaryDirectory(prefix="venue-export-") as folder:
        result = kind.write_part(journal, job, Path(folder, _PART))
        with ZipFile(data, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            for path in Path(folder).rglob("*"):
                archive.write(path, path.relative_to(folder))
    return data.getvalue(), result
