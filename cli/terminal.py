"""Talking to a person: text that cannot act on the terminal, messages, and progress."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import Final

from replay.progress import Progress
from replay.text import counted as counted
from replay.text import safe as safe

_PATIENCE_SECONDS: Final = 0.4  # work that is done sooner shows no bar


def say(*lines: str) -> None:
    for line in lines:
        print(safe(line))


def warn(*lines: str) -> None:
    for line in lines:
        print(f"venue: {safe(line)}", file=sys.stderr)


def command_line(*words: str | Path) -> str:
    """A call of this program that can be pasted into a shell."""
    texts = (f"./{word}" if isinstance(word, Path) and str(word).startswith("-") else str(word) for word in words)
    return shlex.join(["venue", *texts])


@contextmanager
def progress(label: str) -> Iterator[Progress]:
    """Gives a function to call with the share done. It draws a bar on a terminal, and elsewhere nothing."""
    started = monotonic()
    bar = None

    def update(done: float) -> None:
        nonlocal bar
        if bar is None and sys.stderr.isatty() and monotonic() - started > _PATIENCE_SECONDS:
            from rich.console import Console
            from rich.progress import Progress as Bar

            bar = Bar(console=Console(stderr=True), transient=True, redirect_stdout=False)
            bar.add_task(label, total=1)
            bar.start()
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done)

    try:
        yield update
    finally:
        if bar is not None:
            bar.stop()
