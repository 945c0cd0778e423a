"""Which securities may stand behind a repo, and their allocation to a general collateral one (Annex R)."""

from venue.commands import Allocate
from venue.dealers.lots import check_size, count, lots_of
from venue.dealers.securities import cash_listing, find_contract, rules_of
from venue.dealers.settlement import collateral_worth
from venue.dealers.state import Contract
from venue.events import Allocated
from venue.floor import Refusal
from venue.listing import Listing
from venue.rulebooks.dealing import Repo
from venue.units import MINUTE_NS


def check_security(security: Listing | None, opens_on: int, closes_on: int) -> Refusal | None:
    if security is None or security.instrument.indexed:  # Article 3(1)
        return Refusal("not_collateral")
    if security.phase == "suspended":
        return Refusal("underlying_suspended")
    terms = security.instrument
    if closes_on > (terms.matures_on or 0) or any(opens_on < day < closes_on for day in terms.record_days):  # Article 4
        return Refusal("spans_record_date")
    return Refusal("collateral_unvalued") if collateral_worth(security, opens_on) is None else None


def allocate(listing: Listing, command: Allocate) -> Refusal | None:
    """Article 5(2). More series than Article 5(3) allows are taken, and give the buyer a ground for cancellation."""
    floor, rules, contract = listing.floor, rules_of(listing).repo, find_contract(listing, command.trade)
    if rules is None or rules.kind != "general_collateral" or contract is None:
        return Refusal("nothing_to_allocate")
    trade = contract.trade
    if trade.sell_member != command.member or contract.allocated_at is not None or trade.closing is None:
        return Refusal("nothing_to_allocate")
    deadline = _deadline(listing, rules, contract)
    if floor.now > deadline:
        return Refusal("allocation_too_late", None, deadline)
    opens_on, face_value = trade.settles_on or 0, 0
    allocated: list[Allocated] = []
    for symbol, quantity in command.lines:
        security = cash_listing(listing, symbol) if symbol in listing.instrument.basket else None
        refusal = check_security(security, opens_on, trade.closing.closes_on)
        if refusal is not None or security is None:
            return refusal
        refusal = check_size(security, quantity, count(security, lots_of(listing).minimum))
        worth = collateral_worth(security, opens_on)
        if refusal is not None or worth is None:
            return refusal
        face_value += quantity * (security.instrument.par_value or 0)
        allocated.append(Allocated(listing.symbol, trade.trade, symbol, quantity, worth.unit_value))
    if face_value != trade.quantity * (listing.instrument.par_value or 0):
        return Refusal("allocation_differs")
    contract.allocated_at, contract.series = floor.now, len({each.security for each in allocated})
    for event in allocated:
        floor.events.append(event)
    return None


def _deadline(listing: Listing, rules: Repo, contract: Contract) -> int:
    session, deadline = listing.session, contract.at + rules.allocation_minutes * MINUTE_NS
    if session.is_open:
        return deadline
    return min(deadline, session.closed_at + rules.allocation_after_close_minutes * MINUTE_NS)
