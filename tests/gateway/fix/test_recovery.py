"""What survives being away, a kill at each step of a turn, and a full disk."""

import shutil

import pytest
from fix_members import Client, Rig, at, journaled

from gateway.fix.store import Store
from journal import JournalError, Sequencer
from journal.writer import Writer
from replay import verify
from venue import price
from venue.commands import Cancel, Modify, Submit

ORDER = "11=a1|55=ACME|54=1|38=10|40=2|44=99"


@pytest.mark.parametrize("reset", [False, True])
def test_a_report_due_while_away_comes_after_logon(rig, reset):
    a = rig.member("A").send("D", ORDER)
    a.expect("150=0|34=2")
    a.line.close()
    rig.member("B").order("b1", "sell", 4, "99").expect("150=0", "150=F")
    rig.restart()
    a.knock(reset=reset).expect(f"35=A|34={1 if reset else 3}", f"150=F|11=a1|14=4|34={2 if reset else 4}|43=")
    a.expect()


def test_a_kill_before_the_journals_commit_asks_for_the_order_again(rig):
    a = rig.member("A").send("D", ORDER)
    rig.fail_turn(Writer)
    rig.restart()
    assert journaled(rig.path, Submit) == []
    a.knock().expect("35=A|34=2", "35=2|7=2|16=0")
    a.resend("D", ORDER, 2).expect("150=0|11=a1")
    assert len(journaled(rig.path, Submit)) == 1


def test_a_kill_between_the_commits_enters_nothing_twice_and_loses_no_report(rig):
    rig.member("B").order("b1", "sell", 10, "99").expect("150=0")
    a = rig.member("A")
    requests = [("D", ORDER), ("D", ORDER.replace("a1", "a2")), ("G", "11=a3|41=a2|38=5"), ("F", "11=a4|41=a3")]
    for request in requests:
        a.send(*request)
    rig.fail_turn(Store)
    rig.restart()
    a.knock().expect("35=A", "35=2|7=2", "150=0|11=a1", "150=F|39=2", "150=0", "150=5|11=a3|41=a2", "150=4|11=a4|41=a3")
    for number, request in enumerate(requests, 2):
        a.resend(*request, number)
    a.expect("150=I|39=2", *["150=I|39=4"] * 3)
    assert [len(journaled(rig.path, kind)) for kind in (Submit, Modify, Cancel)] == [3, 1, 1]


def test_a_kill_before_the_answer_is_written_leaves_it_to_be_resent(rig):
    a = rig.member("A").send("D", ORDER)
    rig.hub.turn()
    rig.clock.now += 10**9
    rig.restart()
    a.knock().expect("35=A|34=3")
    a.send("2", "7=2|16=0").expect("150=0|34=2|43=Y|122=20260302-09:00:00.000", "35=4|34=3|123=Y|36=4")


def test_an_order_resent_after_a_reset_is_answered_with_its_status(rig):
    a = rig.member("A").send("D", f"{ORDER}|59=3")
    rig.hub.turn()
    rig.restart()
    a.log_on(reset=True).send("D", f"97=Y|{ORDER}|59=3").expect("150=I|39=4")
    assert len(journaled(rig.path, Submit)) == 1
    a.send("2", "7=1|16=0").expect("35=4|34=1|36=2", "150=I|34=2|43=Y")


def test_timers_catch_up_and_what_was_appended_meanwhile_is_reported(rig):
    a = rig.member("A").send("D", ORDER)
    a.expect("150=0")
    rig.kill()
    with Sequencer.open(rig.path) as sequencer:
        sequencer.submit(Submit(at("11:00"), "B", "b1", "ACME", "sell", 4, price("99")))
    rig.clock.now = at("10:00", "2026-03-04")
    rig.start()
    a.log_on().expect("150=F|60=20260302-10:00:00.000", "150=C|14=4|60=20260302-16:05:00.000")
    assert verify(rig.path).commands


def test_time_never_goes_backwards(rig):
    a = rig.member("A")
    rig.clock.now -= 60 * 10**9
    a.send("D", ORDER).expect("150=0|60=20260302-09:00:00.000")


@pytest.mark.parametrize("how", ["lost", "logout", "kill"])
def test_cancel_on_disconnect(path, how):
    """GlobalConnect § 51(1): it counts as the member's own cancellation."""
    with Rig(path, cancel_on_disconnect=frozenset("A")) as rig:
        members = [rig.member(code).send("D", ORDER) for code in "AB"]
        rig.settle()
        for member in members:
            member.send("5") if how == "logout" else member.line.close() if how == "lost" else None
        rig.settle()
        rig.restart()
        assert journaled(path, Cancel) == [Cancel(at("10:00"), "A", "a1", cause="disconnection")]
        members[0].log_on().expect("150=4|11=a1|58=cancel on disconnect")


@pytest.mark.parametrize("step", [Writer, Store])
def test_a_full_disk_acknowledges_nothing_and_says_so(rig, step):
    a = rig.member("A").send("D", ORDER)
    rig.deliver(rig.hub.fail(rig.fail_turn(step)))
    (logout,) = a.line.inbox
    assert (logout[35], logout[34]) == ("5", "2") and "disk" in logout[58]
    rig.restart()
    a.knock().expect("35=A|34=3")


def test_sessions_of_a_later_state_of_the_journal_are_refused(rig, tmp_path):
    shutil.copytree(rig.path, tmp_path / "older", ignore=shutil.ignore_patterns("fix"))
    rig.member("A").send("D", ORDER).expect("150=0")
    rig.kill()
    shutil.copytree(rig.path / "fix", tmp_path / "older" / "fix")
    with pytest.raises(JournalError, match="belongs to another journal, or to a later state"):
        Rig(tmp_path / "older")


def test_orders_cancelled_on_disconnect_miss_an_auction_that_ended_while_the_venue_was_down(path):
    with Rig(path, "09:00:00", cancel_on_disconnect=frozenset("A")) as rig:
        a = rig.member("A").send("D", ORDER)
        rig.member("B").order("b1", "sell", 10, "99").expect("150=0")
        rig.clock.now = at("09:30")
        rig.restart()
        a.log_on().expect("150=4|14=0")


def test_a_kill_cancels_on_disconnect_an_order_that_came_with_the_logon(path, monkeypatch):
    with Rig(path, cancel_on_disconnect=frozenset("A")) as rig:
        Client(rig, "A").knock().send("D", ORDER)
        commit = Store.commit

        def killed_once_the_order_is_journaled(store):
            if journaled(path, Submit):
                raise JournalError("killed")
            commit(store)

        with monkeypatch.context() as patch, pytest.raises(JournalError, match="killed"):
            patch.setattr(Store, "commit", killed_once_the_order_is_journaled)
            rig.settle()
        rig.restart()
        assert journaled(path, Cancel) == [Cancel(at("10:00"), "A", "a1", cause="disconnection")]


def test_the_first_serving_finds_a_fill_in_a_later_frame_than_its_order(path):
    with Sequencer.open(path) as sequencer:
        sequencer.append([Submit(at("09:58"), "A", "a1", "ACME", "buy", 10, price("99"))])
        sequencer.append([Submit(at("09:59"), "B", "b1", "ACME", "sell", 4, price("99"))])
    with Rig(path) as rig:
        rig.member("A").send("H", "11=a1").expect("150=I|39=1|14=4|151=6|6=99.00")
