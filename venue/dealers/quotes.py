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


def tie(listing: Listing, buy: Order, sell: Order, replaced: list[Order]) -> None:
    partners = listing.ledger.partners
    for order in replaced:
        partners.pop(order.number, None)
    partners[buy.number], partners[sell.number] = sell.id, buy.id


def other_side(listing: Listing, order: Order) -> Order | None:
    """Once one side is gone, the other is a one-sided proposal, whatever order has since taken the id."""
    partners = listing.ledger.partners
    id = partners.get(order.number)
    other = None if id is None else listing.floor.accounts[order.member].get(id)
    return other if other is not None and partners.get(other.number) == order.id else None


def prune(listing: Listing) -> None:
    """Forget the orders that are gone. It looks at all the others, so it waits for a change of phase."""
    numbers = {order.number for order in listing.orders()}
    listing.ledger.partners = {number: id for number, id in listing.ledger.partners.items() if number in numbers}
