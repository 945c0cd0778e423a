"""Where the machine puts a command's events."""

from venue import pinned
from venue.events import Event
from venue.terms import Validity


class Recorder:
    """Gathers them in a list. The commonest have methods of their own, so that a journal need not make them first."""

    def __init__(self) -> None:
        self.events: list[Event] = []

    def append(self, event: Event) -> None:
        self.events.append(event)

    def accepted(self, number: int, validity: Validity) -> None:
        self.events.append(pinned.Accepted(number, validity))

    def booked(self, number: int, shown: int, priority: int, price: int | None) -> None:
        self.events.append(pinned.Booked(number, shown, priority, price))

    def cancelled(self, number: int, quantity: int) -> None:
        self.events.append(pinned.Cancelled(number, quantity))

    def named(self, number: int) -> None:
        """No event: the id in the command is this open order's."""
