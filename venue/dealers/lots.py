"""The sizes that an order may have (Annex C). The rules speak of face value, and an order of securities."""

from typing import Final

from venue.book import Order
from venue.dealers.securities import rules_of
from venue.floor import Refusal
from venue.listing import Listing
from venue.rulebooks.dealing import Lots

MAX_PEAKS: Final = 1_000  # in one proposal, since each is a trade of its own


def lots_of(listing: Listing) -> Lots:
    return rules_of(listing).lots[listing.currency()]


def count(listing: Listing, face_value: int) -> int:
    """The fewest securities with this face value."""
    return -(-face_value // (listing.instrument.par_value or 1))


def minimum(listing: Listing, order: Order) -> int:
    lots = lots_of(listing)
    if order.type == "mid_price":
        return count(listing, lots.mid_price or lots.minimum)
    if order.type == "negotiated" and listing.instrument.liquid:
        return count(listing, lots.liquid_negotiated or lots.minimum)
    return count(listing, lots.minimum)


def is_odd_lot(listing: Listing, order: Order) -> bool:
    odd = lots_of(listing).odd
    return (
        order.type == "limit" and order.validity == "fak" and odd is not None and order.quantity == count(listing, odd)
    )


def check_size(listing: Listing, quantity: int, smallest: int) -> Refusal | None:
    step = count(listing, lots_of(listing).step)
    if quantity < smallest:
        return Refusal("below_minimum_lot", quantity, smallest)
    return Refusal("not_whole_units", quantity, step) if quantity % step else None


def check_lots(listing: Listing, order: Order) -> Refusal | None:
    if is_odd_lot(listing, order):
        return None
    smallest = minimum(listing, order)
    refusal = check_size(listing, order.remaining, smallest)
    if refusal is not None or order.peak is None:
        return refusal
    if order.remaining == smallest:  # Article 21(7)
        return Refusal("nothing_to_hide", order.remaining, smallest)
    smallest = max(smallest, -(-order.remaining // MAX_PEAKS))  # Article 21(8): what shows is a proposal too
    return Refusal("peak_too_small", order.peak, smallest) if check_size(listing, order.peak, smallest) else None
