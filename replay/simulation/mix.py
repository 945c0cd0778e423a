"""Which command comes next. To add a kind of command, write its generator and give it a row in `KINDS`.

Each seed leaves some kinds out and overdoes others (swarm testing). An even mix would never let a book grow
without cancels, or a halt run with no chairman.
"""

from collections.abc import Callable
from typing import Final, NamedTuple, get_args

from replay.demo.dice import Dice
from replay.simulation import members, operator
from replay.simulation.scene import Habits, Scene
from replay.simulation.spoiling import spoil
from venue.commands import Command, ExtendCalendar, SetUp, Timer
from venue.state import VenueState
from venue.terms import OrderType, Validity
from venue.units import MINUTE_NS

# Only the sequencer issues these, so the simulator's own are all out of place.
STRAYS: Final = (SetUp, ExtendCalendar, Timer)


class Kind(NamedTuple):
    generate: Callable[[Scene], Command]
    weight: int
    cue: Callable[[Scene], object] = lambda _: False  # the situation that calls for it
    cued_weight: int = 0


def _has_request(scene: Scene) -> bool:
    return scene.listing.tape.request is not None


def _has_just_traded(scene: Scene) -> bool:
    return any(scene.at - entry.at < 10 * MINUTE_NS for entry in scene.listing.tape.recent[-1:])


KINDS: Final = (
    Kind(members.submit, 600),
    Kind(members.modify, 120),
    Kind(members.cancel, 50, lambda scene: scene.is_crowded, 2_000),
    Kind(members.request_cancellation, 5, _has_just_traded, 60),
    Kind(members.consent, 1, _has_request, 400),
    Kind(members.withdraw_cancellation, 1, _has_request, 15),
    Kind(operator.change_phase, 10, operator.is_held_up, 120),
    Kind(operator.change_collars, 6),
    Kind(operator.decide_halt, 3, operator.awaits_halt_decision, 150),
    Kind(operator.extend_consent, 1, _has_request, 70),
    Kind(operator.decide_cancellation, 1, _has_request, 80),
    Kind(operator.clock, 5),
    Kind(operator.second_set_up, 1),
    Kind(operator.calendar_with_a_gap, 1),
    Kind(operator.timer_that_is_not_due, 1),
)


class Mix:
    """A `busy` one is nearly all orders that trade, for what only a long day of trading brings about."""

    def __init__(self, dice: Dice, busy: bool) -> None:
        self._dice = dice
        self._habits = _busy_habits() if busy else _draw_habits(dice)
        self._spoiled_percent = 0 if busy else dice.pick((0, 3, 10, 30))
        self._kinds = [_swarmed(dice, kind, busy) for kind in KINDS]

    def next_command(self, state: VenueState, at: int) -> Command:
        dice = self._dice
        scene = Scene(dice, self._habits, state, dice.pick(state.listings), at)
        command = self._next_kind(scene).generate(scene)
        while not isinstance(command, STRAYS) and dice.chance(self._spoiled_percent):
            command = spoil(scene, command)
        return command

    def _next_kind(self, scene: Scene) -> Kind:
        weights = [kind.weight + kind.cued_weight * bool(kind.cue(scene)) for kind in self._kinds]
        draw = self._dice.between(1, sum(weights))
        for kind, weight in zip(self._kinds, weights, strict=True):
            draw -= weight
            if draw <= 0:
                return kind
        raise AssertionError("the draw is at most the sum of the weights")


def _swarmed(dice: Dice, kind: Kind, busy: bool) -> Kind:
    if kind.generate is members.submit:
        return kind
    if busy:
        return kind._replace(
            weight=kind.weight // 12, cued_weight=kind.cued_weight // (1 if kind.generate is members.cancel else 4)
        )
    return kind._replace(
        weight=kind.weight * dice.pick((0, 1, 1, 1, 5)), cued_weight=kind.cued_weight * dice.pick((1, 8, 8, 24)) // 8
    )


def _draw_habits(dice: Dice) -> Habits:
    return Habits(
        max_orders=dice.pick((3, 8, 16, 30)),
        spread_ticks=dice.pick((1, 3, 10, 50)),
        wild_percent=dice.pick((0, 3, 15, 50)),
        eager_percent=dice.pick((15, 40, 70)),
        max_lots=dice.pick((0, 3, 20)),
        ids=dice.pick((20, 999, 999)),
        shunned=frozenset(word for word in (*get_args(OrderType), "iceberg", *get_args(Validity)) if dice.chance(25)),
    )


def _busy_habits() -> Habits:
    """Limit orders and icebergs, all at one price, so that an order makes several trades."""
    shunned = frozenset(("market", "market_to_limit", "stop_loss", "stop_limit", "vfa", "gtt", "fok"))
    return Habits(16, spread_ticks=0, wild_percent=0, eager_percent=50, max_lots=3, ids=999, shunned=shunned)
