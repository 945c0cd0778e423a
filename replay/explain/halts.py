"""Why trading halted, for how long, and where the collars went (GlobalConnect § 62, GPW Division IV § 59, § 63)."""

from collections.abc import Iterator

from replay.explain.auctions import explain_call
from replay.explain.explanation import Explanation, Fact, money, plain_number
from replay.explain.scene import Scene
from venue.collars import beyond
from venue.events import CollarsSet, DynamicCollarsSet, PhaseChanged
from venue.rulebooks.limits import Bands
from venue.state import Collars
from venue.units import ONE, SECOND_NS

_ADDITIONAL = {
    "basic_halting_omitted": "additional_halting",
    "basic_dynamic_halting_omitted": "additional_dynamic_halting",
}


def explain_halt(scene: Scene, halt: PhaseChanged) -> Explanation:
    facts, limits = collars_facts(scene), scene.rules.limits
    if halt.price is None:
        return Explanation([*facts, _length(scene, halt)])
    if not limits.breach(halt.price):
        return Explanation(facts, doubt=f"{money(halt.price)} lies within the recorded collars")
    is_static = bool(beyond(limits.collars, halt.price))
    collars = limits.collars if is_static else limits.dynamic
    above = beyond(collars, halt.price) > 0
    collar = (collars.upper if above else collars.lower) or 0
    what = "the next trade would have been at" if scene.rules.matches else "the call's price is"
    where = f"{'above the upper' if above else 'below the lower'}{' dynamic' * (not is_static)} collar"
    facts += [
        Fact("price", f"{what} {money(halt.price)}, {money(abs(halt.price - collar))} {where}"),
        _length(scene, halt),
    ]
    moves, doubt = _shift(scene, collar) if is_static else (list(_widening(scene)), None)
    if scene.rules.matches or scene.rules.orders.stops_in_calls:  # stops that have a part in that price do not show
        return Explanation(facts + moves, doubt=doubt)
    call = explain_call(scene, halt.price, None)
    steps = [fact for fact in call.facts if fact.about != "reference"]
    return Explanation(facts + moves + steps, call.rows, doubt or call.doubt)


def collars_facts(scene: Scene) -> list[Fact]:
    limits, segment = scene.rules.limits, scene.rules.segment
    static = segment.collars, segment.opening_collars, segment.halting.opening_collars
    facts = [Fact("collars", span(scene, limits.collars, *static))]
    if limits.dynamic.lower is not None:
        facts.append(Fact("dynamic collars", span(scene, limits.dynamic, segment.dynamic_collars)))
    return facts


def span(scene: Scene, collars: Collars, *rules: Bands, factor: int = ONE) -> str:
    """A range of prices, with the width that gives it if one of these rules does."""
    reference, ends = collars.reference, f"{money(collars.lower)} to {money(collars.upper)}"
    if collars.lower is None and collars.upper is None:
        return f"none; the reference price is {money(reference)}"
    if scene.rules.segment.market_making is not None:
        return f"{ends}: the market maker's limits; the reference level is {money(reference)}"
    for bands in rules:
        if reference is not None and bands and scene.rules.limits.within(reference, bands, factor) == collars:
            band = [band for band in bands if band.start <= reference][-1]
            width = money(band.amount) if band.percent is None else f"{plain_number(band.percent)}%"
            width += "" if band.percent_below is None else f" above and {plain_number(band.percent_below)}% below,"
            width += "" if factor == ONE else f" × {plain_number(factor)}"
            return f"{ends}: {width} around the reference price {money(reference)}"
    return f"{ends}, changed for the time being; the reference price is {money(reference)}"


def _length(scene: Scene, halt: PhaseChanged) -> Fact:
    if halt.until is not None:
        return Fact("lasts", f"{(halt.until - scene.command.at) // SECOND_NS:,} s, until {scene.time(halt.until)}")
    if halt.reason not in _ADDITIONAL:
        return Fact("lasts", "until a decision ends it")
    segment = scene.rules.segment
    most = (segment.dynamic_halting if "dynamic" in halt.reason else segment.halting).max_net_changes
    why = f"today's halts have moved the collars one way {most} times net, which is the most allowed"
    if any(move.reason == _ADDITIONAL[halt.reason] for move in scene.moves_today):
        why = "an earlier halt today went on to additional halting"
    return Fact("lasts", f"until a decision ends it, as {why}")


def _shift(scene: Scene, collar: int) -> tuple[list[Fact], str | None]:
    """§ 62(8)."""
    moves = (event for event in scene.later if isinstance(event, CollarsSet) and event.reason == "reference_shifted")
    shifted = next(moves, None)
    if shifted is None:
        return [], None
    limits, rules = scene.rules.limits, scene.rules.segment.halting
    reference = limits.reference or 0
    indicator = rules.opening_shift if scene.before_opening else rules.shift
    exact = reference * ONE + (collar - reference) * indicator
    result = limits.rounded(exact, ONE)
    arithmetic = f"{money(reference)} + ({money(collar)} - {money(reference)}) × {plain_number(indicator)}"
    rounding = "" if exact == result * ONE else f", on the tick {money(result)}"
    facts = [
        Fact("new reference", f"{arithmetic} = {money(exact // ONE)}{rounding} ({shifted.rule})"),
        Fact("new collars", f"{money(shifted.lower_collar)} to {money(shifted.upper_collar)}"),
    ]
    recorded = shifted.reference_price
    return facts, None if result == recorded else f"the shift gives {money(result)}, but {money(recorded)} was recorded"


def _widening(scene: Scene) -> Iterator[Fact]:
    """GPW Division IV § 63(7)."""
    segment = scene.rules.segment
    factor = segment.dynamic_halting.opening_extension if scene.before_opening else segment.dynamic_halting.extension
    for event in [event for event in scene.later if isinstance(event, DynamicCollarsSet)][:1]:
        collars = Collars(event.reference_price, event.lower_collar, event.upper_collar)
        basic = getattr(scene.event, "until", None) is not None
        yield Fact("widened to", span(scene, collars, segment.dynamic_collars, factor=factor if basic else ONE))
