"""Which command comes next. To add a kind of command, write its generator and give it a row in `KINDS`.

Each seed leaves some kinds out and overdoes others (swarm testing). An even mix would never let a book grow
without cancels, or a halt run with no chairman.
"""

from collections.abc import Callable
from typing import Final, NamedTuple, get_args

from replay.demo.dice import Dice
from replay.simulation import administration, cues, members, negotiations, notices, operator
from replay.simulation.scene import Habits, Scene
from replay.simulation.spoiling import spoil
from venue.commands import Command, ExtendCalendar, SetUp, Timer
from venue.state import VenueState
from venue.terms import OrderType, Validity

# Only the sequencer issues these, so the simulator's own are all out of place.
STRAYS: Final = (SetUp, ExtendCalendar, Timer)


class Kind(NamedTuple):
    generate: Callable[[Scene], Command]
    weight: int
    cue: Callable[[Scene], object] = lambda _: False  # the situation that calls for it
    cued_weight: int = 0


KINDS: Final = (
    Kind(members.submit, 1_200),
    Kind(members.confirm_remainder, 0, cues.order_held, 300),
    Kind(members.modify, 240),
    Kind(members.cancel, 100, cues.crowded, 4_000),
    Kind(members.cross, 1, lambda scene: scene.segment.crosses, 20),
    Kind(members.quote, 2),
    Kind(members.request_cancellation, 5, cues.just_traded, 120),
    Kind(members.consent, 1, cues.request, 800),
    Kind(members.withdraw_cancellation, 1, cues.request, 30),
    Kind(members.object_to_trade, 1, cues.just_traded, 15),
    Kind(negotiations.propose_block, 1, lambda scene: scene.segment.blocks, 25),
    Kind(negotiations.agree_to_deal, 1, cues.deal_waits, 200),
    Kind(negotiations.decide_block, 1, cues.deal_waits, 40),
    Kind(negotiations.indicate, 1, cues.indications_offered, 15),
    Kind(negotiations.answer_indication, 0, lambda scene: scene.listing.deals.indications, 20),
    Kind(negotiations.withdraw_indication, 1, lambda scene: scene.listing.deals.indications, 10),
    Kind(negotiations.request_correction, 1, cues.block_to_correct, 200),
    Kind(negotiations.decide_correction, 1, cues.correction, 200),
    Kind(negotiations.enter_correction, 0, cues.correction, 100),
    Kind(negotiations.request_quote, 1, lambda scene: scene.segment.quote_requests, 6),
    Kind(negotiations.announce_offer, 1, lambda scene: scene.segment.offers, 10),
    Kind(negotiations.schedule_offer, 1, cues.offer_unscheduled, 100),
    Kind(negotiations.decide_offer, 1, lambda scene: scene.listing.session.offer, 2),
    Kind(negotiations.tender, 1, cues.offer_open, 300),
    Kind(operator.change_phase, 20, cues.held_up, 240),
    Kind(operator.change_collars, 12),
    Kind(operator.widen_order_limits, 2),
    Kind(operator.decide_halt, 4, cues.halt_awaits_decision, 400),
    Kind(operator.extend_consent, 1, cues.request, 140),
    Kind(operator.decide_cancellation, 1, cues.request, 160),
    Kind(operator.decide_objection, 1, lambda scene: scene.listing.tape.objections, 30),
    Kind(operator.void_orders, 2),
    Kind(operator.invalidate, 1, cues.just_traded, 10),
    Kind(administration.suspend_member, 3),
    Kind(administration.reinstate_member, 1, lambda scene: scene.state.decisions.bans, 80),
    Kind(administration.admit_member, 2, cues.member_removed, 40),
    Kind(administration.remove_member, 1),
    Kind(administration.list_instrument, 1),
    Kind(administration.change_instrument, 4),
    Kind(administration.change_schedule, 2),
    Kind(administration.change_trading_day, 2),
    Kind(administration.adopt_rulebook, 2),
    Kind(notices.reference_price, 1, lambda scene: scene.segment.reference != "last_close", 8),
    Kind(notices.interest_table, 1, lambda scene: scene.segment.valuation == "par", 10),
    Kind(notices.exchange_rate, 1),
    Kind(notices.corporate_action, 1, lambda scene: scene.rulebook.corporate_actions, 6),
    Kind(notices.issue_price, 1, lambda scene: scene.state.decisions.actions, 4),
    Kind(notices.designate, 2),
    Kind(operator.clock, 10),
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
        trading = [listing for listing in state.listings if listing.session.is_open]
        scene = Scene(
            dice, self._habits, state, dice.pick(trading if trading and dice.chance(90) else state.listings), at
        )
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
