"""Peg orders (2025 GlobalConnect § 30), whose price follows the best limit on their own side."""

from venue.book import UNPRICED, Ladder, Order, by_priority
from venue.events import Repriced
from venue.listing import Listing


def price_for(listing: Listing, peg: Order) -> int | None:
    """§ 30(1)-(4). None if there is no limit to follow."""
    anchor, limit = _anchor(listing.side_of(peg)), peg.peg_limit
    if anchor is None or limit is None:
        return anchor
    return min(anchor, limit) if peg.is_buy else max(anchor, limit)


def book(listing: Listing, peg: Order, price: int) -> None:
    peg.price = price
    listing.floor.events.append(Repriced(peg.number, "peg", price, "pegged", listing.floor.cite("pegged")))
    listing.book(peg)


def follow(listing: Listing) -> None:
    if not listing.pegs or not listing.continuous:
        return
    anchors = _anchor(listing.bids), _anchor(listing.asks)
    if anchors == listing.session.peg_anchors:
        return
    listing.session.peg_anchors = anchors
    for peg in sorted(listing.pegs.values(), key=by_priority):
        price = price_for(listing, peg)
        if price is None:  # § 30(6)(a)
            listing.expire(peg, "nothing_to_peg_to")
        elif price != peg.price:  # § 30(7)
            listing.take_out(peg)
            peg.accepted = peg.priority = listing.floor.next_priority()
            book(listing, peg, price)


def void_all(listing: Listing) -> None:
    """§ 30(6)(b)-(d)."""
    for peg in sorted(listing.pegs.values(), key=by_priority):
        listing.expire(peg, "peg_outside_continuous")


def _anchor(side: Ladder) -> int | None:
    for level in reversed(side.levels):
        if level.unpegged and level.rank != UNPRICED:
            return side.price(level)
    return None
