"""The market maker's two orders, and the collars and the reference level that they give."""

from venue.book import Order
from venue.listing import Listing
from venue.marketmaker.state import Quoted
from venue.state import Collars
from venue.terms import Side


def standing(listing: Listing, side: Side) -> Order | None:
    """The market maker's open order on this side."""
    quoted = listing.making.quoted.get(side)
    if quoted is None:
        return None
    account = listing.floor.accounts.get(quoted.member)
    order = None if account is None else account.get(quoted.id)
    return order if order is not None and order.number == quoted.number else None


def facing(listing: Listing, order: Order) -> Order | None:
    return standing(listing, "sell" if order.is_buy else "buy")


def is_complete(listing: Listing) -> bool:
    """§ 7(4), § 27a: the orders that the instrument's status requires are in the book."""
    return standing(listing, "buy") is not None and (listing.making.buy_only or standing(listing, "sell") is not None)


def show(listing: Listing, order: Order) -> None:
    """§ 5(4): the market maker's order is disclosed at once, in any phase."""
    assert order.price is not None
    listing.making.quoted[order.side] = Quoted(order.member, order.id, order.number, order.price)
    listing.book(order)


def set_collars(listing: Listing) -> None:
    """§ 11."""
    bid = standing(listing, "buy")
    ask = bid if listing.making.buy_only else standing(listing, "sell")
    lower, upper = None if bid is None else bid.price, None if ask is None else ask.price
    listing.set_collars(Collars(listing.limits.reference, lower, upper), "makers_spread")


def set_reference_level(listing: Listing) -> None:
    """§ 43(2)-(2b), for the next session. Until the market maker has quoted, the issuer's stands."""
    making, session = listing.making, listing.session
    bid, ask = making.quoted.get("buy"), making.quoted.get("buy" if making.buy_only else "sell")
    if bid is not None and ask is not None:
        session.given_reference = listing.limits.rounded(bid.price + ask.price, 2)
        session.collars_ready = True
        listing.set_collars(Collars(session.given_reference), "reference_level")
