"""Which orders an incoming one passes over on a dealer market, as the recorded events show it."""

from replay.blotter import Ticket
from replay.picture import Picture


def bar_between(picture: Picture, incoming: Ticket, resting: Ticket) -> str | None:
    """Why the two cannot trade with each other at any price, if they cannot."""
    market = picture.market
    rules = market.rulebook.segments[picture.instruments[incoming.instrument].terms.segment].dealing
    if rules is None:
        return None
    if incoming.member == resting.member:
        return "the member's own"
    parties = {incoming.member, resting.member}
    excluded = any(parties & {*each.excludes} - {each.code} for each in market.members if each.code in parties)
    if excluded and rules.market == "institutional":  # BondSpot Annex K(9)
        return "an excluded party's"
    if incoming.deal is not None and resting.deal is not None and incoming.deal.term != resting.deal.term:
        return "for other dates"
    # Crossed proposals meet as if each had just come, so none sees a later one.
    return "a later proposal" if 0 < incoming.accepted < resting.accepted else None
