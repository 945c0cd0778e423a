"""The organiser's choices once an order has caused trading to be withheld (ATS No. 228, 230(3))."""

from venue.book import Order
from venue.commands import HaltDecision
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import calls, halting, matching, self_trades
from venue.state import Collars


def decide(listing: Listing, command: HaltDecision, collars: Collars) -> Refusal | None:
    orders = [order for order in listing.aside.values() if order.place == "held"]  # none if it has been voided since
    if command.decision == "balance":
        listing.change_collars(collars)
        halting.balance(listing)
        for order in orders:
            _join_balancing(listing, order)
        calls.begin(listing)
        matching.follow_up(listing)  # stops that were triggered along with it
    elif command.decision == "reject":
        halting.abandon(listing)
    elif command.decision == "resume":
        return _resume(listing, orders, collars)
    else:
        return Refusal("decision_not_offered")
    return None


def _join_balancing(listing: Listing, order: Order) -> None:
    opposite = listing.asks if order.is_buy else listing.bids
    best = opposite.best()
    listing.take_out(order)
    if order.type == "market_to_limit" and best is not None:
        calls.convert(listing, order, opposite.price(best))
    self_trades.join_call(listing, order)


def _resume(listing: Listing, orders: list[Order], collars: Collars) -> Refusal | None:
    limits = listing.limits
    before = limits.collars
    limits.take(collars, limits.dynamic)  # on trial
    refusals = [matching.obstacle(listing, order) for order in orders]
    limits.take(before, limits.dynamic)
    for refusal in refusals:
        if refusal is not None:
            return refusal
    for order in orders:
        listing.take_out(order)
    listing.change_collars(collars)
    halting.abandon(listing)
    listing.announce_phase("continuous", "halt_ended")
    for order in orders:
        matching.execute(listing, order)
    return None
