"""A member's open orders, by the member's own ids.

It is a hash table whose chains run through the orders themselves. A dict would reach an order through its index, its
entry and its key, and in a deep book each of those is a wait for memory.
"""

from typing import Final

from mypy_extensions import i64

from venue.book import Order

# It differs from process to process, as a dict's hashes do, so that no member can choose ids that share a chain.
_MULTIPLIER: Final[i64] = hash("an order's id") % (1 << 30) * 2 + (1 << 31) + 1
_HASH_BITS: Final[i64] = (1 << 31) - 1
_FIRST_CHAINS: Final = 16  # a power of two


class Account:
    def __init__(self) -> None:
        self._chains: list[Order | None] = [None] * _FIRST_CHAINS
        self._count: i64 = 0
        self._id = ""  # the last that was hashed: an order is looked for just before it is added
        self._hash: i64 = 0

    def get(self, id: str) -> Order | None:
        hashed = self._hashed(id)
        order = self._chains[self._chain(hashed)]
        while order is not None and (order.id_hash != hashed or order.id != id):
            order = order.next_in_chain
        return order

    def has(self, id: str) -> bool:
        return self.get(id) is not None

    def add(self, order: Order) -> None:
        """Its id is not in use."""
        order.id_hash = self._hashed(order.id)
        self._link(order)
        self._count += 1
        if self._count * 2 > len(self._chains):
            orders = self._all()
            self._chains = [None] * (len(self._chains) * 2)
            for each in orders:
                self._link(each)

    def remove(self, order: Order) -> None:
        chain = self._chain(order.id_hash)
        earlier = self._chains[chain]
        if earlier is order:
            self._chains[chain] = order.next_in_chain
        else:
            while earlier is not None and earlier.next_in_chain is not order:
                earlier = earlier.next_in_chain
            assert earlier is not None
            earlier.next_in_chain = order.next_in_chain
        order.next_in_chain = None
        self._count -= 1

    def orders(self) -> list[Order]:
        """By number, so that nothing can come to depend on the hashes."""
        return sorted(self._all(), key=_by_number)

    def _all(self) -> list[Order]:
        orders: list[Order] = []
        for order in self._chains:
            while order is not None:
                orders.append(order)
                order = order.next_in_chain
        return orders

    def _link(self, order: Order) -> None:
        chain = self._chain(order.id_hash)
        order.next_in_chain = self._chains[chain]
        self._chains[chain] = order

    def _chain(self, hashed: i64) -> i64:
        return hashed & (len(self._chains) - 1)

    def _hashed(self, id: str) -> i64:
        if id is not self._id:
            hashed: i64 = 0
            for index in range(i64(len(id))):
                mixed = (hashed ^ ord(id[index])) * _MULTIPLIER  # below 2 ** 63 in either build
                hashed = (mixed ^ mixed >> 31) & _HASH_BITS
            self._id, self._hash = id, hashed
        return self._hash


def _by_number(order: Order) -> int:
    return order.number
