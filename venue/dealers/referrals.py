"""Applications that wait for another member's answer: odd lots, repos and negotiations."""

from venue.book import Order
from venue.commands import Answer
from venue.dealers.securities import check_open
from venue.dealers.state import Referral
from venue.events import Referred
from venue.listing import Listing
from venue.units import SECOND_NS


def refer(listing: Listing, application: Order, to: str, proposal: Order | None, seconds: int, reason: str) -> None:
    floor = listing.floor
    until = floor.now + seconds * SECOND_NS
    listing.put(application, "referred")
    floor.set_deadline(application, until)
    listing.ledger.referrals.append(Referral(application.number, to, None if proposal is None else _version(proposal)))
    floor.events.append(Referred(application.number, to, until, reason, floor.cite(reason)))


def answered_by(listing: Listing, command: Answer) -> Order | None:
    for referral in listing.ledger.referrals:
        if referral.to == command.member and command.application in (None, referral.application):
            return listing.aside[referral.application]
    return None


def proposal_for(listing: Listing, application: Order) -> Order | None:
    """The one that it was made to, if that is still on the market and unchanged."""
    (referral,) = [each for each in listing.ledger.referrals if each.application == application.number]
    return _proposal(listing, referral)


def waiting_for(listing: Listing, proposal: Order) -> list[int]:
    """The numbers of the applications made to it, the oldest first."""
    return [each.application for each in listing.ledger.referrals if each.proposal == _version(proposal)]


def prune(listing: Listing) -> None:
    """End the applications that can no longer lead to a contract."""
    ledger = listing.ledger
    for referral in ledger.referrals:
        application = listing.aside.get(referral.application)
        if application is None:
            continue
        if check_open(listing) is not None:
            listing.expire(application, "suspension")
        elif referral.proposal is not None and _proposal(listing, referral) is None:
            listing.expire(application, "proposal_gone")
    ledger.referrals = [referral for referral in ledger.referrals if referral.application in listing.aside]


def _version(proposal: Order) -> tuple[str, int]:
    return proposal.id, proposal.accepted


def _proposal(listing: Listing, referral: Referral) -> Order | None:
    account = listing.floor.accounts.get(referral.to)  # its author may have been removed
    order = None if account is None or referral.proposal is None else account.get(referral.proposal[0])
    return order if order is not None and order.place == "book" and _version(order) == referral.proposal else None
