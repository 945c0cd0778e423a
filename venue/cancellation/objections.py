"""Objections to contract notes (GlobalConnect § 71(4)-(7)). What follows from one is the chairman's to order."""

from venue.commands import Objection, ObjectionDecision
from venue.events import Objected, ObjectionDecided, Traded
from venue.floor import Refusal
from venue.listing import Listing


def object_to(listing: Listing, command: Objection) -> Refusal | None:
    floor, rules = listing.floor, listing.cancellation
    if rules is None or rules.objection_minutes is None:
        return Refusal("objections_not_offered")
    since = floor.minutes_ago(rules.objection_minutes)
    trade = _find(listing, command.trade, since)
    if trade is None or command.member not in (trade.buy_member, trade.sell_member):
        return Refusal("no_trade_to_object_to", None, since)
    outside_session = any(deal.trade.trade == trade.trade and deal.outside_session for deal in listing.deals.trades)
    excluded = trade.kind == "block" and (trade.settles_on == floor.day or outside_session)
    if excluded and rules.objections_exclude_blocks:  # § 71(7)
        return Refusal("objection_not_allowed")
    if (trade.trade, command.member) in listing.tape.objections:
        return Refusal("objection_pending")
    listing.tape.objections.append((trade.trade, command.member))
    floor.events.append(Objected(listing.symbol, trade.trade, command.member))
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


def _find(listing: Listing, number: int, since: int) -> Traded | None:
    timed = [(entry.at, entry.trade) for entry in listing.tape.recent]
    timed += [(deal.at, deal.trade) for deal in listing.deals.trades]
    for at, trade in timed:
        if trade.trade == number and at >= since:
            return trade
    return None
