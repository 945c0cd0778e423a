"""Some members' booked orders in one instrument, by price, so that self-trade prevention need not look at them all.

A member is watched from the first time that it is asked about. This is derived from the book, and in no snapshot.
"""

from sortedcontainers import SortedDict

from venue.book import Ladder, Order


class Owners:
    def __init__(self) -> None:
        self._watched: dict[tuple[str, bool], SortedDict[tuple[int, int], Order]] = {}  # by member and side
        self._keys: dict[int, tuple[int, int]] = {}  # by number, as an order's limit may change before it leaves

    def from_rank(self, member: str, is_buy: bool, side: Ladder, rank: int) -> list[Order]:
        """The member's orders on this side whose limits rank at least so high."""
        if (member, is_buy) not in self._watched:
            self._watched[member, is_buy] = SortedDict()
            for order in side.orders():
                if order.member == member:
                    self.add(order, side)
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
