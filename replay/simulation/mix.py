"""Which command comes next.

Each seed leaves some kinds out and overdoes others (swarm testing). An even mix would never let a book grow
without cancels, or a halt run with no chairman.
"""

from bisect import bisect_left
from collections import Counter
from itertools import accumulate
from typing import Final, get_args

from replay.demo.dice import Dice
from replay.simulation.kinds import COMMON_KINDS, Kind
from replay.simulation.scene import Habits, Scene
from replay.simulation.spoiling import spoil
from replay.simulation.ways import WAYS
from venue.commands import Command, ExtendCalendar, SetUp, Timer
from venue.state import VenueState
from venue.terms import OrderType, Validity

# Only the sequencer issues these, so the simulator's own are all out of place.
STRAYS: Final = (SetUp, ExtendCalendar, Timer)

_URGE: Final = 5
_URGED_TIMES: Final = 2


class Mix:
    """A `busy` one is nearly all orders that trade, for what only a long day of trading brings about."""

    def __init__(self, dice: Dice, busy: bool) -> None:
        self._dice = dice
        self._habits = _busy_habits() if busy else _draw_habits(dice)
        self._spoiled_percent = 0 if busy else dice.pick((0, 3, 10, 30))
        self._busy = busy
        self._sent: Counter[object] = Counter()  # by generator, when the situation called for it
        self._kinds: dict[str, list[Kind]] = {}  # by way, drawn on first use, so that a new way deals no seed anew

    def next_command(self, state: VenueState, at: int) -> Command:
        dice = self._dice
        trading = [listing for listing in state.listings if listing.session.is_open]
        scene = Scene(
            dice, self._habits, state, dice.pick(trading if trading and dice.chance(90) else state.listings), at
        )
        command = self._next_kind(scene).generate(scene)
        while not isinstance(command, STRAYS) and dice.chance(self._spoiled_percent):
            command = spoil(scene, command)
        return command

    def _next_kind(self, scene: Scene) -> Kind:
        way = scene.segment.way
        if way not in self._kinds:
            self._kinds[way] = [_swarmed(self._dice, kind, self._busy) for kind in (*WAYS[way].kinds, *COMMON_KINDS)]
        kinds = self._kinds[way]
        cued = [kind.cued_weight if kind.cued_weight and kind.cue(scene) else 0 for kind in kinds]
        weights = (kind.weight + (extra and self._urged(kind, extra)) for kind, extra in zip(kinds, cued, strict=True))
        totals = list(accumulate(weights))
        drawn = bisect_left(totals, self._dice.between(1, totals[-1]))
        self._sent[kinds[drawn].generate] += bool(cued[drawn])
        return kinds[drawn]

    def _urged(self, kind: Kind, cued_weight: int) -> int:
        """So that even a short run answers each situation that it meets."""
        return cued_weight * _URGE if self._sent[kind.generate] < _URGED_TIMES else cued_weight


def _swarmed(dice: Dice, kind: Kind, busy: bool) -> Kind:
    if kind.staple:
        return kind
    if busy:
        return kind._replace(weight=kind.weight // 30, cued_weight=kind.cued_weight // 12)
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
    shunned = frozenset(("market", "market_to_limit", "stop_loss", "stop_limit", "peg", "vfa", "vfc", "gtt", "fok"))
    return Habits(16, spread_ticks=0, wild_percent=0, eager_percent=50, max_lots=3, ids=999, shunned=shunned)
