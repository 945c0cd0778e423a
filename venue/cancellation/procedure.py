"""The request, the consent and the decision, by GlobalConnect § 75-84. An instrument has one request at a time."""

from itertools import pairwise

from venue.cancellation.tape import summed
from venue.commands import CancellationDecision, Consent, ExtendConsent, RequestCancellation, WithdrawCancellation
from venue.events import CancellationDropped, CancellationRequested, ConsentCounted, ConsentExtended, TradesCancelled
from venue.floor import Floor, Refusal
from venue.orderbook import calls
from venue.orderbook.listing import Listing
from venue.rulebooks.schema import Cancellation
from venue.state import Print, Request, Stretch
from venue.timers import CANCELLATION
from venue.units import HUNDRED_PERCENT, MINUTE_NS


class Erroneous:
    """An order whose first trade is recent enough for a request. A new price or size is a new entry of it."""

    def __init__(self, listing: Listing, number: int) -> None:
        self.listing = listing
        self.number = number
        self.entries: list[int] = []  # the venue's trades before each such entry, the earliest first


def request(floor: Floor, listings: list[Listing], command: RequestCancellation) -> None:
    rules = floor.market.rulebook.cancellation
    if rules is None or command.member not in floor.accounts:
        floor.reject(Refusal("cancellation_not_offered" if rules is None else "unknown_member"))
        return
    since = floor.now - rules.request_minutes * MINUTE_NS  # § 78(1)
    order = _find(listings, command, since)
    if order is None:
        floor.reject(Refusal("no_recent_trade", None, since))
        return
    refusal = _accept(order, command.member, rules)
    if refusal is not None:
        floor.reject(refusal, order.number)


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
    _announce_dropped(listing, "request_withdrawn")
    _dismiss(listing)
    return None


def decide(listing: Listing, command: CancellationDecision) -> Refusal | None:
    floor, case = listing.floor, listing.tape.request
    if case is None:
        return Refusal("no_request")
    by_board = command.authority == "board"
    if floor.now > case.board_until if by_board else case.denied:  # § 81(1)
        return Refusal("decision_overdue")
    if command.decision == "deny" and not by_board:  # § 77(4)
        _deny(listing, case, "chairman_denied")
        return None
    if command.decision == "deny":
        _announce_dropped(listing, "board_decision")
    elif by_board or case.obtained_at is not None:  # § 77(5): the Board needs nobody's consent
        _cancel_trades(listing, case, "board_decision" if by_board else "consent_obtained")
    else:
        return Refusal("consent_lacking")
    _start_wait(listing)
    _dismiss(listing)
    return None


def on_deadline(listing: Listing) -> None:
    case = listing.tape.request
    assert case is not None
    if case.denied:
        _dismiss(listing)
    else:  # § 81
        _deny(listing, case, "consent_not_given" if case.obtained_at is None else "decision_overdue")


def _find(listings: list[Listing], command: RequestCancellation, since: int) -> Erroneous | None:
    """An id can be used again once its order is done, so this is the latest order to fit."""
    found: Erroneous | None = None
    for listing in listings:
        for entry in reversed(listing.tape.recent):
            if entry.at < since:
                break
            trade = entry.trade
            for member, id, number, trades_before in (
                (trade.buy_member, trade.buy_order, trade.buy_number, entry.buy_trades_before),
                (trade.sell_member, trade.sell_order, trade.sell_number, entry.sell_trades_before),
            ):
                if member != command.member or id != command.order or trades_before is None:
                    continue
                if found is None or number > found.number:
                    found = Erroneous(listing, number)
                if number == found.number:
                    found.entries.insert(0, trades_before)
    return found


def _accept(order: Erroneous, applicant: str, rules: Cancellation) -> Refusal | None:
    """The error lies in the order's first entry that led to a price beyond the range (§ 77(1)(2), § 83)."""
    listing, tape = order.listing, order.listing.tape
    if tape.request is not None and not tape.request.denied:
        return Refusal("request_pending")
    stretches = tape.stretches()
    refusal: Refusal | None = None
    for start, end in pairwise([*order.entries, listing.floor.trades]):
        earlier = [stretch for stretch in stretches if stretch.last_trade <= start]
        base = (earlier[-1].last_price if earlier else listing.session.opening_reference) or 0
        width = base * rules.range_percent // HUNDRED_PERCENT
        prices = _prices_caused(tape.recent, order.number, start, end)
        furthest = max(prices) if max(prices) - base >= base - min(prices) else min(prices)
        if abs(furthest - base) > width:
            _publish(order, applicant, summed(stretches[len(earlier) :]), base, width)  # § 76(1): every trade since
            return None
        refusal = Refusal("inside_range", furthest, base)
    return refusal


def _publish(order: Erroneous, applicant: str, trades: Stretch, base: int, width: int) -> None:
    """§ 79."""
    listing, floor, rules = order.listing, order.listing.floor, _rules(order.listing)
    consent_until = floor.now + rules.consent_minutes * MINUTE_NS
    case = listing.tape.request = Request(
        applicant, trades, consent_until, floor.now + rules.board_minutes * MINUTE_NS, consenting=[applicant]
    )
    if listing.session.suspension is not None and listing.session.suspension.orders == "accept":  # § 84(2)
        listing.session.suspension.for_cancellation = True
    floor.events.append(
        CancellationRequested(
            listing.symbol, order.number, trades.first_trade, trades.last_trade,
            max(base - width, 0), base + width, consent_until,
        )
    )  # fmt: skip
    _count(listing, case)


def _prices_caused(recent: list[Print], number: int, start: int, end: int) -> list[int]:
    """§ 77(1)(2): the prices of the order's own trades, and those of the stop limit orders that they triggered."""
    later = [entry for entry in recent if entry.trade.trade > start]
    own = [
        entry
        for entry in later
        if entry.trade.trade <= end and number in (entry.trade.buy_number, entry.trade.sell_number)
    ]
    commands = {entry.sequence for entry in own}
    stops = [entry for entry in later if entry.buy_triggered_by in commands or entry.sell_triggered_by in commands]
    return [entry.trade.price for entry in own + stops]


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


def _cancel_trades(listing: Listing, case: Request, reason: str) -> None:
    floor, session, tape = listing.floor, listing.session, listing.tape
    first, last = case.trades.first_trade, case.trades.last_trade
    tape.remove(first, last)
    valid = tape.stretches()
    listing.opening_price = valid[0].first_price if valid else None
    listing.last_price = valid[-1].last_price if valid else None
    if not session.is_open:
        if listing.limits.reference == session.closing_price != listing.last_price:
            session.collars_ready = False  # any that were set for the next session started from a price that is gone
        session.closing_price = listing.last_price
    floor.events.append(
        TradesCancelled(
            listing.symbol, first, last, listing.opening_price, listing.last_price, session.closing_price,
            reason, floor.cite(reason),
        )
    )  # fmt: skip
    if session.opened_by_auction and (not valid or valid[0].first_trade > first):  # § 76(4), § 55
        session.opened_by_auction = False
        collars = listing.limits.around(session.opening_reference)
        if session.halt is not None and session.halt.direction:
            session.halt.before = collars
        elif session.is_open:
            listing.set_collars(collars, "opening_price_cancelled")
            if listing.in_call:
                calls.publish(listing)


def _deny(listing: Listing, case: Request, reason: str) -> None:
    """The chairman's part is over. The Board may still cancel while its own time lasts."""
    case.denied = True
    _announce_dropped(listing, reason)
    _start_wait(listing)
    if listing.floor.now > case.board_until:
        _dismiss(listing)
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


def _dismiss(listing: Listing) -> None:
    listing.tape.request = None
    listing.floor.timers.set(CANCELLATION, listing.index, None)


def _start_wait(listing: Listing) -> None:
    """§ 84(3)."""
    listing.session.resume_from = listing.floor.now + _rules(listing).resume_minutes * MINUTE_NS


def _announce_dropped(listing: Listing, reason: str) -> None:
    listing.floor.events.append(CancellationDropped(listing.symbol, reason, listing.floor.cite(reason)))


def _rules(listing: Listing) -> Cancellation:
    rules = listing.floor.market.rulebook.cancellation
    assert rules is not None
    return rules
