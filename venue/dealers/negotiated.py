"""The trade registration facility: two matching orders, each addressed to the other's member (Articles 27a, 27b)."""

from venue.book import Order
from venue.dealers import referrals
from venue.dealers.contracts import conclude
from venue.dealers.matching import same_dates, within_reach
from venue.dealers.rights import has_right, member_of
from venue.dealers.securities import rules_of
from venue.events import Repriced
from venue.floor import Refusal
from venue.listing import Listing


def check(listing: Listing, order: Order) -> Refusal | None:
    other = _addressee(order)
    if other == order.member or other not in listing.floor.accounts:
        return Refusal("counterparty_unknown")
    if not has_right(listing, other, "negotiate"):
        return Refusal("not_entitled")
    if not _is_maker(listing, order.member) and not _is_maker(listing, other):  # Article 27b(1)
        return Refusal("maker_needed")
    return Refusal("no_quote_to_take") if order.price is None and _best_quote(listing, order) is None else None


def enter(listing: Listing, order: Order) -> None:
    floor = listing.floor
    if order.price is None:  # Article 27b(2)(2)
        order.price = price = _best_quote(listing, order) or 0
        floor.events.append(Repriced(order.number, order.type, price, "makers_quote", floor.cite("makers_quote")))
    for referral in listing.ledger.referrals:
        first = listing.aside[referral.application]
        if _match(first, order):
            conclude(listing, first, order, order.price, order.quantity, "negotiated")
            return
    referrals.refer(listing, order, _addressee(order), None, rules_of(listing).negotiation_seconds, "negotiation")


def _addressee(order: Order) -> str:
    return "" if order.deal is None else order.deal.counterparty or ""


def _is_maker(listing: Listing, code: str) -> bool:
    return member_of(listing, code).role == "market_maker"


def _best_quote(listing: Listing, order: Order) -> int | None:
    maker = _addressee(order)
    for proposal in within_reach(listing, order):
        if proposal.member == maker and _is_maker(listing, maker):
            return proposal.price
    return None


def _match(one: Order, other: Order) -> bool:
    parties = _addressee(one) == other.member and _addressee(other) == one.member and one.side != other.side
    return parties and one.price == other.price and one.quantity == other.quantity and same_dates(one, other)
