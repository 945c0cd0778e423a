"""Trades that change nobody's position: an account with itself, or two accounts there and back."""

from msgspec import Struct, field

from replay.alerts.leads import Account, Lead, Order, name_of, seconds_text
from replay.alerts.thresholds import Thresholds, nanoseconds
from venue.events import Traded
from venue.units import price_text


class _Flow(Struct, gc=False):
    """What one account has sold to another since `began`."""

    began: int
    quantity: int = 0
    value: int = 0
    sequences: list[int] = field(default_factory=list)


class Washing:
    """Watches one instrument for one day."""

    def __init__(self, thresholds: Thresholds, leads: list[Lead]) -> None:
        self._thresholds, self._leads = thresholds, leads
        self._window_ns = nanoseconds(thresholds.wash_seconds)
        self._least_alike = float(1 - thresholds.wash_quantity_percent / 100)
        self._flows: dict[tuple[Account, Account], _Flow] = {}  # by seller and buyer
        self._trades = self._volume = 0

    def traded(self, sequence: int, at: int, trade: Traded, buy: Order, sell: Order) -> None:
        self._trades += 1
        self._volume += trade.quantity
        buyer, seller = buy.account, sell.account
        if buyer == seller:
            unnamed = ", and neither order names a client" * (buyer[1:] == (None, False))
            detail = f"{name_of(buyer)} was on both sides of trade {trade.trade}, "
            detail += f"{trade.quantity:,} at {price_text(trade.price)}{unnamed}"
            sequences = buy.sequence, sell.sequence, sequence
            self._leads.append(Lead("self_trade", at, trade.instrument, buyer, trade.quantity, sequences, detail))
        elif trade.closing is None:  # a repo goes there and back by design
            flows, since = self._flows, at - self._window_ns
            back = flows.get((seller, buyer))
            if back is None or back.began < since:
                back = flows[seller, buyer] = _Flow(at)
            back.quantity += trade.quantity
            back.value += trade.quantity * trade.price
            back.sequences.append(sequence)
            out = flows.get((buyer, seller))
            if out is not None and out.began >= since and self._cancel_out(out, back):
                del flows[seller, buyer], flows[buyer, seller]
                self._raise(at, trade.instrument, *sorted([(buyer, out), (seller, back)], key=_first_sequence))

    def _cancel_out(self, out: _Flow, back: _Flow) -> bool:
        less, more = (out.quantity, back.quantity) if out.quantity < back.quantity else (back.quantity, out.quantity)
        if less < more * self._least_alike - 1:  # a cheap first sieve
            return False
        thresholds = self._thresholds
        other_trades = self._trades - len(out.sequences) - len(back.sequences)
        out_price, back_price = out.value * back.quantity, back.value * out.quantity  # both times the two quantities
        return (
            100 * (more - less) <= thresholds.wash_quantity_percent * more
            and less * other_trades >= thresholds.wash_size_multiple * (self._volume - less - more)
            and 100 * abs(out_price - back_price) <= thresholds.wash_price_percent * max(out_price, back_price)
        )

    def _raise(self, at: int, instrument: str, first: tuple[Account, _Flow], second: tuple[Account, _Flow]) -> None:
        (seller, out), (buyer, back) = first, second
        detail = (
            f"{name_of(seller)} sold {out.quantity:,} to {name_of(buyer)} and bought {back.quantity:,} back "
            f"at about the same price, within {seconds_text(at - out.began)}"
        )
        quantity = min(out.quantity, back.quantity)
        self._leads.append(
            Lead("wash_trade", at, instrument, seller, quantity, out.sequences + back.sequences, detail, buyer)
        )


def _first_sequence(sale: tuple[Account, _Flow]) -> int:
    return sale[1].sequences[0]
