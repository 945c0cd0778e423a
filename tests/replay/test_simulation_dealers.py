"""The simulator reaches all of a dealer market, and each of its checks fails when one thing is doctored."""

from collections import Counter
from datetime import date

import pytest
from accounts import assert_caught, at, last_with, steps_in
from msgspec.structs import replace

from replay.simulation import Run
from replay.simulation.dealers import DEALER_CHECKS
from replay.simulation.dealers.deadlines import Annulments, Referrals, Settlement
from replay.simulation.dealers.entry import Lots, Rights, Thresholds
from replay.simulation.dealers.matching import MidPrices, ProposalPriority
from venue import Instrument, Market, Member, load_rulebook, price
from venue import events as e
from venue.commands import Answer, AskToCancel, Calibrate, Clock, Deal, Submit, TradeDecision
from venue.units import day_of

RULEBOOK = load_rulebook("bondspot-2021")
MONDAY = day_of(date(2026, 3, 2))
PAPER = {"par_value": price("1000"), "matures_on": MONDAY + 300, "bears_interest": False}
MARKET = Market(
    RULEBOOK,
    (Member("A", role="market_maker"), Member("B", role="market_maker"), Member("T"), Member("U")),
    (
        Instrument("BOND", "bonds", price("100"), **PAPER),
        Instrument("BILL", "bills", price("4"), **PAPER),
        Instrument("REPO", "classic-repo", underlying="BOND", **PAPER),
    ),
    seed=1,
)


def order(side, id, limit, quantity=5_000, symbol="BOND", **terms):
    return Submit(at("10:00"), id[0].upper(), id, symbol, side, quantity, price(str(limit)), **terms)


# Orders are numbered from 1 as they come.
TAKE = order("buy", "t", 102, validity="fak")
LIFT = [order("sell", "a", 100), order("sell", "b", 100), TAKE]
YIELDS = [order("sell", "a", 3, symbol="BILL"), order("sell", "b", 4, symbol="BILL")]
BILLS = [*YIELDS, order("buy", "t", 3, symbol="BILL", validity="fak")]
HIDDEN = [order("sell", "a", 100, 20_000, peak=5_000), order("sell", "b", 100), TAKE]
CALIBRATED = [Calibrate(at("09:30"), "BOND", price("2"), 50_000, price("1"), 60), *LIFT]
SPREAD = [order("buy", "a1", 99), order("sell", "a2", 101)]
MIDDLE = [*SPREAD, *(order(side, id, 100, 30_000, type="mid_price") for side, id in (("buy", "a"), ("sell", "b")))]
ODD = [order("sell", "a", 100), replace(TAKE, quantity=2_500), Answer(at("10:00:10"), "A", "BOND", True)]
TERM = {"symbol": "REPO", "deal": Deal(settles_on=MONDAY + 1, closes_on=MONDAY + 8)}
REPO = [order("sell", "a", 4, **TERM), order("buy", "t", 4, validity="fak", **TERM), Clock(at("10:10"))]
UNDOING = [*LIFT, TradeDecision(at("10:02"), "BOND", 1, "system_error")]
ASKED = [*LIFT, AskToCancel(at("10:01"), "T", "BOND", 1, "a slip")]


def event(kind, /, **changes):
    def doctor(steps):
        events = steps[last_with(steps, kind)].events
        events[:] = [replace(each, **changes) if type(each) is kind else each for each in events]

    return doctor


def command(kind, nth=-1, **changes):
    def doctor(steps):
        place = [place for place, step in enumerate(steps) if type(step.command) is kind][nth]
        steps[place] = steps[place]._replace(command=replace(steps[place].command, **changes))

    return doctor


CASES = [
    (Rights, LIFT, command(Submit, 0, member="U"), "U, a market_taker, has no right to propose"),
    (Rights, LIFT, event(e.Traded, buy_member="A"), "A may not trade with A"),
    (Rights, LIFT, event(e.Traded, sell_member="U", kind="negotiated"), "neither party"),
    (Lots, LIFT, command(Submit, 0, quantity=2_500), "2500 of BOND is no lot"),
    (Lots, LIFT, event(e.Traded, quantity=4_000), "not a multiple"),
    (Lots, MIDDLE, event(e.Traded, quantity=27_500), "no lot for a mid_price order"),
    (Thresholds, CALIBRATED, command(Submit, 0, price=price("102.01")), "price threshold"),
    (Thresholds, CALIBRATED, command(Submit, 0, quantity=52_500), "volume threshold"),
    (Thresholds, CALIBRATED, event(e.Traded, price=price("101.01")), "not suspended"),
    (ProposalPriority, LIFT, event(e.Traded, sell_number=2), "should be with proposal 1"),
    (ProposalPriority, BILLS, event(e.Traded, sell_number=1), "should be with proposal 2"),
    (ProposalPriority, LIFT, event(e.Traded, price=price("101")), "not at the proposal's price"),
    (ProposalPriority, LIFT, event(e.Traded, quantity=2_500), "all that is disclosed"),
    (ProposalPriority, HIDDEN, event(e.Booked, priority=1), "does not go to the back"),
    (ProposalPriority, SPREAD, command(Submit, member="B", price=price("99")), "1 and 2 cross"),
    (ProposalPriority, ODD, event(e.Referred, to="B"), "author of the best"),
    (MidPrices, MIDDLE, event(e.Traded, price=price("100.01")), "not at the mean"),
    (MidPrices, MIDDLE, command(Submit, price=price("100.01")), "beyond an order's limit"),
    (MidPrices, MIDDLE, command(Submit, at=at("09:29")), "outside the hours"),
    (Referrals, ODD, command(Answer, accept=False), "A has not agreed"),
    (Referrals, REPO, event(e.Referred, until=at("10:06")), "not given 300 seconds"),
    (Referrals, LIFT, event(e.Traded, kind="negotiated"), "nobody was asked"),
    (Settlement, LIFT, event(e.Traded, settles_on=MONDAY + 1), r"settles on T\+1"),
    (Settlement, REPO, event(e.Traded, settles_on=MONDAY + 3), r"opens on T\+3"),
    (Settlement, REPO, event(e.Traded, closing=e.ClosingLeg(MONDAY + 367, 365)), "too long"),
    (Annulments, UNDOING, event(e.TradesCancelled, reason="both_parties_asked"), "too few have asked"),
    (Annulments, UNDOING, event(e.TradesCancelled, reason="major_incident"), "no incident"),
    (Annulments, UNDOING, event(e.TradesCancelled, last_price=price("100")), "trades that remain"),
    (Annulments, ASKED, command(AskToCancel, member="B"), "B is no party"),
    (Annulments, ASKED, command(AskToCancel, at=at("17:16")), "too late"),
]


@pytest.mark.parametrize(
    ("check", "commands", "doctor", "words"), CASES, ids=[f"{c[0].__name__}: {c[3]}" for c in CASES]
)
def test_a_doctored_account_fails_its_check(check, commands, doctor, words):
    assert_caught(check, steps_in(MARKET, commands), doctor, words)


def test_every_check_is_shown_to_fail():
    assert {case[0] for case in CASES} == set(DEALER_CHECKS)


def test_the_rare_mechanisms_are_reached():
    """A change to a generator deals every seed anew, so this plays on until it has seen them."""
    wanted = {
        "circuit breaker",
        "disclosed part topped up",
        "mid-price trade",
        "repo concluded by silence",
    }
    reached = Counter()
    for seed in range(2, 60):
        outcome = Run(RULEBOOK, seed).play(300)
        assert outcome.failure is None, f"seed {seed}: {outcome.failure.detail}"
        reached.update(name for _, name in outcome.reached)
        if wanted <= reached.keys():
            break
    assert wanted - reached.keys() == set()
