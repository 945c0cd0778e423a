"""Generators for what the operator sends, and for the sequencer's own commands at times when they are wrong."""

from typing import Any, get_args

from replay.simulation import cues
from replay.simulation.scene import Scene
from venue.commands import (
    CancellationDecision,
    ChangeCollars,
    ChangePhase,
    Clock,
    ExtendCalendar,
    ExtendConsent,
    HaltDecision,
    Invalidate,
    ObjectionDecision,
    SetUp,
    Timer,
    VoidOrders,
    WidenOrderLimits,
)
from venue.terms import SuspendedOrders
from venue.units import MINUTE_NS, ONE


def change_phase(scene: Scene) -> ChangePhase:
    dice = scene.dice
    if dice.chance(70 if cues.held_up(scene) else 10) or not scene.rulebook.phases:
        return ChangePhase(scene.at, scene.symbol, "scheduled")
    phase = dice.pick(scene.rulebook.phases)
    if scene.listing.tape.request is not None and dice.chance(50):
        phase = "suspended"
    until = scene.soon() if dice.chance(60) else None
    orders = dice.pick((None, *get_args(SuspendedOrders))) if phase == "suspended" else None
    return ChangePhase(scene.at, scene.symbol, phase, until, orders, by="chair", reason="a drill")


def suspend_underlying(scene: Scene) -> ChangePhase:
    return ChangePhase(scene.at, scene.symbol, "suspended", scene.soon())


def change_collars(scene: Scene) -> ChangeCollars:
    return ChangeCollars(scene.at, scene.symbol, abolish=scene.dice.chance(15), **_collars(scene))


def decide_halt(scene: Scene) -> HaltDecision:
    dice, top = scene.dice, scene.listing.session.top
    if scene.listing.phase == "withheld" and dice.chance(30):
        lower, upper = scene.on_tick(scene.last_price // 3), scene.on_tick(scene.last_price * 3)
        return HaltDecision(scene.at, scene.symbol, "resume", None, lower, upper)
    if scene.listing.phase == "withheld" and dice.chance(80):
        return HaltDecision(scene.at, scene.symbol, "balance" if dice.chance(50) else "reject")
    if dice.chance(12):
        return HaltDecision(scene.at, scene.symbol, "close" if dice.chance(70) else "close_without_price")
    if top is not None and dice.chance(30):
        return HaltDecision(
            scene.at, scene.symbol, "resume", None, min(top, scene.last_price), max(top, scene.last_price)
        )
    if top is not None and dice.chance(40):
        collars = scene.listing.collars
        reference = dice.pick((top, collars.upper if top > scene.last_price else collars.lower))
        return HaltDecision(scene.at, scene.symbol, "resume", reference_price=reference)
    return HaltDecision(scene.at, scene.symbol, "resume", **_collars(scene))


def extend_consent(scene: Scene) -> ExtendConsent:
    request = scene.listing.tape.request
    until = request.consent_until + scene.dice.between(0, 20) * MINUTE_NS if request else scene.soon()
    return ExtendConsent(scene.at, scene.symbol, until)


def decide_cancellation(scene: Scene) -> CancellationDecision:
    dice = scene.dice
    return CancellationDecision(
        scene.at, scene.symbol, "cancel" if dice.chance(75) else "deny", "chairman" if dice.chance(70) else "board"
    )


def widen_order_limits(scene: Scene) -> WidenOrderLimits:
    return WidenOrderLimits(scene.at, scene.symbol, scene.dice.between(1, 6) * ONE // 2)


def decide_objection(scene: Scene) -> ObjectionDecision:
    trade, _ = scene.dice.pick(scene.listing.tape.objections or [(1, "")])
    return ObjectionDecision(scene.at, scene.symbol, trade, "uphold" if scene.dice.chance(50) else "dismiss")


def void_orders(scene: Scene) -> VoidOrders:
    return VoidOrders(scene.at, **scene.maybe(instrument=scene.symbol, member=scene.member()))


def invalidate(scene: Scene) -> Invalidate:
    dice = scene.dice
    if dice.chance(20):
        return Invalidate(scene.at, **scene.maybe(orders="void"))
    since, until = sorted((scene.at - dice.skewed(30 * MINUTE_NS)) // MINUTE_NS * MINUTE_NS for _ in range(2))
    return Invalidate(scene.at, scene.symbol, **scene.maybe(since=since, until=until, orders="void"))


def clock(scene: Scene) -> Clock:
    return Clock(scene.at)


def second_set_up(scene: Scene) -> SetUp:
    return SetUp(scene.at, scene.state.market)


def calendar_with_a_gap(scene: Scene) -> ExtendCalendar:
    first_day = scene.state.calendar.last_day + scene.dice.pick((0, 2))
    return ExtendCalendar(scene.at, first_day, first_day + 30, (), ())


def timer_that_is_not_due(scene: Scene) -> Timer:
    return Timer(scene.at)


def _collars(scene: Scene) -> dict[str, Any]:
    dice = scene.dice
    lower, upper = sorted((scene.wild_price(), scene.wild_price()))
    listed = scene.on_tick(scene.listing.instrument.reference_price or scene.last_price)
    prices = {"reference_price": dice.pick((listed, scene.wild_price())), "lower_collar": lower, "upper_collar": upper}
    return {name: price for name, price in prices.items() if dice.chance(30)}
