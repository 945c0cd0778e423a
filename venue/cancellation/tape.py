"""An instrument's valid trades of the day, in as little detail as cancelling them needs.

A cancellation takes every trade since the erroneous order's entry, which may be hours back. But it can only
start at the entry of an order that has yet to trade, or first traded within the time for a request. So older
trades are summed into one stretch between each two such entries, and within one minute, which is as finely as
older prices can be invalidated.
"""

from bisect import bisect_left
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
        aged = [entry for entry in self.recent if entry.at < before]
        if aged:
            self.recent = self.recent[len(aged) :]
            for entry in self.recent:
                entries += [count for count in (entry.buy_trades_before, entry.sell_trades_before) if count is not None]
            self.older = _merge_between(
                self.older + [stretch_of(entry.at, entry.trade) for entry in aged], sorted(entries)
            )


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
    volumes = {trade.buy_member: trade.quantity}
    volumes[trade.sell_member] = volumes.get(trade.sell_member, 0) + trade.quantity
    auction_members = sorted(volumes) if trade.aggressor is None and trade.kind == "book" else []
    price = trade.price if trade.sets_price else None
    return Stretch(trade.trade, trade.trade, at, at, price, price, volumes, auction_members)


def _merge_between(stretches: list[Stretch], entries: list[int]) -> list[Stretch]:
    groups: dict[tuple[int, int], list[Stretch]] = {}
    for stretch in stretches:
        groups.setdefault((bisect_left(entries, stretch.first_trade), stretch.first_at // MINUTE_NS), []).append(
            stretch
        )
    return [group[0] if len(group) == 1 else summed(group) for group in groups.values()]
