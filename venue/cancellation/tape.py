"""An instrument's valid trades of the day, in as little detail as cancelling them needs.

A cancellation takes every trade since the erroneous order's entry, which may be hours back. But it can only
start at the entry of an order that has yet to trade, or first traded within the time for a request. So older
trades are summed into one stretch between each two such entries, and within one minute, which is as finely as
older prices can be invalidated.
"""

from bisect import bisect_left
from typing import Final

from venue.book import NO_ENTRY
from venue.cancellation.prints import Print, Prints
from venue.events import Traded
from venue.state import Request, SavedPrints, Stretch
from venue.units import MINUTE_NS

MIN_COMPACTION: Final = 1024


class Tape:
    def __init__(self) -> None:
        self.older: list[Stretch] = []
        self.recent = Prints(SavedPrints())
        self.compact_at = MIN_COMPACTION
        self.request: Request | None = None
        self.objections: list[tuple[int, str]] = []  # each a trade and a member, until the chairman decides

    def is_long(self) -> bool:
        return self.recent.count() >= self.compact_at

    def stretches(self) -> list[Stretch]:
        return self.older + [_Run(entry).stretch() for entry in self.recent.rows()]

    def remove(self, first_trade: int, last_trade: int) -> None:
        self.older = [stretch for stretch in self.older if not first_trade <= stretch.first_trade <= last_trade]
        trades = [entry.trade for entry in self.recent.rows()]
        self.recent.remove(bisect_left(trades, first_trade), bisect_left(trades, last_trade + 1))

    def compact(self, before: int, entries: list[int]) -> None:
        """Sum up the trades made before `before`, given `trades_before` of the open orders that have not traded."""
        aged = last_aged = 0
        for entry in self.recent.rows():
            if entry.at < before:  # these come first
                aged, last_aged = aged + 1, entry.trade
                continue
            if NO_ENTRY < entry.buy_trades_before < last_aged:  # no later entry can part two of the aged trades
                entries.append(entry.buy_trades_before)
            if NO_ENTRY < entry.sell_trades_before < last_aged:
                entries.append(entry.sell_trades_before)
        if not aged:
            return
        entries = [each for each in entries if each < last_aged]
        entries.sort()
        stretches = _stretches_between(self.recent, before, entries)
        self.older = _merge_between(self.older + stretches, entries)
        self.recent.remove(0, aged)


class _Run:
    """Consecutive trades, as they are added up into a stretch."""

    def __init__(self, first: Print) -> None:
        self.first_at = self.last_at = first.at
        self.first_trade = self.last_trade = first.trade
        self.first_price: int | None = None
        self.last_price: int | None = None
        self.volumes: dict[str, int] = {}
        self.auction_members: set[str] = set()
        self.add(first)

    def add(self, entry: Print) -> None:
        self.last_at, self.last_trade = entry.at, entry.trade
        buyer, seller = entry.buy_member, entry.sell_member
        self.volumes[buyer] = self.volumes.get(buyer, 0) + entry.quantity
        self.volumes[seller] = self.volumes.get(seller, 0) + entry.quantity
        if entry.in_auction:
            self.auction_members.update((buyer, seller))
        if entry.sets_price:
            self.last_price = entry.price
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


def stretch_of_deal(at: int, deal: Traded) -> Stretch:
    volumes = {deal.buy_member: deal.quantity}
    volumes[deal.sell_member] = volumes.get(deal.sell_member, 0) + deal.quantity
    price = deal.price if deal.sets_price else None
    return Stretch(deal.trade, deal.trade, at, at, price, price, volumes, [])


def _stretches_between(prints: Prints, before: int, entries: list[int]) -> list[Stretch]:
    runs: list[_Run] = []
    passed = minute_ends = 0  # how many entries lie before the last run, and when its minute is over
    for entry in prints.rows():
        if entry.at >= before:
            break
        if entry.at >= minute_ends or (passed < len(entries) and entries[passed] < entry.trade):
            passed, minute_ends = bisect_left(entries, entry.trade), (entry.at // MINUTE_NS + 1) * MINUTE_NS
            runs.append(_Run(entry))
        else:
            runs[-1].add(entry)
    return [run.stretch() for run in runs]


def _merge_between(stretches: list[Stretch], entries: list[int]) -> list[Stretch]:
    groups: dict[tuple[int, int], list[Stretch]] = {}
    for stretch in stretches:
        groups.setdefault((bisect_left(entries, stretch.first_trade), stretch.first_at // MINUTE_NS), []).append(
            stretch
        )
    return [group[0] if len(group) == 1 else summed(group) for group in groups.values()]
