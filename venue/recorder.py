"""Where the machine puts a command's events."""

from typing import Any

from venue import pinned
from venue.book import Order
from venue.events import Event, Worth
from venue.terms import Side


class Recorder:
    """Gathers them in a list. The commonest have methods of their own, so that a journal need not make them first."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self._number = 0
        self._number_object: Any = 0

    def append(self, event: Event) -> None:
        self.events.append(event)

    def accepted(self, order: Order) -> None:
        self.events.append(pinned.Accepted(self._number_of(order), order.validity))

    def booked(self, order: Order) -> None:
        self.events.append(pinned.Booked(self._number_of(order), order.shown, order.priority, order.book_price))

    def modified(self, order: Order, keeps_priority: bool) -> None:
        self.events.append(
            pinned.Modified(
                self._number_of(order), order.remaining, keeps_priority, order.shown, order.quantity,
                order.type, order.validity, order.price, order.peg_limit, order.stop_price, order.peak,
                order.expires_on, order.expires_at,
            )
        )  # fmt: skip

    def cancelled(self, order: Order) -> None:
        self.events.append(pinned.Cancelled(order.number, order.remaining))

    def traded(
        self, trade: int, price: int, quantity: int, aggressor: Side | None, buy: Order, sell: Order,
        worth: Worth | None,
    ) -> None:  # fmt: skip
        """In the book."""
        self.events.append(
            pinned.Traded(
                trade, buy.instrument, price, quantity, aggressor,
                buy.number, buy.member, buy.id,
                sell.number, sell.member, sell.id,
                worth,
            )
        )  # fmt: skip

    def named(self, order: Order) -> None:
        """No event: the id in the command is this open order's."""

    def _number_of(self, order: Order) -> Any:
        """Compiled code would make a new int object for each of an order's events."""
        if order.number != self._number:
            self._number = order.number
            self._number_object = order.number
        return self._number_object
