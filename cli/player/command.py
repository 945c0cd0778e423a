"""`venue replay`: a stretch of a journal, on a live screen or as plain lines."""

import os
import sys
from typing import Annotated, Final

from typer import Argument, Option

from cli.errors import InputError
from cli.options import DayOption, FromOption, JournalPath, ToOption, reading, select, stretch

MIN_SPEED: Final = 0.001
MAX_SPEED: Final = 1_000_000
_SCREEN_SPEED: Final = 60


def replay(
    path: JournalPath,
    symbol: Annotated[str | None, Argument(metavar="SYMBOL", help="The instrument to follow.")] = None,
    instrument: Annotated[str | None, Option(metavar="SYMBOL", help="The same as SYMBOL.")] = None,
    day: DayOption = None,
    since: FromOption = None,
    until: ToOption = None,
    speed: Annotated[
        float | None,
        Option(metavar="N", help=f"Times real time: {_SCREEN_SPEED} on a terminal, and no waiting when piped."),
    ] = None,
    step: Annotated[bool, Option("--step", help="Start paused; when piped, print every command too.")] = False,
) -> None:
    """Play a day, or a stretch of it: the depth, the tape and the phase."""
    if symbol is not None and instrument not in (None, symbol):
        raise InputError(f"give one instrument, not both {symbol!r} and {instrument!r}")
    if speed is not None and not MIN_SPEED <= speed <= MAX_SPEED:
        raise InputError(f"--speed {speed:g}: expected a number from {MIN_SPEED} to {MAX_SPEED:,}")
    from cli.player.deck import Deck

    with reading(path) as journal:
        scope = select(journal, day=day, instrument=instrument if symbol is None else symbol)
        deck = Deck(journal, stretch(journal, scope, since, until, day))
        if deck.upcoming is not None and deck.symbols and _has_screen():
            from cli.player.controls import Controls, play

            play(Controls(deck, scope.instrument or deck.symbols[0], speed or _SCREEN_SPEED, paused=step))
        else:
            from cli.player.lines import print_lines

            print_lines(deck, scope.instrument, speed, with_commands=step)


def _has_screen() -> bool:
    return sys.stdout.isatty() and sys.stdin.isatty() and os.environ.get("TERM", "dumb") not in ("dumb", "unknown")
