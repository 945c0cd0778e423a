"""Some members' booked orders in one instrument, by price, so that self-trade prevention need not look at them all.

A member is watched from the first time that it is asked about. This is derived from the book, and in no snapshot.
"""

from sortedcontainers import SortedDict

from venue.book import Ladder, Order


class Owners:
    def __init__(self) -> None:
        self._watched: dict[tuple[str, bool], SortedDict[tuple[int, int], Order]] = {}  # by member and side
        self._keys: dict[int, tuple[int, int]] = {}  # by number, as an order's limit may change before it leaves

    def watches(self, member: str, is_buy: bool) -> bool:
        return (member, is_buy) in self._watched

    def watch(self, member: str, is_buy: bool, booked: list[Order], side: Ladder) -> None:
        self._watched[member, is_buy] = SortedDict()
        for order in booked:
            self.add(order, side)

    def from_rank(self, member: str, is_buy: bool, rank: int) -> list[Order]:
        """The member's orders on this side whose limits rank at least so high."""
        own = self._watched[member, is_buy]
        return [own[key] for key in own.irange((rank, 0))]

    def add(self, order: Order, side: Ladder) -> None:
        own = self._watched.get((order.member, order.is_buy))
        if own is not None:
            key = self._keys[order.number] = side.rank(order.price), order.number
            own[key] = order

    def remove(self, order: Order) -> None:
        key = self._keys.pop(order.number, None)
        if key is not None:
            del self._watched[order.member, order.is_buy][key]
