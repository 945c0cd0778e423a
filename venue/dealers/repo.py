"""The repo market as a way of trading (Annex R).

A price is the repo rate, and the buyer is the one that takes the securities in the opening leg. Proposals never meet
each other: an application goes to the author of the best one, and becomes a contract unless that refuses in time.
"""

from typing import Final

from venue.book import Order
from venue.dealers import matching, proposals, referrals
from venue.dealers.collateral import check_security
from venue.dealers.securities import cash_listing, check_open, rules_of, time_today
from venue.dealers.way import Dealers
from venue.floor import Refusal
from venue.listing import Listing
from venue.rulebooks.dealing import Repo
from venue.units import date_of

_SATURDAY: Final = 5


class Repos(Dealers):
    def check_terms(self, listing: Listing, order: Order) -> Refusal | None:
        rules, term = _repo_rules(listing), None if order.deal is None else order.deal.term
        if order.type == "mid_price":
            return Refusal("type_not_offered")
        if term is None:
            return Refusal("repo_dates_missing")
        refusal = _check_dates(listing, rules, term[0], term[1])
        if refusal is not None or not rules.of_one_security:
            return refusal
        return check_security(cash_listing(listing, listing.instrument.underlying), term[0], term[1])

    def check_free(self, listing: Listing, proposal: Order) -> Refusal | None:
        """Article 7(4)."""
        return Refusal("application_waiting") if referrals.waiting_for(listing, proposal) else None

    def quote(self, listing: Listing, buy: Order, sell: Order) -> Refusal | None:
        return Refusal("type_not_offered")

    def apply(self, listing: Listing, application: Order) -> None:
        proposal, seconds = matching.best_for(listing, application), _repo_rules(listing).confirm_seconds
        if proposal is None:
            listing.expire(application, "fill_and_kill")
        else:
            referrals.refer(listing, application, proposal.member, proposal, seconds, "repo_application")

    def answer(self, listing: Listing, application: Order, accept: bool) -> Refusal | None:
        proposal = referrals.proposal_for(listing, application)
        if not accept:  # Article 7(5)
            listing.expire(application, "no_credit_limit")
        elif proposal is not None and referrals.waiting_for(listing, proposal)[0] != application.number:  # Article 7(4)
            return Refusal("application_waiting")
        else:
            self.on_silence(listing, application)
        return None

    def on_silence(self, listing: Listing, application: Order) -> None:
        """Article 7(1). The terms must still be allowed as the contract is concluded."""
        proposal = referrals.proposal_for(listing, application)
        refusal = check_open(listing) or self.check_terms(listing, application)
        if refusal is None and proposal is not None:
            matching.take(listing, application, proposal)
        if application.remaining:
            listing.expire(application, "fill_and_kill" if refusal is None else refusal.reason)

    def disclose(self, listing: Listing) -> None:
        for proposal in proposals.due_for_disclosure(listing):
            listing.take_out(proposal)
            listing.book(proposal)


def _repo_rules(listing: Listing) -> Repo:
    rules = rules_of(listing).repo
    assert rules is not None
    return rules


def _check_dates(listing: Listing, rules: Repo, opens_on: int, closes_on: int) -> Refusal | None:
    """Annex I Article 10(3), Annex E III."""
    floor, calendar = listing.floor, listing.floor.calendar
    latest = calendar.trading_day_after(floor.day, rules.max_opening_days)
    if not floor.day <= opens_on <= latest or not calendar.is_trading_day(opens_on):
        return Refusal("settlement_invalid", opens_on, latest)
    known = closes_on <= calendar.last_day  # beyond the journaled calendar, only weekends are
    settles = calendar.is_trading_day(closes_on) if known else date_of(closes_on).weekday() < _SATURDAY
    if not opens_on < closes_on <= opens_on + rules.max_days or not settles:
        return Refusal("closing_day_invalid", closes_on, opens_on + rules.max_days)
    too_late = opens_on == floor.day and floor.now > time_today(listing, rules.same_day_closes)
    return Refusal("same_day_closed") if too_late else None
