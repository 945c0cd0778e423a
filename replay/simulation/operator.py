"""Generators for what the operator sends, and for the sequencer's own commands at times when they are wrong."""

from typing import Any, get_args

from replay.simulation.scene import Scene
from venue.commands import (
    CancellationDecision,
    ChangeCollars,
    ChangePhase,
    Clock,
    ExtendCalendar,
    ExtendConsent,
    HaltDecision,
    SetUp,
    Timer,
)
from venue.terms import SuspendedOrders


def change_phase(scene: Scene) -> ChangePhase:
    dice = scene.dice
    if dice.chance(70 if is_held_up(scene) else 10) or not scene.rulebook.phases:
        return ChangePhase(scene.at, scene.symbol, "scheduled")
    phase = dice.pick(scene.rulebook.phases)
    if scene.listing.tape.request is not None and dice.chance(50):
        phase = "suspended"
    until = scene.soon() if dice.chance(60) else None
    orders = dice.pick((None, *get_args(SuspendedOrders))) if phase == "suspended" else None
    return ChangePhase(scene.at, scene.symbol, phase, until, orders, by="chair", reason="a drill")


def change_collars(scene: Scene) -> ChangeCollars:
    return ChangeCollars(scene.at, scene.symbol, abolish=scene.dice.chance(15), **_collars(scene))


def decide_halt(scene: Scene) -> HaltDecision:
    dice, top = scene.dice, scene.listing.session.top
    if dice.chance(10):
        return HaltDecision(scene.at, scene.symbol, "close")
    if top is not None and dice.chance(40):
        return HaltDecision(scene.at, scene.symbol, "resume", reference_price=top)
    return HaltDecision(scene.at, scene.symbol, "resume", **_collars(scene))


def extend_consent(scene: Scene) -> ExtendConsent:
    request = scene.listing.tape.request
    ahead_ns = max(request.consent_until - scene.at, 0) if request else 0
    return ExtendConsent(scene.at, scene.symbol, scene.soon() + ahead_ns)


def decide_cancellation(scene: Scene) -> CancellationDecision:
    dice = scene.dice
    return CancellationDecision(
        scene.at, scene.symbol, "cancel" if dice.chance(75) else "deny", "chairman" if dice.chance(70) else "board"
    )


def clock(scene: Scene) -> Clock:
    return Clock(scene.at)


def second_set_up(scene: Scene) -> SetUp:
    return SetUp(scene.at, scene.state.market)


def calendar_with_a_gap(scene: Scene) -> ExtendCalendar:
    first_day = scene.state.calendar.last_day + scene.dice.pick((0, 2))
    return ExtendCalendar(scene.at, first_day, first_day + 30, (), ())


def timer_that_is_not_due(scene: Scene) -> Timer:
    return Timer(scene.at)


def is_held_up(scene: Scene) -> bool:
    session = scene.listing.session
    return session.held or session.suspension is not None


def awaits_halt_decision(scene: Scene) -> bool:
    halt = scene.listing.session.halt
    return halt is not None and halt.ends_at is None


def _collars(scene: Scene) -> dict[str, Any]:
    dice = scene.dice
    lower, upper = sorted((scene.wild_price(), scene.wild_price()))
    listed = scene.on_tick(scene.listing.instrument.reference_price or scene.last_price)
    prices = {"reference_price": dice.pick((listed, scene.wild_price())), "lower_collar": lower, "upper_collar": upper}
    return {name: price for name, price in prices.items() if dice.chance(30)}
