"""Runs the programme's actors in order of time."""

from collections.abc import Iterator
from datetime import date, datetime, time
from heapq import heapify, heappop, heappush
from typing import Final, NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from journal import timekeeping
from replay.demo.cast import members
from replay.demo.desk import Actor, Desk, Highlight
from replay.demo.dice import Dice
from replay.demo.programme import CAST, SCENES, Scene
from replay.demo.stock import Stock
from venue import Market, Venue, price
from venue.calendar import Calendar
from venue.commands import Clock, Command, SetUp
from venue.market import Agreement
from venue.rulebooks.schema import Rulebook
from venue.units import DAY_NS, MILLISECOND_NS, SECOND_NS, day_of

_DATE: Final = date(2026, 3, 2)
_NOTICE_NS: Final = 56 * DAY_NS  # nothing is announced earlier than this before the day
_AGREEMENT: Final = Agreement(price("80"), min_value=price("3000"), max_spread_percent=price("2"))  # made up


class Day(NamedTuple):
    market: Market
    commands: list[Command]  # to be appended with `close=True`; notices may come on earlier days
    highlights: list[Highlight]  # in order of time


class Unsuitable(ValueError):
    """The demo's day cannot be played under this rulebook."""


def simulate(rulebook: Rulebook, seed: int, scenes: tuple[Scene, ...] = SCENES) -> Day:
    desk = _set_up(rulebook, seed)
    agenda = [(at, rank, actor) for rank, (at, actor) in enumerate(_entrances(desk, scenes))]
    heapify(agenda)
    day_end = desk.calendar.day_end(desk.day)
    while agenda and agenda[0][0] < day_end:
        at, rank, actor = heappop(agenda)
        desk.advance(at)
        if (wait := next(actor, None)) is not None:
            # Nobody acts twice in an instant, and times in whole milliseconds are easier to read.
            milliseconds = wait // MILLISECOND_NS + desk.dice.between(1, 9)
            heappush(agenda, (at + milliseconds * MILLISECOND_NS, rank, actor))
    return Day(desk.market, desk.commands, sorted(desk.highlights, key=lambda highlight: highlight.at))


def _set_up(rulebook: Rulebook, seed: int) -> Desk:
    calendar = _calendar(rulebook)
    day = calendar.trading_day_after(day_of(_DATE) - 1)
    listed = {character: terms for character in CAST if (terms := character.listed(rulebook, day))}
    if not listed:
        raise Unsuitable("the demo needs a segment with continuous trading")
    market = Market(rulebook, members(rulebook), tuple(listed.values()), seed, name="Demo Exchange", mic="DEMO")
    market = replace(market, duties=() if rulebook.duties else (_AGREEMENT,))
    desk = Desk(market, calendar, day, Dice(seed))
    for character, terms in listed.items():
        desk.stocks[terms.symbol] = Stock(character, desk.picture.instruments[terms.symbol], rulebook, calendar, day)
    return desk


def _calendar(rulebook: Rulebook) -> Calendar:
    """The actors plan by it before the journal's clock has started, so it comes from a venue with no instruments."""
    midnight = int(datetime.combine(_DATE, time(), ZoneInfo(rulebook.time_zone)).timestamp()) * SECOND_NS
    venue = Venue()
    venue.apply(SetUp(0, Market(rulebook)))
    for command in timekeeping.lead_in(venue, Clock(midnight - _NOTICE_NS)):
        venue.apply(command)
    return venue.calendar


def _entrances(desk: Desk, scenes: tuple[Scene, ...]) -> Iterator[tuple[int, Actor]]:
    midnight = desk.calendar.instant(desk.day)
    yield midnight, _start_the_clock(desk)
    for stock in desk.stocks.values():
        yield from ((stock.opens, actor) for actor in CAST[stock.character](desk, stock))
    for percent, character, play in scenes:
        if (on := desk.stocks.get(character.instrument.symbol)) is not None:
            yield midnight - _NOTICE_NS if percent is None else _into_the_day(desk, on, percent), play(desk, on)


def _start_the_clock(desk: Desk) -> Actor:
    desk.send(Clock(desk.now))
    yield 0


def _into_the_day(desk: Desk, stock: Stock, percent: int) -> int:
    start, end = stock.hours("continuous") or (stock.opens, stock.closes)
    into_ms = (end - start) // MILLISECOND_NS * (100 * percent + desk.dice.between(0, 99)) // 10_000
    return start + into_ms * MILLISECOND_NS
