"""The request, the consent and the decision, by GlobalConnect § 75-84. An instrument has one request at a time."""

from venue.cancellation import grounds
from venue.cancellation.unmaking import dismiss_request, drop_request, orders_behind, unmake
from venue.commands import CancellationDecision, Consent, ExtendConsent, RequestCancellation, WithdrawCancellation
from venue.directory import Directory
from venue.events import CancellationDropped, CancellationRequested, ConsentCounted, ConsentExtended
from venue.floor import Refusal
from venue.listing import Listing
from venue.rulebooks.schema import Cancellation
from venue.state import Request
from venue.timers import CANCELLATION
from venue.units import HUNDRED_PERCENT, MINUTE_NS


def request(directory: Directory, command: RequestCancellation) -> Refusal | None:
    floor = directory.floor
    rules = floor.market.rulebook.cancellation
    if rules is None:
        return Refusal("cancellation_not_offered")
    listings = directory.select(command.instrument)
    if not listings:
        return Refusal("unknown_instrument")
    order = grounds.find(listings, command)
    if order is None:
        return Refusal("no_recent_trade", None, floor.minutes_ago(rules.request_minutes))
    pending = order.listing.tape.request
    found = (
        Refusal("request_pending")
        if pending is not None and not pending.denied
        else grounds.weigh(order, _rules(order.listing))
    )
    if isinstance(found, Refusal):
        floor.reject(found, order.number, 0, order.listing.symbol)
    else:
        _publish(order, command.member, found)
    return None


def consent(listing: Listing, command: Consent) -> Refusal | None:
    case = listing.tape.request
    if case is None:
        return Refusal("no_request")
    if command.member not in case.trades.volumes or command.member == case.applicant:  # § 80(1), (2)
        return Refusal("not_a_party")
    if case.denied or listing.floor.now > case.consent_until:
        return Refusal("consent_closed")
    others = [member for member in case.consenting if member != command.member]
    case.consenting = [*others, command.member] if command.agree else others
    _count(listing, case)
    return None


def extend(listing: Listing, command: ExtendConsent) -> Refusal | None:
    """§ 80(1), (4)."""
    floor, case = listing.floor, listing.tape.request
    if case is None:
        return Refusal("no_request")
    if case.denied or floor.now > case.consent_until:
        return Refusal("consent_closed")
    if not case.consent_until < command.until < floor.calendar.day_end(floor.day):
        return Refusal("time_invalid")
    case.consent_until = command.until
    floor.events.append(ConsentExtended(listing.symbol, command.until))
    _arm(listing, case)
    return None


def withdraw(listing: Listing, command: WithdrawCancellation) -> Refusal | None:
    """§ 78(4)."""
    case = listing.tape.request
    if case is None:
        return Refusal("no_request")
    if command.member != case.applicant:
        return Refusal("not_the_applicant")
    drop_request(listing, "request_withdrawn")
    return None


def decide(listing: Listing, command: CancellationDecision) -> Refusal | None:
    floor, case = listing.floor, listing.tape.request
    if case is None:
        return Refusal("no_request")
    by_board = command.authority == "board"
    if by_board and not case.board_until:
        return Refusal("decision_not_offered")
    if floor.now > case.board_until if by_board else case.denied:  # § 81(1)
        return Refusal("decision_overdue")
    if command.decision == "deny" and not by_board:  # § 77(4)
        _deny(listing, case, "chairman_denied")
        return None
    if command.decision == "deny":
        drop_request(listing, "board_decision")
    elif by_board or case.obtained_at is not None:  # § 77(5): the Board needs nobody's consent
        dismiss_request(listing)
        first, last = case.trades.first_trade, case.trades.last_trade
        reason = "board_decision" if by_board else "consent_obtained"
        if _rules(listing).voids_orders and not case.negotiated:  # ATS No. 233, 328
            listing.way.void(listing, orders_behind(listing, first, last), "trade_cancelled")
        unmake(listing, first, last, "negotiated" if case.negotiated else "session", reason)
    else:
        return Refusal("consent_lacking")
    _start_wait(listing)
    return None


def on_deadline(listing: Listing) -> None:
    case = listing.tape.request
    assert case is not None
    if case.denied:
        dismiss_request(listing)
    else:  # § 81
        _deny(listing, case, "consent_not_given" if case.obtained_at is None else "decision_overdue")


def _publish(order: grounds.Erroneous, applicant: str, found: grounds.Grounds) -> None:
    """§ 79."""
    listing, trades = order.listing, found.trades
    floor, rules = listing.floor, _rules(listing)
    consent_until = floor.minutes_ahead(rules.consent_minutes)
    board_until = 0 if rules.board_minutes is None else floor.minutes_ahead(rules.board_minutes)
    case = Request(applicant, trades, consent_until, board_until, [applicant])
    case.negotiated = order.deal is not None
    listing.tape.request = case
    if listing.session.suspension is not None and listing.session.suspension.orders == "accept":  # § 84(2)
        listing.session.suspension.for_cancellation = True
    floor.events.append(
        CancellationRequested(
            listing.symbol, order.number, trades.first_trade, trades.last_trade, found.low, found.high, consent_until
        )
    )
    _count(listing, case)


def _count(listing: Listing, case: Request) -> None:
    """§ 77(1)(3): more than half of the parties, with most of the volume; § 77(2): all who traded in an auction."""
    volumes = case.trades.volumes
    volume = sum(volumes.values())
    consenting_volume = sum(volumes[member] for member in case.consenting)
    obtained = (
        2 * len(case.consenting) > len(volumes)
        and consenting_volume * HUNDRED_PERCENT >= volume * _rules(listing).consent_volume_percent
        and all(member in case.consenting for member in case.trades.auction_members)
    )
    case.obtained_at = (case.obtained_at or listing.floor.now) if obtained else None
    listing.floor.events.append(
        ConsentCounted(listing.symbol, len(case.consenting), len(volumes), consenting_volume, volume, obtained)
    )
    _arm(listing, case)


def _deny(listing: Listing, case: Request, reason: str) -> None:
    """The chairman's part is over. The Board may still cancel while its own time lasts."""
    case.denied = True
    listing.floor.events.append(CancellationDropped(listing.symbol, reason, listing.floor.cite(reason)))
    _start_wait(listing)
    if listing.floor.now > case.board_until:
        dismiss_request(listing)
    else:
        _arm(listing, case)


def _arm(listing: Listing, case: Request) -> None:
    if case.denied:
        deadline = case.board_until
    elif case.obtained_at is None:
        deadline = case.consent_until
    else:
        deadline = case.obtained_at + _rules(listing).decision_minutes * MINUTE_NS
    # "Within" includes the deadline itself, so the timer fires just after it.
    listing.floor.timers.set(CANCELLATION, listing.index, max(deadline + 1, listing.floor.now))


def _start_wait(listing: Listing) -> None:
    """§ 84(3)."""
    listing.session.resume_from = listing.floor.now + _rules(listing).resume_minutes * MINUTE_NS


def _rules(listing: Listing) -> Cancellation:
    rules = listing.cancellation
    assert rules is not None
    return rules
