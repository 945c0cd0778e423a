"""Corporate actions (GPW Division IV § 91-94, § 112-150), and the marks and designations of Division VII.

An action is announced ahead. Open orders lapse at the last close with the right attached. As the next trading
day starts, the reference price is adjusted, the mark shows, and the share's futures follow.
"""

from typing import Final

from msgspec.structs import replace

from venue.commands import ChangeInstrument, CorporateAction, Designate, IssuePrice
from venue.directory import Directory, derived_from
from venue.events import ActionAnnounced, Marked
from venue.floor import Floor, Refusal
from venue.listing import Listing
from venue.orderbook import chairman, overnight, redefining
from venue.state import Action
from venue.units import MAX_QUANTITY, ONE, divide_half_up

Ratio = tuple[int, int]

_MARKS: Final = {
    "dividend": "bd",  # § 128(2), § 131a
    "advance_dividend": "bzd",  # § 131(2)
    "stock_dividend": "bd",  # § 133(2)
    "advance_stock_dividend": "bzd",  # § 137(2)
    "rights_issue": "bp",  # § 112a(2)
    "split": "pw",  # § 122
    "reverse_split": "pw",  # § 126
    "spin_off": "bs",  # § 140(2)
}
_UNAPPLIED_SPLIT: Final = "23"  # Division VII § 3(1)(23)
_MULTIPLIER_STEP: Final = ONE // 100
_RATIO_BITS: Final = 62


def announce(directory: Directory, command: CorporateAction) -> Refusal | None:
    floor, listing = directory.floor, directory.by_symbol.get(command.instrument)
    if listing is None:
        return Refusal("unknown_instrument")
    if floor.market.rulebook.corporate_actions is None or listing.segment.valuation != "price":
        return Refusal("action_not_offered")
    if not command.is_complete():
        return Refusal("action_incomplete")
    ex_day = _ex_day(floor, command)
    if ex_day <= floor.today() or floor.calendar.trading_day_after(command.day) > floor.calendar.last_day:
        return Refusal("day_invalid", ex_day, floor.calendar.last_day)
    floor.decisions.actions.append(Action(command, ex_day, None if command.lacks_issue_price() else ex_day))
    floor.events.append(ActionAnnounced(command.instrument, command.kind, ex_day))
    for each in [listing, *derived_from(listing)]:
        if not each.session.is_open and (each.session.day == floor.day or not floor.is_trading_day()):
            overnight.lapse_orders(each, floor.calendar.trading_day_after(floor.today()))
    return None


def take_issue_price(listing: Listing, command: IssuePrice) -> Refusal | None:
    """§ 92(1), § 117(3): a price that comes late leaves the share's reference alone, and still reaches its futures."""
    floor, rules = listing.floor, listing.floor.market.rulebook.corporate_actions
    for action in floor.decisions.actions:
        if rules is not None and action.terms.instrument == listing.symbol and action.terms.lacks_issue_price():
            late = floor.is_trading_day() and floor.now > floor.calendar.instant(floor.day, rules.issue_price_by)
            action.terms = replace(action.terms, issue_price=command.price)
            action.contracts_day = max(floor.calendar.trading_day_after(floor.today(), 1 + late), action.ex_day)
            floor.events.append(ActionAnnounced(listing.symbol, "rights_issue", action.contracts_day))
            return None
    return Refusal("no_rights_issue")


def designate(listing: Listing, command: Designate) -> Refusal | None:
    if listing.floor.market.rulebook.corporate_actions is None:
        return Refusal("action_not_offered")
    _designate(listing, command.designation, not command.remove)
    return None


def start_day(directory: Directory) -> None:
    floor = directory.floor
    for listing in directory.listings:
        _mark(listing, [], "mark_ended")
    for action in floor.decisions.actions:
        share = directory.by_symbol[action.terms.instrument]
        if action.last_price is None and action.ex_day <= floor.day:
            action.last_price = overnight.next_reference(share) or 0
            _adjust_share(share, action.terms, action.last_price)
        if action.contracts_day is not None and action.contracts_day <= floor.day:
            for contract in derived_from(share):
                _adjust_contract(contract, action.contract_ratio())
    floor.decisions.actions = [
        each for each in floor.decisions.actions if each.contracts_day is None or each.contracts_day > floor.day
    ]


def _ex_day(floor: Floor, terms: CorporateAction) -> int:
    """§ 119 names the day. By § 128(1) and its like it is the first whose trades settle after the record date."""
    calendar = floor.calendar
    if terms.kind in ("split", "reverse_split"):
        return calendar.trading_day_after(terms.day - 1)
    day = calendar.trading_day_after(terms.day)
    for _ in range(floor.market.rulebook.settlement_days):
        day = calendar.trading_day_before(day)
    return day


def _adjust_share(share: Listing, terms: CorporateAction, last_price: int) -> None:
    session, limits = share.session, share.limits
    numerator, denominator = _theoretical(terms, last_price)
    if terms.kind == "reverse_split":  # § 125(2): with any split that could not be applied
        numerator, denominator = numerator * session.unapplied_split[0], denominator * session.unapplied_split[1]
        session.unapplied_split = 1, 1
        _designate(share, _UNAPPLIED_SPLIT, False)
    too_low = numerator < share.segment.min_price * denominator
    if too_low and terms.kind == "split":  # § 121(2), (3)
        session.unapplied_split = terms.old_shares or 1, terms.new_shares or 1
        _designate(share, _UNAPPLIED_SPLIT, True)
    else:
        if terms.kind in ("split", "reverse_split") and numerator:
            _recount(share, (last_price * denominator, numerator))
        _set_reference(share, limits.rounded(numerator, denominator), "corporate_action")
        _mark(
            share, [*session.marks, _MARKS[terms.kind]] if terms.kind in _MARKS else session.marks, "corporate_action"
        )
    if too_low and terms.kind in ("split", "bonus_shares"):  # § 121(2), § 147(2), (5)
        chairman.suspend(share, "reference_too_low")
        chairman.follow_underlying(share)
    elif terms.kind == "bonus_shares" and 2 * numerator < last_price * denominator:
        _move_to_one_auction(share, terms.listed_on)


def _theoretical(terms: CorporateAction, last: int) -> Ratio:
    """The reference price without the right, as an exact fraction."""
    old, new, kind = terms.old_shares or 1, terms.new_shares or 1, terms.kind
    if kind in ("dividend", "advance_dividend"):  # § 130
        return last * ONE - (terms.amount or 0) * (terms.exchange_rate or ONE), ONE
    if kind == "rights_issue":  # § 114-117: a - (a - b) / (1 + n/m)
        issue_price = last if terms.issue_price is None else min(terms.issue_price, last)
        return last * old + issue_price * new, old + new
    if kind in ("split", "reverse_split"):  # § 121(1), § 125(1)
        return last * old, new
    if kind == "spin_off":  # § 142
        return last * (terms.ratio or ONE), ONE
    return last * old, old + new  # § 135(2), § 147(1)


def _recount(share: Listing, ratio: Ratio) -> None:
    """§ 121(2): the number of shares in trading changes with their par value, and so does the largest order."""
    issued = share.instrument.issued
    if issued is not None:
        issued = min(max(issued * ratio[0] // ratio[1], 1), MAX_QUANTITY)
        redefining.take_terms(share, replace(share.instrument, issued=issued), keep_orders=True)


def _move_to_one_auction(share: Listing, listed_on: int | None) -> None:
    """§ 149a(1): until the bonus shares are listed, that day included."""
    rules, session = share.floor.market.rulebook.corporate_actions, share.session
    usual = share.instrument
    if rules is None or usual.segment == rules.diluted_segment:
        return
    redefining.take_terms(share, replace(usual, segment=rules.diluted_segment), keep_orders=True)
    if listed_on is not None:
        session.changes.append(ChangeInstrument(share.floor.now, share.symbol, usual.segment, from_day=listed_on + 1))


def _adjust_contract(contract: Listing, ratio: Ratio | None) -> None:
    """§ 91(1a), (2): the shares per contract are multiplied by the ratio, and the reference price divided by it."""
    reference, instrument = overnight.next_reference(contract), contract.instrument
    if ratio is None or reference is None or not contract.is_listed(contract.floor.day):
        return
    for order in contract.orders_by_acceptance():  # § 91(4); for a rights issue, § 92(4) was in doubt until now
        contract.expire(order, "contract_changed")
    if contract.session.open_interest:
        multiplier = (
            divide_half_up((instrument.multiplier or 0) * ratio[0], ratio[1] * _MULTIPLIER_STEP) * _MULTIPLIER_STEP
        )
        redefining.take_terms(contract, instrument.with_multiplier(max(multiplier, _MULTIPLIER_STEP)), keep_orders=True)
    earlier = contract.session.contract_ratio
    contract.session.contract_ratio = _reduced(earlier[0] * ratio[0], earlier[1] * ratio[1])
    _set_reference(contract, contract.limits.rounded(reference * ratio[1], ratio[0]), "contract_adjusted")


def _reduced(numerator: int, denominator: int) -> Ratio:
    """Within what a snapshot can hold, however many actions meet."""
    excess = max(max(numerator, denominator).bit_length() - _RATIO_BITS, 0)
    return max(numerator >> excess, 1), max(denominator >> excess, 1)


def _set_reference(listing: Listing, price: int, reason: str) -> None:
    """It stands even through days with no session, as the last price would."""
    listing.session.collars_ready = True
    listing.set_collars(listing.limits.around(price), reason)


def _mark(listing: Listing, marks: list[str], reason: str) -> None:
    if marks != listing.session.marks:
        listing.session.marks = marks
        _publish_marks(listing, reason)


def _designate(listing: Listing, designation: str, applies: bool) -> None:
    session = listing.session
    if (designation in session.designations) != applies:
        session.designations = sorted({*session.designations} ^ {designation})
        _publish_marks(listing, "designation")


def _publish_marks(listing: Listing, reason: str) -> None:
    floor, session = listing.floor, listing.session
    floor.events.append(
        Marked(listing.symbol, tuple(session.marks), tuple(session.designations), reason, floor.cite(reason))
    )
