"""Generators for changes to the market itself: its members, instruments, days, hours and rulebook."""

from functools import cache
from typing import Any

from msgspec.structs import asdict, replace

from replay.simulation import markets
from replay.simulation.scene import Scene
from venue import load_rulebook, price
from venue.commands import (
    AdmitMember,
    AdoptRulebook,
    ChangeInstrument,
    ChangeSchedule,
    ChangeTradingDay,
    ListInstrument,
    ReinstateMember,
    RemoveMember,
    SuspendMember,
)
from venue.rulebooks.loading import built_in_rulebooks
from venue.rulebooks.schema import Rulebook
from venue.units import DAY_NS, MINUTE_NS


def suspend_member(scene: Scene) -> SuspendMember:
    terms = scene.maybe(client="12", instrument=scene.symbol, until=scene.soon(), orders="keep")
    return SuspendMember(scene.at, scene.member(), account="7" if scene.dice.chance(10) else None, **terms)


def reinstate_member(scene: Scene) -> ReinstateMember:
    bans = scene.state.decisions.bans
    return ReinstateMember(scene.at, **asdict(scene.dice.pick(bans).reach) if bans else {"member": scene.member()})


def admit_member(scene: Scene) -> AdmitMember:
    removed = [member.code for member in scene.state.market.members if member.removed]
    return AdmitMember(scene.at, markets.draw_member(scene.dice, scene.dice.pick(removed or markets.MEMBERS)))


def remove_member(scene: Scene) -> RemoveMember:
    return RemoveMember(scene.at, scene.member())


def list_instrument(scene: Scene) -> ListInstrument:
    dice = scene.dice
    terms = markets.draw_instrument(dice, scene.rulebook, dice.pick(markets.SYMBOLS), _segment(scene))
    return ListInstrument(scene.at, replace(terms, first_day=scene.day_ahead(2) if dice.chance(70) else None))


def change_instrument(scene: Scene) -> ChangeInstrument:
    dice = scene.dice
    changes: list[dict[str, Any]] = [
        {"segment": _segment(scene)},
        {"tick": price(dice.pick(markets.FLAT_TICKS))},
        {"liquidity_band": dice.between(1, 6)},
        {"trading_unit": dice.pick((1, 7, 100))},
        {"last_day": scene.day_ahead(dice.pick((5, 400)))},
        {"market_makers": (scene.member(),)},
    ]
    terms = dice.pick(changes) | scene.maybe(from_day=scene.day_ahead(3), orders="keep")
    return ChangeInstrument(scene.at, scene.symbol, **terms)


def change_schedule(scene: Scene) -> ChangeSchedule:
    """The usual phases at other times, now and then with one left out."""
    dice, first_day = scene.dice, scene.day_ahead(3)
    phases = [step.phase for step in scene.segment.schedule if dice.chance(90)]
    times = sorted(dice.between(0, DAY_NS // MINUTE_NS - 1) * MINUTE_NS for _ in phases)
    reach = scene.maybe(segment=scene.listing.instrument.segment, instrument=scene.symbol)
    return ChangeSchedule(
        scene.at, first_day, first_day + dice.between(0, 2), tuple(zip(times, phases, strict=True)), **reach
    )


def change_trading_day(scene: Scene) -> ChangeTradingDay:
    return ChangeTradingDay(scene.at, scene.day_ahead(4), open=scene.dice.chance(50))


def adopt_rulebook(scene: Scene) -> AdoptRulebook:
    """A tighter one, or any edition, which has to have the market's segments to be taken."""
    if scene.dice.chance(50):
        return AdoptRulebook(scene.at, markets.tightened(scene.dice, scene.rulebook))
    edition, ours = scene.dice.pick(_editions()), scene.rulebook.segments
    ways = {segment.way for segment in ours.values()}
    shared = [name for name, segment in edition.segments.items() if name in ours and segment.way in ways]
    return AdoptRulebook(scene.at, markets.cut_down(edition, shared))


@cache
def _editions() -> list[Rulebook]:
    return [load_rulebook(name) for name in built_in_rulebooks()]


def _segment(scene: Scene) -> str:
    return scene.dice.pick(sorted(scene.rulebook.segments))
