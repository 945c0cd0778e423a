"""Large orders withdrawn soon after the same account traded on the other side. Several layers are added up."""

from collections import deque

from msgspec import Struct, field

from replay.alerts.leads import Account, Lead, Order, seconds_text
from replay.alerts.thresholds import Thresholds, nanoseconds
from venue.terms import Side
from venue.units import NEVER


class _Fill(Struct, gc=False):
    """An account's latest trading on one side, and what it has withdrawn from the other since."""

    sequence: int
    at: int
    quantity: int
    withdrawn: int = 0
    withdrawn_at: int = 0
    orders: dict[int, int] = field(default_factory=dict)  # what each withdrawn order showed, by its number
    sequences: list[int] = field(default_factory=list)


class Spoofing:
    """Watches one instrument for one day."""

    def __init__(self, instrument: str, thresholds: Thresholds, leads: list[Lead]) -> None:
        self._instrument, self._leads = instrument, leads
        self._size = thresholds.spoof_size_multiple.as_integer_ratio()
        self._to_fill = thresholds.spoof_fill_multiple.as_integer_ratio()
        self._window_ns = nanoseconds(thresholds.spoof_seconds)
        self._age_ns = nanoseconds(thresholds.spoof_age_seconds)
        self._fills: dict[Side, dict[Account, _Fill]] = {"buy": {}, "sell": {}}
        self._followed: deque[tuple[Order, _Fill]] = deque()  # the fills after which something was withdrawn
        self.orders = self.quantity = 0  # all that was entered

    def filled(self, sequence: int, at: int, order: Order, quantity: int) -> None:
        fills = self._fills[order.side]
        last = fills.get(order.account)
        if last is not None and last.sequence == sequence:
            last.quantity += quantity
        else:
            fills[order.account] = _Fill(sequence, at, quantity)

    def withdrawn(self, sequence: int, at: int, order: Order, shown: int) -> bool:
        """Is there now a fill to judge, once its window has passed?"""
        fill = self._fills["sell" if order.side == "buy" else "buy"].get(order.account)
        if fill is None or at - fill.at > self._window_ns or not 0 < order.sequence < fill.sequence:
            return False
        if at - order.at > self._age_ns or (order.number in fill.orders and shown == order.shown):
            return False
        if not fill.withdrawn:
            self._followed.append((order, fill))
        fill.withdrawn += shown
        fill.withdrawn_at = at
        fill.orders.setdefault(order.number, order.shown)
        fill.sequences += order.sequence, sequence
        return True

    def judge(self, now: int) -> int:
        """Returns the last instant of the next window to pass."""
        followed = self._followed
        while followed and followed[0][1].at + self._window_ns < now:
            self._judge(*followed.popleft())
        return followed[0][1].at + self._window_ns if followed else NEVER

    def _judge(self, order: Order, fill: _Fill) -> None:
        count = len(fill.orders)
        other_orders, other_quantity = self.orders - count, self.quantity - sum(fill.orders.values())
        if fill.withdrawn * other_orders * self._size[1] < self._size[0] * other_quantity:
            return
        if fill.withdrawn * self._to_fill[1] < self._to_fill[0] * fill.quantity:
            return
        traded, orders = ("sold", "bid") if order.side == "buy" else ("bought", "offer")
        detail = (
            f"{order.account} {traded} {fill.quantity:,}, and within "
            f"{seconds_text(fill.withdrawn_at - fill.at)} withdrew {fill.withdrawn:,} "
            f"in {count} {orders}{'s' * (count > 1)}"
        )
        if other_orders > 0 and other_quantity > 0:
            detail += f"; the average order was {other_quantity // other_orders:,}"
        sequences = *fill.sequences, fill.sequence
        self._leads.append(
            Lead("spoofing", fill.withdrawn_at, self._instrument, order.account, fill.withdrawn, sequences, detail)
        )
