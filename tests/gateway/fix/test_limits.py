"""Who may log on, and what keeps one client from harming the others."""

import pytest
from fix_members import PASSWORD, Client, Rig, decode, encode, stamp

from gateway.fix.gate import MAX_ATTEMPTS
from gateway.fix.hub import MAX_STRANGERS
from gateway.fix.outbox import BUSY_BYTES
from gateway.fix.session import Session
from gateway.fix.store import Store
from venue.commands import RemoveMember


@pytest.mark.parametrize(
    "credentials",
    ["553=A|554=wrong", "553=A", f"554={PASSWORD}", f"553=B|554={PASSWORD}", f"98=1|553=A|554={PASSWORD}"],
)
def test_a_refused_logon_is_told_nothing_and_changes_nothing(rig, credentials):
    a = rig.member("A").send("5")
    a.expect("35=5|34=2")
    line = rig.connect()
    line.write(encode(f"35=A|34=1|49=A|56=VENUE|52={stamp(rig.wall())}|108=30|141=Y|1137=9|{credentials}"))
    assert line.is_closed() and rig.log[-1].startswith("refused") and PASSWORD not in rig.log[-1]
    a.knock().expect("35=A|34=3")


def test_a_removed_member_cannot_log_on(rig):
    rig.operate(RemoveMember, "A")
    assert Client(rig, "A").knock().line.is_closed()


def test_a_logon_with_too_low_a_number_is_told_the_right_one(rig):
    rig.member("A").line.close()
    again = Client(rig, "A").knock()
    again.expect("35=5|58=MsgSeqNum too low, expecting 2 but received 1")
    assert again.line.is_closed()


def test_guessing_locks_one_member_out_for_a_minute(rig):
    for _ in range(MAX_ATTEMPTS):
        assert Client(rig, "A").knock(password="guess").line.is_closed()
    assert Client(rig, "A").knock().line.is_closed()
    rig.member("B")
    rig.wait(60)
    rig.member("A")


def test_idle_connections_time_out_and_keep_no_member_out(rig):
    idle = [rig.connect() for _ in range(MAX_STRANGERS)]
    a = rig.member("A")
    assert [line.peer.closed for line in idle[:2]] == ["too many connections", None]
    rig.wait(10)
    assert all(line.peer.closed for line in idle) and not a.line.is_closed()


@pytest.mark.parametrize("data", [b"8=FIXT.1.1\x019=65537\x01", b"8=FIXT.1.1\x019=5\x01" + b"x" * 70_000])
def test_a_message_that_is_too_long_ends_the_session(rig, data):
    a = rig.member("A")
    a.line.write(data)
    assert "longer than" in a.expect("35=5")[58] and a.line.is_closed()


def test_a_message_may_come_a_byte_at_a_time_after_noise_and_hold_the_delimiter_as_data(rig):
    a = rig.member("A")
    for byte in b"noise" * 20 + a.message("D", "11=a|55=ACME|54=1|38=1|40=2|44=99|354=9|355=|10=000|x"):
        a.line.write(bytes([byte]))
        rig.settle()
    a.expect("150=0")


def test_the_rate_limit_is_each_members_own_and_outlasts_a_connection(path):
    with Rig(path, rate_limits={"A": 2, None: 3}) as rig:
        a, b = rig.member("A"), rig.member("B")
        for number in range(3):
            a.order(number, "buy", 1, "99")
            b.order(number, "buy", 1, "99")
        a.expect("150=0", "150=0", "35=j|380=8|379=2|45=4")
        b.expect(*["150=0"] * 3)
        a.line.close()
        a.log_on().order("x", "buy", 1, "99").expect("35=j")
        rig.wait(0.5)
        a.order("y", "buy", 1, "99").order("z", "buy", 1, "99").expect("150=0", "35=j")


def test_a_flood_gets_only_its_share_of_a_turn(rig):
    a, b = rig.member("A"), rig.member("B")
    for _ in range(300):
        a.send("1", "112=x")
    b.order("b1", "buy", 1, "99")
    assert [len(decode(peer.output)[0]) for peer in rig.hub.turn()] == [100, 1]


@pytest.mark.parametrize(("commit_ms", "answers"), [(0, 11), (3, 16), (50, 21)])
def test_busy_members_share_a_turn_which_a_slow_disk_makes_longer(rig, monkeypatch, commit_ms, answers):
    """Each message takes a millisecond, and the one that overruns the share is the last."""

    def slowed(owner, name, milliseconds):
        work = getattr(owner, name)

        def slow(*arguments):
            rig.clock.now += milliseconds * 1_000_000
            work(*arguments)

        monkeypatch.setattr(owner, name, slow)

    members = rig.member("A"), rig.member("B")
    slowed(Session, "receive", 1)
    slowed(Store, "commit", commit_ms)
    rig.hub.turn()
    for member in members * 30:
        member.send("1", "112=x")
    assert [len(decode(peer.output)[0]) for peer in rig.hub.turn()] == [answers, answers]


def test_a_member_that_does_not_read_is_dropped_and_loses_no_report(rig):
    a = rig.member("A")
    a.line.peer.unsent = BUSY_BYTES
    a.order("a1", "buy", 1, "99").expect()
    rig.wait(10)
    assert a.line.peer.closed == "it does not read what it is sent"
    a.log_on().expect("150=0|11=a1")


def test_a_long_resend_is_spread_over_turns_and_new_reports_follow_it(rig):
    a = rig.member("A").order("first", "buy", 1, "99")
    a.line.write(b"".join(a.message("1", "112=x") for _ in range(2_100)))
    a.order("last", "buy", 1, "99").line.read()
    a.send("2", "7=2|16=0").order("new", "buy", 1, "99")
    a.expect("11=first|34=2|43=Y", "35=4|34=3|36=2002", "35=4|34=2002|36=2103", "11=last|34=2103", "11=new|34=2104|43=")


def test_orders_sent_just_before_hanging_up_count_and_their_reports_wait(rig):
    a = rig.member("A").order("a1", "buy", 1, "99")
    a.line.close()
    a.log_on().expect("150=0|34=3")


def test_a_resend_of_long_messages_stops_for_the_turn_when_the_line_is_busy(rig):
    a, count = rig.member("A"), 2 * BUSY_BYTES // 60_000
    for _ in range(count):
        a.send("H", f"11={'x' * 60_000}").expect("150=I")
    a.send("2", "7=2|16=0")
    rig.deliver(rig.hub.turn())
    assert BUSY_BYTES <= len(a.line.peer.output) < BUSY_BYTES + 61_000
    a.expect(*(f"34={number}|43=Y|35=8" for number in range(2, count + 2)))
