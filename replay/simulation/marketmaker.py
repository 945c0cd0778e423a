"""The commands for an instrument in the market-maker system."""

from typing import Final

from msgspec.structs import replace

from replay.simulation import cues, members, negotiations, notices, operator
from replay.simulation.kinds import Kind
from replay.simulation.scene import Scene
from venue.commands import BuyOnly, Command, KnockOut, Modify, Origin, Quote, Submit
from venue.terms import Side


def quote(scene: Scene) -> Quote:
    dice, width = scene.dice, scene.habits.spread_ticks or 1
    middle = scene.price("buy") if dice.chance(60) else scene.last_price
    bid = scene.ticks_from(middle, -dice.between(0, width))
    ask = scene.ticks_from(middle, dice.between(1, width))
    ids = ("bid", "offer") if dice.chance(70) else (scene.order_id(), scene.order_id())
    return Quote(scene.at, _maker(scene), scene.symbol, *ids, bid, _size(scene), ask, _size(scene))


def quote_one_side(scene: Scene) -> Submit:
    side: Side = "buy" if scene.dice.chance(80 if scene.listing.making.buy_only else 50) else "sell"
    order = Submit(scene.at, _maker(scene), scene.order_id(), scene.symbol, side, _size(scene), scene.price(side))
    return replace(order, origin=Origin("own"))


def submit(scene: Scene) -> Command:
    """An order for a client, which may come from the market maker's firm. With no market maker, often its quote."""
    dice, collars = scene.dice, scene.listing.collars
    if (collars.lower is None or collars.upper is None) and dice.chance(35):
        return quote(scene)
    order = members.submit(scene, makers_origin=Origin("client"))
    makers, sign = (collars.upper, 1) if order.side == "buy" else (collars.lower, -1)
    if makers is None or order.price is None:
        return order
    if order.stop_price is None:
        return replace(order, price=makers) if dice.chance(20) else order
    stop_price = scene.ticks_from(makers, sign * dice.between(0, 3))
    return replace(order, stop_price=stop_price, price=scene.ticks_from(stop_price, sign * dice.between(0, 20)))


def modify(scene: Scene) -> Modify:
    command = members.modify(scene)
    stops = {(order.member, order.id): order.stop_price for order in scene.listing.orders}
    stop_price = command.stop_price or stops.get((command.member, command.order))
    return replace(command, stop_price=stop_price) if scene.dice.chance(80) else command


def buy_only(scene: Scene) -> BuyOnly:
    return BuyOnly(scene.at, _maker(scene), scene.symbol)


def knock_out(scene: Scene) -> KnockOut:
    return KnockOut(scene.at, scene.symbol, accept_orders=scene.dice.chance(50))


def _maker(scene: Scene) -> str:
    return scene.listing.instrument.market_makers[0] if scene.dice.chance(97) else scene.member()


def _size(scene: Scene) -> int:
    return scene.quantity(least_lots=scene.dice.pick((1, 10, 50)))


def _is_asked(scene: Scene) -> bool:
    return scene.listing.making.asked_until is not None


MARKET_MAKER_KINDS: Final = (
    Kind(submit, 1_000, staple=True),
    Kind(quote, 200, _is_asked, 300),
    Kind(quote_one_side, 50),
    Kind(buy_only, 15),
    Kind(knock_out, 2),
    Kind(modify, 240),
    Kind(members.cancel, 80, cues.crowded, 4_000),
    Kind(members.cross, 1),
    Kind(members.request_cancellation, 5, cues.just_traded, 100),
    Kind(members.consent, 1, cues.request, 400),
    Kind(members.withdraw_cancellation, 1, cues.request, 30),
    Kind(members.object_to_trade, 1, cues.just_traded, 10),
    Kind(negotiations.propose_block, 1),
    Kind(negotiations.request_quote, 1),
    Kind(operator.change_collars, 6),
    Kind(operator.decide_halt, 2, cues.halt_awaits_decision, 400),
    Kind(operator.decide_cancellation, 1, cues.request, 160),
    Kind(operator.invalidate, 1, cues.just_traded, 10),
    Kind(notices.reference_price, 2),
    Kind(notices.corporate_action, 2),
    Kind(notices.designate, 2),
)
