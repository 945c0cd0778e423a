"""A request that may have been sent before, from a member whose ids start again each day."""

import pytest
from fix_members import at, journaled

from gateway.fix.store import Store
from venue.commands import Cancel, Submit

ORDER = "11=1|55=ACME|54=1|38=10|40=2|44=99"
MONDAY, TUESDAY = "20260302-09:00:00", "20260303-09:00:00"


def next_day(rig):
    rig.clock.now = at("10:00", "2026-03-03")
    rig.restart()


@pytest.mark.parametrize(
    ("header", "answer"),
    [
        (f"43=Y|122={TUESDAY}", "150=0"),
        (f"97=Y|60={TUESDAY}", "150=0"),
        (f"43=Y|122={MONDAY}", "150=I|39=C"),
        (f"97=Y|60={MONDAY}", "150=I|39=C"),
        (f"43=Y|97=Y|122={TUESDAY}|60={MONDAY}", "150=I|39=C"),
        ("97=Y|60=20260302-09:01:59", "150=I|39=C"),  # its clock may be two minutes fast
        ("97=Y|60=20260231-09:00:00", "150=I|39=C"),
        ("97=Y", "150=I|39=C"),
    ],
)
def test_an_id_from_an_earlier_day_is_a_new_orders_if_the_message_is_younger(rig, header, answer):
    a = rig.member("A").send("D", ORDER)
    a.expect("150=0")
    next_day(rig)
    a.log_on().expect("150=C")
    a.send("D", f"{header}|{ORDER}").expect(answer)
    a.send("D", f"{header}|{ORDER}").line.read()
    assert len(journaled(rig.path, Submit)) == (2 if answer == "150=0" else 1)


def test_an_id_stays_taken_while_its_order_is_open(rig):
    a = rig.member("A").send("D", f"{ORDER}|59=6|432=20260305")
    a.expect("150=0")
    next_day(rig)
    a.log_on().resend("D", ORDER).expect("150=I|39=0")


def test_a_request_from_between_the_commits_is_known_days_later_whatever_time_it_gives(rig):
    a = rig.member("A").send("D", ORDER)
    rig.fail_turn(Store)
    rig.restart()
    next_day(rig)
    a.knock().expect("35=A", "35=2|7=2", "150=0", "150=C")
    a.resend("D", ORDER, 2).expect("150=I|39=C")
    a.order("2", "buy", 1, "99").resend("D", ORDER).expect("150=0|11=2", "150=0|11=1")


def test_a_refused_cancel_with_an_id_from_an_earlier_day_is_not_tried_twice(rig):
    a = rig.member("A").send("D", f"{ORDER}|59=3")
    a.line.read()
    next_day(rig)
    a.log_on().send("F", "11=1|41=none").expect("35=9")
    a.resend("F", "11=1|41=none").line.read()
    assert len(journaled(rig.path, Cancel)) == 1
