"""The tape and the bulletin. Expected values are model-worked from RTS 1 Annex I and the rulebooks."""

import csv
import json

import pytest
from days import journal_of
from program import succeed, venue

ISIN = "ZZDEMO000011"
ACME = {"symbol": "ACME", "reference_price": "100", "tick": "1", "isin": ISIN}
BOND = {"symbol": "ACME", "segment": "bonds", "par_value": "1000", "matures_on": "2032-04-25", "isin": ISIN}
BOND |= {"bears_interest": False, "reference_price": "100"}
DEALERS = [{"code": code, "role": "market_maker"} for code in "AB"]
CODE, TRADED, PUBLISHED = "Transaction identification code", "Trading date and time", "Publication date and time"
TRADE = "10:00 buy a 10 @100\n10:00 sell b 10 @100\n"
CANCELLED = """
    10:00 buy a 100 @100
    10:00 sell b 100 @100
    10:05 buy c 100 @85
    10:06 sell e 100 @85
    10:10 request_cancellation e
    10:12 consent member=C agree=true
    10:15 cancellation_decision decision=cancel
"""


@pytest.fixture
def make(tmp_path):
    def make(lines, rulebook="globalconnect-wats", instruments=(ACME,), name="journal", **more):
        return journal_of(tmp_path / name, lines, rulebook, instruments, **{"mic": "DEMO", "close": True} | more)

    return make


def exported(journal, kind, *options):
    out = journal.with_name(f"{journal.name}-{kind}.csv")
    succeed("export", journal, kind, out, *options)
    with out.open(newline="") as file:
        return list(csv.DictReader(file))


def cells(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_the_fields_are_those_of_table_3_by_name_and_in_order(make):
    (row,) = exported(make("10:00 buy a 10 @100\n10:00:01.123456789 sell b 7 @99"), "tape")
    assert list(row.items())[:14] == [
        ("Trading date and time", "2026-03-02T09:00:01.123456Z"),
        ("Instrument identification code", ISIN),
        ("Price", "100.00"),
        ("Missing Price", ""),
        ("Price currency", "PLN"),
        ("Price notation", "MONE"),
        ("Quantity", "7"),
        ("Venue of execution", "DEMO"),
        ("Third-country trading venue of execution", ""),
        ("Trading system", "CLOB"),
        ("Publication date and time", "2026-03-02T09:00:01.123456Z"),
        ("Venue of Publication", "DEMO"),
        ("Transaction identification code", "1"),
        ("Flags", ""),
    ]


def test_a_cancelled_trade_is_published_again_with_canc(make):
    first, made, cancelled = exported(make(CANCELLED), "tape")
    assert cells([first, made], CODE, "Flags") == [("1", ""), ("2", "")]
    assert cancelled == made | {"Flags": "CANC", PUBLISHED: "2026-03-02T09:15:00.000000Z"}


def test_a_trade_that_two_cancellations_cover_is_cancelled_once(make):
    journal = make(
        CANCELLED + "11:00 phase phase=continuous\n11:01 buy f 1 @100\n11:01 sell g 1 @100\n11:02 invalidate"
    )
    assert cells(exported(journal, "tape"), CODE, "Flags") == [
        ("1", ""), ("2", ""), ("2", "CANC"), ("3", ""), ("1", "CANC"), ("3", "CANC"),
    ]  # fmt: skip


def test_a_corrected_block_is_cancelled_and_then_amended(make):
    journal = make("""
        10:00 buy a 1000 @100 type=block counterparty=B
        10:00 sell b 1000 @100 type=block counterparty=A
        10:05 request_correction member=A trade=1 @101
        10:05 request_correction member=B trade=1 @101
        10:08 correction_decision trade=1 decision=approve
        10:10 buy a2 1000 @101 type=block counterparty=B corrects=1
        10:10 sell b2 1000 @101 type=block counterparty=A corrects=1
    """)
    assert cells(exported(journal, "tape"), CODE, "Price", "Flags", "Amends", "Trading system") == [
        ("1", "100.00", "", "", "OTHR"),
        ("1", "100.00", "CANC", "", "OTHR"),
        ("2", "101.00", "AMND", "1", "OTHR"),
    ]


def test_a_cancellation_on_the_next_day_is_on_that_days_tape(make, tmp_path):
    (tmp_path / "own.toml").write_text('extends = "globalconnect-wats"\ncancellation.invalidation_minutes = 2000')
    lines = "2026-03-06 10:00 sell a 5 @100\n2026-03-06 10:00 buy b 5 @100\n2026-03-07 09:00 invalidate"
    journal = make(lines, "own.toml")
    assert cells(exported(journal, "tape", "--day", "2026-03-06"), CODE, "Flags") == [("1", "")]
    assert cells(exported(journal, "tape", "--day", "2026-03-07"), TRADED, "Flags") == [
        ("2026-03-06T09:00:00.000000Z", "CANC")
    ]


@pytest.mark.parametrize(("terms", "flags"), [({}, "OILQ"), ({"liquid": True, "min_block_value": "90000"}, "")])
def test_a_cross_is_flagged_unless_it_had_to_be_large_in_scale(make, terms, flags):
    journal = make("10:01 cross a1 a2 1000 @100 buy_client=k1 sell_client=k2", instruments=[ACME | terms])
    assert cells(exported(journal, "tape"), "Trade type", "Flags") == [("cross", flags)]


def test_a_trade_is_flagged_if_an_algorithm_decided_on_either_order(make, tmp_path):
    (tmp_path / "codes.csv").write_text("member,short_code,long_code,kind\nA,9,QUOTER,algorithm\nB,9,ZZ123,person\n")
    lines = """
        10:00 sell a 1 @100 execution_decision=9
        10:00 sell b 1 @100 execution_decision=9
        10:01 buy c 2 @100
        10:02 invalidate instrument=ACME
    """
    found = exported(make(lines), "tape", "--long-codes", tmp_path / "codes.csv")
    assert [row["Flags"] for row in found] == ["ALGO", "", "ALGO,CANC", "CANC"]


def test_a_bond_is_priced_in_percent_and_a_repo_is_only_in_the_bulletin(make):
    repo = {"symbol": "REPO", "segment": "tri-party", "par_value": "1000"}
    deal = "5000 @4 instrument=REPO settles_on=2026-03-03 closes_on=2026-03-10 type=negotiated counterparty="
    lines = f"10:00 sell a 5000 @99\n10:00 buy b 5000 @99 validity=fak\n10:01 sell a2 {deal}B\n10:01 buy b2 {deal}A"
    journal = make(lines, "bondspot-2021", [BOND, repo], members=DEALERS)
    assert cells(exported(journal, "tape"), "Price notation", "Price currency", "Face value", "Trading system") == [
        ("PERC", "", "5000000.00", "QDTS")
    ]
    assert cells(exported(journal, "bulletin"), "instrument", "term_days", "vwap", "face_value") == [
        ("ACME", "", "99.00", "5000000.00"),
        ("REPO", "7", "", "5000000.00"),
    ]


def test_the_bulletin_sums_up_the_valid_trades_and_keeps_blocks_apart(make):
    more = """
        11:00 phase phase=continuous
        11:01 buy f 300 @104
        11:01 sell g 300 @104
        11:02 buy h 100 @102
        11:02 sell i 100 @102
        11:03 buy j 1000 @105 type=block counterparty=K
        11:03 sell k 1000 @105 type=block counterparty=J
    """
    journal = make(CANCELLED + more, instruments=[ACME, ACME | {"symbol": "IDLE", "isin": "ZZDEMO000029"}])
    acme, idle = exported(journal, "bulletin")
    assert cells([acme], "open", "high", "low", "close") == [("100.00", "104.00", "100.00", "102.00")]
    # 100 x 100 + 300 x 104 + 100 x 102 = 51,400 for 500
    assert cells([acme], "volume", "turnover", "vwap", "trades") == [("500", "51400.00", "102.80", "3")]
    assert cells([acme], "block_volume", "block_turnover", "final") == [("1000", "105000.00", "true")]
    assert cells([idle], "instrument", "high", "volume") == [("IDLE", "", "0")]


def test_the_bulletin_lists_each_single_price(make):
    lines = "09:00 buy a 5 @100\n09:00 sell b 5 @100\n13:00 buy c 5 @102\n13:00 sell d 5 @102"
    journal = make(lines, "ats-2012", [ACME | {"segment": "single-price"}])
    assert cells(exported(journal, "bulletin"), "single_prices", "volume") == [("100.00 102.00", "10")]
    assert cells(exported(journal, "tape"), "Trading system") == [("PATS",)] * 2


def test_the_bulletin_marks_the_day_without_dividend_and_a_session_still_open(make):
    lines = "10:00 corporate_action kind=dividend day=2026-03-05 amount=2\n2026-03-05 10:00 clock"
    journal = make(lines, "gpw-wats", [ACME | {"segment": "wig20"}], close=False)
    assert cells(exported(journal, "bulletin"), "day", "marks", "final") == [
        ("2026-03-02", "", "true"),
        ("2026-03-03", "", "true"),  # GPW Division IV § 128: its trades settle on the record date
        ("2026-03-04", "bd", "true"),
        ("2026-03-05", "", "false"),
    ]


@pytest.mark.parametrize("kind", ["tape", "bulletin"])
def test_other_members_clients_and_hidden_volume_give_the_same_bytes(make, tmp_path, kind):
    one = """
        10:00 sell a 5000 @100 peak=100 client=k1
        10:01 buy b 60 @100 client=k2
        10:02 cross c1 c2 200 @100 buy_client=k3
    """
    other = """
        09:59 buy w 700 type=stop_loss stop_price=110
        10:00 sell xray 9000 @100 peak=100 capacity=own
        10:01 buy yankee 60 @100 client=z
        10:02 cross z1 z2 200 @100 sell_client=q
    """
    assert exported(make(one, name="one"), kind)
    exported(make(other, name="other"), kind)
    assert (tmp_path / f"one-{kind}.csv").read_bytes() == (tmp_path / f"other-{kind}.csv").read_bytes()


@pytest.mark.parametrize("kind", ["tape", "bulletin"])
@pytest.mark.parametrize("option", ["--member=A", "--client=k"])
def test_a_public_export_is_not_narrowed_to_a_party(make, tmp_path, kind, option):
    outcome = venue("export", make(TRADE), kind, tmp_path / "out.csv", option)
    assert (outcome.status, "would reveal" in outcome.err, list(tmp_path.glob("out*"))) == (2, True, [])


def test_a_missing_isin_or_mic_is_named(make, tmp_path):
    plain = {"symbol": "ACME", "reference_price": "100"}
    for journal, cause in [
        (make(TRADE, instruments=[plain]), "no ISIN for the instrument ACME"),
        (journal_of(tmp_path / "j", TRADE), "no MIC"),
    ]:
        outcome = venue("export", journal, "tape", tmp_path / "out.csv")
        assert (outcome.status, cause in outcome.err, list(tmp_path.glob("out*"))) == (2, True, [])
        assert "no LEI" not in outcome.err


def test_a_market_file_supplies_the_codes_that_the_journal_lacks(make, tmp_path):
    make("", name="coded")
    (row,) = exported(journal_of(tmp_path / "bare", TRADE), "tape", "--market", tmp_path / "coded.market")
    assert (row["Venue of execution"], row["Instrument identification code"]) == ("DEMO", ISIN)


def test_days_are_joined_under_one_header_or_as_json_lines(make, tmp_path):
    journal = make(TRADE + "2026-03-03 10:00 buy a 5 @101\n2026-03-03 10:00 sell b 5 @101")
    assert cells(exported(journal, "tape"), "Quantity") == [("10",), ("5",)]
    assert "Wrote 2 trade reports" in succeed("export", journal, "tape", tmp_path / "out.jsonl").out
    assert [json.loads(line)["Quantity"] for line in (tmp_path / "out.jsonl").read_text().splitlines()] == [10, 5]
    assert "cannot be a .xml file" in venue("export", journal, "tape", tmp_path / "out.xml").err
