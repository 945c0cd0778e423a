"""Each check passes a true account of a few commands, and fails when one thing in it is doctored."""

import pytest
from accounts import assert_caught, at, audit, last_with, steps_in
from msgspec.structs import replace

from replay.simulation.audit import Violation
from replay.simulation.checks import GENERAL_CHECKS, ORDER_BOOK_CHECKS, Step
from replay.simulation.checks.conditions import Contracts, Deals, Minimums, Pegs, SelfTrades, Standing
from replay.simulation.checks.prices import Auctions, DynamicCollars, Stops, TradePrices, TradingPhases, Uncrossing
from replay.simulation.checks.priority import Priority
from replay.simulation.checks.quantities import Cancellations, Conservation, Immediacy
from replay.simulation.checks.records import Agreement, Rejections, Storage, Wording
from replay.simulation.checks.times import Timekeeping, Validities
from replay.simulation.checks.twins import Compaction, Restoration
from venue import Instrument, Market, Member, Venue, load_rulebook, price
from venue import events as e
from venue.codec import decoder, encode
from venue.commands import (
    Cancel,
    CancellationDecision,
    ChangePhase,
    Clock,
    Deal,
    Modify,
    RemoveMember,
    RequestCancellation,
    Submit,
    SuspendMember,
    Timer,
)
from venue.snapshot import decode_state
from venue.state import VenueState

MARKET = Market(
    load_rulebook("globalconnect-wats"),
    (Member("A"), Member("B")),
    (Instrument("ACME", reference_price=price("100"), tick=price("1")),),
    seed=1,
)


def order(side, id, quantity, limit, time="10:00", **terms):
    member = "A" if side == "buy" else "B"
    return Submit(at(time), member, id, "ACME", side, quantity, limit and price(str(limit)), **terms)


def under(name, segment="shares"):
    """Put first in a list of commands, for another market than the usual one."""
    instruments = (replace(MARKET.instruments[0], segment=segment),)
    return replace(MARKET, rulebook=load_rulebook(name), instruments=instruments)


def steps_of(commands):
    market, *commands = commands if isinstance(commands[0], Market) else (MARKET, *commands)
    return steps_in(market, commands)


# Orders are numbered from 1 as they come. The collars are 80 and 120.
SPREAD = [order("buy", "b", 10, 99), order("sell", "s", 10, 101)]
QUEUE = [order("sell", "first", 10, 101), order("sell", "second", 10, 101), order("sell", "dear", 10, 102)]
LIFT = [*QUEUE, order("buy", "b", 5, 102)]
ICEBERGS = [order("sell", "i", 900, 101, peak=10), order("sell", "j", 900, 101, peak=10)]
DIG = [*ICEBERGS, order("buy", "b", 50, 101)]
CALL = [order("buy", "b", 10, 101, "08:40"), order("buy", "c", 10, 101, "08:40"), order("sell", "s", 10, 99, "08:40")]
OPENING = [*CALL, Clock(at("09:10"))]
STOP = [order("buy", "stop", 5, 102, type="stop_limit", stop_price=price("101")), order("sell", "s", 5, 101)]
TRIGGER = [*STOP, order("buy", "b", 5, 101)]
KILL = [*QUEUE, order("buy", "b", 21, 101, validity="fok")]
REFUSAL = [*SPREAD, order("buy", "odd", 10, "99.5")]
SHRINK = [*QUEUE, Modify(at("10:00"), "B", "first", quantity=4)]
GROW = [*QUEUE, Modify(at("10:00"), "B", "first", quantity=40)]
WITHDRAWAL = [*SPREAD, Cancel(at("10:00"), "A", "b")]
TIMED = [order("buy", "b", 10, 99, validity="gtt", expires_at=at("11:00")), Clock(at("12:00"))]
NIGHT = [order("buy", "day", 10, 99), order("buy", "long", 10, 98, validity="gtc"), Clock(at("08:00", day=3))]
ERROR = [
    order("sell", "s", 10, 100),
    order("buy", "b", 10, 100),
    order("sell", "t", 10, 115),
    order("buy", "x", 10, 115),
]
REQUEST = [*ERROR, RequestCancellation(at("10:01"), "A", "x")]
UNDOING = [*REQUEST, CancellationDecision(at("10:02"), "ACME", "cancel", "board")]
PEGGED = [under("globalconnect-2025"), *SPREAD, order("buy", "peg", 5, None, type="peg")]
MINIMUM = [under("globalconnect-2025"), *QUEUE, order("buy", "b", 30, 101, min_quantity=20)]
SWEEP = [under("gpw-wats"), *QUEUE, order("buy", "b", 30, 102)]
AT_LAST = [
    under("gpw-wats"),
    *(order(side, side, 10, 100, "16:55") for side in ("buy", "sell")),
    order("buy", "b", 10, 101, "17:02"),
    order("sell", "s", 10, 99, "17:02"),
]
OWN = [*QUEUE, replace(order("buy", "b", 5, 101), member="B")]
OWN_IN_CALL = [
    replace(order("buy", "b", 5, 101, "08:40", self_trade_prevention="cancel_both"), member="B"),
    order("sell", "s", 5, 101, "08:40"),
    Clock(at("09:10")),
]
BLOCK = [
    under("gpw-wats"),
    order("buy", "b", 10_000, 100, type="block", deal=Deal("B")),
    order("sell", "s", 10_000, 100, type="block", deal=Deal("A")),
]
BAN = [SuspendMember(at("09:59"), "A"), order("sell", "s", 10, 101)]
FUTURE = Instrument("FUT", "stock-futures", price("100"), multiplier=price("100"), underlying="ACME")
FUTURES = [
    replace(under("gpw-wats"), instruments=(*MARKET.instruments, FUTURE)),
    ChangePhase(at("10:00"), "ACME", "suspended"),
]
REMOVAL = [*SPREAD, RemoveMember(at("10:00"), "A")]


# A doctor changes one step: the last that has an event of its kind, or else the very last.


def event(kind, nth=0, **changes):
    def doctor(steps):
        events = steps[last_with(steps, kind)].events
        index = [index for index, each in enumerate(events) if type(each) is kind][nth]
        events[index] = replace(events[index], **changes)

    return doctor


def events(kind, change):
    def doctor(steps):
        found = steps[last_with(steps, kind)].events
        found[:] = change(found)

    return doctor


def without(kind):
    return events(kind, lambda found: [each for each in found if type(each) is not kind])


def command(index, **changes):
    def doctor(steps):
        place = [place for place, step in enumerate(steps) if type(step.command) in (Submit, Modify)][index]
        steps[place] = steps[place]._replace(command=replace(steps[place].command, **changes))

    return doctor


def state(part, kind=None, **changes):
    def doctor(steps):
        found = part(steps[last_with(steps, kind)])
        for name, value in changes.items():
            setattr(found, name, value(getattr(found, name)) if callable(value) else value)

    return doctor


def machine(step):
    return step.after


def listing(step):
    return step.after.listings[0]


def held(number):
    return lambda step: next(order for order in listing(step).orders if order.number == number)


def other_snapshot(steps):
    steps[-1] = steps[-1]._replace(snapshot=steps[-2].snapshot)


def endless_timers(steps):
    for _ in range(2_000):
        before = steps[-1].after
        after = replace(before, sequence=before.sequence + 1)
        steps.append(Step(Timer(before.now), [], before, after, b""))


def overstaying(steps):
    step = steps[last_with(steps, e.Expired)]
    step.events.clear()
    listing(steps[-1]).orders = step.before.listings[0].orders


def collars_move_early(found):
    moved = next(each for each in found if type(each) is e.DynamicCollarsSet)
    return [*found[:2], moved, *found[2:]]


EARLY_END = e.Expired(2, 10, "date_reached", "")
SECOND = {"sell_number": 2, "sell_order": "second"}

CASES = [
    (Uncrossing, SPREAD, state(held(1), book_price=price("101")), "bid at 101.00 and offered at 101.00"),
    (Uncrossing, SPREAD, state(held(1), book_price=None), "no limit rests"),
    (Conservation, LIFT, event(e.Traded, quantity=4), "leave 6 of order 1, and the machine holds 5"),
    (Conservation, LIFT, event(e.Traded, quantity=6), "takes 6 of order 4's 5"),
    (Conservation, WITHDRAWAL, event(e.Cancelled, quantity=9), "ends with 9 of its 10"),
    (Conservation, WITHDRAWAL, without(e.Cancelled), "leave 10 of order 1, and the machine holds 0"),
    (Conservation, SHRINK, event(e.Modified, remaining=5), "modified to 5, not 4"),
    (Conservation, ICEBERGS, state(held(1), shown=11), "shows 11 of its 900"),
    (TradePrices, LIFT, event(e.Traded, price=price("100")), "beyond the limit of order 1"),
    (TradePrices, LIFT, event(e.Traded, price=price("103")), "beyond the limit of order 4"),
    (TradePrices, LIFT, event(e.Traded, price=price("101.5")), "off the tick"),
    (TradePrices, LIFT, event(e.CollarsSet, upper_collar=price("100")), "beyond a collar"),
    (TradePrices, LIFT, event(e.CollarsSet, lower_collar=price("102")), "beyond a collar"),
    (TradePrices, AT_LAST, event(e.Traded, price=price("101")), "not at the last price"),
    (DynamicCollars, SWEEP, events(e.Traded, collars_move_early), "between two trades of order 4"),
    (DynamicCollars, SWEEP, state(listing, last_price=price("101")), "not around its last price"),
    (Pegs, PEGGED, state(held(3), price=price("98")), "has not followed"),
    (Pegs, PEGGED, state(listing, orders=lambda orders: orders[1:]), "nothing to follow"),
    (Minimums, MINIMUM, command(-1, min_quantity=21), "stands with 20 of its minimum of 21"),
    (SelfTrades, OWN, command(-1, self_trade_prevention="cancel_both"), "another of its member's"),
    (SelfTrades, OWN_IN_CALL, command(-1, self_trade_prevention="cancel_both"), "another of its member's"),
    (Deals, BLOCK, event(e.Traded, price=price("101")), "kind and price"),
    (Deals, BLOCK, command(0, deal=Deal("A")), "not what order 1 asked for"),
    (Contracts, FUTURES, state(lambda step: step.after.listings[1], phase="continuous"), "FUT is continuous"),
    (Standing, BAN, command(0, member="A"), "order 1 of A is accepted"),
    (Standing, REMOVAL, without(e.Expired), "A is removed"),
    (TradingPhases, SPREAD, event(e.PhaseChanged, phase="closed"), "accepted while ACME is closed"),
    (TradingPhases, LIFT, event(e.PhaseChanged, phase="halted"), "made while ACME is halted"),
    (TradingPhases, OPENING, without(e.PhaseChanged), "no call is ending"),
    (Auctions, CALL, state(lambda step: listing(step).session, tov=9), "names a volume of 9"),
    (Auctions, CALL, state(lambda step: listing(step).session, top=None, tov=None), "the best price 10"),
    (Auctions, OPENING, event(e.Uncrossed, price=price("102")), "its price gives 0"),
    (Auctions, OPENING, event(e.Traded, price=price("99")), "not at the price of an auction"),
    (Auctions, OPENING, without(e.Traded), "do not add up"),
    (Stops, TRIGGER, event(e.Traded, price=price("100")), "no trade has reached"),
    (Stops, TRIGGER, state(held(1), stop_price=price("101")), "still waits"),
    (Stops, TRIGGER, state(held(1), place="triggered"), "has not entered"),
    (Priority, LIFT, event(e.Traded, **SECOND), "between orders 4 and 1"),
    (Priority, LIFT, event(e.Traded, sell_number=3, sell_order="dear", price=price("102")), "best resting order's"),
    (Priority, LIFT, event(e.Traded, sell_member="A"), "does not name the members"),
    (Priority, OPENING, event(e.Traded, buy_number=2, buy_order="c"), "between orders 1 and 3"),
    (Priority, QUEUE, state(listing, orders=lambda orders: orders[::-1]), r"should be \[1, 2, 3\]"),
    (Priority, GROW, event(e.Modified, priority_kept=True), "keeps its place"),
    (Priority, SHRINK, event(e.Modified, priority_kept=False), "loses its place"),
    (Priority, DIG, event(e.Traded, quantity=11), "should be of 10"),
    (Priority, DIG, event(e.Traded, 1, sell_number=1, sell_order="i"), "between orders 3 and 2"),
    (Priority, DIG, event(e.Traded, 2, sell_number=2, sell_order="j"), "of 30, between orders 3 and 1"),
    (Priority, DIG, event(e.Booked, shown=9), "not its full peak"),
    (Priority, DIG, event(e.Booked, number=2), "out of turn"),
    (Priority, DIG, events(e.Booked, lambda found: [found[i] for i in (0, 1, 4, 2, 3)]), "before order 3 was done"),
    (Immediacy, KILL, command(-1, quantity=20), "though 20 were to be had"),
    (Immediacy, [*QUEUE, order("buy", "b", 21, 101, validity="fak")], event(e.Accepted, validity="fok"), "in part"),
    (Cancellations, REQUEST, event(e.CancellationRequested, last_trade=3), "not the latest valid ones"),
    (Cancellations, REQUEST, event(e.CancellationRequested, number=1), "has no part"),
    (Cancellations, REQUEST, event(e.ConsentCounted, volume=10), "2 members and 20 in volume"),
    (Cancellations, UNDOING, event(e.TradesCancelled, first_trade=1), "not those of the request"),
    (Cancellations, UNDOING, event(e.TradesCancelled, last_price=price("115")), "trades that remain"),
    (Rejections, REFUSAL, state(held(1), remaining=9), "changed the state's listings"),
    (Rejections, REFUSAL, state(machine, priorities=lambda count: count + 1), "changed the state's priorities"),
    (Rejections, REFUSAL, events(e.Rejected, lambda found: [*found, e.Cancelled(1, 10)]), "has other events"),
    (Agreement, SPREAD, without(e.Booked), "order 2: book_price is None by the events"),
    (Agreement, WITHDRAWAL, without(e.Cancelled), "order 1 is open in only one"),
    (Agreement, LIFT, state(listing, last_price=price("102")), "ACME: last_price"),
    (Agreement, QUEUE, state(listing, orders=lambda orders: orders[::-1]), "queued differently"),
    (Agreement, SPREAD, state(machine, day=0), "the days differ"),
    (Agreement, LIFT, event(e.Traded, instrument="NONE"), "KeyError: 'NONE'"),
    (Validities, NIGHT, without(e.Expired), "order 1 stays open after its last session"),
    (
        Validities,
        NIGHT,
        events(e.Expired, lambda found: [EARLY_END, *found]),
        "order 2 is void before its time",
    ),
    (Validities, TIMED, command(0, expires_at=at("11:30")), "void before its time"),
    (Validities, TIMED, overstaying, "open after its time"),
    (Validities, SPREAD, state(held(1), validity="fak"), "valid fak, rests"),
    (Validities, SPREAD, state(held(1), validity="vfa"), "valid vfa, rests while continuous"),
    (Validities, CALL, state(held(1), validity="vfa", place="waiting"), "left out of its auction"),
    (Timekeeping, SPREAD, state(machine, timers=[(at("09:59"), 0, 0)]), "overdue"),
    (Timekeeping, SPREAD, state(machine, sequence=0), "not the command's"),
    (Timekeeping, SPREAD, endless_timers, "go on firing"),
    (Timekeeping, NIGHT, event(e.DayStarted, day=0), "is not today"),
    (Timekeeping, NIGHT, state(lambda step: step.before, e.DayStarted, day=lambda day: day - 3), "trading day after"),
    (Timekeeping, NIGHT, state(lambda step: step.before.listings[0].session, e.DayStarted, is_open=True), "never"),
    (Storage, SPREAD, event(e.Booked, shown=2**64), "OverflowError"),
    (Storage, SPREAD, event(e.Accepted, validity="forever"), "forever"),
    (Storage, SPREAD, command(0, quantity=-1), "ValidationError"),
    (Wording, REFUSAL, event(e.Rejected, reason="because"), "because has no words"),
    (Wording, REFUSAL, event(e.Rejected, limit=None), "need a number, limit"),
    (Wording, NIGHT, event(e.DayStarted, day=10**7), "out of range"),
    (Restoration, LIFT, event(e.Traded, **SECOND), "second machine's events"),
    (Restoration, LIFT, other_snapshot, "other bytes"),
    (Compaction, REQUEST, event(e.ConsentCounted, volume=10), "second machine's events"),
]


@pytest.mark.parametrize(
    ("check", "commands", "doctor", "words"), CASES, ids=[f"{c[0].__name__}: {c[3]}" for c in CASES]
)
def test_a_doctored_account_fails_its_check(check, commands, doctor, words):
    assert_caught(check, steps_of(commands), doctor, words)


def test_every_check_is_shown_to_fail():
    assert {case[0] for case in CASES} == {*GENERAL_CHECKS, *ORDER_BOOK_CHECKS}


LONG_DAY = [
    order(side, f"{side}{minute}", 10, 100, f"10:{minute:02}") for minute in range(60) for side in ("buy", "sell")
]


def test_a_restore_that_forgets_something_is_caught(monkeypatch):
    def forgetful():
        return Venue()

    forgetful.restore = lambda snapshot: Venue.restore(encode(replace(decode_state(snapshot), priorities=0)))
    steps = steps_of(LONG_DAY)
    monkeypatch.setattr("replay.simulation.checks.twins.Venue", forgetful)
    with pytest.raises(Violation, match="restored from a snapshot"):
        audit(steps, [Restoration])


def test_the_quick_decoder_gives_what_the_plain_one_does():
    for snapshot in [Venue().snapshot(), *(step.snapshot for step in steps_of(UNDOING))]:
        assert decode_state(snapshot) == decoder(VenueState).decode(snapshot)
