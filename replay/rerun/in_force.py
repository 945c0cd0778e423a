"""What a rulebook allows an instrument, in the phase and at the prices that the recorded events show."""

from replay.picture import Status
from venue.collars import PriceLimits
from venue.listing import CALL_PHASES, MATCHING_PHASES
from venue.rulebooks.orders import Combinations
from venue.rulebooks.schema import Rulebook
from venue.state import Collars
from venue.units import ONE


class InForce:
    def __init__(self, rulebook: Rulebook, status: Status, day: int) -> None:
        self._phase = status.phase
        self.segment = status.terms.segment_on(day, rulebook)
        self.orders = self.segment.orders or rulebook.orders
        self.cancellation = self.segment.cancellation or rulebook.cancellation
        self.limits = PriceLimits(rulebook, self.segment, status.terms)
        self.take(Collars(status.reference_price, status.lower_collar, status.upper_collar), status.dynamic)

    @property
    def matches(self) -> bool:
        """Do orders trade as they come?"""
        return self._phase in MATCHING_PHASES

    @property
    def combinations(self) -> Combinations:
        if self._phase == "trading_at_last" and self.orders.at_last is not None:
            return self.orders.at_last
        return self.orders.continuous if self.matches else self.orders.call

    def take(self, collars: Collars, dynamic: Collars) -> None:
        widened = self._phase in CALL_PHASES and self._phase != "opening_call"  # GPW Division IV § 14(4), (4a)
        self.limits.take(collars, dynamic)
        self.limits.widen_orders(self.segment.order_limits_in_calls if widened else ONE)
