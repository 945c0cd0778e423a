"""Order-to-trade ratios. Expected values are model-worked from RTS 9 Article 3 and its Annex."""

import pytest
from days import ACME, journal_of
from program import rows, succeed, venue

BOND = {"symbol": "ACME", "segment": "bonds", "par_value": "1000", "matures_on": "2032-04-25", "bears_interest": False}
DEALERS = {"rulebook": "bondspot-2021", "instruments": [BOND], "members": [{"code": "A", "role": "market_maker"}]}
QUOTE = "quote a1 a2 buy_price=99 sell_price=101 buy_quantity=10000 sell_quantity=5000"
# A: 1 + 1 + 2 + 1 = 5 orders, for 100 + 50 + (50 + 80) + 80 = 360. One of them trades, twice, for 60.
DAY = """
    10:00 buy a1 100 @100 client=k
    10:01 buy a2 50 @99
    10:02 modify a2 quantity=80
    10:03 cancel a2
    10:04 sell b1 40 @100
    10:05 sell b2 20 @100
"""


@pytest.fixture
def ratios(tmp_path):
    def ratios(lines, *options, **market):
        return rows("ratios", journal_of(tmp_path / "journal", lines, **market), "--member", "A", *options)

    return ratios


def cells(found, names):
    return [tuple(row[name] for name in names.split()) for row in found]


def test_both_ratios(ratios):
    found = ratios(DAY)
    assert cells(found, "orders transactions number_ratio") == [(5, 1, "4.00")]  # 5 / 1 - 1
    assert cells(found, "order_volume traded_volume volume_ratio") == [("360", "60", "5.00")]  # 360 / 60 - 1
    assert cells(found, "max_number_ratio max_volume_ratio exceeded") == [(None, None, None)]


@pytest.mark.parametrize(
    ("lines", "orders", "volume"),
    [
        pytest.param("10:01 buy a 10 @100 validity=fak", 1, 10, id="immediate and filled"),
        pytest.param("10:01 buy a 25 @100 validity=fak", 2, 40, id="immediate, and the rest deleted"),
        pytest.param("10:01 buy a 25 @100 validity=fok", 2, 50, id="killed"),
        pytest.param("10:01 buy a 5000 @99 peak=100", 1, 5000, id="iceberg, which lapses at the close"),
        pytest.param("10:01 buy a 30 type=stop_loss stop_price=100\n10:02 buy c 1 @100", 1, 30, id="triggered stop"),
        pytest.param("10:01 buy a 30 @100\n10:02 modify a @99", 3, 70, id="modified after a fill"),
        pytest.param("10:01 buy a 5 @99\n10:02 void_orders member=A", 1, 5, id="deleted by the operator"),
        pytest.param("10:01 buy a 5 @99\n10:02 cancel a cause=disconnection", 1, 5, id="connection lost"),
        pytest.param("10:01 buy a 5 @99\n10:02 cancel a cause=mass_cancel", 1, 5, id="kill function"),
        pytest.param("10:01 buy a 5 @99.5", 1, 5, id="rejected"),
        pytest.param("10:01 buy a 5 @99\n10:02 modify a quantity=7 @99.5", 3, 17, id="rejected modification"),
        pytest.param("10:01 cancel a instrument=ACME\n10:01 cancel a", 1, 0, id="no such order"),
        pytest.param("10:01 cross a1 a2 200 @100 buy_client=k", 2, 400, id="cross"),
        pytest.param("10:01 buy a 1 @99\n10:01 buy a2 999 @100 type=block counterparty=B", 1, 1, id="block"),
    ],
)
def test_what_the_annex_counts(ratios, lines, orders, volume):
    before = "09:30 buy y 1 @99\n09:30 sell z 1 @99\n10:00 sell b 10 @100\n"
    assert cells(ratios(before + lines, close=True), "orders order_volume") == [(orders, str(volume))]


def test_a_peg_counts_once_however_often_it_is_repriced(ratios):
    lines = "10:00 buy b 1 @97\n10:01 buy a 5 type=peg\n10:02 buy c 1 @98\n10:03 buy d 1 @99"
    assert cells(ratios(lines, rulebook="globalconnect-2025"), "orders rejected") == [(1, 0)]


@pytest.mark.parametrize(
    ("more", "orders"),
    [("", 2), (f"10:01 {QUOTE}", 6), ("10:01 suspend_proposal member=A order=a1", 4),
     ("10:01 suspend_proposal member=A order=a1\n10:02 reactivate_proposal member=A order=a1", 6)],
)  # fmt: skip
def test_a_quote_counts_twice_and_debt_by_its_nominal_value(ratios, more, orders):
    found = ratios(f"10:00 {QUOTE}\n{more}", **DEALERS)
    assert cells(found, "orders rejected order_volume market_maker") == [(orders, 0, str(orders * 7_500_000), True)]


def test_auctions_count_and_each_day_stands_alone(ratios):
    lines = "08:45 buy a 30 @100 validity=gtc\n08:45 sell b 10 @100\n2026-03-03 10:00 sell c 5 @100"
    assert cells(ratios(lines), "day orders transactions number_ratio volume_ratio") == [
        ("2026-03-02", 1, 1, "0.00", "2.00"),
        ("2026-03-03", 0, 1, "-1.00", "-1.00"),
    ]
    assert cells(ratios("", "--day", "2026-03-03"), "orders transactions") == [(0, 1)]


def test_a_cancelled_trade_is_no_transaction(ratios):
    assert cells(ratios(DAY + "10:06 invalidate instrument=ACME"), "orders transactions number_ratio") == [(5, 0, None)]


def test_a_clients_share(ratios):
    assert cells(ratios(DAY, "--client", "k"), "orders number_ratio volume_ratio") == [(1, "0.00", "0.6667")]


@pytest.mark.parametrize(
    ("number", "volume", "exceeded"), [(4, 5, "no"), (3.9, 5, "number"), (4, 4.999999, "volume"), (0, 0, "both")]
)
def test_either_ratio_above_its_maximum_is_a_breach(ratios, number, volume, exceeded):
    assert cells(ratios(DAY, "--max-number", number, "--max-volume", volume), "exceeded") == [(exceeded,)]
    assert len(ratios("", "--max-number", number, "--max-volume", volume, "--exceeded")) == (exceeded != "no")


@pytest.mark.parametrize(("maximum", "exceeded"), [(1, "no"), (0.9, "number")])
def test_orders_without_a_trade_are_judged_as_if_one_had_traded(ratios, maximum, exceeded):
    found = ratios("10:00 buy a 100 @99\n10:01 cancel a", "--max-number", maximum)
    assert cells(found, "number_ratio volume_ratio exceeded") == [(None, None, exceeded)]


def test_maxima_come_from_the_rulebook_with_their_own_for_market_makers(tmp_path):
    settings = "segments.shares.max_ratios = { number = 3, volume = 100, makers_number = 10 }"
    (tmp_path / "own.toml").write_text(f'extends = "globalconnect-wats"\n{settings}\n')
    journal = journal_of(tmp_path / "journal", DAY, "own.toml", [ACME | {"market_makers": ["B"]}])
    assert cells(rows("ratios", journal), "member max_number_ratio max_volume_ratio exceeded") == [
        ("A", "3.00", "100.00", "number"),
        ("B", "10.00", "100.00", "no"),
    ]
    succeed("export", journal, "ratios", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == succeed("ratios", journal, "--format", "csv").out


def test_a_day_is_judged_by_its_own_terms_and_not_by_those_that_start_at_its_close(tmp_path):
    settings = "segments.shares.max_ratios = { number = 3, makers_number = 10 }"
    (tmp_path / "own.toml").write_text(f'extends = "globalconnect-wats"\n{settings}\n')
    lines = DAY + """11:00 change_instrument market_makers='["A"]'\n2026-03-03 10:00 buy a 1 @99"""
    found = rows("ratios", journal_of(tmp_path / "journal", lines, "own.toml"), "--member", "A")
    assert cells(found, "market_maker max_number_ratio exceeded") == [(False, "3.00", "number"), (True, "10.00", "no")]


@pytest.mark.parametrize(("option", "cause"), [("--max-number=-1", "expected a decimal"), ("--exceeded", "no maximum")])
def test_a_wrong_call_is_explained(tmp_path, option, cause):
    outcome = venue("ratios", journal_of(tmp_path / "journal", DAY), option)
    assert (outcome.status, cause in outcome.err) == (2, True)
