"""Cancelling many orders: others are served meanwhile, and a kill neither cuts it short nor repeats it."""

import pytest
from fix_members import SECOND, Rig, at, create, journaled

from gateway.fix import cancels
from gateway.fix.store import Store
from journal.writer import Writer
from venue import Instrument, price
from venue.commands import Cancel, Submit

LATER = "11=later|55=ACME|54=1|38=1|40=2|44=98"
QUOTE = "55=W|132=4.9|133=5.1|134=100|135=200"


@pytest.fixture(autouse=True)
def two_a_turn(monkeypatch):
    monkeypatch.setattr(cancels, "CANCELS_PER_TURN", 2)


def with_orders(rig, count=5, **how):
    a = rig.member("A", **how)
    for number in range(count):
        a.order(f"a{number}", "buy", 1, "99").expect("150=0")
    return a


def cancelled(rig):
    return [command.order for command in journaled(rig.path, Cancel)]


def test_others_trade_during_a_mass_cancel_and_its_members_next_order_waits(rig):
    a, b = with_orders(rig), rig.member("B")
    a.send("q", "11=m|530=7").send("D", LATER)
    b.order("b1", "sell", 1, "99")
    rig.deliver(rig.hub.turn())
    assert ([message[150] for message in b.line.inbox], cancelled(rig)) == (["0", "F"], ["a0", "a1"])
    a.expect("150=4", "150=4", "150=F|11=a2", "150=4|11=a3", "150=4|11=a4", "35=r|533=4", "150=0|11=later")


def test_an_order_that_came_ahead_of_a_gap_waits_for_the_mass_cancel_in_it(rig):
    a = with_orders(rig)
    a.send("D", LATER, 8).expect("35=2|7=7")
    a.resend("q", "11=m|530=7", 7).expect(*["150=4"] * 5, "35=r|533=5", "150=0|11=later")


def test_a_member_is_not_thought_silent_while_its_requests_wait(rig):
    a = with_orders(rig, 9, heartbeat=1).send("q", "11=m|530=7")
    for _ in range(4):
        rig.deliver(rig.hub.turn())
        rig.clock.now += 2 * SECOND
    a.send("0").expect(*["150=4"] * 9, "35=r|533=9")


@pytest.mark.parametrize("how", ["mass cancel", "disconnection"])
def test_no_order_is_left_for_an_auction_that_ends_meanwhile(path, how):
    with Rig(path, "09:00:00", cancel_on_disconnect=frozenset("A")) as rig:
        a, b = with_orders(rig, 9), rig.member("B").order("b1", "sell", 10, "99")
        b.expect("150=0")
        a.send("q", "11=m|530=7") if how == "mass cancel" else a.send("5")
        rig.hub.turn()
        assert len(cancelled(rig)) == 2
        rig.clock.now = at("09:30")
        b.send("H", "11=b1").expect("150=I|14=0")
        assert len(cancelled(rig)) == 9


@pytest.mark.parametrize("step", [Writer, Store])
@pytest.mark.parametrize("turns", [1, 2])
def test_a_mass_cancel_that_a_kill_cuts_short_is_finished_and_spares_later_orders(rig, step, turns):
    a = with_orders(rig).send("q", "11=m|530=7").send("D", LATER)
    for _ in range(turns):
        rig.hub.turn()
    rig.fail_turn(step)
    rig.restart()
    assert cancelled(rig) == ["a0", "a1", "a2", "a3", "a4"]
    (report,) = [message for message in a.knock().line.read() if message[35] == "r"]
    assert (report[11], report[533]) == ("m", "5")


def test_a_cancel_on_disconnect_that_a_kill_cuts_short_is_finished(path):
    with Rig(path, cancel_on_disconnect=frozenset("A")) as rig:
        with_orders(rig).send("5")
        rig.hub.turn()
        rig.restart()
        assert [command.cause for command in journaled(path, Cancel)] == ["disconnection"] * 5


@pytest.mark.parametrize("reset", [False, True])
def test_an_empty_mass_cancel_sent_again_after_a_kill_spares_the_order_that_followed_it(rig, reset):
    a = rig.member("A").send("q", "11=m|530=7").send("D", LATER)
    rig.fail_turn(Store, after=1)
    rig.restart()
    assert len(journaled(rig.path, Submit)) == 1
    a.knock(reset=reset).line.read()
    a.send("q", "97=Y|11=m|530=7") if reset else a.resend("q", "11=m|530=7", 2)
    a.line.read()
    assert cancelled(rig) == []


@pytest.fixture
def warrants(tmp_path):
    warrant = Instrument("W", "structured", price("5"), market_makers=("A",))
    with Rig(create(tmp_path / "warrants", "gpw-wats", [warrant])) as rig:
        yield rig


@pytest.mark.parametrize("reset", [False, True])
def test_a_quote_cancel_sent_again_after_a_kill_spares_the_quote_that_followed_it(warrants, reset):
    a = warrants.member("A").send("S", f"117=q1|{QUOTE}")
    a.line.read()
    a.send("Z", "117=q1|298=4").send("S", f"117=q2|{QUOTE}")
    warrants.fail_turn(Store, after=1)
    warrants.restart()
    assert [message[297] for message in a.knock(reset=reset).line.read() if message[35] == "AI"] == ["0", "4"]
    a.send("Z", "97=Y|117=q1|298=4") if reset else a.resend("Z", "117=q1|298=4", 3)
    a.line.read()
    assert cancelled(warrants) == ["W/bid", "W/ask"]


@pytest.mark.parametrize("flag", ["43=Y|122=20260302-09:00:00", "97=Y"])
def test_a_quote_cancel_that_was_lost_is_acted_on_though_it_has_the_quotes_id(warrants, flag):
    a = warrants.member("A").send("S", f"117=q1|{QUOTE}")
    a.line.read()
    a.send("Z", f"{flag}|117=q1|298=4").expect("150=4", "150=4", "35=AI|297=4")
