"""Correcting a block trade (GlobalConnect § 85-89): the parties ask, the chairman approves, and they trade anew."""

from venue.book import Order
from venue.cancellation import unmaking
from venue.commands import CorrectionDecision, Deal, RequestCorrection
from venue.events import CorrectionDecided, CorrectionRequested
from venue.floor import Refusal
from venue.listing import Listing
from venue.rulebooks.deals import Corrections
from venue.state import Correction, DealTrade


def request(listing: Listing, command: RequestCorrection) -> Refusal | None:
    floor, rules, block = listing.floor, _rules(listing), _find(listing, command.trade)
    if rules is None:
        return Refusal("correction_not_offered")
    if block is None or command.member not in (block.trade.buy_member, block.trade.sell_member):
        return Refusal("no_such_block_trade")
    trade = block.trade
    if trade.settles_on == floor.day or block.at > floor.calendar.instant(floor.day, rules.latest_trade):  # § 85(2)
        return Refusal("block_not_correctable")
    late = block.at < floor.minutes_ago(rules.request_minutes)  # § 88
    if late and not rules.board_may_waive_deadline:
        return Refusal("correction_too_late")
    correction = block.correction or Correction()
    if correction.enter_until is not None:
        return Refusal("correction_approved")
    block.correction = correction
    correction.asked[command.member] = (
        command.quantity or trade.quantity,
        command.price or trade.price,
        command.settles_on or trade.settles_on or 0,
    )
    correction.late = correction.late or late
    matched = correction.asked.get(trade.buy_member) == correction.asked.get(trade.sell_member)  # § 87(1)
    correction.matched_at = floor.now if matched else None
    floor.events.append(CorrectionRequested(listing.symbol, trade.trade, command.member, matched))
    return None


def decide(listing: Listing, command: CorrectionDecision) -> Refusal | None:
    floor, rules, block = listing.floor, _rules(listing), _find(listing, command.trade)
    correction = None if block is None else block.correction
    if rules is None or block is None or correction is None or correction.matched_at is None:
        return Refusal("correction_not_agreed")
    if correction.enter_until is not None:
        return Refusal("correction_approved")
    reason = "correction_denied"
    if command.decision == "deny":
        block.correction = None
    elif command.authority == "board" and rules.board_may_waive_deadline:  # § 88(2)
        reason = "correction_approved"
    elif correction.late:
        return Refusal("correction_too_late")
    elif correction.matched_at < floor.minutes_ago(rules.decision_minutes):  # § 89(1)
        return Refusal("correction_overdue")
    else:
        reason = "correction_approved"
    if block.correction is not None:
        correction.enter_until = floor.minutes_ahead(rules.entry_minutes)  # § 89(2)
    floor.events.append(
        CorrectionDecided(listing.symbol, command.trade, correction.enter_until, reason, floor.cite(reason))
    )
    return None


def check_order(listing: Listing, order: Order, deal: Deal) -> Refusal | None:
    """§ 86(1), § 89(2): the new orders are the parties' own, on the approved terms, and in time."""
    if deal.corrects is None:
        return None
    block = _find(listing, deal.corrects)
    correction = None if block is None else block.correction
    if block is None or correction is None or correction.enter_until is None or order.type != "block":
        return Refusal("correction_not_agreed")
    if listing.floor.now > correction.enter_until:
        return Refusal("correction_overdue")
    parties = {order.member, deal.counterparty} == {block.trade.buy_member, block.trade.sell_member}
    if not parties or correction.asked[order.member] != (order.quantity, order.price, deal.settles_on):
        return Refusal("correction_not_agreed")
    return None


def replace(listing: Listing, trade: int) -> None:
    """§ 85(3)."""
    unmaking.unmake(listing, trade, trade, "negotiated", "block_corrected")


def _find(listing: Listing, number: int) -> DealTrade | None:
    for block in listing.current_deal_trades():
        if block.trade.trade == number and block.trade.kind == "block":
            return block
    return None


def _rules(listing: Listing) -> Corrections | None:
    negotiated = listing.floor.market.rulebook.negotiated
    return None if negotiated is None else negotiated.corrections
