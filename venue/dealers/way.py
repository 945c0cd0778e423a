"""What the cash market and the repo market have in common as ways of trading.

Whatever changes the orders ends in `review`, which discloses, matches and tidies up what that has made due.
"""

from venue.book import Order
from venue.changes import Changes
from venue.commands import Cross
from venue.dealers import negotiated, proposals, quotes, referrals, thresholds
from venue.dealers.checks import check_order
from venue.dealers.rights import check_right, is_proposal
from venue.events import Accepted, Cancelled
from venue.floor import Refusal
from venue.listing import Listing
from venue.way import Way


class Dealers(Way):
    def check_terms(self, listing: Listing, order: Order) -> Refusal | None:
        """What this market asks of an order, beyond what both do."""
        raise NotImplementedError

    def check_free(self, listing: Listing, proposal: Order) -> Refusal | None:
        """May its author change it, suspend it or remove it now?"""
        return None

    def apply(self, listing: Listing, application: Order) -> None:
        raise NotImplementedError

    def answer(self, listing: Listing, application: Order, accept: bool) -> Refusal | None:
        """The author of a proposal answers an application that was referred to it."""
        raise NotImplementedError

    def on_silence(self, listing: Listing, application: Order) -> None:
        """It has not answered in time."""
        raise NotImplementedError

    def disclose(self, listing: Listing) -> None:
        """Bring the proposals that are due to the market."""
        raise NotImplementedError

    def review(self, listing: Listing) -> None:
        self.disclose(listing)
        thresholds.break_circuit(listing)
        referrals.prune(listing)

    def submit(self, listing: Listing, order: Order, in_use: Order | None) -> Refusal | None:
        if in_use is not None:
            return Refusal("duplicate_order")
        refusal = (
            check_order(listing, order)
            or (None if order.min_quantity is None else Refusal("condition_not_offered"))
            or self.check_terms(listing, order)
            or (negotiated.check(listing, order) if order.type == "negotiated" else None)
        )
        if refusal is not None:
            return refusal
        admit(listing, order, 0)
        if is_proposal(order):
            proposals.queue(listing, order)
        elif order.type == "negotiated":
            negotiated.enter(listing, order)
        else:
            self.apply(listing, order)
        self.review(listing)
        return None

    def modify(self, listing: Listing, order: Order, changes: Changes) -> Refusal | None:
        refusal = self.check_free(listing, order) or proposals.modify(listing, order, changes)
        if refusal is None:
            self.review(listing)
        return refusal

    def cancel(self, listing: Listing, order: Order) -> Refusal | None:
        if order.validity == "fak":
            return Refusal("application_binding")
        if quotes.other_side(listing, order) is not None:  # Article 21(3)
            return Refusal("two_sided_stays")
        refusal = self.check_free(listing, order)
        if refusal is None:
            listing.retire(order)
            listing.floor.events.append(Cancelled(order.number, order.remaining))
            self.review(listing)
        return refusal

    def cross(self, listing: Listing, buy: Order, sell: Order, command: Cross) -> Refusal | None:
        return Refusal("type_not_offered")

    def void(self, listing: Listing, orders: list[Order], reason: str) -> None:
        for order in orders:
            listing.expire(order, reason)
        if orders:
            self.review(listing)

    def time_out(self, listing: Listing, order: Order) -> None:
        if order.type == "negotiated":  # Article 27b(4)
            listing.expire(order, "deal_unanswered")
        else:
            self.on_silence(listing, order)
        self.review(listing)

    def follow_up(self, listing: Listing) -> None:
        self.review(listing)

    def review_members(self, listing: Listing) -> None:
        """Article 36(7)(4), Annex K(4): an order ends with the right to send it."""
        for order in listing.orders_by_acceptance():
            refusal = check_right(listing, order)
            if refusal is not None:
                listing.expire(order, refusal.reason)
        self.follow_up(listing)


def admit(listing: Listing, order: Order, leg: int) -> None:
    floor = listing.floor
    floor.register(order)
    floor.events.append(Accepted(order.number, order.validity, leg))
    order.accepted = order.priority = floor.next_priority()
