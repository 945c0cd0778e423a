"""Exports that are one table in one file: CSV, or JSON Lines for a name that ends in .jsonl."""

import shutil
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from pathlib import Path
from typing import Final

from replay.exports.job import ExportError, Job, Kind, Outcome, Part
from replay.reader import Replay
from replay.text import R, counted, json_line, write_csv

_OTHER_FORMATS: Final = (".xml", ".json", ".parquet", ".xlsx", ".xls", ".pdf", ".gz", ".zip")


def table(row: type[R], rows: Callable[[Replay, Job], Iterable[R]], noun: str, public: bool = False) -> Kind:
    return Kind(partial(_write_part, row, rows, public), partial(_join, noun))


def _write_part(
    row: type[R], rows: Callable[[Replay, Job], Iterable[R]], public: bool, journal: Replay, job: Job, path: Path
) -> int:
    if job.suffix in _OTHER_FORMATS:
        raise ExportError(f"this export cannot be a {job.suffix} file; give a name that ends in .csv or .jsonl")
    if public and (job.scope.member, job.scope.client) != (None, None):
        raise ExportError("this export is public: narrowed to a member or a client, it would reveal their trades")
    counter = count()
    numbered = (each for each, _ in zip(rows(journal, job), counter, strict=False))
    with path.open("w", encoding="utf-8", newline="") as file:
        if job.suffix == ".jsonl":
            file.writelines(map(json_line, numbered))
        else:
            write_csv(row, numbered, file)
    return next(counter)


def _join(noun: str, journal: Replay, job: Job, parts: list[Part], out: Path) -> Outcome:
    parts[0].path.rename(out)
    with out.open("ab") as file:
        for part in parts[1:]:
            with part.path.open("rb") as source:
                if job.suffix != ".jsonl":
                    source.readline()  # the header
                shutil.copyfileobj(source, file)
            part.path.unlink()
    return Outcome(counted(sum(part.result for part in parts), noun))
