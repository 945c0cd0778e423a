"""A command file as a stream of commands."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from zoneinfo import ZoneInfo

from cli.files.faults import MAX_FAULTS, Fault, faults_of, input_error, shown
from cli.files.json_text import parse_json
from cli.files.options import NO_OPTIONS, ReadOptions
from cli.files.rows import RowReader
from cli.files.source import Source, name_of, opened
from cli.files.values import Reading
from venue.commands import Command
from venue.units import DAY_NS, MAX_JUMP_DAYS

__all__ = ["CommandFile", "ReadOptions"]


class CommandFile:
    """Iterating yields commands up to the first fault, reads on to find more, and raises them as an InputError."""

    def __init__(self, path: Path, zone: ZoneInfo, options: ReadOptions = NO_OPTIONS) -> None:
        self.name = name_of(path)
        self.first_line = 0
        self.notices: list[str] = []
        self._path = path
        self._rows = RowReader(Reading(zone, options, path.parent))
        self._source: Source | None = None

    def fraction_read(self) -> float | None:
        return None if self._source is None else self._source.fraction_read()

    def __iter__(self) -> Iterator[Command]:
        faults: list[Fault] = []
        previous = None
        try:
            with opened(self._path) as self._source:
                lines = chain.from_iterable(self._source.blocks(self._rows.reading.options.encoding))
                for number, line in enumerate(lines, 1):
                    if not line.strip():
                        continue
                    try:
                        row = parse_json(line.decode())
                        if not isinstance(row, dict):
                            raise ValueError(f"expected a JSON object, not {shown(row)}")
                        command = self._rows.command(row.items())
                        gap, previous = 0 if previous is None else command.at - previous, command.at
                        if not 0 <= gap <= MAX_JUMP_DAYS * DAY_NS:
                            raise ValueError("time goes backwards or jumps")
                    except ValueError as error:
                        faults += faults_of(error, line=number)
                    if len(faults) > MAX_FAULTS:
                        break
                    if not faults:
                        self.first_line = self.first_line or number
                        yield command
        except ValueError as error:
            faults += faults_of(error)
        if faults:
            raise input_error(self.name, faults)
