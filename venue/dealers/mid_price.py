"""The mid-price book. Its orders are not displayed, and trade at the middle of those that are (Article 25(5))."""

from venue.book import Ladder, Order, by_acceptance
from venue.dealers.contracts import conclude
from venue.dealers.lots import minimum
from venue.dealers.rights import may_meet
from venue.dealers.securities import check_open, rules_of, time_today
from venue.floor import Refusal
from venue.listing import Listing
from venue.rulebooks.dealing import MidPrice
from venue.units import SECOND_NS, divide_half_up


def check(listing: Listing, order: Order) -> Refusal | None:
    if rules_of(listing).mid_price is None:
        return Refusal("type_not_offered")
    return Refusal("no_mid_price") if order.validity == "fak" and _price_in_force(listing) is None else None


def execute(listing: Listing, application: Order) -> None:
    price = _price_in_force(listing)
    if price is not None and _accepts(listing, application, price):
        _match(listing, application, _willing(listing, price), price)


def review(listing: Listing) -> None:
    """Follow the displayed book, and match whatever the mid-price now allows."""
    ledger, rules = listing.ledger, rules_of(listing).mid_price
    middle = None if rules is None or check_open(listing) is not None else _middle(listing, rules)
    if middle != ledger.mid_price:
        ledger.mid_price, ledger.mid_since = middle, listing.floor.now
    price = _price_in_force(listing)
    if price is not None:
        willing = _willing(listing, price)
        buys, sells = [each for each in willing if each.is_buy], [each for each in willing if not each.is_buy]
        for proposal in willing:
            if proposal.place == "dark":
                _match(listing, proposal, sells if proposal.is_buy else buys, price)


def next_chance(listing: Listing) -> int | None:
    """When time alone could let the proposals trade."""
    start = _in_force_from(listing)
    return start if start is not None and start > listing.floor.now and _proposals(listing) else None


def _match(listing: Listing, incoming: Order, willing: list[Order], price: int) -> None:
    """With older proposals, the oldest first. Annex C: no trade is smaller than the minimum, so nor is a remainder."""
    smallest = minimum(listing, incoming)
    for resting in willing:
        if listing.ledger.tripped or incoming.remaining < smallest or resting.accepted >= incoming.accepted:
            break
        fits = resting.place == "dark" and resting.side != incoming.side
        if fits and may_meet(listing, incoming.member, resting.member):
            conclude(listing, incoming, resting, price, min(incoming.remaining, resting.remaining), "mid_price")
            _drop_if_small(listing, resting, smallest)
    if incoming.place == "dark":
        _drop_if_small(listing, incoming, smallest)


def _in_force_from(listing: Listing) -> int | None:
    ledger, rules = listing.ledger, rules_of(listing).mid_price
    if rules is None or ledger.mid_price is None or not listing.continuous:
        return None
    return max(time_today(listing, rules.opens), ledger.mid_since + rules.stable_seconds * SECOND_NS)


def _price_in_force(listing: Listing) -> int | None:
    start = _in_force_from(listing)
    return listing.ledger.mid_price if start is not None and start <= listing.floor.now else None


def _middle(listing: Listing, rules: MidPrice) -> int | None:
    bids, asks = listing.bids, listing.asks
    if min(len(bids.levels), len(asks.levels)) < max(rules.min_levels, rules.levels):
        return None
    spread = -asks.levels[-1].rank - bids.levels[-1].rank
    if spread < 0 or (rules.max_spread is not None and spread > rules.max_spread):
        return None
    return divide_half_up(_sum_of_best(bids, rules.levels) + _sum_of_best(asks, rules.levels), 2 * rules.levels)


def _sum_of_best(ladder: Ladder, count: int) -> int:
    return sum(ladder.price(level) for level in ladder.levels[-count:])


def _proposals(listing: Listing) -> list[Order]:
    return sorted([order for order in listing.aside.values() if order.place == "dark"], key=by_acceptance)


def _willing(listing: Listing, price: int) -> list[Order]:
    return [proposal for proposal in _proposals(listing) if _accepts(listing, proposal, price)]


def _accepts(listing: Listing, order: Order, price: int) -> bool:
    side = listing.side_of(order)
    return side.rank(order.price) >= side.rank(price)


def _drop_if_small(listing: Listing, proposal: Order, smallest: int) -> None:
    if 0 < proposal.remaining < smallest:
        listing.expire(proposal, "remainder_too_small")
