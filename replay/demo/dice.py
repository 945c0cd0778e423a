"""Chance in whole numbers, so that a seed gives the same day on every machine."""

from collections.abc import Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Dice:
    """Draws only raw bits, as what `Random` builds on them may change from one Python to the next."""

    def __init__(self, seed: int) -> None:
        self._bits = Random(seed).getrandbits

    def between(self, low: int, high: int) -> int:
        """Both ends included."""
        return low + self._bits(64) % (high - low + 1)

    def chance(self, percent: int) -> bool:
        return self.between(1, 100) <= percent

    def pick(self, choices: Sequence[T]) -> T:
        return choices[self.between(0, len(choices) - 1)]

    def bell(self, spread: int) -> int:
        """Around 0, with a standard deviation of about `spread`."""
        return sum(self.between(-spread, spread) for _ in range(3))

    def skewed(self, mean: int) -> int:
        """Mostly small and now and then large, as waits and order sizes are."""
        return mean * self.between(0, 200) * self.between(0, 200) // 10_000
