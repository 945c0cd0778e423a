"""The cash market and its institutional segment as a way of trading (Articles 21 to 25)."""

from venue.book import Order
from venue.dealers import matching, mid_price, proposals, quotes, referrals, settlement
from venue.dealers.checks import check_order
from venue.dealers.lots import is_odd_lot
from venue.dealers.rights import is_proposal
from venue.dealers.securities import check_open, rules_of
from venue.dealers.way import Dealers, admit
from venue.floor import Refusal
from venue.listing import Listing
from venue.timers import WAY
from venue.units import NEVER


class Cash(Dealers):
    def check_terms(self, listing: Listing, order: Order) -> Refusal | None:
        deal = order.deal
        if deal is not None and (deal.settles_on is not None or deal.closes_on is not None):  # Annex I Article 10(2)
            return Refusal("condition_not_offered")
        return mid_price.check(listing, order) if order.type == "mid_price" else None

    def quote(self, listing: Listing, buy: Order, sell: Order) -> Refusal | None:
        account = listing.floor.accounts[buy.member]
        replaced = [order for side in (buy, sell) if (order := account.get(side.id))]
        if not all(is_proposal(order) for order in replaced):
            return Refusal("duplicate_order")
        refusal = (
            check_order(listing, buy)
            or check_order(listing, sell)
            or quotes.check_spread(listing, buy, sell)
            or quotes.check_side(listing, buy)
            or quotes.check_side(listing, sell)
        )
        if refusal is not None:
            return refusal
        for order in replaced:
            listing.expire(order, "proposal_replaced")
        for leg, side in enumerate([buy, sell]):
            admit(listing, side, leg)
            proposals.queue(listing, side)
        quotes.tie(listing, buy, sell, replaced)
        self.review(listing)
        return None

    def apply(self, listing: Listing, application: Order) -> None:
        if is_odd_lot(listing, application):  # Article 25(4)
            proposal = matching.best_for(listing, application)
            if proposal is not None:
                seconds = rules_of(listing).odd_lot_seconds
                referrals.refer(listing, application, proposal.member, proposal, seconds, "odd_lot")
                return
        elif application.type == "mid_price":
            mid_price.execute(listing, application)
        else:
            matching.execute(listing, application)
        if application.remaining:
            listing.expire(application, "fill_and_kill")

    def answer(self, listing: Listing, application: Order, accept: bool) -> Refusal | None:
        proposal = referrals.proposal_for(listing, application)
        if accept and proposal is not None:
            matching.take(listing, application, proposal)
        if application.remaining:
            listing.expire(application, "fill_and_kill" if accept else "odd_lot_declined")
        return None

    def on_silence(self, listing: Listing, application: Order) -> None:
        listing.expire(application, "odd_lot_unanswered")

    def disclose(self, listing: Listing) -> None:
        for proposal in proposals.due_for_disclosure(listing):
            listing.take_out(proposal)
            if listing.continuous:  # Annex E: in the preliminary phase proposals are not matched
                matching.execute(listing, proposal)
            if proposal.remaining:
                listing.book(proposal)
        mid_price.review(listing)

    def review(self, listing: Listing) -> None:
        super().review(listing)
        due = NEVER
        if listing.session.is_open and rules_of(listing).market == "cash":
            settlement.note_hourly_mid(listing)
            due = listing.ledger.hour + settlement.HOUR_NS
        due = min(due, mid_price.next_chance(listing) or NEVER)
        listing.floor.timers.set(WAY, listing.index, None if due == NEVER else due)

    def follow_up(self, listing: Listing) -> None:
        if listing.continuous and check_open(listing) is None:
            matching.uncross(listing)
        self.review(listing)
        quotes.prune(listing)

    def on_timer(self, listing: Listing) -> None:
        self.review(listing)
