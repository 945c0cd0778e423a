"""What single records say. Warsaw is an hour ahead of UTC in March."""

import csv
import json
import shlex
from hashlib import sha256

import pytest
import tomli_w
from days import journal_of
from program import rows, succeed, venue

LEI, OTHER_LEI = "DEMO00FICTIONAL00135", "DEMO00FICTIONAL00232"
ACME = {"symbol": "ACME", "reference_price": "100", "tick": "1", "isin": "ZZDEMO000011"}
TURBO = ACME | {"segment": "structured", "reference_price": "5", "tick": "0.01", "market_makers": ["A"]}
QUOTE = "quote ab as buy_price=4.9 buy_quantity=100 sell_quantity=100"
CODED = {"mic": "DEMO", "members": [{"code": code, "lei": LEI} for code in "ABCS"]}


@pytest.fixture
def run(tmp_path):
    def run(lines, rulebook="globalconnect-wats", instruments=(ACME,), **market):
        return journal_of(tmp_path / "journal", lines, rulebook, instruments, **(market or CODED))

    return run


def records(journal, *options):
    succeed("export", journal, "rts24", journal.parent / "out.csv", *options)
    with (journal.parent / "out.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def told(found, order, fields):
    """Times are cut to the day and the minute."""
    short = lambda value: value[8:16] if value.endswith("Z") else value or "-"  # noqa: E731
    return [" ".join(short(row[name]) for name in fields.split()) for row in found if row["member_order"] == order]


def test_priority_is_renewed_by_a_new_peak_and_a_new_price_but_not_by_a_smaller_size(run):
    journal = run("""
        10:00 sell a 1000 @102 peak=100
        10:01 buy b 100 @102
        10:02 modify a quantity=900
        10:03 modify a price=103
        10:04 modify a price=103.5
        10:05 cancel a
    """)
    fields = "event_type priority_time_stamp limit_price initial_quantity remaining_quantity displayed_quantity"
    assert told(records(journal), "a", fields) == [
        "NEWO 02T09:00 102.00 1000 1000 100",
        "PARF 02T09:00 102.00 1000 900 0",
        "REMA 02T09:01 102.00 1000 900 100",
        "REME 02T09:01 102.00 900 800 100",
        "REME 02T09:03 103.00 900 800 100",
        "REJM 02T09:03 103.00 900 800 100",
        "CAME 02T09:03 103.00 900 0 0",
    ]


def test_a_stop_is_inactive_until_it_is_triggered(run):
    journal = run("""
        10:00 sell a 15 @101
        10:01 buy s 20 @101 type=stop_limit stop_price=101
        10:02 buy b 5 @101
    """)
    found = records(journal)
    assert told(found, "s", "event_type order_type_classification order_status stop_price passive_or_aggressive") == [
        "NEWO STOP INAC 101.00 -",
        "TRIG LMTO ACTI - -",
        "PARF LMTO ACTI - AGRE",
    ]
    assert told(found, "s", "priority_time_stamp displayed_quantity")[-1] == "02T09:02 10"
    assert told(found, "a", "event_type passive_or_aggressive transaction_id")[1:] == ["PARF PASV 1", "FILL PASV 2"]


def test_a_refused_request_to_cancel_trades_is_no_event_of_the_order(run):
    journal = run("""
        10:00 sell a 10 @100
        10:01 buy b 4 @100
        10:02 request_cancellation a
        10:03 cancel a side=buy
    """)
    assert told(records(journal), "a", "event_type date_time") == ["NEWO 02T09:00", "PARF 02T09:01", "REJC 02T09:03"]


def test_an_activated_stop_that_awaits_disclosure_ranks_from_its_activation(run):
    """GPW Division V § 35(5): s is ahead of b, though both are disclosed only as the suspension ends."""
    lines = f"""
        09:00 {QUOTE} sell_price=5.1
        10:00 buy s 10 @5.2 type=stop_limit stop_price=5.2
        10:01 {QUOTE} sell_price=5.2
        10:01:01 cancel as
        10:02 buy b 10 @5.2
        10:03 {QUOTE} sell_price=5.3
    """
    found = records(run(lines, "gpw-wats", [TURBO]))
    last = [told(found, order, "priority_time_stamp displayed_quantity")[-1] for order in "sb"]
    assert last == ["02T09:01 10", "02T09:02 10"]


def test_an_order_that_outlasts_the_market_makers_is_inactive_again(run):
    """GPW Division V § 35(7)(2)."""
    found = records(run(f"09:00 {QUOTE} sell_price=5.1\n10:00 buy b 110 @5.1\n10:01 clock", "gpw-wats", [TURBO]))
    assert told(found, "b", "event_type order_status remaining_quantity")[-2:] == ["PARF ACTI 10", "CHMO INAC 10"]


def test_a_market_makers_single_order_is_a_quotation(run):
    """GPW Division V § 8(7), § 16."""
    lines = """
        09:00 buy a1 9 @4.9 capacity=market_maker
        09:00 sell a2 9 @5.1 capacity=own
        09:01 buy a3 9 @4
        09:01 buy b 9 @4
    """
    found, fields = records(run(lines, "gpw-wats", [TURBO])), "trading_capacity liquidity_provision order_status"
    assert [told(found, order, fields)[0] for order in ("a1", "a2", "a3", "b")] == [
        "DEAL true ACTI,FIRM",
        "DEAL true ACTI,FIRM",
        "AOTC false ACTI",
        "AOTC false ACTI",
    ]


def test_an_auction_has_its_phase_and_prices_and_no_aggressor(run):
    found = records(run("08:40 buy a 10 @101\n08:41 sell b 6 @101\n10:00 clock"))
    calls = told(found, "", "trading_phase indicative_auction_price indicative_auction_volume")
    assert (calls[0], *calls[-2:]) == ("opening_auction - -", "opening_auction 101.00 6", "continuous - -")
    assert told(found, "b", "event_type transaction_price passive_or_aggressive")[-1] == "FILL 101.00 -"


def test_each_way_of_ending_has_its_code(run):
    journal = run("""
        10:00 buy a1 5 @99.5
        10:01 buy a2 5 @99 validity=fak
        10:02 buy a3 5 @99 validity=gtt expires=10:30
        10:03 buy a4 5 @99
        11:00 void_orders member=A
    """)
    ends = [
        told(records(journal), order, "order_id event_type validity_period reason")[-1]
        for order in ("a1", "a2", "a3", "a4")
    ]
    assert ends == [
        "1 REMO DAVY off_tick",
        "2 EXPI IOCV fill_and_kill",
        "3 EXPI GTTV time_reached",
        "4 CAMO DAVY orders_invalidated",
    ]


@pytest.mark.parametrize("others", [0, 20])
def test_an_order_keeps_its_receipt_and_priority_from_day_to_day(run, others):
    crowd = "".join(f"09:50 buy c{index} 1 @90 validity=gtc\n" for index in range(others))
    journal = run(f"""{crowd}
        10:00 buy a 10 @99 validity=gtd expires=2026-03-06 client=7
        2026-03-03 11:00 modify a price=98
        2026-03-03 11:30 modify a quantity=9
        2026-03-04 12:00 sell b 9 @98
    """)
    whole, last_day = records(journal), records(journal, "--day", "2026-03-04")
    fields = "event_type date_of_receipt priority_time_stamp validity_date_time client_short_code"
    assert told(last_day, "a", fields) == ["FILL 2026-03-02 03T10:00 06T22:59 7"]
    assert last_day == [row for row in whole if row["date_time"] > "2026-03-04"]


def test_a_bonds_price_is_a_percentage_and_a_bills_a_yield(run):
    bond = ACME | {"segment": "bonds", "par_value": "1000", "matures_on": "2030-01-25", "bears_interest": False}
    bill = bond | {"symbol": "BILL", "segment": "bills"}
    found = records(run("10:00 clock", "bondspot-2021", [bond, bill]))
    assert {(row["order_book_code"], row["price_notation"]) for row in found} == {("ACME", "PERC"), ("BILL", "YIEL")}


def test_narrowing_by_client_keeps_one_side_of_a_trade_and_the_same_numbers(run):
    journal = run("10:00 buy a 5 @99 client=7\n10:01 sell b 5 @99 client=8")
    whole = records(journal)
    assert records(journal, "--client", "7") == [row for row in whole if row["member"] != "B"]
    assert records(journal, "--member", "B") == [row for row in whole if row["member"] != "A"]


PEOPLE = """\
10:00 buy a1 5 @99 client=7 execution_decision=9 non_executing_broker=4 direct_access=true
10:01 buy a2 5 @99 capacity=own investment_decision=8 execution_decision=8
10:02 buy a3 5 @99 client=1
10:03 buy a4 5 @99 client=2
2026-03-06 10:04 buy b1 5 @99 client=7
"""
LONG_CODES = (
    f"member,short_code,long_code,kind\nA,7,{OTHER_LEI},lei\nA,8,ZZ12345,person\nA,9,<Algo&Co>,algorithm\nA,4,{LEI},\n"
)


def test_long_codes_are_put_in_for_their_own_members_orders(run, tmp_path, valid):
    journal = run(PEOPLE)
    (tmp_path / "codes.csv").write_text(LONG_CODES)
    found = records(journal, "--long-codes", tmp_path / "codes.csv")
    fields = "direct_electronic_access client investment_decision execution_within_firm non_executing_broker"
    assert [told(found, order, f"{fields} trading_capacity")[0] for order in ("a1", "a2", "a3", "a4", "b1")] == [
        f"true {OTHER_LEI} - <Algo&Co> {LEI} AOTC",
        "false - ZZ12345 ZZ12345 - DEAL",
        "false AGGR - - - AOTC",  # GlobalConnect § 22(4)
        "false PNAL - - - AOTC",  # § 22(3)
        "false - - - - AOTC",
    ]
    succeed("export", journal, "rts24", tmp_path / "out.xml", "--long-codes", tmp_path / "codes.csv")
    report = valid(tmp_path / "out.xml")
    assert report.findtext(".//{*}ExctgPrsn/{*}Algo") == "<Algo&Co>"
    assert report.findtext(".//{*}ClntId/{*}LEI") == OTHER_LEI
    assert list(report.find(".//{*}ClntId/{*}Prsn").itertext()) == ["7", "UNRESOLVED SHORT CODE"]


@pytest.mark.parametrize(("now", "words"), [(1_773_054_000, "due by"), (1_773_054_001, "overdue since")])
def test_a_long_code_is_due_at_noon_on_the_next_trading_day(run, tmp_path, monkeypatch, now, words):
    """§ 23(1). B's order is of a Friday, and the first of the two times is noon on Monday."""
    monkeypatch.setattr("cli.export.time_ns", lambda: now * 10**9)
    (tmp_path / "codes.csv").write_text(LONG_CODES)
    outcome = succeed("export", run(PEOPLE), "rts24", tmp_path / "out.csv", "--long-codes", tmp_path / "codes.csv")
    assert outcome.err.splitlines()[:-1] == [f"venue: B: long codes {words} 2026-03-09 12:00 for 7"]
    (missing,) = json.loads((tmp_path / "out.csv.provenance.json").read_text())["missing_long_codes"]
    assert (missing["member"], missing["role"], missing["overdue"]) == ("B", "client", words != "due by")


def test_an_algorithm_is_not_taken_for_a_client(run, tmp_path):
    (tmp_path / "codes.csv").write_text("member,short_code,long_code,kind\nA,7,X1,algorithm\n")
    journal = run("10:00 buy a 5 @99 client=7")
    outcome = succeed("export", journal, "rts24", tmp_path / "out.csv", "--long-codes", tmp_path / "codes.csv")
    assert "7 (given as algorithm, used as client)" in outcome.err
    assert "X1" not in (tmp_path / "out.csv").read_text()


def test_missing_codes_are_named_and_can_be_given_by_a_market_file(run, tmp_path):
    bare = {name: value for name, value in ACME.items() if name != "isin"}
    journal = run("10:00 buy a 5 @99", instruments=[bare], members=[{"code": "A"}])
    (tmp_path / "out.csv").write_text("an earlier export")
    before = set(tmp_path.iterdir())
    outcome = venue("export", journal, "rts24", tmp_path / "out.csv")
    assert outcome.status == 2
    for words in ("no MIC", "no LEI for the member A", "no ISIN for the instrument ACME", "--market FILE"):
        assert words in outcome.err
    assert (set(tmp_path.iterdir()), (tmp_path / "out.csv").read_text()) == (before, "an earlier export")
    (tmp_path / "coded.toml").write_text(tomli_w.dumps({"rulebook": "plain", "instruments": [ACME], **CODED}))
    found = records(journal, "--market", tmp_path / "coded.toml")
    assert told(found, "a", "segment_mic submitting_entity isin") == [f"DEMO {LEI} ZZDEMO000011"]


def test_an_export_states_where_it_came_from(run, tmp_path, valid):
    journal = run("10:00 buy a 5 @99\n2026-03-03 10:00 buy b 5 @99\n2026-03-04 10:00 clock")
    succeed("export", journal, "rts24", tmp_path / "out.xml", "--day", "2026-03-03")
    stated = json.loads((tmp_path / "out.xml.provenance.json").read_text())
    head, (first, *_, last) = rows("verify", journal)[0]["head"], rows("log", journal, "--day", "2026-03-03")
    assert (stated["head"], stated["first_sequence"], stated["last_sequence"]) == (
        head,
        first["sequence"],
        last["sequence"],
    )
    assert stated["sha256"] == sha256((tmp_path / "out.xml").read_bytes()).hexdigest()
    assert valid(tmp_path / "out.xml").findtext(".//{*}RptId") == f"{head}:{first['sequence']}-{last['sequence']}"


def test_odd_names_and_the_largest_numbers_stay_within_the_schema(run, tmp_path, valid):
    symbol = '=<&">,\x01\ufffe' + "ż" * 50
    bond = ACME | {"symbol": symbol, "segment": "bonds", "par_value": "1000", "bears_interest": False}
    name = shlex.quote(symbol)
    lines = f"""
        10:00 buy a 1000000000000 @999999999.999999 instrument={name} client={name}
        10:01 buy z 5 @99 instrument={name}
        10:02 buy b 5 @99 instrument=NONE
    """
    journal = run(lines, "ats-2012", [bond])
    outcome = succeed("export", journal, "rts24", tmp_path / "out.xml")
    assert "only CSV holds them: 1" in outcome.err
    assert valid(tmp_path / "out.xml").findtext(".//{*}LmtPric/{*}Pctg") == "1000000000.00"
    found = records(journal)
    assert told(found, "z", "submitting_entity order_book_code reason") == [
        "- '=<&\">,\\x01\\ufffe" + "ż" * 50 + " unknown_member"
    ]
    assert told(found, "b", "event_type isin reason") == ["REMO - unknown_instrument"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("rts42 out.csv", "did you mean rts24"),
        ("rts24 journal/data.mdb", "inside the journal"),
        ("rts24 .", "not an ordinary file"),
        ("rts24 out.xml --day 2026-02-01", "no empty report"),
        ("rts24 journal.jsonl --long-codes journal.jsonl", "a file that the export reads"),
        ("rts24 out.csv --long-codes none.csv", "none.csv: cannot be read"),
    ],
)
def test_a_wrong_call_writes_nothing(run, tmp_path, monkeypatch, call, words):
    journal = run("10:00 buy a 5 @99")
    monkeypatch.chdir(tmp_path)
    before = set(tmp_path.iterdir())
    outcome = venue("export", journal, *call.split())
    assert (outcome.status, words in outcome.err, set(tmp_path.iterdir())) == (2, True, before), outcome.err
