"""On whose account an order was sent, for every view that says so."""

from venue import Instrument, Market
from venue.commands import Origin
from venue.terms import Capacity


def capacity_of(origin: Origin | None, market: Market, terms: Instrument | None) -> Capacity:
    """An unmarked order is a client's (GlobalConnect § 22(5)), but a dealer market has none (BondSpot Article 9(1))."""
    if origin is not None and (origin.capacity != "client" or origin.client is not None):
        return origin.capacity
    segment = None if terms is None else market.rulebook.segments.get(terms.segment)
    return "client" if segment is None or segment.dealing is None else "own"


def is_own(capacity: Capacity) -> bool:
    return capacity == "own" or capacity == "market_maker"
