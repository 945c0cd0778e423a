"""The folders that the program writes, and the names of the two files that `venue run` needs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from cli.errors import InputError
from journal.folders import NewFolder

MARKET_FILE: Final = "market.toml"
COMMAND_FILE: Final = "commands.jsonl"


@contextmanager
def new_folder(folder: Path, last: str = COMMAND_FILE) -> Iterator[Path]:
    """Gives a place to write, whose files appear in `folder` only when all are written."""
    try:
        with NewFolder(folder) as new:
            yield new.staging
            new.publish(last)
    except BlockingIOError:
        raise InputError(f"{folder}: another process is writing there") from None
    except OSError as error:
        error.filename = error.filename or str(folder)  # a full disk names no file
        raise
