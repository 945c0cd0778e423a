"""Times the fold on days that are hard for it, each at two sizes, to show whether a command's cost grows.

Each day's trades are checked against what its construction implies. Run it with `make bench BENCH=hard`.
"""

import sys
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import count
from random import Random
from typing import Final, NamedTuple

from measure import Stopwatch, require_compiled

from journal.timekeeping import lead_in
from venue import Instrument, Market, Member, Venue, load_rulebook, price
from venue.commands import Cancel, Clock, Command, Quote, SetUp, Submit
from venue.events import Event, Indicated, Rejected, Traded
from venue.terms import Prevention, Side

_CENT: Final = price("0.01")
_REFERENCE: Final = price("75")
_MEMBERS: Final = [f"M{index:02d}" for index in range(20)]


class Day(NamedTuple):
    before: list[Command]
    timed: list[Command]
    is_right: Callable[[list[Event]], bool]  # given the events of the timed commands
    market: Market | None = None  # else one share


def _clock(time: str) -> Iterator[int]:
    return count(int(datetime.fromisoformat(f"2026-03-02T{time}+01:00").timestamp()) * 10**9, 1_000)


def _order(at: int, number: int, side: Side, quantity: int, cents: int, symbol: str = "I0", **terms: object) -> Submit:
    return Submit(at, _member(number), str(number), symbol, side, quantity, _REFERENCE + cents * _CENT, **terms)


def _member(number: int) -> str:
    return _MEMBERS[number % len(_MEMBERS)]


def _trades(events: list[Event]) -> list[Traded]:
    return [event for event in events if type(event) is Traded]


def call(size: int, prevention: Prevention | None = None) -> Day:
    """Orders that cross over 400 ticks, with TOP and TOV after each, and then the auction."""
    dice, clock = Random(1), _clock("08:31")
    sides: tuple[Side, Side] = ("buy", "sell")  # a member keeps to one, so that prevention voids nothing
    orders = [
        _order(
            next(clock),
            n,
            sides[n % 2],
            dice.randint(1, 100),
            dice.randint(-200, 200),
            self_trade_prevention=prevention,
        )
        for n in range(size)
    ]

    def executable(limit: int) -> int:
        demand = sum(order.quantity for order in orders[::2] if order.price >= limit)
        return min(demand, sum(order.quantity for order in orders[1::2] if order.price <= limit))

    def is_right(events: list[Event]) -> bool:
        most = max(map(executable, {order.price for order in orders}))
        published = sum(type(event) is Indicated for event in events)
        return published == size and sum(trade.quantity for trade in _trades(events)) == most

    return Day([], [*orders, Clock(next(_clock("09:06")))], is_right)


def guarded_call(size: int) -> Day:
    return call(size, "cancel_incoming")


def deep_queue(size: int) -> Day:
    """One price. Half of the orders are cancelled at random, and then the rest are taken one by one."""
    clock, cancelled = _clock("10:00"), Random(1).sample(range(size), size // 2)
    survivors = sorted(set(range(size)) - set(cancelled))
    timed: list[Command] = [_order(next(clock), number, "sell", 1, 0) for number in range(size)]
    timed += [Cancel(next(clock), _member(number), str(number)) for number in cancelled]
    timed += [_order(next(clock), size + number, "buy", 1, 0) for number in survivors]
    return Day([], timed, lambda events: [int(trade.sell_order) for trade in _trades(events)] == survivors)


def icebergs(size: int) -> Day:
    """A queue of icebergs at one price. Each order takes one peak, which sends that iceberg to the back."""
    clock, hidden = _clock("10:00"), size // 10
    before: list[Command] = [_order(next(clock), number, "sell", 1_000, 0, peak=10) for number in range(hidden)]
    timed: list[Command] = [_order(next(clock), hidden + number, "buy", 10, 0) for number in range(size)]
    in_turn = [number % hidden for number in range(size)]
    return Day(before, timed, lambda events: [int(trade.sell_order) for trade in _trades(events)] == in_turn)


def stop_cascade(size: int) -> Day:
    """Each level's stops take the next level and trigger its stops, so one order at the end sets them all off."""
    clock, levels = _clock("10:00"), 1_000
    each = size // levels // 2
    timed: list[Command] = [_order(next(clock), 0, "sell", 1, 1)]
    for number in range(1, levels * each + 1):
        cents = 1 + (number - 1) // each
        stop = _REFERENCE + cents * _CENT
        timed.append(_order(next(clock), 2 * number, "sell", 1, cents + 1))
        timed.append(_order(next(clock), 2 * number + 1, "buy", 1, cents + 1, type="stop_limit", stop_price=stop))
    timed.append(_order(next(clock), 1, "buy", 1, 1))
    return Day([], timed, lambda events: len(_trades(events)) == levels * each + 1)


def instruments(size: int) -> Day:
    """One instrument for every 50 commands. In each, 25 sell orders are entered and then taken."""
    clock, symbols = _clock("10:00"), [f"I{index}" for index in range(size // 50)]
    numbers = count()
    timed: list[Command] = [
        _order(next(clock), next(numbers), side, 1, cents, symbol)
        for side in ("sell", "buy")
        for cents in range(25)
        for symbol in symbols
    ]
    return Day([Clock(timed[0].at)], timed, lambda events: len(_trades(events)) == 25 * len(symbols), _shares(symbols))


def dealers(size: int) -> Day:
    """Two-sided proposals pile up at one pair of prices, and applications take their offers in turn."""
    clock, half, lot = _clock("10:00"), size // 2, 10_000
    bond = Instrument("I0", segment="bonds", par_value=price("1000"), matures_on=22_760)
    members = Member("MAKER", role="market_maker"), Member("TAKER")
    timed: list[Command] = [
        Quote(next(clock), "MAKER", "I0", f"b{n}", str(n), price("99"), lot, price("101"), lot) for n in range(half)
    ]
    timed += [Submit(next(clock), "TAKER", "t", "I0", "buy", lot, price("101"), validity="fak") for _ in range(half)]
    market = Market(load_rulebook("bondspot-2021"), members, (bond,), seed=7)
    return Day([], timed, lambda events: [int(each.sell_order) for each in _trades(events)] == [*range(half)], market)


def _shares(symbols: list[str]) -> Market:
    listed = tuple(Instrument(symbol, reference_price=_REFERENCE, liquidity_band=6) for symbol in symbols)
    return Market(load_rulebook("globalconnect-wats"), tuple(map(Member, _MEMBERS)), listed, seed=7)


DAYS: Final = {
    "A call, with TOP and TOV after each order": call,
    "The same with self-trade prevention": guarded_call,
    "One queue, with cancels in the middle": deep_queue,
    "A queue of icebergs": icebergs,
    "A cascade of stops": stop_cascade,
    "An instrument for every 50 commands": instruments,
    "A dealer market's two-sided proposals": dealers,
}


def microseconds_a_command(day: Day) -> float:
    venue = Venue()
    venue.apply(SetUp(0, day.market or _shares(["I0"])))
    _fold(venue, [Clock(min(day.before + day.timed, key=lambda command: command.at).at), *day.before])
    with Stopwatch() as watch:
        events = _fold(venue, day.timed)
    if any(type(event) is Rejected for event in events) or not day.is_right(events):
        sys.exit("The events are not those that the day was built to give.")
    return watch.cpu_seconds / len(day.timed) * 1e6


def _fold(venue: Venue, commands: list[Command]) -> list[Event]:
    events: list[Event] = []
    for command in commands:
        if command.at >= venue.due or not venue.now:
            for earlier in lead_in(venue, command):
                events += venue.apply(earlier)
        events += venue.apply(command)
    return events


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    require_compiled()
    print(f"CPU microseconds a command, the least of {rounds} rounds\n")
    print(f"{'Size':<44}{'5,000':>8}{'50,000':>8}{'growth':>8}")
    for name, make in DAYS.items():
        small, large = (min(map(microseconds_a_command, [make(size)] * rounds)) for size in (5_000, 50_000))
        print(f"{name:<44}{small:>8.2f}{large:>8.2f}{large / small:>8.2f}")


if __name__ == "__main__":
    main()
