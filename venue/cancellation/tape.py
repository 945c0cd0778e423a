"""An instrument's valid trades of the day, in as little detail as cancelling them needs.

A cancellation takes every trade since the erroneous order's entry, which may be hours back. But it can only
start at the entry of an order that has yet to trade, or first traded within the time for a request. So older
trades are summed into one stretch between each two such entries, and within one minute, which is as finely as
older prices can be invalidated.
"""

from bisect import bisect_left
from operator import attrgetter
from typing import Final

from venue.events import Traded
from venue.state import Print, Request, Stretch
from venue.units import MINUTE_NS

MIN_COMPACTION: Final = 1024


class Tape:
    def __init__(self) -> None:
        self.older: list[Stretch] = []
        self.recent: list[Print] = []
        self.compact_at = MIN_COMPACTION
        self.request: Request | None = None
        self.objections: list[tuple[int, str]] = []  # each a trade and a member, until the chairman decides

    def stretches(self) -> list[Stretch]:
        return self.older + [stretch_of(entry.at, entry.trade) for entry in self.recent]

    def remove(self, first_trade: int, last_trade: int) -> None:
        self.older = [stretch for stretch in self.older if not first_trade <= stretch.first_trade <= last_trade]
        self.recent = [entry for entry in self.recent if not first_trade <= entry.trade.trade <= last_trade]

    def compact(self, before: int, entries: list[int]) -> None:
        """Sum up the trades made before `before`, given `trades_before` of the open orders that have not traded."""
        aged = bisect_left(self.recent, before, key=attrgetter("at"))
        if aged:
            for entry in self.recent[aged:]:
                _note(entries, entry.buy_trades_before)
                _note(entries, entry.sell_trades_before)
            entries.sort()
            self.older = _merge_between(self.older + _stretches_between(self.recent[:aged], entries), entries)
            del self.recent[:aged]


class _Run:
    """Consecutive trades, as they are added up into a stretch."""

    def __init__(self, at: int, trade: int) -> None:
        self.first_at = self.last_at = at
        self.first_trade = self.last_trade = trade
        self.first_price: int | None = None
        self.last_price: int | None = None
        self.volumes: dict[str, int] = {}
        self.auction_members: set[str] = set()

    def add(self, at: int, number: int, trade: Traded) -> None:
        self.last_at, self.last_trade = at, number
        buyer, seller, quantity = trade.buy_member, trade.sell_member, trade.quantity
        self.volumes[buyer] = self.volumes.get(buyer, 0) + quantity
        self.volumes[seller] = self.volumes.get(seller, 0) + quantity
        if trade.aggressor is None and trade.kind == "book":
            self.auction_members.update((buyer, seller))
        if trade.sets_price:
            self.last_price = trade.price
            if self.first_price is None:
                self.first_price = self.last_price

    def stretch(self) -> Stretch:
        return Stretch(
            self.first_trade, self.last_trade, self.first_at, self.last_at,
            self.first_price, self.last_price, self.volumes, sorted(self.auction_members),
        )  # fmt: skip


def summed(stretches: list[Stretch]) -> Stretch:
    volumes: dict[str, int] = {}
    auction_members: set[str] = set()
    for stretch in stretches:
        for member, volume in stretch.volumes.items():
            volumes[member] = volumes.get(member, 0) + volume
        auction_members.update(stretch.auction_members)
    first, last = stretches[0], stretches[-1]
    priced = [stretch for stretch in stretches if stretch.first_price is not None] or stretches
    return Stretch(
        first.first_trade, last.last_trade, first.first_at, last.last_at,
        priced[0].first_price, priced[-1].last_price, volumes, sorted(auction_members),
    )  # fmt: skip


def stretch_of(at: int, trade: Traded) -> Stretch:
    run = _Run(at, trade.trade)
    run.add(at, trade.trade, trade)
    return run.stretch()


def _note(entries: list[int], trades_before: int | None) -> None:
    if trades_before is not None:
        entries.append(trades_before)


def _stretches_between(prints: list[Print], entries: list[int]) -> list[Stretch]:
    runs: list[_Run] = []
    passed = minute_ends = 0  # how many entries lie before the last run, and when its minute is over
    for entry in prints:
        at, trade = entry.at, entry.trade
        number = trade.trade
        if at >= minute_ends or (passed < len(entries) and entries[passed] < number):
            passed, minute_ends = bisect_left(entries, number), (at // MINUTE_NS + 1) * MINUTE_NS
            runs.append(_Run(at, number))
        runs[-1].add(at, number, trade)
    return [run.stretch() for run in runs]


def _merge_between(stretches: list[Stretch], entries: list[int]) -> list[Stretch]:
    groups: dict[tuple[int, int], list[Stretch]] = {}
    for stretch in stretches:
        groups.setdefault((bisect_left(entries, stretch.first_trade), stretch.first_at // MINUTE_NS), []).append(
            stretch
        )
    return [group[0] if len(group) == 1 else summed(group) for group in groups.values()]
