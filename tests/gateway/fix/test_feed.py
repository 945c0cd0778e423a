import random

from fix_members import Rig, create

from gateway.fix.feed import MAX_PER_INSTRUMENT
from venue import Instrument, price

ALL = "267=4|269=0|269=1|269=2|269=Q|146=1|55=ACME"


def test_depth_and_trades_name_nobody_and_hide_an_icebergs_reserve(rig):
    a, c = rig.member("A"), rig.member("C")
    a.order("ice", "sell", 1000, "101", "1138=100").order("a2", "sell", 5, "101").order("a3", "buy", 7, "99")
    snapshot = c.send("V", f"262=r|263=1|264=0|265=1|{ALL}").expect("35=W|262=r|55=ACME")
    assert snapshot.entries() == ["269=0|270=99.00|271=7|346=1", "269=1|270=101.00|271=105|346=2"]
    c.expect("35=f|326=17|625=3|58=continuous")
    a.order("a4", "buy", 30, "101").send("F", "11=x|41=a3").order("elsewhere", "buy", 1, "10", symbol="BOLT")
    assert c.expect("35=X|262=r").entries() == [
        "279=0|269=2|278=1|55=ACME|270=101.00|271=30",
        "279=2|269=0|55=ACME|270=99.00",
        "279=1|269=1|55=ACME|270=101.00|271=75|346=2",
    ]
    c.send("V", "262=r|263=2").expect()
    a.order("a5", "buy", 1, "98")
    c.expect()


def test_an_auction_shows_its_theoretical_price_and_then_its_end(path):
    with Rig(path, "09:00:00") as rig:
        a, c = rig.member("A"), rig.member("C")
        c.send("V", "262=r|263=1|264=1|267=2|269=2|269=Q|146=1|55=ACME").expect("35=W|268=0", "35=f|326=21|625=2")
        a.order("b", "buy", 10, "101").order("s", "sell", 4, "101")
        assert c.expect("35=X").entries()[-1] == "279=0|269=Q|55=ACME|270=101.00|271=4"
        rig.wait(360)
        c.expect("35=X|269=2|270=101.00|271=4", "35=f|58=continuous")


def test_full_refreshes_and_a_snapshot_alone(rig):
    a = rig.member("A").send("V", f"262=once|263=0|264=0|{ALL}").send("V", f"262=full|263=1|264=1|265=0|{ALL}")
    a.expect("262=once", "35=f", "262=full", "35=f")
    a.order("a1", "buy", 1, "99").expect("150=0", "35=W|262=full|268=1")
    a.order("a2", "buy", 1, "98").expect("150=0")
    a.expect()


def test_requests_that_are_declined(rig):
    a = rig.member("A").send("e", "324=r|263=1|55=ACME")
    a.expect("35=f|324=r")
    for fields, reason in [
        ("262=r|55=ACME", 1),
        ("262=s|55=NOPE", 0),
        ("262=s|55=ACME|266=N", 7),
        ("262=s|55=ACME|267=1|269=9", 8),
    ]:
        a.send("V", f"263=1|{fields}").expect(f"35=Y|281={reason}")
    a.send("e", "324=s|263=0|55=NOPE").expect("35=j|380=2")


def test_only_the_levels_that_the_rulebook_publishes(tmp_path):
    """ATS No. 244(1): five."""
    with Rig(create(tmp_path / "journal", "ats-2012", [Instrument("ACME", reference_price=price("100"))])) as rig:
        a = rig.member("A")
        for limit in range(93, 100):
            a.order(limit, "buy", 1, limit).expect("150=0")
        a.send("V", f"262=r|263=0|264=0|{ALL}").expect("35=W|268=5")


def test_the_changes_add_up_to_a_fresh_snapshot(rig):
    a, c, dice, book = rig.member("A"), rig.member("C"), random.Random(3), set()
    sides = "264=3|267=2|269=0|269=1|146=1|55=ACME"
    c.send("V", f"262=r|263=1|{sides}").expect("35=W|268=0", "35=f")
    for number in range(200):
        a.order(number, dice.choice(["buy", "sell"]), dice.randint(1, 9), dice.randint(95, 105))
        a.send("F", f"11=c{number}|41={dice.randint(0, number)}")
        for message in c.line.read() if number % 4 == 3 else ():
            for entry in message.entries():
                action, side, _, limit, *size = entry.split("|")
                before = {level for level in book if level.startswith(f"{side}|{limit}|")}
                assert bool(before) == (action != "279=0")
                book = book - before | ({"|".join([side, limit, *size])} if size else set())
    assert book == set(c.send("V", f"262=s|263=0|{sides}").expect("35=W").entries()) != set()


def test_one_connection_cannot_have_one_book_gone_through_without_limit(rig):
    a = rig.member("A")
    for number in range(MAX_PER_INSTRUMENT):
        a.send("V", f"262=r{number}|263=1|{ALL}").expect("35=W", "35=f")
    a.send("V", f"262=more|263=1|{ALL}").expect("35=Y|281=2")
    a.send("V", "262=more|263=1|146=1|55=BOLT").expect("35=W", "35=f")
    rig.member("B").send("V", f"262=r|263=1|{ALL}").expect("35=W", "35=f")
