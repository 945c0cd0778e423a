"""Order entry and its reports. Prices and paragraphs are worked from the GlobalConnect Rules."""

import pytest
from fix_members import ISIN, Client, Rig, at, create, journaled
from msgspec.structs import replace

from venue import Instrument, price
from venue.commands import (
    Cancel,
    CancellationDecision,
    Consent,
    Cross,
    Modify,
    Origin,
    Quote,
    RequestCancellation,
    Submit,
)


def test_both_sides_of_a_trade_are_told_and_neither_learns_the_other(rig):
    a, b = rig.member("A"), rig.member("B")
    a.order("a1", "buy", 30, "100.50").expect(f"35=8|150=0|39=0|37=1|11=a1|55=ACME|48={ISIN}|54=1|38=30|151=30|14=0")
    a.order("a2", "buy", 10, "100").expect("150=0|37=2")
    b.order("b1", "sell", 50, "100").expect(
        "150=0|151=50",
        "150=F|39=1|32=30|31=100.50|14=30|151=20|6=100.50|851=2|880=1",
        "150=F|39=1|32=10|31=100.00|14=40|151=10|6=100.375|880=2",
    )
    fill = a.expect("150=F|39=2|11=a1|32=30|151=0|851=1|60=20260302-09:00:00.000", "150=F|39=2|11=a2")
    assert not {"B", "b1"} & set(fill.values())


@pytest.mark.parametrize(
    ("fields", "terms"),
    [
        ("40=1|59=3", {"type": "market", "validity": "fak"}),
        ("40=K|59=4", {"type": "market_to_limit", "validity": "fok"}),
        ("40=3|99=101|59=1", {"type": "stop_loss", "stop_price": 101_000_000, "validity": "gtc"}),
        ("40=4|99=101.|44=0102.500000000", {"type": "stop_limit", "stop_price": 101_000_000, "price": 102_500_000}),
        ("40=P|1094=5|18=R|59=2", {"type": "peg", "validity": "vfa"}),
        ("40=2|44=.5|59=7", {"price": 500_000, "validity": "vfc"}),
        ("40=2|59=6|432=20260305", {"validity": "gtd", "expires_on": 20517}),
        ("40=2|59=6|126=20260302-11:00:00", {"validity": "gtt", "expires_at": at("12:00")}),
        ("40=2|1138=10|110=5|2964=3", {"peak": 10, "min_quantity": 5, "self_trade_prevention": "cancel_both"}),
        ("40=2|111=20|1868=1|1869=1|1870=0|9999=x|9999=y", {"peak": 20, "confirmed": True}),
        ("40=2|528=R|1=acc", {"origin": Origin("matched_principal", account="acc")}),
        ("40=2|528=P|529=E 5|2593=1|2594=2|2595=Y", {"origin": Origin("market_maker", liquidity_provision=True)}),
        (
            "453=5|448=c|447=P|452=3|448=i|452=122|802=1|523=x|803=1|448=e|452=12|448=n|452=26|448=k|452=4|1724=5|40=2",
            {"origin": Origin("client", "c", "i", "e", "n", True, clearing_code="k")},
        ),
    ],
)
def test_terms_reach_the_journal(rig, fields, terms):
    rig.member("A").send("D", f"11=żółw|48={ISIN}|22=4|54=1|38=100.00|{fields}").expect("35=8|11=żółw|55=ACME")
    assert journaled(rig.path, Submit) == [Submit(at("10:00"), "A", "żółw", "ACME", "buy", 100, **terms)]


def test_a_rejection_has_its_reason_and_paragraph(rig):
    a = rig.member("A")
    text = a.order("a1", "buy", 1, "250").expect("150=8|39=8|103=16|37=1|151=0")[58]
    assert text.startswith("price_limit: 250.00 is beyond") and text.endswith("(GlobalConnect § 24(1)(1), (3))")
    a.order("a2", "buy", 1, "10", symbol="NOPE").expect("150=8|103=1|55=NOPE")
    a.order("a3", "buy", 1, "100", symbol=ISIN).order("a3", "buy", 2, "100").expect("150=0|55=ACME", "150=8|103=6")
    a.send("H", "11=a3").expect("150=I|39=0|38=1")


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ("11=x|55=ACME|54=1|40=2|44=100", "field_missing"),
        ("11=x|54=1|38=1|40=2|44=100", "field_missing"),
        ("11=x |55=ACME|54=1|38=1|40=2|44=100", "bad_value"),
        (f"11={'x' * 65}|55=ACME|54=1|38=1|40=2|44=100", "bad_value"),
        ("11=\udcff|55=ACME|54=1|38=1|40=2|44=100", "bad_value"),
        ("11=x|55=ACME|54=1|38=1.5|40=2|44=100", "bad_quantity"),
        ("11=x|55=ACME|54=1|38=-1|40=2|44=100", "bad_quantity"),
        ("11=x|55=ACME|54=1|38=1000000000001|40=2|44=100", "bad_quantity"),
        ("11=x|55=ACME|54=1|38=1|40=2|44=-100", "bad_value"),
        ("11=x|55=ACME|54=1|38=1|40=2|44=100.0000001", "bad_value"),
        ("11=x|55=ACME|54=1|38=1|40=2|44=100|59=6|432=20260231", "bad_value"),
        ("11=x|55=ACME|54=1|38=1|40=2|44=100|18=6", "not_offered"),
        ("11=x|55=ACME|54=1|38=1|40=D", "not_offered"),
        (f"11=x|55=BOLT|48={ISIN}|22=4|54=1|38=1|40=2|44=10", "unknown_instrument"),
    ],
)
def test_what_no_command_can_say_is_refused_and_spoils_nothing(rig, fields, reason):
    a = rig.member("A").send("D", fields).order("good", "buy", 1, "100")
    assert a.expect("150=8|39=8|37=NONE")[58].startswith(f"{reason}: ")
    a.expect("150=0|11=good")
    assert [command.order for command in journaled(rig.path, Submit)] == ["good"]


def test_a_chain_of_replaces_sent_without_waiting(rig):
    a = rig.member("A").order("a1", "buy", 10, "99")
    a.send("G", "11=a2|41=a1|55=ACME|54=1|38=20|40=2|44=99").send("G", "11=a3|41=a2|55=ACME|54=1|38=20|40=2|44=98")
    a.order("a3", "buy", 1, "90").send("H", "11=a2|790=q").send("F", "11=a4|41=a3").send("F", "11=a5|41=a3")
    a.expect(
        "150=0",
        "150=5|39=0|37=1|11=a2|41=a1|38=20|151=20",
        "150=5|11=a3|41=a2|44=98.00",
        "150=8|103=6",
        "150=I|11=a3|790=q",
        "150=4|39=4|11=a4|41=a3|151=0",
        "35=9|11=a5|41=a3|37=1|39=4|434=1|102=0",
    )
    assert journaled(rig.path, Modify) == [
        Modify(at("10:00"), "A", "a1", 20, request="a2"),
        Modify(at("10:00"), "A", "a1", price=price("98"), request="a3"),
    ]


def test_a_refused_replace_leaves_the_order_and_its_id(rig):
    a = rig.member("A").order("a1", "buy", 10, "99").send("G", "11=a2|41=a1|54=2|38=10")
    assert "§ 51(2)" in a.expect("150=0", "35=9|11=a2|41=a1|39=0|434=2|102=99")[58]
    a.send("F", "11=a3|37=1").expect("150=4|41=a1")


def test_a_triggered_stop_can_be_replaced_as_it_was_sent(rig):
    a, b = rig.member("A"), rig.member("B")
    stop = "55=ACME|54=1|40=4|99=101|44=102"
    a.send("D", f"11=a1|38=10|{stop}").expect("150=0|40=4|99=101.00")
    b.order("b1", "sell", 1, "101").order("b2", "buy", 1, "101")
    a.expect("150=L|40=2|99=")
    a.send("G", f"11=a2|41=a1|38=5|{stop}").expect("150=5|151=5")


def test_a_member_sees_and_touches_only_its_own(rig):
    a, b = rig.member("A"), rig.member("B")
    a.order("a1", "buy", 10, "99").expect("150=0|37=1")
    for named in ("41=a1", "37=1"):
        b.send("F", f"11=x|{named}").send("G", f"11=y|{named}|38=1").expect(*["35=9|102=1|37=NONE|39=8"] * 2)
    b.send("H", "11=a1").send("H", "37=1").expect(*["150=I|39=8|103=5|37=NONE|38="] * 2)
    b.send("q", "11=m|530=7").expect("35=r|533=0")
    a.expect()


def test_mass_cancel_by_instrument_and_side_and_then_of_all(rig):
    a = rig.member("A").order("a1", "buy", 1, "99").order("a2", "sell", 1, "101").order("a3", "buy", 1, "9", "", "BOLT")
    a.expect(*["150=0"] * 3)
    a.send("q", "11=m1|530=1|55=ACME|54=1").expect("150=4|11=a1", "35=r|11=m1|531=1|533=1")
    a.send("q", "11=m2|530=1|55=NOPE").send("q", "11=m3|530=3").expect("531=0|532=1", "531=0|532=0")
    a.send("q", "11=m4|530=7").expect("150=4|11=a2", "150=4|11=a3", "35=r|531=7|533=2")
    assert {command.cause for command in journaled(rig.path, Cancel)} == {"mass_cancel"}


def test_orders_end_by_themselves_with_no_traffic(rig):
    a = rig.member("A").order("now", "buy", 1, "99", "59=3").order("day", "buy", 1, "99")
    a.order("noon", "buy", 1, "99", "59=6|126=20260302-11:00:00").expect("150=0", "150=4|11=now", "150=0", "150=0")
    rig.wait(8 * 3600)
    a.expect("150=C|39=C|11=noon|60=20260302-11:00:00.000", "150=C|11=day|151=0")


def test_a_cross(rig):
    a = rig.member("A")
    sides = "552=2|54=2|11=s|453=1|448=c2|452=3|38=5000|58=note|54=1|11=b|38=5000|528=P"
    a.send("s", f"548=x|549=1|550=0|{sides}|55=ACME|40=2|44=100")
    a.expect("150=0|11=b", "150=0|11=s", "150=F|39=2|11=b|32=5000|851=", "150=F|39=2|11=s")
    assert journaled(rig.path, Cross) == [Cross(at("10:00"), "A", "b", "s", "ACME", 5000, price("100"), None, "c2")]
    a.send("s", "552=2|54=1|11=b|38=1|54=2|11=s|38=2|55=ACME|44=100").expect("150=8|11=b", "150=8|11=s")


def test_a_market_makers_quotes(tmp_path):
    warrant = Instrument("W", "structured", price("5"), market_makers=("A",))
    with Rig(create(tmp_path / "journal", "gpw-wats", [warrant])) as rig:
        a, b = rig.member("A"), rig.member("B")
        quote = "55=W|132=4.9|133=5.1|134=100|135=200"
        assert "V § 8" in b.send("S", f"117=q|{quote}").expect("35=AI|117=q|297=5|300=9")[58]
        a.send("S", f"117=q1|{quote}").expect("35=AI|117=q1|297=0", "150=0|11=W/bid|38=100", "150=0|11=W/ask|38=200")
        a.send("S", f"117=q2|{quote}").expect("297=0", "150=C|11=W/bid", "150=C|11=W/ask", "150=0", "150=0")
        a.send("Z", "117=z|298=1|295=1|55=W").expect("150=4|11=W/bid", "150=4|11=W/ask", "35=AI|117=z|297=1")
        a.send("Z", "298=4").expect("35=AI|297=9")
        b.expect()
        assert [command.request for command in journaled(rig.path, Quote)] == ["q", "q1", "q2"]


ERROR = [("A", "a", "buy", "100"), ("B", "b", "sell", "100"), ("C", "c", "buy", "85"), ("B", "e", "sell", "85")]


def cancel_the_error(rig):
    rig.operate(RequestCancellation, "B", "e")
    rig.operate(Consent, "C", "ACME", True)
    rig.operate(CancellationDecision, "ACME", "cancel")


def test_a_cancelled_trade_is_reported_to_both_sides_even_after_a_restart(rig):
    members = {code: rig.member(code) for code in "ABC"}
    for code, id, side, limit in ERROR:
        members[code].order(id, side, 100, limit)
        rig.wait(60)
    fill = members["C"].expect("150=0", "150=F")
    rig.restart()
    watcher = members["A"].log_on().send("V", "262=r|263=1|267=1|269=2|146=1|55=ACME")
    watcher.expect("35=W|270=85.00", "35=f")
    cancel_the_error(rig)
    report = members["C"].log_on().expect(f"150=H|39=4|11=c|19={fill[17]}|32=100|31=85.00|14=0|151=0")
    assert report[17] != fill[17] and "§ 7" in report[58]
    members["B"].log_on().expect("150=H|11=e")
    told = [message for message in watcher.line.read() if message[35] != "f"]
    assert [message.entries() for message in told] == [["279=2|269=2|278=2|55=ACME"]]


def test_orders_and_trades_from_before_the_first_serving(tmp_path):
    past = [Submit(at("09:58"), code, id, "ACME", side, 100, price(limit)) for code, id, side, limit in ERROR]
    part = Submit(at("09:59"), "A", "part", "BOLT", "buy", 10, price("10.10"))
    past += [part, replace(part, member="B", side="sell", quantity=4)]
    with Rig(create(tmp_path / "journal", commands=past)) as rig:
        rig.member("A").send("H", "11=part").expect("150=I|39=1|14=4|151=6|6=10.10")
        cancel_the_error(rig)
        rig.member("C").expect("150=H|11=c|54=1|32=100")


def test_two_cancelled_trades_of_an_order_that_ended_before_the_first_serving(tmp_path):
    *past, buy, error = [
        Submit(at("09:58"), code, id, "ACME", side, 100, price(limit)) for code, id, side, limit in ERROR
    ]
    past += [replace(buy, quantity=60), replace(buy, order="d", quantity=40), error]
    with Rig(create(tmp_path / "journal", commands=past)) as rig:
        cancel_the_error(rig)
        rig.member("B").expect("150=H|11=e|32=60|14=0", "150=H|11=e|32=40|14=0")


def test_a_delimiter_in_the_journals_text_starts_no_field(rig):
    rig.operate(Submit, "A", "x\x0139=2", "ACME", "buy", 1, price("99"))
    Client(rig, "A").log_on().expect("150=0|39=0|11=x\\x0139=2")


def test_the_largest_trade_there_can_be(tmp_path):
    with Rig(create(tmp_path / "journal", "plain", [Instrument("ACME")])) as rig:
        a = rig.member("A").order("b", "buy", 10**12, 10**9).order("s", "sell", 10**12, 10**9)
        a.expect("150=0", "150=0", "150=F|6=1000000000.00", "150=F")
