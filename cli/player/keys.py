"""Keys as they are pressed, from a terminal that is put back as it was however the program ends."""

import os
import re
import signal
import sys
import termios
import tty
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from select import select
from types import FrameType
from typing import Final

_KEY: Final = re.compile(r"\x1b[\[O][0-?]*[@-~]|.", re.DOTALL)  # an escape sequence, or one character
_NAMES: Final = {"A": "up", "B": "down", "C": "right", "D": "left"}
_ENDING_SIGNALS: Final = (signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


@contextmanager
def keyboard() -> Iterator[Callable[[float], list[str]]]:
    """Gives a function that waits up to so many seconds for keys."""
    terminal = sys.stdin.fileno()

    def read(seconds: float) -> list[str]:
        if not select([terminal], [], [], seconds)[0]:
            return []
        return keys_in(os.read(terminal, 1024).decode(errors="replace") or "q")  # nothing: the terminal has gone

    settings = termios.tcgetattr(terminal)
    handlers = {number: signal.signal(number, _leave) for number in _ENDING_SIGNALS}
    # Ctrl-Z would leave the shell on the player's screen.
    handlers[signal.SIGTSTP] = signal.signal(signal.SIGTSTP, signal.SIG_IGN)
    try:
        tty.setcbreak(terminal, termios.TCSANOW)
        yield read
    finally:
        termios.tcsetattr(terminal, termios.TCSAFLUSH, settings)
        for number, handler in handlers.items():
            signal.signal(number, handler)


def keys_in(text: str) -> list[str]:
    return [key.lower() if len(key) == 1 else _NAMES.get(key[-1], key) for key in _KEY.findall(text)]


def _leave(number: int, frame: FrameType | None) -> None:
    raise SystemExit(128 + number)
