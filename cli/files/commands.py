"""A command file as a stream of commands, whether it holds JSON Lines, CSV or a workbook."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Final, TypeVar
from zoneinfo import ZoneInfo

from cli.files.csv_text import CsvRows, refuse_split_number
from cli.files.fast_lines import FastLines
from cli.files.faults import MAX_FAULTS, Fault, Refusal, faults_of, input_error, shown
from cli.files.json_text import parse_json
from cli.files.opening import is_remark, read_opening
from cli.files.options import NO_OPTIONS, ReadOptions
from cli.files.rows import Row, RowReader
from cli.files.source import Source, lines_in, name_of, opened
from cli.files.tables import Cells, Header, NumberedCells, is_header
from cli.files.times import instant_text
from cli.files.values import Reading
from cli.files.words import trimmed
from journal import BadCommand
from journal.intake import checked
from venue.codec import decode_commands, encode
from venue.commands import Command
from venue.units import DAY_NS, MAX_JUMP_DAYS

__all__ = ["CommandFile", "ReadOptions"]

T = TypeVar("T")
Runs = Iterator[bytes]  # encoded arrays of commands

_MAX_JUMP_NS: Final = MAX_JUMP_DAYS * DAY_NS


class CommandFile:
    """Iterating yields commands up to the first fault, reads on to find more, and raises them as an InputError.

    `first_line` is set once a command is yielded, and `notices` is complete once the last one is.
    """

    def __init__(self, path: Path, zone: ZoneInfo, options: ReadOptions = NO_OPTIONS) -> None:
        self.name = name_of(path)
        self.first_line = 0
        self.notices: list[str] = []
        self._path = path
        self._zone = zone
        self._options = options
        self._source: Source | None = None

    def fraction_read(self) -> float | None:
        """None where the size is not known, as on a pipe."""
        return None if self._source is None else self._source.fraction_read()

    def __iter__(self) -> Iterator[Command]:
        return chain.from_iterable(map(decode_commands, self.arrays()))

    def arrays(self) -> Runs:
        reader = _Pass(Reading(self._zone, self._options, self._path.parent))
        try:
            with opened(self._path) as self._source:
                for run in reader.runs(self._source):
                    if len(reader.faults) > MAX_FAULTS:
                        break
                    if not reader.faults:
                        self.first_line = reader.first_line
                        yield run
        except ValueError as error:
            reader.faults += faults_of(error)
        self.notices[:] = [Fault(notice).text(self.name) for notice in reader.notices]
        if reader.faults:
            raise input_error(self.name, reader.faults)


class _Pass:
    """One reading of a file. A row's faults are collected; one that ends the reading is raised as a ValueError."""

    def __init__(self, reading: Reading) -> None:
        self.faults: list[Fault] = []
        self.notices: list[str] = []
        self.first_line = 0
        self._reading = reading
        self._rows = RowReader(reading)
        self._needs_time = reading.options.now is None
        # The short cut would read a field that it knows, even one that is to be ignored.
        ignores_field = self._rows.ignores_known_field() or not self._needs_time
        self._fast = None if ignores_field else FastLines(reading, _MAX_JUMP_NS)
        self._last_line = 0
        self._last_at = 0

    def runs(self, source: Source) -> Runs:
        yield from self._workbook(source) if source.is_zip else self._text(source)
        self.notices += source.notices
        self.notices += [f"ignored the field {shown(key)}, as asked" for key in self._rows.ignored.values()]
        if not self.first_line:
            self.notices.append("holds no commands")

    def _workbook(self, source: Source) -> Runs:
        from cli.files.workbook import Workbook

        workbook = Workbook(source, self._reading.options.sheet, partial(is_header, needs_time=self._needs_time))
        self.notices += workbook.notices
        return self._table(workbook.rows(workbook.sheet), separator=None)

    def _text(self, source: Source) -> Runs:
        if self._reading.options.sheet is not None:
            raise ValueError("--sheet is for an xlsx workbook, and this is not one")
        opening = read_opening(source.blocks(self._reading.options.encoding), self._needs_time)
        self._note_titles(opening.titles)
        if opening.separator is None:
            return self._json_lines(opening.blocks, opening.line)
        rows = CsvRows(lines_in(opening.blocks), opening.separator, opening.line)
        return self._table(iter(rows), opening.separator)

    def _note_titles(self, count: int) -> None:
        if count:
            self.notices.append(f"skipped {count} title row{'s' * (count > 1)}")

    def _json_lines(self, blocks: Iterable[bytes], line: int) -> Runs:
        for block in blocks:
            position = 0
            while position <= len(block):
                if (fast := self._fast) and self._last_line:
                    run = fast.read(block, position, self._last_at)
                    if fast.count:
                        position, line = fast.position, line + fast.count
                        self._last_line, self._last_at = line - 1, fast.last_at
                        yield run
                if position <= len(block):
                    end = len(block) if (found := block.find(b"\n", position)) < 0 else found
                    text = trimmed(block[position:end].decode())
                    if text and not is_remark(text):
                        yield self._take(line, json_row, text)
                    position, line = end + 1, line + 1

    def _table(self, rows: Iterator[NumberedCells], separator: str | None) -> Runs:
        first = list(islice(rows, 1))
        if not first:
            return
        header = Header(chain(first, rows), self._rows)
        self._note_titles(header.titles)

        def named(cells: Cells) -> Row:
            if separator == "," and len(cells) > len(header.keys):
                refuse_split_number(cells)
            return header.named(cells)

        for line, cells in rows:
            if len(cells) > 1 or not is_remark(str(cells[0])):
                yield self._take(line, named, cells)

    def _take(self, line: int, to_row: Callable[[T], Row], written: T) -> bytes:
        try:
            row = to_row(written)
            if (fast := self._fast) and (run := fast.read_row(row)):
                self._follow(line, fast.last_at)
                return run
            command = _checked(self._rows.command(row))
            self._follow(line, command.at)
        except ValueError as error:
            self.faults += faults_of(error, line=line)
            return encode([])
        return encode([command])

    def _follow(self, line: int, at: int) -> None:
        last_line, last_at = self._last_line, self._last_at
        self.first_line, self._last_line, self._last_at = self.first_line or line, line, at
        if last_line and not 0 <= at - last_at <= _MAX_JUMP_NS:
            now, then = instant_text(at, self._reading.zone), instant_text(last_at, self._reading.zone)
            what = "goes backwards" if at < last_at else f"jumps ahead by more than {MAX_JUMP_DAYS} days"
            raise Refusal(Fault(f"time {what}: {now} follows {then} on line {last_line}", ("at",)))


def _checked(command: Command) -> Command:
    """The sequencer takes this reader's word for the types, and the tolerant path has many ways to a value."""
    try:
        return checked(command)
    except BadCommand as error:
        raise ValueError(str(error)) from None


def json_row(text: str) -> Row:
    row = parse_json(text)
    if not isinstance(row, dict):
        raise ValueError(f"expected a JSON object, not {shown(row)}")
    return list(row.items())
