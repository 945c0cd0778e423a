"""What the operator has agreed with each member about its connection."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from venue.units import SECOND_NS


@dataclass(frozen=True)
class Terms:
    cancel_on_disconnect: frozenset[str] = frozenset()
    rate_limits: Mapping[str | None, int] = field(default_factory=dict)  # by member; under None, for all others


class Throttle:
    """So many messages a second, of which a second's worth may come at once."""

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._paid_until = 0  # in nanoseconds times the rate, so that no division rounds

    def admits(self, now: int) -> bool:
        paid_until = max(self._paid_until, now * self.rate) + SECOND_NS
        if paid_until > (now + SECOND_NS) * self.rate:
            return False
        self._paid_until = paid_until
        return True
