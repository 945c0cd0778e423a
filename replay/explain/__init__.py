"""Why the venue did what it did, worked out again from the recorded events and not by running the engine."""

from replay.explain.auctions import explain_call
from replay.explain.explanation import Explanation, Fact
from replay.explain.halts import collars_facts, explain_halt
from replay.explain.queues import explain_trade
from replay.explain.scene import Scene
from replay.explain.selection import Chosen, Selector, choose
from replay.explain.verdicts import explain_verdict
from replay.projections.words import describe_command, describe_event
from replay.reader import Replay
from replay.rerun.changes import without_origin
from venue.events import (
    CancellationDropped,
    CollarsSet,
    Expired,
    Held,
    Indicated,
    PhaseChanged,
    Rejected,
    Traded,
    Uncrossed,
)
from venue.state import Collars

__all__ = ["Chosen", "Explanation", "Fact", "Selector", "choose", "explain"]


def explain(journal: Replay, chosen: Chosen) -> Explanation:
    scene = Scene(journal, chosen)
    calendar, at = scene.calendar, scene.command.at
    when = f" at {calendar.time_text(at)[:10]} {scene.time(at)}" if at else ""
    command = scene.command if isinstance(chosen.event, Rejected) else without_origin(scene.command)
    heading = [
        Fact("record", f"{chosen.record.sequence}{when}: {describe_command(command, calendar)}"),
        Fact("event", describe_event(chosen.event, calendar, scene.name)),
    ]
    explanation = _particulars(scene)
    return explanation._replace(facts=heading + explanation.facts)


def _particulars(scene: Scene) -> Explanation:
    match scene.event:
        case Uncrossed(price=price, quantity=volume) | Indicated(top=price, tov=volume):
            return explain_call(scene, price, volume)
        case PhaseChanged(phase="halted" | "withheld") as halt:
            return explain_halt(scene, halt)
        case Traded() as trade:
            return explain_trade(scene, trade)
        case Rejected() | Expired() | Held() | CancellationDropped() as verdict:
            return explain_verdict(scene, verdict.reason)
        case CollarsSet(reference_price=reference, lower_collar=lower, upper_collar=upper):
            scene.rules.take(Collars(reference, lower, upper), Collars())
            return Explanation(collars_facts(scene))
    return Explanation([])  # its own words say all that there is
