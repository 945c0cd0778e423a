"""Trades that change nobody's position: an account with itself, or a quantity that goes round two or three."""

from msgspec import Struct, field

from replay.alerts.leads import Account, Lead, Order, seconds_text
from replay.alerts.thresholds import Thresholds, nanoseconds
from venue.events import Traded
from venue.units import price_text


class _Flow(Struct, gc=False):
    """What one account has sold to another since `began`."""

    seller: Account
    buyer: Account
    began: int
    quantity: int = 0
    value: int = 0
    sequences: list[int] = field(default_factory=list)


class Washing:
    """Watches one instrument for one day."""

    def __init__(self, thresholds: Thresholds, leads: list[Lead]) -> None:
        self._thresholds, self._leads = thresholds, leads
        self._window_ns = nanoseconds(thresholds.wash_seconds)
        self._size = thresholds.wash_size_multiple.as_integer_ratio()
        self._alike = (1 - thresholds.wash_quantity_percent / 100).as_integer_ratio()
        self._flows: dict[Account, dict[Account, _Flow]] = {}  # by seller and buyer
        self._swept = 0
        self._trades = self._volume = 0

    def traded(self, sequence: int, at: int, trade: Traded, buy: Order, sell: Order) -> None:
        self._trades += 1
        self._volume += trade.quantity
        buyer, seller, since = buy.account, sell.account, at - self._window_ns
        if buyer is seller:
            unnamed = ", and neither order names a client" * (buyer.client is None and not buyer.own)
            detail = f"{buyer} was on both sides of trade {trade.trade}, "
            detail += f"{trade.quantity:,} at {price_text(trade.price)}{unnamed}"
            sequences = buy.sequence, sell.sequence, sequence
            self._leads.append(Lead("self_trade", at, trade.instrument, buyer, trade.quantity, sequences, detail))
        elif trade.closing is None:  # a repo goes there and back by design
            if self._swept < since:
                self._sweep(at)
            sales = self._flows.get(seller) or self._flows.setdefault(seller, {})
            last = sales.get(buyer)
            if last is None or last.began < since:
                last = sales[buyer] = _Flow(seller, buyer, at)
            last.quantity += trade.quantity
            last.value += trade.quantity * trade.price
            last.sequences.append(sequence)
            if buyer in self._flows and (ring := self._ring(last, since)):
                self._raise(at, trade.instrument, ring)

    def _sweep(self, now: int) -> None:
        since, self._swept = now - self._window_ns, now
        self._flows = {
            seller: recent
            for seller, sales in self._flows.items()
            if (recent := {buyer: flow for buyer, flow in sales.items() if flow.began >= since})
        }

    def _ring(self, last: _Flow, since: int) -> list[_Flow] | None:
        """A way by which about as much went from the last flow's buyer to its seller."""
        sales, (share, whole) = self._flows[last.buyer], self._alike
        least, most = last.quantity * share // whole, last.quantity * whole // share if share > 0 else self._volume
        direct = sales.get(last.seller)
        if direct is not None and direct.began >= since and least <= direct.quantity <= most:
            ring = [direct, last]
            if self._cancels_out(ring):
                return ring
        if self._is_large(last.quantity, len(last.sequences) + 2, 3 * last.quantity):  # spares most trades the search
            for first in sales.values():
                if least <= first.quantity <= most and first.began >= since and first.buyer in self._flows:
                    second = self._flows[first.buyer].get(last.seller)
                    if second is not None and second.began >= since and least <= second.quantity <= most:
                        ring = [first, second, last]
                        if self._cancels_out(ring):
                            return ring
        return None

    def _cancels_out(self, ring: list[_Flow]) -> bool:
        quantities, (share, whole) = [flow.quantity for flow in ring], self._alike
        if min(quantities) * whole < max(quantities) * share:
            return False
        if not self._is_large(min(quantities), sum(len(flow.sequences) for flow in ring), sum(quantities)):
            return False
        prices = [flow.value // flow.quantity for flow in ring]
        return 100 * (max(prices) - min(prices)) <= self._thresholds.wash_price_percent * max(prices)

    def _is_large(self, quantity: int, own_trades: int, own_volume: int) -> bool:
        """Against the average of the day's other trades."""
        times, over = self._size
        return quantity * over * (self._trades - own_trades) >= times * (self._volume - own_volume)

    def _raise(self, at: int, instrument: str, ring: list[_Flow]) -> None:
        for flow in ring:
            del self._flows[flow.seller][flow.buyer]
        start = min(range(len(ring)), key=lambda index: ring[index].sequences[0])
        first, *middle, back = ring[start:] + ring[:start]
        detail = (
            f"{first.seller} sold {first.quantity:,} to {first.buyer}"
            + "".join(f", which sold {flow.quantity:,} to {flow.buyer}," for flow in middle)
            + f" and bought {back.quantity:,} back at about the same price, within {seconds_text(at - first.began)}"
        )
        quantity, sequences = min(flow.quantity for flow in ring), [each for flow in ring for each in flow.sequences]
        others = tuple(flow.buyer for flow in (first, *middle))
        self._leads.append(Lead("wash_trade", at, instrument, first.seller, quantity, sequences, detail, others))
