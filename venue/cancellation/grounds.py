"""The erroneous order behind a request, and the trades that would go with it (GlobalConnect § 76, § 77(1)(2))."""

from itertools import pairwise

from venue.book import NO_ENTRY
from venue.cancellation.prints import Print
from venue.cancellation.tape import stretch_of_deal, summed
from venue.collars import widths
from venue.commands import RequestCancellation
from venue.events import Traded
from venue.floor import Refusal
from venue.listing import Listing
from venue.rulebooks.schema import Cancellation
from venue.state import DealTrade, Stretch
from venue.units import HUNDRED_PERCENT


class Erroneous:
    """An order whose first trade is recent enough for a request. A new price or size is a new entry of it."""

    def __init__(self, listing: Listing, number: int, deal: DealTrade | None = None) -> None:
        self.listing = listing
        self.number = number
        self.deal = deal
        self.entries: list[int] = []  # the venue's trades before each such entry, the earliest first


class Grounds:
    def __init__(self, trades: Stretch, low: int | None = None, high: int | None = None) -> None:
        self.trades = trades
        self.low = low  # the no-cancellation range, where there is one
        self.high = high


def find(listings: list[Listing], command: RequestCancellation) -> Erroneous | None:
    """An id can be used again once its order is done, so this is the latest order to fit."""
    found: dict[int, Erroneous] = {}
    for listing in listings:
        rules = listing.cancellation
        since = listing.floor.minutes_ago(0 if rules is None else rules.request_minutes)  # § 78(1)
        for entry in listing.tape.recent.rows():
            number = _number_in(entry, command) if entry.at >= since else None
            before = entry.buy_trades_before if number == entry.buy_number else entry.sell_trades_before
            if number is not None and before != NO_ENTRY:
                found.setdefault(number, Erroneous(listing, number)).entries.append(before)
        for deal in listing.current_deal_trades():
            number = _number_in(deal.trade, command) if deal.at >= since else None
            if number is not None:
                found[number] = Erroneous(listing, number, deal)
    return found[max(found)] if found else None


def weigh(order: Erroneous, rules: Cancellation) -> Grounds | Refusal:
    """The error lies in the order's first entry that led to a price beyond the range (§ 83)."""
    listing, deal = order.listing, order.deal
    if not rules.offered:
        return Refusal("cancellation_not_offered")
    if deal is not None:  # § 75(3), § 76(2), § 77(3): a block trade goes alone, and needs no range
        return Refusal("trade_is_final") if deal.final else Grounds(stretch_of_deal(deal.at, deal.trade))
    stretches = listing.tape.stretches()
    if rules.scope == "auction":
        return Grounds(_auction_and_own(order, stretches))
    refusal = Refusal("no_recent_trade")
    for start, end in pairwise([*order.entries, listing.floor.trades]):
        earlier = [stretch for stretch in stretches if stretch.last_trade <= start]
        trades = summed(stretches[len(earlier) :])  # § 76(1): every trade since
        last = summed(earlier).last_price if earlier and rules.range_around == "last_price" else None
        base = last or listing.session.opening_reference or 0
        width = _range_width(listing, rules, base)
        if width is None:
            return Grounds(trades)
        prices = _prices_caused(order, start, end)
        furthest = max(prices) if max(prices) - base >= base - min(prices) else min(prices)
        if abs(furthest - base) > width:
            return Grounds(trades, max(base - width, 0), base + width)
        refusal = Refusal("inside_range", furthest, base)
    return refusal


def _auction_and_own(order: Erroneous, stretches: list[Stretch]) -> Stretch:
    """ATS No. 329: the last auction's trades, and those after it as far as the erroneous order's own reach."""
    prints = order.listing.tape.recent.rows()
    own = [entry.trade for entry in prints if order.number in (entry.buy_number, entry.sell_number)]
    start = min(order.listing.session.trades_before_auction, own[0] - 1)
    since = [stretch for stretch in stretches if stretch.last_trade > start]
    end = max(own + [stretch.last_trade for stretch in since if stretch.auction_members])
    return summed([stretch for stretch in since if stretch.first_trade <= end])


def _range_width(listing: Listing, rules: Cancellation, base: int) -> int | None:
    """§ 83; GPW Division IV § 103."""
    dynamic = listing.segment.dynamic_collars
    if dynamic and rules.range_of_dynamic_collars is not None:
        return widths(dynamic, base, rules.range_of_dynamic_collars)[1]
    return None if rules.range_percent is None else base * rules.range_percent // HUNDRED_PERCENT


def _prices_caused(order: Erroneous, start: int, end: int) -> list[int]:
    """Those of the order's own trades, and of the stop limit orders that they triggered."""
    later = [entry for entry in order.listing.tape.recent.rows() if entry.trade > start]
    own = [entry for entry in later if entry.trade <= end and order.number in (entry.buy_number, entry.sell_number)]
    commands = {entry.sequence for entry in own}
    stops = [entry for entry in later if entry.buy_triggered_by in commands or entry.sell_triggered_by in commands]
    return [entry.price for entry in own + stops]


def _number_in(trade: Traded | Print, command: RequestCancellation) -> int | None:
    if trade.buy_order == command.order and trade.buy_member == command.member:
        return trade.buy_number
    return trade.sell_number if trade.sell_order == command.order and trade.sell_member == command.member else None
