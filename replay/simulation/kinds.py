"""The kinds of command that any instrument gets, and those that an order book gets besides."""

from collections.abc import Callable
from typing import Final, NamedTuple

from replay.simulation import administration, cues, members, negotiations, notices, operator
from replay.simulation.scene import Scene
from venue.commands import Command


class Kind(NamedTuple):
    generate: Callable[[Scene], Command]
    weight: int
    cue: Callable[[Scene], object] = lambda _: False  # the situation that calls for it
    cued_weight: int = 0
    staple: bool = False  # no seed leaves it out or overdoes it


COMMON_KINDS: Final = (
    Kind(operator.change_phase, 20, cues.held_up, 240),
    Kind(operator.void_orders, 2),
    Kind(administration.suspend_member, 3),
    Kind(administration.reinstate_member, 1, lambda scene: scene.state.decisions.bans, 80),
    Kind(administration.admit_member, 2, cues.member_removed, 40),
    Kind(administration.remove_member, 1, lambda scene: len(scene.state.market.members) > 4, 1),
    Kind(administration.list_instrument, 1),
    Kind(administration.change_instrument, 4),
    Kind(administration.change_schedule, 2),
    Kind(administration.change_trading_day, 2),
    Kind(administration.adopt_rulebook, 2),
    Kind(notices.interest_table, 1, lambda scene: scene.segment.valuation == "par", 10),
    Kind(notices.exchange_rate, 1, lambda scene: scene.listing.instrument.currency, 4),
    Kind(notices.declare_conditions, 1),
    Kind(operator.clock, 10),
    Kind(operator.second_set_up, 1),
    Kind(operator.calendar_with_a_gap, 1),
    Kind(operator.timer_that_is_not_due, 1),
)

ORDER_BOOK_KINDS: Final = (
    Kind(members.submit, 1_200, staple=True),
    Kind(members.confirm_remainder, 0, cues.order_held, 300),
    Kind(members.modify, 30, cues.has_orders, 210),
    Kind(members.cancel, 60, cues.crowded, 4_000),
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
    Kind(negotiations.request_quote, 1, lambda scene: scene.segment.quote_requests, 8),
    Kind(negotiations.announce_offer, 1, lambda scene: scene.segment.offers, 10),
    Kind(negotiations.schedule_offer, 1, cues.offer_unscheduled, 100),
    Kind(negotiations.decide_offer, 1, lambda scene: scene.listing.session.offer, 3),
    Kind(negotiations.tender, 1, cues.offer_open, 300),
    Kind(operator.suspend_underlying, 0, cues.has_contracts, 6),
    Kind(operator.change_collars, 12, lambda scene: scene.listing.phase == "trading_at_last", 30),
    Kind(operator.widen_order_limits, 2),
    Kind(operator.decide_halt, 4, cues.halt_awaits_decision, 400),
    Kind(operator.extend_consent, 1, cues.request, 140),
    Kind(operator.decide_cancellation, 1, cues.request, 160),
    Kind(operator.decide_objection, 1, lambda scene: scene.listing.tape.objections, 30),
    Kind(operator.invalidate, 1, cues.just_traded, 10),
    Kind(notices.reference_price, 1, lambda scene: scene.segment.reference != "last_close", 8),
    Kind(notices.corporate_action, 1, lambda scene: scene.rulebook.corporate_actions, 6),
    Kind(notices.corporate_action, 0, cues.has_contracts, 8),
    Kind(notices.issue_price, 1, lambda scene: scene.state.decisions.actions, 4),
    Kind(notices.designate, 1, lambda scene: scene.rulebook.corporate_actions, 2),
)
