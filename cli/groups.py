"""A command that only gathers others, as `convert` does `convert lobster`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Group(NamedTuple):
    help: str
    members: Sequence[Callable[..., None]]
