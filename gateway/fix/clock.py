"""The three times that a live venue goes by, in nanoseconds. Protocol logic asks for no other."""

import time


class Clock:
    def __init__(self, start: int | None = None) -> None:
        """The market's time runs from `start`, or else is the true time."""
        self._shift = None if start is None else start - self.steady()

    def wall(self) -> int:
        """For SendingTime, which a member compares with its own clock, in a drill too."""
        return time.time_ns()

    def steady(self) -> int:
        """For intervals. Setting the system's clock does not move it."""
        return time.monotonic_ns()

    def market(self) -> int:
        return self.wall() if self._shift is None else self.steady() + self._shift
