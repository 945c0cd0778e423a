"""Generators for a dealer market's orders. Each aims at one that the rules allow, and may well miss."""

from msgspec.structs import replace

from replay.demo.stock import opposite
from replay.simulation.checks.base import SIDES
from replay.simulation.scene import Scene
from venue.commands import Deal, Modify, Quote, ReactivateProposal, Submit, SuspendProposal
from venue.rulebooks.dealing import Dealing, Lots
from venue.state import OrderState
from venue.terms import Right, Side
from venue.units import MAX_QUANTITY


def rules_of(scene: Scene) -> Dealing:
    assert scene.segment.dealing is not None
    return scene.segment.dealing


def lots_of(scene: Scene) -> Lots:
    return rules_of(scene).lots[scene.listing.instrument.currency or scene.rulebook.currency]


def suspended(scene: Scene) -> list[OrderState]:
    return [order for order in scene.listing.orders if order.place == "suspended"]


def negotiating(scene: Scene) -> list[OrderState]:
    return [order for order in scene.listing.orders if order.type == "negotiated"]


def propose(scene: Scene) -> Submit:
    order = _order(scene, "propose")
    return replace(order, quantity=_size(scene, steps=6), peak=_size(scene)) if scene.dice.chance(20) else order


def apply(scene: Scene) -> Submit:
    """Mostly to a proposal that is on the market."""
    dice, odd = scene.dice, lots_of(scene).odd
    order = replace(_order(scene, "apply"), validity="fak")
    shown = [each for each in scene.listing.orders if each.place == "book"]
    if shown and dice.chance(70):
        proposal = dice.pick(shown)
        order = replace(order, side=opposite(proposal.side), price=proposal.price, deal=proposal.deal)
    return replace(order, quantity=_count(scene, odd)) if odd and dice.chance(15) else order


def quote(scene: Scene) -> Quote:
    dice, least = scene.dice, lots_of(scene).benchmark_quote
    bid, offer = sorted((scene.price("buy"), scene.price("sell")))
    prices = bid, scene.ticks_from(offer, int(dice.chance(90)))
    bid, offer = prices[::-1] if scene.segment.by_yield else prices
    peak = _size(scene, least) if dice.chance(15) else None
    sides = bid, _size(scene, least, steps=6 if peak else 0), offer, _size(scene, least)
    ids = f"{scene.symbol} bid", f"{scene.symbol} offer"
    return Quote(scene.at, _member(scene, "propose"), scene.symbol, *ids, *sides, buy_peak=peak)


def at_mid_price(scene: Scene) -> Submit:
    order = replace(_order(scene, "mid_price"), type="mid_price", quantity=_size(scene, lots_of(scene).mid_price))
    if scene.dice.chance(30):
        return replace(order, validity="fak", price=scene.dice.pick((None, order.price)))
    ticks = scene.dice.between(-2, 20) * (1 if (order.side == "buy") != scene.segment.by_yield else -1)
    return replace(order, price=scene.ticks_from(scene.listing.ledger.mid_price or scene.last_price, ticks))


def negotiate(scene: Scene) -> Submit:
    order, least = _order(scene, "negotiate"), scene.listing.instrument.liquid and lots_of(scene).liquid_negotiated
    return replace(
        order,
        type="negotiated",
        quantity=_size(scene, least or None),
        price=None if scene.dice.chance(20) else order.price,
        deal=replace(order.deal or Deal(), counterparty=_member(scene, "negotiate")),
    )


def confirm(scene: Scene) -> Submit:
    first = scene.dice.pick(negotiating(scene))
    deal = first.deal or Deal()
    return Submit(
        scene.at, deal.counterparty or first.member, scene.order_id(), scene.symbol, opposite(first.side),
        first.quantity, first.price, "negotiated", deal=replace(deal, counterparty=first.member),
    )  # fmt: skip


def modify(scene: Scene) -> Modify:
    order = scene.open_order()
    if order is None:
        return Modify(scene.at, scene.member(), scene.order_id(), _size(scene))
    quantity = min(order.quantity - order.remaining + _size(scene), MAX_QUANTITY)
    changes = scene.maybe(quantity=quantity, price=_price(scene, order.side))
    if order.peak is not None or scene.dice.chance(10):
        changes |= scene.maybe(peak=_size(scene) * scene.dice.chance(80))
    return Modify(scene.at, order.member, order.id, **changes)


def suspend(scene: Scene) -> SuspendProposal:
    return SuspendProposal(scene.at, *_named(scene, scene.listing.orders))


def reactivate(scene: Scene) -> ReactivateProposal:
    return ReactivateProposal(scene.at, *_named(scene, suspended(scene) or scene.listing.orders))


def _named(scene: Scene, orders: list[OrderState]) -> tuple[str, str, str]:
    if not orders:
        return scene.member(), scene.symbol, scene.order_id()
    order = scene.dice.pick(orders)
    return order.member, scene.symbol, order.id


def _order(scene: Scene, right: Right) -> Submit:
    side = scene.dice.pick(SIDES)
    terms = side, _size(scene), _price(scene, side)
    return Submit(scene.at, _member(scene, right), scene.order_id(), scene.symbol, *terms, deal=_dates(scene))


def _member(scene: Scene, right: Right) -> str:
    rights, members = rules_of(scene).rights, scene.state.market.members
    entitled = [each.code for each in members if right in rights.get(each.role, ()) and not each.removed]
    return scene.dice.pick(entitled) if entitled and scene.dice.chance(97) else scene.member()


def _price(scene: Scene, side: Side) -> int:
    return scene.price(opposite(side) if scene.segment.by_yield else side)


def _size(scene: Scene, least: int | None = None, steps: int = 0) -> int:
    lots = lots_of(scene)
    steps += scene.dice.between(0, scene.habits.max_lots) - scene.dice.chance(2)
    return _count(scene, (least or lots.minimum) + steps * lots.step) + scene.dice.chance(2)


def _count(scene: Scene, face_value: int) -> int:
    return min(face_value // (scene.listing.instrument.par_value or 1), MAX_QUANTITY // 2)


def _dates(scene: Scene) -> Deal | None:
    """A repo's. Most are among a few terms, so that orders meet."""
    dice, calendar, repo = scene.dice, scene.state.calendar, rules_of(scene).repo
    if repo is None:
        return None
    if dice.chance(10):
        opens_on = scene.day_ahead(5)
        return Deal(settles_on=opens_on, closes_on=opens_on + dice.pick((0, 7, repo.max_days, repo.max_days + 1)))
    opens_on = calendar.trading_day_after(scene.today, dice.pick((0, 1, 1, repo.max_opening_days)))
    return Deal(settles_on=opens_on, closes_on=calendar.trading_day_after(opens_on, dice.pick((1, 1, 5))))
