"""`venue init`: a market file and a command file to start from."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from cli.errors import InputError
from cli.files.folders import COMMAND_FILE, MARKET_FILE
from cli.terminal import command_line, say


def init(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Made if need be.", show_default="this one")] = Path(),
) -> None:
    """Write a commented market file and a sample command file."""
    from cli.starter.files import COMMANDS, MARKET

    market, commands, journal = folder / MARKET_FILE, folder / COMMAND_FILE, folder / "my-journal"
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give a folder")
    if taken := [path for path in (market, commands) if path.exists() or path.is_symlink()]:
        raise InputError(*(f"{path}: exists already, so nothing was written; give another folder" for path in taken))
    folder.mkdir(parents=True, exist_ok=True)
    _write_all({market: MARKET, commands: COMMANDS})
    say(
        f"Wrote {market} and {commands}. To run that day and look at it:",
        f"  {command_line('run', journal, commands, '--market', market, '--close')}",
        f"  {command_line('trades', journal)}",
        f"  {command_line('book', journal, 'ACME', '--at', '10:00')}",
        f"  {command_line('history', journal, 'B', 'b2')}",
        f"  {command_line('replay', journal, '--step')}",
    )


def _write_all(texts: dict[Path, str]) -> None:
    """Or none of them."""
    made = []
    try:
        for path, text in texts.items():
            with path.open("x", encoding="utf-8") as file:
                made.append(path)
                file.write(text)
    except OSError:
        for path in made:
            path.unlink()
        raise
