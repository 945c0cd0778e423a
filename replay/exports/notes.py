"""Contract notes to send (GlobalConnect § 71(9)): a folder for each member, with a file for each day."""

import json
import re
from collections import Counter
from hashlib import file_digest, sha256
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import Final

from replay.exports.job import Job, Kind, Outcome, Part
from replay.projections.notes import NoteRow, notes
from replay.projections.rows import Row
from replay.reader import Replay
from replay.spool import Spool
from replay.text import counted, write_csv

_PLAIN: Final = re.compile(r"(?!(CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9])$)[A-Z0-9][A-Z0-9_-]*")  # Windows keeps those names


class _Entry(Row):
    member: str
    date: str
    file: str
    notes: int
    sha256: str


def folder_name(member: str) -> str:
    """Differs for any two codes, even where file names ignore case, and means nothing to a shell or a file system."""
    if _PLAIN.fullmatch(member):
        return member
    readable = re.sub(r"[^A-Za-z0-9]", "_", member)[:32]
    return f"{readable}+{sha256(member.encode()).hexdigest()[:32]}"


def _write_part(journal: Replay, job: Job, path: Path) -> list[_Entry]:
    """The notes are sorted on disk, so that one file is open at a time however many members there are."""
    entries = []
    with Spool(NoteRow) as spool:
        for date, rows in groupby(notes(journal, job.scope), attrgetter("date")):
            counts: Counter[str] = Counter()
            for row in rows:
                counts[row.member] += 1
                spool.put(counts[row.member], row, row.member)
            for member, count in sorted(counts.items()):
                name = f"{folder_name(member)}/{date}.csv"
                (path / name).parent.mkdir(parents=True, exist_ok=True)
                with (path / name).open("x", encoding="utf-8", newline="") as file:
                    write_csv(NoteRow, spool.take(member), file)
                with (path / name).open("rb") as written:
                    entries.append(_Entry(member, date, name, count, file_digest(written, "sha256").hexdigest()))
    return entries


def _join(journal: Replay, job: Job, parts: list[Part], out: Path) -> Outcome:
    by_member: dict[str, list[_Entry]] = {}
    for part in parts:
        for entry in part.result:
            by_member.setdefault(entry.member, []).append(entry)
            (out / entry.file).parent.mkdir(exist_ok=True)
            (part.path / entry.file).rename(out / entry.file)
    for member, entries in by_member.items():  # a member's folder travels alone
        stated = {"export": "notes", **job.provenance._asdict(), "member": member}
        stated |= {"instrument": job.scope.instrument, "client": job.scope.client}
        stated["sha256"] = {Path(entry.file).name: entry.sha256 for entry in entries}
        (out / folder_name(member) / "provenance.json").write_text(json.dumps(stated, indent=2) + "\n", "utf-8")
    index = [entry for member in sorted(by_member) for entry in by_member[member]]
    with (out / "index.csv").open("w", encoding="utf-8", newline="") as file:
        write_csv(_Entry, index, file)
    total = sum(entry.notes for entry in index)
    return Outcome(f"{counted(total, 'contract note')} for {counted(len(by_member), 'member')}")


KIND = Kind(_write_part, _join, is_folder=True)
