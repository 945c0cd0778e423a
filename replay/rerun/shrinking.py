"""Delta debugging for a day's commands, from coarse to fine.

Other instruments go first. Then whole groups of orders that traded only among themselves, since taking such a
group away seldom disturbs the rest; then whole orders; and last single commands, until not one more can go.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from math import log
from typing import Final

from replay.progress import Progress
from replay.rerun.changes import Name, named_by
from venue.commands import Command

Test = Callable[[list[Command]], bool]

_RINGS: Final = 4  # of counterparties around the orders concerned, which are tried before any search


def shrink(
    commands: list[Command], links: list[tuple[Name, ...]], concerned: set[Name], test: Test, progress: Progress
) -> list[Command] | None:
    """A part of `commands` that passes the test and fails it without any one of them, or None if the whole fails.

    `links` are the orders that traded together, and `concerned` those that the test is about.
    """
    whole = len(commands)

    def watched(part: list[Command]) -> bool:
        passes = test(part)
        if passes:
            progress(1 - log(len(part) + 1) / log(whole + 2))
        return passes

    neighbours: dict[Name, set[Name]] = {}
    for link in links + [tuple(names) for names in map(named_by, commands) if len(names) > 1]:
        for name in link:
            neighbours.setdefault(name, set()).update(link)
    part = next(filter(watched, _guesses(commands, neighbours, concerned)), None)
    if part is None:
        return None
    groups = _groups(neighbours)
    part = _without_units(part, [groups.get(name, name) for name in _units(part)], watched)
    part = _without_units(part, _units(part), watched)
    while len(smaller := _without_units(part, list(range(len(part))), watched)) < len(part):
        part = smaller
    return part


def _guesses(
    commands: list[Command], neighbours: dict[Name, set[Name]], concerned: set[Name]
) -> Iterator[list[Command]]:
    symbols = {
        symbol for command in commands if (symbol := _instrument(command)) and concerned & set(named_by(command))
    }
    symbols |= set(filter(None, map(_instrument, commands[-1:])))
    own = list(_in_instruments(commands, symbols)) if symbols else commands
    ring = concerned.union(*map(named_by, commands[-1:]))
    for _ in range(_RINGS):
        yield [command for command in own if not _order(command) or not ring.isdisjoint(named_by(command))]
        ring = ring.union(*(neighbours.get(name, ()) for name in ring))
    yield own
    yield commands


def _in_instruments(commands: list[Command], symbols: set[str]) -> Iterator[Command]:
    """A cancellation or a modification need not name its instrument."""
    elsewhere: dict[Name | None, bool] = {None: False}
    for command in commands:
        symbol, order = _instrument(command), _order(command)
        if symbol is not None and order is not None:
            elsewhere[order] = symbol not in symbols
        if not elsewhere.get(order) if symbol is None else symbol in symbols:
            yield command


def _without_units(commands: list[Command], units: list[Hashable], test: Test) -> list[Command]:
    """Take away runs of units, each half as long as the last, down to single ones. `units` has each command's."""
    pairs = list(zip(commands, units, strict=True))
    kept = list(dict.fromkeys(units))
    size = len(kept)
    while size:
        start = 0
        while start < len(kept):
            gone = set(kept[start : start + size])
            rest = [pair for pair in pairs if pair[1] not in gone]
            if test([command for command, _ in rest]):
                pairs = rest
                del kept[start : start + size]
            else:
                start += size
        size = 0 if size == 1 else (min(size, len(kept)) + 1) // 2
    return [command for command, _ in pairs]


def _units(commands: Iterable[Command]) -> list[Hashable]:
    """An order's commands are one unit, and any other command is its own."""
    return [_order(command) or place for place, command in enumerate(commands)]


def _groups(neighbours: dict[Name, set[Name]]) -> dict[Hashable, Name]:
    """For each order, one that stands for all that it is linked with, however indirectly."""
    groups: dict[Hashable, Name] = {}
    for leader in neighbours:
        waiting = [leader]
        while waiting:
            name = waiting.pop()
            if name not in groups:
                groups[name] = leader
                waiting += neighbours[name]
    return groups


def _order(command: Command) -> Name | None:
    return next((name for name in named_by(command) if name[1] is not None), None)


def _instrument(command: Command) -> str | None:
    return getattr(command, "instrument", None)
