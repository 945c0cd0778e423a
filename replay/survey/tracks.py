"""Numbers over time, kept compactly, and thinned for a chart without losing a high or a low."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Final

ABSENT: Final = -1  # in place of None, as no price or quantity is negative


class Track:
    """Columns of integers beside one of instants, which never go back."""

    def __init__(self, width: int) -> None:
        self.times = array("q")
        self.columns = [array("q") for _ in range(width)]

    def add(self, at: int, *values: int | None) -> None:
        self.times.append(at)
        for column, value in zip(self.columns, values, strict=True):
            column.append(ABSENT if value is None else value)

    def within(self, since: int, until: int) -> range:
        return range(bisect_left(self.times, since), bisect_right(self.times, until))

    def buckets(self, since: int, until: int, count: int) -> Iterator[tuple[int, range]]:
        """Of `count` equal stretches of time, each that holds anything, with its middle."""
        width = (until - since) // count + 1
        for start in range(since, until + 1, width):
            if places := self.within(start, min(start + width - 1, until)):
                yield start + width // 2, places

    def thinned(self, since: int, until: int, count: int) -> list[int]:
        """The places worth drawing: each bucket's last, and its first, lowest and highest in every column."""
        kept: set[int] = set()
        for _, places in self.buckets(since, until, count):
            kept |= {places[0], places[-1]}
            for column in self.columns:
                values = column[places.start : places.stop]
                kept |= {places.start + values.index(min(values)), places.start + values.index(max(values))}
        return sorted(kept)
