"""Cancelling a trade on one of the four grounds of Annex O. The Company always has the last word."""

from typing import Final

from venue.commands import AskToCancel, DeclareIncident, TradeDecision
from venue.dealers.securities import bucket_of, contracts_today, find_contract, rules_of, security_of, time_today
from venue.dealers.state import Contract
from venue.directory import Directory
from venue.events import Announced, CancellationDropped, CancellationRequested, ConsentCounted, TradesCancelled
from venue.floor import Refusal
from venue.listing import Listing
from venue.state import Collars
from venue.units import MINUTE_NS, divide_half_up

_REASONS: Final = {
    "both_parties": "both_parties_asked",
    "price_difference": "major_price_difference",
    "one_party": "price_off_market",
    "incident": "major_incident",
    "system_error": "system_error",
}


def declare_incident(directory: Directory, command: DeclareIncident) -> Refusal | None:
    """Annex H."""
    floor = directory.floor
    if all(segment.dealing is None for segment in floor.market.rulebook.segments.values()):
        return Refusal("dealers_only")
    if not command.since <= (floor.now if command.until is None else command.until) <= floor.now:
        return Refusal("incident_invalid")
    floor.decisions.incident_day = floor.today()
    floor.events.append(Announced("major_incident", floor.cite("major_incident")))
    return None


def ask(listing: Listing, command: AskToCancel) -> Refusal | None:
    floor, contract = listing.floor, find_contract(listing, command.trade)
    if contract is None:
        return Refusal("no_such_trade")
    trade = contract.trade
    if command.member not in (trade.buy_member, trade.sell_member):
        return Refusal("not_a_party")
    if command.member in contract.askers:
        return Refusal("request_pending")
    answer_ns = rules_of(listing).cancellation.answer_minutes * MINUTE_NS
    in_time_alone = not contract.askers and floor.now <= _deadline_alone(listing, contract)
    deadline = max(_deadline_for_both(listing, contract), (contract.contested_at or 0) + answer_ns)
    if floor.now > deadline and not in_time_alone:
        return Refusal("request_too_late", None, deadline)
    contract.askers.append(command.member)
    if len(contract.askers) > 1:  # Ad 2(6)
        floor.events.append(ConsentCounted(listing.symbol, 2, 2, 2 * trade.quantity, 2 * trade.quantity, True))
        return None
    if in_time_alone:
        contract.contested_at, deadline = floor.now, floor.now + answer_ns
    number = trade.buy_number if command.member == trade.buy_member else trade.sell_number
    floor.events.append(CancellationRequested(listing.symbol, number, trade.trade, trade.trade, None, None, deadline))
    return None


def decide(listing: Listing, command: TradeDecision) -> Refusal | None:
    floor, contract, decision = listing.floor, find_contract(listing, command.trade), command.decision
    if contract is None:
        return Refusal("no_such_trade")
    refusal = _check_ground(listing, contract, command)
    if refusal is not None:
        return refusal
    if decision == "deny":
        contract.askers, contract.contested_at = [], None
        floor.events.append(CancellationDropped(listing.symbol, "company_denied", floor.cite("company_denied")))
    elif decision in ("one_party", "both_parties") and _is_over_allocated(listing, contract):
        _unmake(listing, contract, "too_many_series")
    else:
        _unmake(listing, contract, _REASONS[decision])
    return None


def _deadline_for_both(listing: Listing, contract: Contract) -> int:
    """Ad 1(4)."""
    rules = rules_of(listing).cancellation
    if contract.trade.settles_on == listing.floor.day:
        return contract.at + rules.both_same_day_minutes * MINUTE_NS
    return time_today(listing, rules.both_until)


def _deadline_alone(listing: Listing, contract: Contract) -> int:
    """Ad 2(4). A fault in an allocation cannot be seen until there is one."""
    rules = rules_of(listing).cancellation
    start = contract.allocated_at if _has_too_many_series(listing, contract) else None
    return min((start or contract.at) + rules.one_minutes * MINUTE_NS, time_today(listing, rules.one_until))


def _has_too_many_series(listing: Listing, contract: Contract) -> bool:
    repo = rules_of(listing).repo
    return repo is not None and contract.series > repo.max_series


def _is_over_allocated(listing: Listing, contract: Contract) -> bool:
    """Annex R Article 5(3): the ground is the buyer's."""
    return _has_too_many_series(listing, contract) and contract.askers[:1] == [contract.trade.buy_member]


def _check_ground(listing: Listing, contract: Contract, command: TradeDecision) -> Refusal | None:
    floor, decision = listing.floor, command.decision
    if decision == "system_error":  # Ad 4
        return None
    if decision == "incident":  # Ad 3(1): whether or not the trade was made during it
        return None if floor.decisions.incident_day == floor.today() else Refusal("no_incident")
    if not contract.askers:
        return Refusal("no_request")
    if decision == "one_party":
        return _check_alone(listing, contract, command.opinions)
    if decision == "price_difference" and contract.trade.closing is None:  # Ad 1(5)
        return Refusal("decision_not_offered")
    return None if decision == "deny" or len(contract.askers) > 1 else Refusal("consent_lacking")


def _check_alone(listing: Listing, contract: Contract, opinions: tuple[int, ...]) -> Refusal | None:
    """Ad 2(6), (7), (11)."""
    rules, price = rules_of(listing).cancellation, contract.trade.price
    if len(contract.askers) > 1:
        return Refusal("decision_not_offered")
    if contract.contested_at is None:
        return Refusal("consent_lacking")
    if _is_over_allocated(listing, contract):
        return None
    if contract.trade.closing is not None:  # its price is a rate, which the test does not measure
        return Refusal("consent_lacking")
    answer_by = contract.contested_at + rules.answer_minutes * MINUTE_NS
    if listing.floor.now < answer_by:
        return Refusal("answer_awaited", None, answer_by)
    market = _market_price(listing, contract, opinions)
    if market is None:
        return Refusal("opinions_needed", len(opinions), rules.min_opinions)
    return Refusal("inside_range", price, market) if abs(price - market) < _least_difference(listing) else None


def _market_price(listing: Listing, contract: Contract, opinions: tuple[int, ...]) -> int | None:
    rules = rules_of(listing).cancellation
    since = contract.at - rules.recent_minutes * MINUTE_NS
    for earlier in reversed(contracts_today(listing)):
        if earlier.trade.trade < contract.trade.trade and earlier.at >= since and earlier.trade.sets_price:
            return earlier.trade.price
    fixing = security_of(listing).ledger.fixing
    if fixing is not None or len(opinions) < rules.min_opinions:
        return fixing
    return divide_half_up(sum(opinions), len(opinions))  # Ad 2(8)


def _least_difference(listing: Listing) -> int:
    rules, bucket = rules_of(listing).cancellation, bucket_of(listing)
    if bucket is None:
        return int(rules.short_term_difference)
    return bucket.spread * (1 if security_of(listing).instrument.benchmark else rules.other_spreads)


def _unmake(listing: Listing, contract: Contract, reason: str) -> None:
    """The day's prices become those of the trades that remain."""
    floor, session, trade = listing.floor, listing.session, contract.trade
    listing.ledger.contracts.remove(contract)
    prices = [each.trade.price for each in listing.ledger.contracts if each.trade.sets_price]
    listing.opening_price, listing.last_price = (prices[0], prices[-1]) if prices else (None, None)
    if not session.is_open or session.closing_price is not None:
        session.closing_price = listing.last_price
    floor.events.append(
        TradesCancelled(
            listing.symbol, trade.trade, trade.trade, listing.opening_price, listing.last_price, session.closing_price,
            reason, floor.cite(reason), "all",
        )
    )  # fmt: skip
    if listing.limits.reference == trade.price != session.opening_reference:  # it had set off the circuit breaker
        listing.set_collars(Collars(listing.last_known_price()), reason)
