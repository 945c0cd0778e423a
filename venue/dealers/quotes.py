"""Two-sided proposals: what ties their two orders together (Article 21, Annex G)."""

from venue.book import Order
from venue.dealers.lots import check_size, count, lots_of
from venue.dealers.securities import bucket_of
from venue.floor import Refusal
from venue.listing import Listing


def check_spread(listing: Listing, one: Order, other: Order) -> Refusal | None:
    buy, sell = (one, other) if one.is_buy else (other, one)
    spread = listing.bids.rank(sell.price) - listing.bids.rank(buy.price)
    if spread <= 0:
        return Refusal("proposal_crossed")
    bucket = bucket_of(listing) if listing.instrument.benchmark else None
    return Refusal("spread_too_wide", spread, int(bucket.spread)) if bucket and spread > bucket.spread else None


def check_side(listing: Listing, side: Order) -> Refusal | None:
    """Annex G Article 3(2), which sets nothing for a short-term security."""
    smallest = lots_of(listing).benchmark_quote
    if smallest is None or not listing.instrument.benchmark or bucket_of(listing) is None:
        return None
    return check_size(listing, side.next_peak(), count(listing, smallest))


def other_side(listing: Listing, order: Order) -> Order | None:
    for pair in listing.ledger.quotes:
        if order.number in pair:
            (other,) = [each for each in listing.orders() if each.number in pair and each is not order]
            return other
    return None


def prune(listing: Listing) -> None:
    """Once one side is gone, the other is a one-sided proposal."""
    if listing.ledger.quotes:
        numbers = {order.number for order in listing.orders()}
        listing.ledger.quotes = [pair for pair in listing.ledger.quotes if pair[0] in numbers and pair[1] in numbers]
