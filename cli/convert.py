"""`venue convert`: other venues' data as a market file and a command file."""

import re
import shlex
from collections.abc import Generator
from contextlib import closing
from datetime import date
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import Annotated, Final

from typer import Argument, Option

from cli.errors import InputError
from cli.files.faults import faults_of, input_error, shown
from cli.files.folders import COMMAND_FILE, MARKET_FILE
from cli.files.source import name_of, opened
from cli.files.times import read_day
from cli.files.words import trimmed
from cli.groups import Group
from cli.lobster.messages import Message, Spool
from cli.lobster.reading import MessageReader
from cli.lobster.recipe import Recipe
from cli.lobster.script import MARK, Script, write_market_file
from cli.lobster.survey import Survey
from cli.terminal import counted, progress, say
from journal.folders import NewFolder
from venue.units import MAX_NAME_LENGTH, date_of

_FILE_NAME: Final = re.compile(r"(?P<symbol>[^_\s]+)_(?P<date>[0-9]{4}-[0-9]{2}-[0-9]{2})(?![0-9])")


def lobster(
    file: Annotated[Path, Argument(metavar="FILE", help="A message file, gzipped or not; - is standard input.")],
    folder: Annotated[Path, Argument(metavar="FOLDER", help="A new folder, or that of an earlier conversion.")],
    symbol: Annotated[
        str | None, Option("--instrument", metavar="SYMBOL", help="In place of the one in the file's name.")
    ] = None,
    day: Annotated[str | None, Option("--day", metavar="DATE", help="In place of the one in the file's name.")] = None,
) -> None:
    """Turn Nasdaq order flow from LOBSTER into market.toml and commands.jsonl."""
    with _new_folder(folder) as new, TemporaryFile(dir=new.staging) as scratch:
        spool, survey, reader = Spool(scratch), Survey(), MessageReader()
        with closing(_blocks(file, reader)) as blocks:
            first = next(blocks)  # that it is the wrong file matters more than what it is called
            symbol, trading_day = _symbol_and_day(file, symbol, day)
            for messages in chain([first], blocks):
                survey.add(messages)
                spool.add(messages)
        survey.finish()
        write_market_file(symbol, survey.tick, new.staging)
        with (new.staging / COMMAND_FILE).open("w", encoding="utf-8") as commands, progress("Converting") as update:
            script = Script(commands, symbol, trading_day)
            tally = Recipe(survey, script).convert(spool.messages(update))
        new.publish(last=COMMAND_FILE)
    tally.header_lines = reader.header_lines
    run = ["venue", "run", "JOURNAL", str(folder / COMMAND_FILE), "--market", str(folder / MARKET_FILE)]
    say(
        f"Converted {counted(survey.messages, 'message')} for {symbol} on {trading_day} "
        f"into {counted(script.commands, 'command')} in {folder}.",
        *tally.lines(),
        f"To run them: {shlex.join(run)}",
    )


def _blocks(file: Path, reader: MessageReader) -> Generator[list[Message], None, None]:
    try:
        with opened(file) as source, progress("Reading") as update:
            if source.is_zip or file.suffix.lower() == ".7z":
                raise ValueError("this is an archive or a workbook; give the message file in it, as CSV")
            for messages in reader.read(block.split(b"\n") for block in source.blocks(None)):
                update(source.fraction_read() or 0)
                yield messages
    except ValueError as error:
        faults = [fault._replace(option="") for fault in faults_of(error)]  # the options are those of `run`
        raise input_error(name_of(file), faults) from None


def _symbol_and_day(file: Path, symbol: str | None, day: str | None) -> tuple[str, date]:
    named = _FILE_NAME.match(file.name)
    if named is None and (symbol is None or day is None):
        missing = " and ".join(option for option, given in (("--instrument", symbol), ("--day", day)) if given is None)
        raise InputError(f"{name_of(file)}: the name does not start like AAPL_2012-06-21, so give {missing}")
    in_name = named.groupdict() if named else {}
    chosen = trimmed(in_name["symbol"] if symbol is None else symbol)
    if not 0 < len(chosen) <= MAX_NAME_LENGTH or not chosen.isprintable():
        expected = f"1 to {MAX_NAME_LENGTH} printable characters"
        raise InputError(f"the symbol {shown(chosen)} is not {expected}; see --instrument")
    try:
        return chosen, date_of(read_day(in_name["date"] if day is None else day))
    except ValueError as error:
        cause = faults_of(error)[0].cause
        raise InputError(f"{name_of(file)}: {cause}; give --day" if day is None else f"--day: {cause}") from None


def _new_folder(folder: Path) -> NewFolder:
    """It may replace an earlier conversion, but not files of the same names that a person or `dump` wrote."""
    market = folder / MARKET_FILE
    is_ours = market.is_file() and market.read_bytes().startswith(MARK)
    try:
        return NewFolder(folder, leftovers=(MARKET_FILE, COMMAND_FILE) if is_ours else ())
    except BlockingIOError:
        raise InputError(f"{folder}: another process is writing there") from None


convert: Final = Group("Turn other venues' data into files for run.", [lobster])
