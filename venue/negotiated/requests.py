"""Requests for quote (ATS No. 242-243, 411-412). One binds nobody, so it is published and leaves no state."""

from venue.commands import RequestQuote
from venue.events import QuoteRequested
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook.checks import check_units


def request_quote(listing: Listing, command: RequestQuote) -> Refusal | None:
    addressed = listing.segment.quote_requests
    if addressed is None:
        return Refusal("quote_requests_not_offered")
    if not listing.session.is_open:
        return Refusal("market_closed")
    if addressed == "to_a_maker":
        fits = command.quantity is not None and command.to in listing.instrument.market_makers
    else:
        fits = command.to is None
    if not fits:
        return Refusal("quote_request_invalid")
    refusal = None if command.quantity is None else check_units(listing, command.quantity)
    if refusal is None:
        listing.floor.events.append(QuoteRequested(listing.symbol, command.member, command.quantity, command.to))
    return refusal
