"""Invalidating a day, or a stretch of one instrument's prices (GlobalConnect § 8)."""

from venue.cancellation.unmaking import orders_behind, unmake
from venue.commands import Invalidate
from venue.directory import Directory
from venue.floor import Refusal
from venue.listing import Listing
from venue.units import MINUTE_NS, NEVER

Span = tuple[int, int, int]  # trades that go together: the first's number and time, and the last's number


def invalidate(directory: Directory, command: Invalidate) -> Refusal | None:
    floor = directory.floor
    rules = floor.market.rulebook.cancellation
    if rules is None or rules.invalidation_minutes is None:
        return Refusal("cancellation_not_offered")
    listings = directory.select(command.instrument)
    since, until = command.since or 0, NEVER if command.until is None else command.until
    if not listings:
        return Refusal("unknown_instrument")
    if command.instrument is None and (command.since is not None or command.until is not None):
        return Refusal("period_invalid")
    # The tape keeps each trade's time only while a request is possible, and after that to the minute.
    if any(at % MINUTE_NS and at < floor.minutes_ago(rules.request_minutes) for at in (since, until)):
        return Refusal("period_invalid")
    chosen = [[span for span in _spans(listing) if since <= span[1] < until] for listing in listings]
    if not any(chosen):
        return Refusal("nothing_to_invalidate")
    end = _last_trade_at(listings[0]) if command.instrument is not None else max(_closed_at(each) for each in listings)
    if end < floor.minutes_ago(rules.invalidation_minutes):  # § 8(2)
        return Refusal("invalidation_too_late", None, end + rules.invalidation_minutes * MINUTE_NS)
    for listing, spans in zip(listings, chosen, strict=True):
        _void(listing, spans, command.orders == "void")
    return None


def _void(listing: Listing, spans: list[Span], all_orders: bool) -> None:
    """§ 8(3)-(5): the trades are void, and the orders behind them cancelled."""
    first, last = min([span[0] for span in spans], default=0), max([span[2] for span in spans], default=0)
    orders = listing.orders_by_acceptance() if all_orders else orders_behind(listing, first, last)
    listing.way.void(listing, orders, "invalidated")  # first, or they could trade at the price that comes back
    if spans:
        unmake(listing, first, last, "all", "invalidated")


def _spans(listing: Listing) -> list[Span]:
    stretches = listing.tape.stretches() if listing.session.day == listing.floor.day else []
    spans = [(stretch.first_trade, stretch.first_at, stretch.last_trade) for stretch in stretches]
    return spans + [(deal.trade.trade, deal.at, deal.trade.trade) for deal in listing.current_deal_trades()]


def _last_trade_at(listing: Listing) -> int:
    times = [stretch.last_at for stretch in listing.tape.stretches()] + [deal.at for deal in listing.deals.trades]
    return max(times)


def _closed_at(listing: Listing) -> int:
    return listing.floor.now if listing.session.is_open else listing.session.closed_at
