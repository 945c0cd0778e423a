"""What every order on a dealer market must satisfy, whether it is new or changed."""

from venue.book import Order
from venue.dealers.lots import check_lots
from venue.dealers.rights import check_right, is_proposal
from venue.dealers.securities import check_open
from venue.dealers.thresholds import check_thresholds
from venue.floor import Refusal
from venue.listing import Listing


def check_order(listing: Listing, order: Order, sized_anew: bool = True) -> Refusal | None:
    """What a trade has left of a proposal stays good, however small (Article 24(2))."""
    proposal = is_proposal(order)
    return (
        check_open(listing, proposal)
        or check_right(listing, order)
        or _check_conditions(order)
        or listing.limits.check_tick(order.price)
        or (check_lots(listing, order) if sized_anew else None)
        or (check_thresholds(listing, order) if proposal else None)
    )


def _check_conditions(order: Order) -> Refusal | None:
    deal = order.deal
    if order.stop_price is not None or order.expires_on is not None or order.expires_at is not None:
        return Refusal("condition_not_offered")
    if order.peak is not None and (order.type != "limit" or not is_proposal(order)):
        return Refusal("condition_not_offered")
    if deal is not None and (deal.indication is not None or deal.corrects is not None or deal.asks_permission):
        return Refusal("condition_not_offered")
    if deal is not None and deal.counterparty is not None and order.type != "negotiated":
        return Refusal("condition_not_offered")
    needs_price = order.type == "limit" or is_proposal(order)
    return Refusal("price_missing") if needs_price and order.price is None else None
