"""Matching against the displayed proposals: best price first, then the oldest (Article 25)."""

from collections.abc import Iterator

from venue.book import Order, by_acceptance
from venue.dealers.contracts import conclude
from venue.dealers.rights import may_meet
from venue.listing import Listing


def within_reach(listing: Listing, incoming: Order) -> Iterator[Order]:
    """The older proposals up to the exclusion price that the order could trade with, the best first."""
    ladder = listing.asks if incoming.is_buy else listing.bids
    for level in reversed(ladder.levels):
        if incoming.price is not None and level.rank < ladder.rank(incoming.price):
            return
        resting = level.first
        while resting is not None:
            older = not incoming.accepted or resting.accepted < incoming.accepted
            if older and same_dates(incoming, resting) and may_meet(listing, incoming.member, resting.member):
                yield resting
            resting = resting.behind


def best_for(listing: Listing, incoming: Order) -> Order | None:
    return next(within_reach(listing, incoming), None)


def same_dates(one: Order, other: Order) -> bool:
    """Each pair of a repo's dates is a market of its own (Annex R Article 8(1))."""
    if one.deal is None or other.deal is None:
        return True
    return one.deal.term == other.deal.term


def take(listing: Listing, incoming: Order, resting: Order) -> None:
    """Articles 21(8), 24(4): only what is disclosed trades."""
    conclude(listing, incoming, resting, resting.price or 0, min(incoming.remaining, resting.shown), "book")


def execute(listing: Listing, incoming: Order) -> None:
    while incoming.remaining and not listing.ledger.tripped:
        resting = best_for(listing, incoming)
        if resting is None:
            return
        take(listing, incoming, resting)


def uncross(listing: Listing) -> None:
    """Article 25(3): proposals that crossed while they were not matched now meet as if each had just come."""
    for proposal in sorted(listing.bids.orders() + listing.asks.orders(), key=by_acceptance):
        execute(listing, proposal)
        if proposal.remaining and proposal.shown < proposal.next_peak():
            listing.show_next_peak(proposal)
