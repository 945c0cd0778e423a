"""Order records by Regulation 2017/580 (RTS 24), as CSV or as an ISO 20022 order book report.

`recorder` turns the journal's events into `entries`, `parties` puts the long codes behind the short ones, and
`as_csv` and `as_xml` write them.
"""

from pathlib import Path
from typing import Final, NamedTuple

from replay.exports.codes import Codes
from replay.exports.job import ExportError, Job, Kind, Outcome, Part, append_parts
from replay.exports.rts24 import as_csv, as_xml
from replay.exports.rts24.parties import LongCodes, Parties, Unresolved, report_unresolved
from replay.exports.rts24.recorder import entries
from replay.reader import Replay

_BUFFER_BYTES: Final = 1 << 20


class Settings(NamedTuple):
    long_codes: LongCodes
    now: int = 0  # by which long codes are overdue or not, unless the journal's own clock is later


class _Written(NamedTuple):
    records: int
    left_out: int
    span: tuple[int, int] | None  # the times of the first and last entries
    unresolved: Unresolved


def _write_part(journal: Replay, job: Job, path: Path) -> _Written:
    settings = job.settings or Settings({})
    codes, parties = Codes(journal.market, job.market, job.scope), Parties(settings.long_codes)
    line = (as_xml.Lines if job.suffix == ".xml" else as_csv.Lines)(journal.calendar, codes, parties).line
    records = left_out = first = last = 0
    with path.open("w", _BUFFER_BYTES, "utf-8", newline="") as file:
        for entry in entries(journal, job.scope):
            if text := line(entry):
                file.write(text)
                records, first, last = records + 1, first or entry.at, entry.at
            else:
                left_out += 1
    return _Written(records, left_out, (first, last) if records else None, parties.unresolved)


def _join(journal: Replay, job: Job, parts: list[Part], out: Path) -> Outcome:
    settings = job.settings or Settings({})
    written: list[_Written] = [part.result for part in parts]
    records, left_out = sum(each.records for each in written), sum(each.left_out for each in written)
    head, foot = as_csv.HEADER, ""
    if job.suffix == ".xml":
        days = [journal.calendar.day_at(at) for each in written for at in each.span or ()]
        if not days:
            raise ExportError("nothing happened in what was asked for, and the schema allows no empty report")
        mic = Codes(journal.market, job.market, job.scope).mic()
        head, foot = as_xml.head(mic, days[0], days[-1], records, job.provenance), as_xml.FOOT
    with out.open("wb") as file:
        file.write(head.encode())
        append_parts(parts, file)
        file.write(foot.encode())
    now = max(settings.now, journal.outline.at)
    warnings, missing = report_unresolved([each.unresolved for each in written], journal.calendar, now)
    if left_out:
        warnings.append(f"rejected orders for unknown instruments have no ISIN, so only CSV holds them: {left_out:,}")
    facts = {"records": records, "left_out": left_out, "missing_long_codes": missing}
    return Outcome(f"{records:,} RTS 24 record{'s' * (records != 1)}", tuple(warnings), facts)


KIND: Final = Kind(_write_part, _join)
