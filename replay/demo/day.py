"""Runs the actors in order of time, from the schedule's first step to its last."""

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from replay.demo import cast, flow
from replay.demo.desk import Actor, Desk, Highlight
from replay.demo.dice import Dice
from replay.demo.scenes import SCENES
from venue import Market
from venue.commands import Command
from venue.rulebooks.schema import Rulebook
from venue.units import MILLISECOND_NS


class Day(NamedTuple):
    market: Market
    commands: list[Command]  # to be appended with `close=True`
    highlights: list[Highlight]  # in order of time


class _Hours(NamedTuple):
    opens: int
    continuous_from: int
    continuous_until: int
    closes: int


def simulate(rulebook: Rulebook, seed: int) -> Day:
    market = cast.market(rulebook, seed)
    desk = Desk(market, Dice(seed))
    hours = _hours(desk)
    agenda = [(at, rank, actor) for rank, (at, actor) in enumerate(_entrances(desk, hours))]
    heapify(agenda)
    while agenda[0][0] < hours.closes:
        at, rank, actor = heappop(agenda)
        desk.advance(at)
        if (wait := next(actor, None)) is not None:
            # Nobody acts twice in an instant, and times in whole milliseconds are easier to read.
            milliseconds = wait // MILLISECOND_NS + desk.dice.between(1, 9)
            heappush(agenda, (at + milliseconds * MILLISECOND_NS, rank, actor))
    return Day(market, desk.commands, sorted(desk.highlights, key=lambda highlight: highlight.at))


def _hours(desk: Desk) -> _Hours:
    schedule = desk.stocks[cast.BLUE_CHIP].segment.schedule
    continuous = [step.phase for step in schedule].index("continuous")
    steps = schedule[0], schedule[continuous], schedule[continuous + 1], schedule[-1]
    return _Hours(*(desk.picture.calendar.instant(desk.day, step.at) for step in steps))


def _entrances(desk: Desk, hours: _Hours) -> Iterator[tuple[int, Actor]]:
    for stock in desk.stocks.values():
        yield hours.opens, flow.wander(desk, stock)
        yield hours.opens, flow.investors(desk, stock, hours.opens, hours.closes)
        yield hours.opens, flow.chairman(desk, stock)
        for maker in cast.MAKERS:
            yield hours.opens, flow.market_maker(desk, stock, maker.code)
    length_ms = (hours.continuous_until - hours.continuous_from) // MILLISECOND_NS
    for scene in SCENES:
        into_ms = length_ms * (100 * scene.percent + desk.dice.between(0, 99)) // 10_000
        yield hours.continuous_from + into_ms * MILLISECOND_NS, scene.play(desk, desk.stocks[scene.character])
