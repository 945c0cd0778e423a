"""The erroneous order behind a request, and the trades that would go with it (GlobalConnect § 76, § 77(1)(2))."""

from venue.cancellation.tape import stretch_of, summed
from venue.commands import RequestCancellation
from venue.events import Traded
from venue.floor import Refusal
from venue.listing import Listing
from venue.state import DealTrade, Stretch


class Erroneous:
    """An order whose first trade is recent enough for a request."""

    def __init__(self, listing: Listing, number: int, trades_before: int, deal: DealTrade | None = None) -> None:
        self.listing = listing
        self.number = number
        self.trades_before = trades_before
        self.deal = deal

    def base_price(self) -> int:
        """The last price before the order, or else the reference for the opening."""
        earlier = [stretch for stretch in self.listing.tape.stretches() if stretch.last_trade <= self.trades_before]
        return (summed(earlier).last_price if earlier else None) or self.listing.session.opening_reference or 0

    def check(self, base: int, width: int) -> Refusal | None:
        if self.deal is not None:  # § 75(3), § 77(3)
            return Refusal("trade_is_final") if self.deal.final else None
        furthest = max(self._prices_caused(), key=lambda price: abs(price - base))
        return Refusal("inside_range", furthest, base) if abs(furthest - base) <= width else None  # § 83

    def trades(self) -> Stretch:
        """§ 76(1)-(3): every trade since the order's entry, but a block trade alone."""
        if self.deal is not None:
            return stretch_of(self.deal.at, self.deal.trade)
        return summed([stretch for stretch in self.listing.tape.stretches() if stretch.last_trade > self.trades_before])

    def _prices_caused(self) -> list[int]:
        """Those of the order's own trades, and of the stop limit orders that they triggered."""
        later = [entry for entry in self.listing.tape.recent if entry.trade.trade > self.trades_before]
        own = [entry for entry in later if self.number in (entry.trade.buy_number, entry.trade.sell_number)]
        commands = {entry.sequence for entry in own}
        stops = [entry for entry in later if entry.buy_triggered_by in commands or entry.sell_triggered_by in commands]
        return [entry.trade.price for entry in own + stops]


def find(listings: list[Listing], command: RequestCancellation, since: int) -> Erroneous | None:
    """An id can be used again once its order is done, so this is the latest order to fit."""
    found: list[Erroneous] = []
    for listing in listings:
        for entry in listing.tape.recent:
            number = _number_in(entry.trade, command) if entry.at >= since else None
            before = entry.buy_trades_before if number == entry.trade.buy_number else entry.sell_trades_before
            if number is not None and before is not None:
                found.append(Erroneous(listing, number, before))
        for deal in listing.current_deal_trades():
            number = _number_in(deal.trade, command) if deal.at >= since else None
            if number is not None:
                found.append(Erroneous(listing, number, deal.trade.trade - 1, deal))
    return max(found, key=lambda order: (order.number, order.trades_before), default=None)


def _number_in(trade: Traded, command: RequestCancellation) -> int | None:
    if trade.buy_order == command.order and trade.buy_member == command.member:
        return trade.buy_number
    return trade.sell_number if trade.sell_order == command.order and trade.sell_member == command.member else None
