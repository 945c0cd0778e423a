"""Generators for what members send. Each aims at a command that the rulebook allows, and may well miss."""

from typing import Any, Final, get_args

from replay.simulation.checks.base import MATCHING_PHASES, SIDES
from replay.simulation.scene import Scene
from venue.cancellation.prints import Print
from venue.commands import (
    Cancel,
    Consent,
    Cross,
    Modify,
    Objection,
    Origin,
    Quote,
    RequestCancellation,
    Submit,
    WithdrawCancellation,
)
from venue.events import Traded
from venue.terms import Capacity, Prevention, Side, Validity
from venue.units import MAX_QUANTITY, SECOND_NS

_OWN: Final = Origin("own")


def submit(scene: Scene, makers_origin: Origin = _OWN) -> Submit:
    dice = scene.dice
    side = dice.pick(SIDES)
    member = scene.member()
    kind, validity = _combination(scene, member)
    terms = _size(scene, kind)
    terms |= _prices(scene, terms["type"], side) | _expiry(scene, validity)
    if dice.chance(10):
        terms["origin"] = _origin(scene)
    elif member in scene.listing.instrument.market_makers:
        terms["origin"] = makers_origin
    if dice.chance(4):
        terms["self_trade_prevention"] = dice.pick(get_args(Prevention))
    terms["confirmed"] = scene.orders.confirmation and dice.chance(80)
    return Submit(scene.at, member, scene.order_id(), scene.symbol, side, validity=validity, **terms)


def confirm_remainder(scene: Scene) -> Submit:
    """The same terms again, for an order that is held back."""
    held = next((order for order in scene.listing.orders if order.place == "held"), None)
    if held is None:
        return submit(scene)
    terms = held.side, held.remaining, held.price, held.type, held.validity, held.expires_on, held.expires_at
    return Submit(scene.at, held.member, held.id, scene.symbol, *terms, peak=held.peak, confirmed=True)


def modify(scene: Scene) -> Modify:
    dice, order = scene.dice, scene.open_order()
    if order is None:
        return Modify(scene.at, scene.member(), scene.order_id(), scene.quantity())
    filled = order.quantity - order.remaining
    changes = scene.maybe(quantity=min(filled + scene.quantity() * dice.chance(95), MAX_QUANTITY))
    if order.peak is not None or dice.chance(10):
        changes |= scene.maybe(peak=scene.quantity() * dice.chance(90))
    rules = scene.rulebook.modification
    if rules.interchangeable_types and dice.chance(20):
        kind = changes["type"] = dice.pick(rules.interchangeable_types)
        changes |= _prices(scene, kind, order.side)
    else:
        changes |= scene.maybe(**_prices(scene, order.type, order.side))
    if rules.validity == "any" and dice.chance(20):
        validity = changes["validity"] = dice.pick(get_args(Validity))
        changes |= _expiry(scene, validity)
    elif order.expires_on is not None:
        changes |= scene.maybe(**_expiry(scene, "gtd"))
    return Modify(scene.at, order.member, order.id, confirmed=scene.orders.confirmation, **changes)


def cross(scene: Scene) -> Cross:
    dice, rules = scene.dice, scene.segment.crosses
    quantity, price = (
        scene.quantity_worth(rules.min_value if rules else 0),
        dice.pick((scene.last_price, scene.price("buy"))),
    )
    ids, clients = (scene.order_id(), scene.order_id()), (dice.pick((None, "12")), dice.pick((None, "12", "34", "34")))
    return Cross(scene.at, scene.member(), *ids, scene.symbol, quantity, price, *clients)


def quote(scene: Scene) -> Quote:
    sides = scene.price("buy"), scene.quantity(), scene.price("sell"), scene.quantity()
    return Quote(scene.at, scene.member(), scene.symbol, "bid", "offer", *sides)


def cancel(scene: Scene) -> Cancel:
    order = scene.open_order()
    if order is None:
        return Cancel(scene.at, scene.member(), scene.order_id())
    return Cancel(scene.at, order.member, order.id, *((scene.symbol, order.side) if scene.dice.chance(20) else ()))


def request_cancellation(scene: Scene) -> RequestCancellation:
    dice, trade = scene.dice, _recent_trade(scene)
    if trade is None:
        return RequestCancellation(scene.at, scene.member(), scene.order_id())
    member, order = dice.pick(((trade.buy_member, trade.buy_order), (trade.sell_member, trade.sell_order)))
    return RequestCancellation(scene.at, member, order, dice.pick(("", "a slip of the finger")))


def consent(scene: Scene) -> Consent:
    request = scene.listing.tape.request
    awaited = (
        [member for member in sorted(request.trades.volumes) if member not in request.consenting] if request else []
    )
    member = scene.dice.pick(awaited) if awaited and scene.dice.chance(80) else scene.member()
    return Consent(scene.at, member, scene.symbol, agree=scene.dice.chance(85))


def withdraw_cancellation(scene: Scene) -> WithdrawCancellation:
    request = scene.listing.tape.request
    member = request.applicant if request and scene.dice.chance(60) else scene.member()
    return WithdrawCancellation(scene.at, member, scene.symbol)


def object_to_trade(scene: Scene) -> Objection:
    trade = _recent_trade(scene)
    if trade is None:
        return Objection(scene.at, scene.member(), scene.symbol, 1)
    return Objection(scene.at, scene.dice.pick((trade.buy_member, trade.sell_member)), scene.symbol, trade.trade)


def _recent_trade(scene: Scene) -> Traded | Print | None:
    dice, listing = scene.dice, scene.listing
    if listing.deals.trades and dice.chance(30):
        return listing.deals.trades[-1].trade
    return dice.pick(scene.last_prints(dice.pick((1, 4, 30)))) if listing.tape.recent.members else None


def _origin(scene: Scene) -> Origin:
    access = scene.maybe(direct_access=True, sponsored_access=True, account="7")
    return Origin(scene.dice.pick(get_args(Capacity)), "12" if scene.dice.chance(90) else None, **access)


def _size(scene: Scene, kind: str) -> dict[str, Any]:
    """A rulebook's tables list icebergs and minimum quantities beside the types."""
    dice, orders = scene.dice, scene.orders
    if kind == "iceberg":
        peak = dice.pick((orders.min_peak_units * scene.listing.instrument.trading_unit, scene.quantity()))
        kind = dice.pick(orders.iceberg_types or ("limit",))
        return {
            "type": kind,
            "quantity": scene.quantity(least_lots=dice.pick((7, 25))),
            "peak": min(peak, MAX_QUANTITY),
        }
    if kind == "min_quantity":
        least, quantity = sorted((scene.quantity(), scene.quantity()))
        return {"type": dice.pick(orders.min_quantity_types or ("limit",)), "quantity": quantity, "min_quantity": least}
    return {"type": kind, "quantity": scene.quantity()}


def _combination(scene: Scene, member: str) -> tuple[str, Validity]:
    """From the rulebook's table for the phase. Plain limit orders come more often, as they make the book."""
    dice, orders, shunned = scene.dice, scene.orders, scene.habits.shunned
    table = (scene.listing.phase not in MATCHING_PHASES and orders.call) or orders.continuous
    role = orders.makers if member in scene.listing.instrument.market_makers else orders.others
    if role is not None and dice.chance(90):
        table = role
    kinds = [kind for kind in sorted(table) if kind not in shunned and (kind != "iceberg" or scene.has_icebergs)]
    kind = "limit" if not kinds or dice.chance(45) else dice.pick(kinds)
    validities = [validity for validity in table.get(kind, ()) if validity not in shunned]
    return kind, dice.pick(validities or table.get(kind) or ("day",))


def _prices(scene: Scene, kind: str, side: Side) -> dict[str, Any]:
    if kind == "limit" or (kind == "peg" and scene.dice.chance(50)):
        return {"price": scene.price(side)}
    if kind not in ("stop_loss", "stop_limit"):
        return {}
    dice, sign = scene.dice, 1 if side == "buy" else -1
    stop_price = scene.ticks_from(scene.last_price, sign * dice.between(1, scene.habits.spread_ticks or 1))
    if kind == "stop_loss":
        return {"stop_price": stop_price}
    wild = dice.chance(scene.habits.wild_percent)
    limit = scene.wild_price() if wild else scene.ticks_from(stop_price, sign * dice.between(0, 3))
    return {"stop_price": stop_price, "price": limit}


def _expiry(scene: Scene, validity: Validity) -> dict[str, Any]:
    if validity == "gtt":
        return {"expires_at": scene.soon() // SECOND_NS * SECOND_NS}
    if validity != "gtd":
        return {}
    longest = scene.orders.max_validity_days or 0
    days = longest + scene.dice.between(0, 1) if scene.dice.chance(20) else scene.dice.between(0, 3)
    return {"expires_on": scene.today + days}
