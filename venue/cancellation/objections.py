"""Objections to contract notes (GlobalConnect § 71(4)-(7)). What follows from one is the chairman's to order."""

from venue.commands import Objection, ObjectionDecision
from venue.events import Objected, ObjectionDecided
from venue.floor import Refusal
from venue.listing import Listing
from venue.state import DealTrade


def object_to(listing: Listing, command: Objection) -> Refusal | None:
    floor, rules = listing.floor, listing.cancellation
    if rules is None or rules.objection_minutes is None:
        return Refusal("objections_not_offered")
    since = floor.minutes_ago(rules.objection_minutes)
    deals = [deal for deal in listing.deals.trades if deal.trade.trade == command.trade]
    if command.member not in _parties(listing, command.trade, deals, since):
        return Refusal("no_trade_to_object_to", None, since)
    excluded = any(
        deal.trade.kind == "block" and (deal.trade.settles_on == floor.day or deal.outside_session) for deal in deals
    )
    if excluded and rules.objections_exclude_blocks:  # § 71(7)
        return Refusal("objection_not_allowed")
    if (command.trade, command.member) in listing.tape.objections:
        return Refusal("objection_pending")
    listing.tape.objections.append((command.trade, command.member))
    floor.events.append(Objected(listing.symbol, command.trade, command.member))
    return None


def decide(listing: Listing, command: ObjectionDecision) -> Refusal | None:
    """§ 71(6)."""
    tape = listing.tape
    others = [objection for objection in tape.objections if objection[0] != command.trade]
    if len(others) == len(tape.objections):
        return Refusal("no_objection")
    tape.objections = others
    reason = "objection_upheld" if command.decision == "uphold" else "objection_dismissed"
    listing.floor.events.append(ObjectionDecided(listing.symbol, command.trade, reason, listing.floor.cite(reason)))
    return None


def _parties(listing: Listing, number: int, deals: list[DealTrade], since: int) -> list[str]:
    """Nobody, unless the trade is recent enough."""
    for entry in listing.tape.recent.rows():
        if entry.trade == number and entry.at >= since:
            return [entry.buy_member, entry.sell_member]
    return [member for deal in deals if deal.at >= since for member in (deal.trade.buy_member, deal.trade.sell_member)]
