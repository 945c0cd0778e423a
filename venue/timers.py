"""What is due to happen, and when."""

from typing import Final

from sortedcontainers import SortedList

from venue.units import NEVER

# Timers that are due at one instant fire in this order, and then by subject.
DAY: Final = 0
EXPIRY: Final = 1  # the subject is an order's number; for the kinds below, an instrument's index
HALT: Final = 2
HOLD: Final = 3
SCHEDULE: Final = 4
CANCELLATION: Final = 5
INDICATIONS: Final = 6
OFFER: Final = 7
MIDPOINT: Final = 8
BAN: Final = 9  # the subject is the sequence number of the command that imposed it
WAY: Final = 10  # whatever the instrument's way of trading waits for


class Timers:
    """At most one timer of each kind for each subject."""

    def __init__(self) -> None:
        self.due = NEVER
        self._queue: SortedList[tuple[int, int, int]] = SortedList()
        self._times: dict[tuple[int, int], int] = {}

    def set(self, kind: int, subject: int, at: int | None) -> None:
        """Set or move a timer, or with None remove it."""
        earlier = self._times.pop((kind, subject), None)
        if earlier is not None:
            self._queue.remove((earlier, kind, subject))
        if at is not None:
            self._times[kind, subject] = at
            self._queue.add((at, kind, subject))
        self.due = self._queue[0][0] if self._queue else NEVER

    def pop(self) -> tuple[int, int, int]:
        at, kind, subject = self._queue[0]
        self.set(kind, subject, None)
        return at, kind, subject

    def pending(self) -> list[tuple[int, int, int]]:
        return list(self._queue)
