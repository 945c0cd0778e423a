"""Each check of the market-maker system passes a true account, and fails when one thing in it is doctored."""

import pytest
from accounts import at, steps_in
from msgspec.structs import replace

from replay.simulation.audit import Audit, Violation
from replay.simulation.checks import ORDER_BOOK_CHECKS
from replay.simulation.checks.marketmaker import MARKET_MAKER_CHECKS, Disclosure, QuotedStops, Requests, Spread
from venue import Instrument, Market, Member, load_rulebook, price
from venue import events as e
from venue.commands import Clock, Modify, Quote, Submit

MARKET = Market(
    load_rulebook("gpw-wats"),
    (Member("A"), Member("M")),
    (Instrument("TURB", "structured", price("5"), market_makers=("M",)),),
    seed=1,
)


def quote(time, bid, ask):
    return Quote(at(time), "M", "TURB", "bid", "ask", price(bid), 100, price(ask), 100)


def order(id, side, limit, **terms):
    return Submit(at("10:00"), "A", id, "TURB", side, 10, price(limit), **terms)


# The quote is orders 1 and 2, and the rest are numbered as they come.
OPEN = quote("09:00", "4", "6")
TWO_WAIT = [OPEN, order("a", "buy", "6"), order("b", "buy", "6"), Clock(at("10:01"))]
INSIDE = [OPEN, order("a", "sell", "5"), order("b", "sell", "5"), order("c", "buy", "5")]
STOP = [OPEN, order("s", "buy", "7", type="stop_limit", stop_price=price("7")), quote("10:01", "6", "7")]
GROWN = [OPEN, order("a", "buy", "5"), Modify(at("10:01"), "A", "a", quantity=11)]


def changed(kind, **changes):
    return lambda events: [replace(each, **changes) if type(each) is kind else each for each in events]


def without(*kinds):
    return lambda events: [each for each in events if type(each) not in kinds]


def trades_reversed(events):
    trades = [each for each in events if type(each) is e.Traded]
    return [trades.pop() if type(each) is e.Traded else each for each in events]


CASES = [
    (Spread, TWO_WAIT, changed(e.Traded, price=price("6.01")), "not within the market maker's orders"),
    (Spread, STOP, without(e.Expired), "has 2 orders"),
    (Requests, TWO_WAIT, changed(e.ExecutionRequested, until=at("10:00:03")), "another time"),
    (Requests, TWO_WAIT, without(e.ExecutionRequestEnded), "does not wait"),
    (Requests, TWO_WAIT, without(e.ExecutionRequested), "awaits disclosure"),
    (QuotedStops, STOP, without(e.Triggered), "still waits"),
    (QuotedStops, STOP, lambda events: sorted(events, key=lambda each: type(each) is not e.Triggered), "too early"),
    (Disclosure, TWO_WAIT, trades_reversed, "order 4 is let in ahead of order 3"),
    (Disclosure, INSIDE, changed(e.Traded, sell_number=4), "not first in its queue"),
    (Disclosure, INSIDE, changed(e.Traded, quantity=9), "another size"),
    (Disclosure, GROWN, changed(e.Modified, priority_kept=True), "keeps its place"),
]


@pytest.mark.parametrize(("check", "commands", "doctor", "words"), CASES, ids=[case[3] for case in CASES])
def test_a_doctored_account_fails_its_check(check, commands, doctor, words):
    steps, true, doctored = steps_in(MARKET, commands), Audit(), Audit([check])
    for step in steps:
        true.take(step)
    with pytest.raises(Violation, match=words):
        for step in steps:
            doctored.take(step._replace(events=doctor(step.events)))


def test_every_check_is_shown_to_fail():
    assert {case[0] for case in CASES} == set(MARKET_MAKER_CHECKS) - set(ORDER_BOOK_CHECKS)
