"""Who may do what, and with whom (Articles 9 and 10, Annex K)."""

from typing import Final

from venue.book import Order
from venue.dealers.securities import rules_of
from venue.floor import Refusal
from venue.listing import Listing
from venue.market import Member
from venue.terms import Right

_NEEDED: Final[dict[tuple[str, str], Right]] = {
    ("limit", "day"): "propose",
    ("limit", "fak"): "apply",
    ("mid_price", "day"): "mid_price",
    ("mid_price", "fak"): "mid_price",
    ("negotiated", "day"): "negotiate",
}


def is_proposal(order: Order) -> bool:
    return order.validity == "day" and order.type != "negotiated"


def member_of(listing: Listing, code: str) -> Member:
    (member,) = [member for member in listing.floor.market.members if member.code == code]
    return member


def has_right(listing: Listing, code: str, right: Right) -> bool:
    rules, member = rules_of(listing), member_of(listing, code)
    admitted = member.role != "institutional_investor" or rules.market in member.admitted_to  # Article 10(3)
    return admitted and right in rules.rights.get(member.role, ())


def check_right(listing: Listing, order: Order) -> Refusal | None:
    right = _NEEDED.get((order.type, order.validity))
    if right is None:
        known = any(kind == order.type for kind, _ in _NEEDED)
        return Refusal("combination_not_allowed" if known else "type_not_offered")
    if not has_right(listing, order.member, right):
        return Refusal("not_entitled")
    origin = order.origin
    for_another = origin is not None and (origin.client is not None or origin.capacity == "matched_principal")
    return Refusal("own_account_only") if for_another else None


def may_meet(listing: Listing, one: str, other: str) -> bool:
    """A contract needs two parties, and in the institutional segment neither has excluded the other (Annex K(9))."""
    if one == other or rules_of(listing).market != "institutional":
        return one != other
    return other not in member_of(listing, one).excludes and one not in member_of(listing, other).excludes
