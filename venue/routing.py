"""Which rule handles each command that is not about an order."""

from collections.abc import Callable
from typing import Any, Final

from venue import commands
from venue.administration import conditions, corporate, days, editions, instruments, members, prices
from venue.cancellation import invalidation, objections, procedure
from venue.dealers import cancellation as dealer_cancellation
from venue.dealers import requests as dealer_requests
from venue.directory import Directory
from venue.floor import Refusal
from venue.listing import Listing
from venue.marketmaker import status
from venue.negotiated import corrections, deals, indications, offers, requests
from venue.orderbook import chairman, recollaring

_ON_INSTRUMENT: Final[dict[type, Callable[[Listing, Any], Refusal | None]]] = {
    commands.Indicate: indications.indicate,
    commands.WithdrawIndication: indications.withdraw,
    commands.RequestCorrection: corrections.request,
    commands.CorrectionDecision: corrections.decide,
    commands.Objection: objections.object_to,
    commands.ObjectionDecision: objections.decide,
    commands.Consent: procedure.consent,
    commands.WithdrawCancellation: procedure.withdraw,
    commands.ExtendConsent: procedure.extend,
    commands.CancellationDecision: procedure.decide,
    commands.ChangeCollars: recollaring.change_collars,
    commands.HaltDecision: chairman.decide_halt,
    commands.WidenOrderLimits: recollaring.widen_order_limits,
    commands.AnnounceOffer: offers.announce,
    commands.OfferSchedule: offers.take_schedule,
    commands.OfferDecision: offers.decide,
    commands.ReferencePrice: prices.note_reference,
    commands.InterestTable: prices.take_interest_table,
    commands.IssuePrice: corporate.take_issue_price,
    commands.RequestQuote: requests.request_quote,
    commands.Designate: corporate.designate,
    commands.BuyOnly: status.declare_buy_only,
    commands.KnockOut: status.knock_out,
    **dict.fromkeys(dealer_requests.HANDLERS, dealer_requests.handle),
}

_ON_VENUE: Final[dict[type, Callable[[Directory, Any], Refusal | None]]] = {
    commands.RequestCancellation: procedure.request,
    commands.ChangePhase: chairman.change_phase,
    commands.ChangeInstrument: instruments.change,
    commands.CorporateAction: corporate.announce,
    commands.ExchangeRate: prices.take_exchange_rate,
    commands.DeclareConditions: conditions.declare,
    commands.VoidOrders: members.void_orders,
    commands.BlockDecision: deals.decide,
    commands.Invalidate: invalidation.invalidate,
    commands.DeclareIncident: dealer_cancellation.declare_incident,
    commands.SuspendMember: members.suspend,
    commands.ReinstateMember: members.reinstate,
    commands.AdmitMember: members.admit,
    commands.RemoveMember: members.remove,
    commands.ListInstrument: instruments.list_instrument,
    commands.ChangeSchedule: days.change_schedule,
    commands.ChangeTradingDay: days.change_trading_day,
    commands.ExtendCalendar: days.extend_calendar,
    commands.AdoptRulebook: editions.adopt,
    commands.SetUp: editions.set_up,
}


def route(directory: Directory, command: Any) -> Refusal | None:
    member = getattr(command, "member", None)
    if member is not None and member not in directory.floor.accounts:
        return Refusal("unknown_member")
    on_venue = _ON_VENUE.get(type(command))
    if on_venue is not None:
        return on_venue(directory, command)
    listing = directory.by_symbol.get(command.instrument)
    return Refusal("unknown_instrument") if listing is None else _ON_INSTRUMENT[type(command)](listing, command)
