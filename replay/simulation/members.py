"""Generators for what members send. Each aims at a command that the rulebook allows, and may well miss."""

from typing import Any, get_args

from replay.simulation.checks.base import MATCHING_PHASES, SIDES
from replay.simulation.scene import Scene
from venue.commands import Cancel, Consent, Modify, Origin, RequestCancellation, Submit, WithdrawCancellation
from venue.terms import Capacity, Side, Validity
from venue.units import SECOND_NS


def submit(scene: Scene) -> Submit:
    dice = scene.dice
    side = dice.pick(SIDES)
    kind, validity = _combination(scene)
    terms = _prices(scene, kind, side) | _expiry(scene, validity)
    if kind == "iceberg":
        peak = dice.pick((scene.listing.instrument.trading_unit, scene.quantity()))
        terms |= {"quantity": scene.quantity(least_lots=dice.pick((5, 25))), "peak": peak}
    else:
        terms |= {"quantity": scene.quantity(), "type": kind}
    if dice.chance(10):
        terms["origin"] = Origin(dice.pick(get_args(Capacity)), dice.pick((None, "12")), direct_access=dice.chance(30))
    return Submit(scene.at, scene.member(), scene.order_id(), scene.symbol, side, validity=validity, **terms)


def modify(scene: Scene) -> Modify:
    dice, order = scene.dice, scene.open_order()
    if order is None:
        return Modify(scene.at, scene.member(), scene.order_id(), scene.quantity())
    filled = order.quantity - order.remaining
    changes: dict[str, Any] = {"quantity": filled if dice.chance(5) else filled + scene.quantity()}
    if order.price is not None:
        changes["price"] = scene.price(order.side)
        if order.peak is not None or dice.chance(10):
            changes["peak"] = scene.quantity()
    if order.stop_price is not None:
        changes |= _prices(scene, order.type, order.side)
    if order.expires_on is not None:
        changes |= _expiry(scene, "gtd")
    chosen = {name: value for name, value in changes.items() if dice.chance(50)}
    return Modify(scene.at, order.member, order.id, **chosen)


def cancel(scene: Scene) -> Cancel:
    order = scene.open_order()
    if order is None:
        return Cancel(scene.at, scene.member(), scene.order_id())
    return Cancel(scene.at, order.member, order.id, *((scene.symbol, order.side) if scene.dice.chance(20) else ()))


def request_cancellation(scene: Scene) -> RequestCancellation:
    dice, recent = scene.dice, scene.listing.tape.recent
    if not recent:
        return RequestCancellation(scene.at, scene.member(), scene.order_id())
    trade = dice.pick(recent[-dice.pick((1, 4, 30)) :]).trade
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


def _combination(scene: Scene) -> tuple[str, Validity]:
    """From the rulebook's table for the phase. Plain limit orders come more often, as they make the book."""
    dice, orders, shunned = scene.dice, scene.rulebook.orders, scene.habits.shunned
    table = (scene.listing.phase not in MATCHING_PHASES and orders.call) or orders.continuous
    kinds = [kind for kind in sorted(table) if kind not in shunned and (kind != "iceberg" or scene.has_icebergs)]
    kind = "limit" if not kinds or dice.chance(45) else dice.pick(kinds)
    validities = [validity for validity in table.get(kind, ()) if validity not in shunned]
    return kind, dice.pick(validities or table.get(kind) or ("day",))


def _prices(scene: Scene, kind: str, side: Side) -> dict[str, Any]:
    if kind in ("limit", "iceberg"):
        return {"price": scene.price(side)}
    if kind not in ("stop_loss", "stop_limit"):
        return {}
    dice, sign = scene.dice, 1 if side == "buy" else -1
    stop_price = scene.ticks_from(scene.last_price, sign * dice.between(1, scene.habits.spread_ticks))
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
    longest = scene.rulebook.orders.max_validity_days or 0
    days = longest + scene.dice.between(0, 1) if scene.dice.chance(20) else scene.dice.between(0, 3)
    return {"expires_on": scene.state.calendar.day_at(scene.at) + days}
