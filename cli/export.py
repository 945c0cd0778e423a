"""The command that writes files for regulators and analysts. They appear whole or not at all."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from hashlib import file_digest
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from time import time_ns
from typing import Annotated, Final

from typer import Argument, Option

from cli.errors import InputError
from cli.extras import missing_extra
from cli.files.faults import suggestion
from cli.files.folders import new_folder
from cli.options import (
    ClientOption,
    DaskOption,
    DayOption,
    InstrumentOption,
    JobsOption,
    JournalPath,
    MemberOption,
    WorkerCopyOption,
    reading,
    select,
)
from cli.terminal import progress, say, warn
from replay import Replay
from replay.exports import job as exporting
from replay.exports.job import ExportError, Job, Kind, PartWriter

# Each kind is the `KIND` of a module in `replay.exports`, which is loaded only when asked for.
_KINDS: Final = ("rts24", "tape", "bulletin", "notes", "ratios", "parquet")
_PROVENANCE: Final = "provenance.json"


def export(
    path: JournalPath,
    name: Annotated[str, Argument(metavar="KIND", help=f"One of {', '.join(_KINDS)}.", show_default=False)],
    out: Annotated[Path, Argument(metavar="OUT", help="A file, or for some kinds a new folder.", show_default=False)],
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    client: ClientOption = None,
    long_codes: Annotated[
        Path | None, Option(metavar="FILE", help="For rts24 and tape: the long codes behind the short ones.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="That of --long-codes, such as utf-8 or cp1250.")
    ] = None,
    market: Annotated[
        Path | None, Option(metavar="FILE", help="A market file with the MIC, LEIs or ISINs that the journal lacks.")
    ] = None,
    jobs: JobsOption = 1,
    dask: DaskOption = None,
    worker_copy: WorkerCopyOption = None,
) -> None:
    """Write files for regulators and analysts, with the journal head and the records that they came from."""
    kind = _kind(name)
    with _part_writer(path, jobs, dask, worker_copy) as write, reading(path) as journal:
        _require_apart(out, path, long_codes, market)
        scope = select(journal, None, day, instrument, member, client)
        job = Job(scope, exporting.provenance(journal, scope), out.suffix.lower())
        job = _with_files(job, journal, name, long_codes, encoding, market)
        narrowing = {"day": day, "instrument": instrument, "member": member, "client": client}
        stated = {"export": name, **job.provenance._asdict(), **narrowing}
        try:
            with (_folder if kind.is_folder else _file)(out, stated) as staged, progress("Exporting") as update:
                outcome = exporting.export(journal, kind, job, staged, update, write)
                stated |= outcome.facts
        except ExportError as error:
            raise InputError(*error.args) from None
    say(f"Wrote {outcome.summary} to {out},", f"from {job.provenance}.")
    warn(*outcome.warnings)


def _kind(name: str) -> Kind:
    if name not in _KINDS:
        raise InputError(f"{name}: no such export{suggestion(name, _KINDS) or '; it is one of ' + ', '.join(_KINDS)}")
    try:
        kind: Kind = import_module(f"replay.exports.{name}").KIND
    except ModuleNotFoundError as error:  # a kind that needs a heavy library has an extra of its own name
        raise missing_extra("this export", error.name, name) from None
    return kind


@contextmanager
def _part_writer(path: Path, jobs: int, dask: str | None, copy: Path | None) -> Iterator[PartWriter]:
    if (jobs, dask, copy) == (1, None, None):
        yield exporting.write_parts
        return
    from cli.workers import readers_of
    from replay.exports.sharing import write_parts_by

    with readers_of(path, jobs, dask, copy) as readers:
        yield partial(write_parts_by, readers)


def _with_files(
    job: Job, journal: Replay, name: str, long_codes: Path | None, encoding: str | None, market: Path | None
) -> Job:
    from cli.files.long_codes import read_long_codes
    from cli.files.market import read_market
    from replay.exports.rts24 import Settings

    notices: list[str] = []
    job = job._replace(market=None if market is None else read_market(market, notices))
    if name in ("rts24", "tape"):  # the tape takes from them only which decisions were an algorithm's
        members = {each.code for each in journal.market.members}
        codes = {} if long_codes is None else read_long_codes(long_codes, members, encoding, notices)
        job = job._replace(settings=Settings(codes, time_ns()))
    elif long_codes is not None:
        raise InputError("--long-codes: only rts24 and tape take them")
    warn(*notices)
    return job


def _require_apart(out: Path, journal: Path, *inputs: Path | None) -> None:
    target = Path(os.path.realpath(out))
    if target.is_relative_to(os.path.realpath(journal)):
        raise InputError(f"{out}: is inside the journal; export to another place")
    if any(each is not None and Path(os.path.realpath(each)) == target for each in inputs):
        raise InputError(f"{out}: is a file that the export reads; give another name")


@contextmanager
def _folder(out: Path, stated: dict[str, object]) -> Iterator[Path]:
    with new_folder(out, last=_PROVENANCE) as staging:
        yield staging
        _write_json(stated, staging / _PROVENANCE)


@contextmanager
def _file(out: Path, stated: dict[str, object]) -> Iterator[Path]:
    """CSV has no place for a note, so the provenance goes beside the file, and names it by its hash."""
    target = Path(os.path.realpath(out))
    if out.exists() and not target.is_file():
        raise InputError(f"{out}: is not an ordinary file; give the name of a file to write")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".unfinished", dir=target.parent) as staging:
            staged, note = Path(staging, "export"), Path(staging, _PROVENANCE)
            yield staged
            with staged.open("rb") as file:
                _write_json(stated | {"sha256": file_digest(file, "sha256").hexdigest()}, note)
                os.fsync(file.fileno())
            note.replace(f"{target}.{_PROVENANCE}")
            staged.replace(target)
    except OSError as error:
        error.filename = str(out)  # and not a temporary name
        raise


def _write_json(stated: dict[str, object], path: Path) -> None:
    path.write_text(json.dumps(stated, indent=2) + "\n", encoding="utf-8")
