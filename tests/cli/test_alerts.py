"""Each pattern at the edges of its thresholds. The expected leads are model-worked from docs/surveillance.md."""

import pytest
from days import BETA, journal_of, squeezed
from program import csv_rows, rows, succeed, venue

ACME = {"symbol": "ACME", "reference_price": "100", "tick": "0.1"}


@pytest.fixture
def day(tmp_path):
    def make(lines, rulebook="globalconnect-wats", instruments=(ACME, BETA), close=True):
        return journal_of(tmp_path / "journal", lines, rulebook, instruments, close)

    return make


def leads(path, *options):
    return [(row["lead"], row["member"], row["client"], row["quantity"]) for row in rows("alerts", path, *options)]


def behind(path, lead):
    """The records that a lead names, as `command order`."""
    log = {row["sequence"]: row for row in rows("log", path)}
    return [f"{log[each]['command']} {log[each]['fields'].get('order', '')}".strip() for each in lead["sequences"]]


@pytest.mark.parametrize(
    ("buy", "sell", "expected"),
    [
        ("client=7", "client=7", [("self_trade", "A", "7", 10)]),
        ("", "", [("self_trade", "A", None, 10)]),
        ("capacity=own", "capacity=market_maker", [("self_trade", "A", None, 10)]),
        ("client=7", "client=8", []),
        ("client=7", "capacity=own", []),
        ("client=7", "client=7 member=B", []),  # each member has its own short codes
    ],
)
def test_a_self_trade_is_one_account_on_both_sides(day, buy, sell, expected):
    assert leads(day(f"10:00 buy a1 10 @100 {buy}\n10:01 sell a2 10 @100 {sell}")) == expected


def test_a_self_trade_in_an_auction_names_both_orders_and_the_uncrossing(day):
    path = day("08:40 buy a1 10 @100\n08:41 buy b1 5 @90\n08:45 sell a2 10 @100")
    (lead,) = rows("alerts", path)
    assert behind(path, lead) == ["submit a1", "submit a2", "timer"]


WASH = """
10:00 sell x 10 @100
10:00 buy y 10 @100
10:01 sell a1 {out} @100 client=1
10:01 buy b1 {out} @100 client=2
{time} sell b2 {back} @{price} client=2
{time} buy a2 {back} @{price} client=1
"""


@pytest.mark.parametrize(
    ("changes", "is_lead"),
    [
        ({}, True),
        ({"time": "10:11"}, True),
        ({"time": "10:11:00.000000001"}, False),
        ({"back": 90}, True),
        ({"back": 89}, False),
        ({"price": "99.5"}, True),
        ({"price": "99.4"}, False),
        ({"out": 20, "back": 20}, True),
        ({"out": 19, "back": 19}, False),
    ],
)
def test_a_wash_trade_is_large_and_comes_back_soon_at_a_like_size_and_price(day, changes, is_lead):
    terms = {"out": 100, "back": 100, "time": "10:05", "price": "100"} | changes
    assert leads(day(WASH.format(**terms))) == [("wash_trade", "A", "1", terms["back"])] * is_lead


def test_a_wash_trade_concerns_both_parties_and_may_come_back_in_pieces(day):
    path = day(
        WASH.format(out=100, back=40, time="10:02", price=100)
        + "10:03 sell b3 60 @100 client=2\n10:03 buy a3 60 @100 client=1"
    )
    (lead,) = rows("alerts", path, "--member", "B", "--client", "2")
    assert (lead["other_member"], lead["other_client"]) == ("B", "2")
    assert behind(path, lead) == ["submit b1", "submit a2", "submit a3"]
    assert leads(path, "--member", "B", "--client", "1") == leads(path, "--member", "X") == []
    assert leads(path, "--instrument", "BETA") == []


@pytest.mark.parametrize(("last_buyer", "is_lead"), [("a", True), ("d", False)])
def test_a_wash_trade_may_go_round_three_accounts(day, last_buyer, is_lead):
    legs = enumerate([("x", "y", 10), ("a", "b", 100), ("b", "c", 95), ("c", last_buyer, 100)])
    path = day(
        "\n".join(f"10:0{n} sell {s}{n} {size} @100\n10:0{n} buy {b}{n} {size} @100" for n, (s, b, size) in legs)
    )
    assert leads(path, "--member", "C") == [("wash_trade", "A", None, 95)] * is_lead


SPOOF = """
{entered} buy a1 {size} @99
10:10 sell a2 10 @101
10:10:01 buy b1 10 @101
{time} {withdrawal}
"""


@pytest.mark.parametrize(
    ("changes", "withdrawn"),
    [
        ({}, 500),
        ({"size": 50}, 50),
        ({"size": 49}, None),
        ({"time": "10:10:31"}, 500),
        ({"time": "10:10:31.000000001"}, None),
        ({"entered": "10:00:02"}, 500),
        ({"entered": "10:00:01"}, None),
        ({"size": "500 client=9"}, None),
        ({"withdrawal": "modify a1 quantity=1"}, 499),
        ({"withdrawal": "modify a1 price=95"}, 500),
        ({"withdrawal": "modify a1 price=99.5"}, None),
        ({"withdrawal": "modify a1 quantity=600"}, None),
        ({"withdrawal": "void_orders member=A"}, None),
    ],
)
def test_spoofing_is_a_large_young_order_withdrawn_soon_after_a_fill_on_the_other_side(day, changes, withdrawn):
    terms = {"entered": "10:09", "size": 500, "time": "10:10:02", "withdrawal": "cancel a1"} | changes
    assert leads(day(SPOOF.format(**terms))) == [("spoofing", "A", None, withdrawn)] * bool(withdrawn)


@pytest.mark.parametrize(
    "lines",
    [
        "10:00 buy a1 500 @99\n10:00 buy a2 10 @101\n10:00 sell b1 10 @101\n10:00 cancel a1",  # the same side
        "10:00 sell a2 10 @101\n10:00 buy b1 10 @101\n10:00 buy a1 500 @99\n10:00 cancel a1",  # entered afterwards
    ],
)
def test_an_order_that_cannot_have_helped_the_fill_is_no_spoof(day, lines):
    assert leads(day(lines)) == []


def test_layers_add_up_to_one_lead_even_where_the_journal_ends_with_them(day):
    layers = "".join(f"10:00 sell a{n} 20 @{101 + n}\n" for n in (1, 2, 3))
    cancels = "".join(f"10:00:0{n} cancel a{n}\n" for n in (1, 2, 3))
    path = day(f"{layers}10:00 buy a4 10 @100\n10:00 sell b1 10 @100\n{cancels}", "plain", close=False)
    (lead,) = rows("alerts", path)
    assert behind(path, lead) == [
        *(f"submit {id}" for id in ("a1", "a2", "a3", "b1")),
        "cancel a1",
        "cancel a2",
        "cancel a3",
    ]
    assert leads(path, "--set", "spoof_fill_multiple=6") == [("spoofing", "A", None, 60)]
    assert leads(path, "--set", "spoof_fill_multiple=6.1") == leads(path, "--at", "10:00:02") == []


# The opening auction ends from 09:05:00 to 09:05:30. With a1 the TOP is the price of s2, and without it 100.
AUCTION = """
08:40 sell s1 10 @100
08:40 sell s2 100 @{price}
08:40 buy b1 10 @100
08:50 buy a1 100 @{price}
{time} {withdrawal}
"""


@pytest.mark.parametrize(
    ("changes", "is_lead"),
    [
        ({}, True),
        ({"withdrawal": "modify a1 price=90"}, True),
        ({"time": "09:03:31"}, True),
        ({"time": "09:02:59"}, False),
        ({"price": "100.6"}, True),
        ({"price": "100.5"}, False),  # 0.5 is 0.4975% of 100.5
        ({"withdrawal": "cancel b1"}, False),
    ],
)
def test_an_order_that_moved_the_top_is_withdrawn_just_before_the_end(day, changes, is_lead):
    path = day(AUCTION.format(**{"price": 104, "time": "09:04:50", "withdrawal": "cancel a1"} | changes))
    assert leads(path) == [("auction_withdrawal", "A", None, 100)] * is_lead
    if not changes:
        (lead,) = rows("alerts", path)
        assert behind(path, lead) == ["submit a1", "cancel a1", "timer"]
        assert "lowered the TOP of 104.00 by 3.85%" in lead["detail"]


CLOSE = "10:00 sell x 10 @100\n10:00 buy y 10 @100\n{time} sell s1 10 @{price}\n{time} buy a1 10 @{price}\n"


@pytest.mark.parametrize(
    ("time", "price", "expected"),
    [("17:04", 101, "A"), ("17:04", 99, "S"), ("16:50", 101, "A"), ("16:49:59", 101, ""), ("17:04", 100.9, "")],
)
def test_marking_the_close_is_a_late_move_put_down_to_the_buyer_or_the_seller(day, time, price, expected):
    path = day(CLOSE.format(time=time, price=price))  # the session closes at 17:05
    assert leads(path) == [("marking_the_close", member, None, 10) for member in expected]


def test_a_closing_auctions_move_is_shared_by_volume(day):
    buys = "16:55 buy a1 60 @102\n16:55 buy b1 40 @102"
    path = day(f"10:00 sell x 10 @100\n10:00 buy y 10 @100\n16:55 sell s1 100 @102\n{buys}", "gpw-wats")
    (lead,) = rows("alerts", path)
    assert "rose 2.00% from 100.00 to close at 102.00; A made 60% of that move" in lead["detail"]
    assert [lead[1] for lead in leads(path, "--set", "close_share_percent=40")] == ["A", "B"]


def test_a_day_has_the_same_leads_alone_as_among_others(day):
    path = day("10:00 buy a1 10 @100 validity=gtc client=7\n2026-03-03 10:00 sell a2 10 @100 client=7")
    (lead,) = rows("alerts", path)
    assert behind(path, lead) == ["submit a2"]
    assert (rows("alerts", path, "--day", "2026-03-03"), rows("alerts", path, "--day", "2026-03-02")) == ([lead], [])


def test_the_table_calls_it_a_lead_and_gives_its_records(day):
    path = day("10:00 buy a1 10 @100\n10:01 sell a2 10 @100")
    (row,), table = csv_rows("alerts", path), succeed("alerts", path)
    assert f"records {int(row['sequence']) - 1}-{row['sequence']}" in squeezed(table.out)
    assert "a lead, not a finding" in table.out
    assert max(map(len, table.lines)) <= 100
    assert leads(path, "--lead", "spoofing") == []


@pytest.mark.parametrize(
    ("setting", "words"),
    [("spoof_second=1", "did you mean spoof_seconds"), ("spoof_seconds=-1", "expected a decimal"), ("x", "no such")],
)
def test_a_wrong_threshold_is_refused(tmp_path, setting, words):
    outcome = venue("alerts", tmp_path, "--set", setting)
    assert (outcome.status, words in outcome.err) == (2, True)
