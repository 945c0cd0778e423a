"""Situations that call for a command. A procedure of several steps would seldom run its course by chance alone."""

from replay.simulation.scene import Scene
from venue.units import MINUTE_NS


def has_orders(scene: Scene) -> bool:
    return bool(scene.listing.orders)


def has_contracts(scene: Scene) -> bool:
    return any(instrument.underlying == scene.symbol for instrument in scene.state.market.instruments)


def crowded(scene: Scene) -> bool:
    return len(scene.listing.orders) > scene.habits.max_orders


def order_held(scene: Scene) -> bool:
    return any(order.place == "held" for order in scene.listing.orders)


def just_traded(scene: Scene) -> bool:
    return any(scene.at - entry.at < 10 * MINUTE_NS for entry in scene.last_prints(1))


def request(scene: Scene) -> bool:
    return scene.listing.tape.request is not None


def held_up(scene: Scene) -> bool:
    session = scene.listing.session
    return session.held or session.suspension is not None


def halt_awaits_decision(scene: Scene) -> bool:
    halt = scene.listing.session.halt
    return halt is not None and halt.ends_at is None


def deal_waits(scene: Scene) -> bool:
    return any(order.deal is not None for order in scene.listing.orders)


def indications_offered(scene: Scene) -> bool:
    negotiated = scene.rulebook.negotiated
    return negotiated is not None and negotiated.indications


def block_to_correct(scene: Scene) -> bool:
    negotiated, latest = scene.rulebook.negotiated, scene.listing.deals.trades[-1:]
    offered = negotiated is not None and negotiated.corrections is not None
    return offered and any(scene.at - deal.at < 30 * MINUTE_NS for deal in latest)


def correction(scene: Scene) -> bool:
    return block_to_correct(scene) and scene.listing.deals.trades[-1].correction is not None


def offer_unscheduled(scene: Scene) -> bool:
    offer = scene.listing.session.offer
    return offer is not None and not offer.lines and scene.today < offer.terms.day


def offer_open(scene: Scene) -> bool:
    offer = scene.listing.session.offer
    return offer is not None and offer.opens <= scene.at and sum(o.type == "tender" for o in scene.listing.orders) < 3


def member_removed(scene: Scene) -> bool:
    return any(member.removed for member in scene.state.market.members)
