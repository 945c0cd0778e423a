"""How long work says how far it has got."""

from collections.abc import Callable

Progress = Callable[[float], None]  # called with the share done, from 0 to 1


def no_progress(done: float) -> None:
    pass
