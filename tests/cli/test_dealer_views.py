"""A BondSpot journal through the program. The figures are worked from Annexes M, P and Q."""

import json
from pathlib import Path

import pytest
from demo_days import played
from program import rows, succeed, venue
from scenario import command_row

from journal import Sequencer
from replay import Replay, verify
from replay.explain import Chosen, explain
from replay.explain.selection import kind_of

MARKET = """
rulebook = "bondspot-2021"
members = [
  { code = "A", role = "market_maker" },
  { code = "B", role = "market_maker" },
  { code = "G", role = "market_maker", issuer_agent = true },
  { code = "T" },
  { code = "I", role = "institutional_investor", admitted_to = ["cash", "institutional", "repo"], excludes = ["B"] },
]
instruments = [
  { symbol = "ACME", %(bond)s, segment = "bonds", reference_price = "100", name = "Acme 2032" },
  { symbol = "EURO", %(bond)s, segment = "bonds", currency = "EUR" },
  { symbol = "INST", %(bond)s, segment = "institutional-bonds", underlying = "ACME" },
  { symbol = "BILL", segment = "bills", par_value = "10000", matures_on = 2026-08-31 },
  { symbol = "REPO", segment = "classic-repo", par_value = "1000", underlying = "ACME" },
  { symbol = "GC", segment = "general-collateral", par_value = "1000", basket = ["ACME"] },
  { symbol = "TRI", segment = "tri-party", par_value = "1000" },
]
""" % {"bond": 'par_value = "1000", matures_on = 2032-04-25, bears_interest = false'}  # noqa: UP031

MILLION = 1_000  # bonds to a million of face value


@pytest.fixture
def run(tmp_path):
    def run(*lines, market=MARKET):
        (tmp_path / "market.toml").write_text(market)
        commands = "".join(json.dumps(command_row(line, "ACME")) + "\n" for text in lines for line in text.splitlines())
        succeed("run", tmp_path / "journal", "-", "--market", tmp_path / "market.toml", stdin=commands)
        assert not [row for row in rows("log", tmp_path / "journal") if "rejected" in str(row["events"])]
        return tmp_path / "journal"

    return run


def lift(seller, buyer, millions, price=100, when="10:00", more=""):
    """The seller proposes and the buyer applies."""
    terms = f"{int(millions * MILLION)} @{price} {more}"
    return f"{when} sell {seller} {terms}\n{when} buy {buyer} {terms} validity=fak"


def negotiate(seller, buyer, millions, price=100, when="10:00", more=""):
    terms = f"{millions * MILLION} @{price} type=negotiated {more} counterparty="
    return f"{when} sell {seller} {terms}{buyer.upper()}\n{when} buy {buyer} {terms}{seller.upper()}"


def repo(symbol, millions, closes_on, rate=4):
    return negotiate("a", "t", millions, rate, more=f"instrument={symbol} settles_on=2026-03-02 closes_on={closes_on}")


def statement(journal, member, *options):
    return {row["item"]: row["amount"] for row in rows("fees", journal, "--member", member, *options)}


def test_four_billion_cost_an_aggressive_market_maker_90_000_and_a_market_taker_120_000(run):
    journal = run(lift("b", "a", 4_000), lift("b", "t", 4_000))
    assert statement(journal, "A") == {"monthly fee": "30000.00", "cash trades": "90000.00", "total": "120000.00"}
    assert statement(journal, "T") == {"monthly fee": "15000.00", "cash trades": "120000.00", "total": "135000.00"}
    assert statement(journal, "B") == {"monthly fee": "30000.00", "total": "30000.00"}
    assert any(line.split()[-3:] == ["4,000,000,000.00", "90,000.00", "PLN"] for line in succeed("fees", journal).lines)


def test_passive_trades_count_towards_the_thresholds_in_the_order_made(run):
    """The aggressive 2 billion lie from 4 to 6 billion: 1,000 x 15 + 1,000 x 5."""
    journal = run(lift("a", "t", 4_000), lift("b", "a", 2_000), lift("a", "t", 1_000))
    assert statement(journal, "A")["cash trades"] == "20000.00"


def test_each_month_starts_afresh_with_the_role_that_it_began_with(run):
    journal = run(
        "10:00 admit_member code=A role=market_taker",
        lift("b", "a", 4_000, when="2026-03-31 10:00"),
        lift("b", "a", 100, when="2026-04-01 10:00"),
    )
    assert statement(journal, "A", "--month", "2026-03")["total"] == "120000.00"
    assert statement(journal, "A", "--month", "2026-04")["total"] == "18000.00"


def test_an_investor_pays_by_the_segment_and_the_market_maker_earns_commission(run):
    journal = run(negotiate("a", "i", 100), lift("a", "i", 10, more="instrument=INST"))
    assert statement(journal, "I") == {
        "negotiated trades": "8000.00",
        "institutional segment": "300.00",
        "total": "8300.00",
    }
    assert statement(journal, "A") == {"monthly fee": "30000.00", "commission": "-4000.00", "total": "26000.00"}
    assert "-4,000.00" in succeed("fees", journal).out


def test_a_trade_in_euro_is_charged_to_both_at_the_months_last_rate(run):
    journal = run(
        "09:00 exchange_rate currency=EUR rate=4",
        lift("a", "t", 10, more="instrument=EURO"),
        "2026-03-31 12:00 exchange_rate currency=EUR rate=4.5",
    )
    assert statement(journal, "A")["foreign currency trades"] == "450.00"
    assert statement(journal, "T")["foreign currency trades"] == "675.00"


def test_with_no_rate_an_amount_is_not_made_up(run):
    journal = run(lift("a", "t", 10, more="instrument=EURO"))
    assert statement(journal, "T") == {"monthly fee": "15000.00", "foreign currency trades": None, "total": None}


def test_a_statement_in_euro_has_two_percent_off_the_rate_for_fees_and_on_it_for_commission(run):
    """30,000 / 4.90 and 4,000 / 5.10."""
    journal = run("09:00 exchange_rate currency=EUR rate=5", negotiate("a", "i", 100))
    expected = {"monthly fee": "6122.45", "commission": "-784.31", "total": "5338.14"}
    assert statement(journal, "A", "--currency", "eur") == expected


@pytest.mark.parametrize(
    ("symbol", "closes_on", "fee"),
    [  # 365 million x days / 365 x basis points
        ("REPO", "2026-03-03", "350.00"),
        ("REPO", "2026-03-04", "600.00"),
        ("REPO", "2026-03-06", "1200.00"),
        ("REPO", "2026-03-09", "1750.00"),
        ("TRI", "2026-03-09", "1050.00"),
    ],
)
def test_both_parties_pay_for_a_repo_by_its_length(run, symbol, closes_on, fee):
    journal = run(repo(symbol, 365, closes_on))
    assert [statement(journal, member)["repos"] for member in "AT"] == [fee, fee]


def test_general_collateral_is_charged_on_its_allocation(run):
    journal = run(
        repo("GC", 365, "2026-03-09"), """10:30 allocate member=A trade=1 instrument=GC lines='[["ACME",365000]]'"""
    )
    assert statement(journal, "T")["repos"] == "1050.00"
    assert [row["event"] for row in rows("history", journal, "T", "t")] == ["accepted", "traded", "allocated"]


def cancel(trade, decision, *askers, when="10:00"):
    asks = [f"{when} ask_to_cancel member={asker} trade={trade} reason=slip" for asker in askers]
    return "\n".join([*asks, f"{when} trade_decision trade={trade} decision={decision}"])


def test_cancellations_cost_500_a_side_and_the_monthly_fee_covers_four(run):
    journal = run(
        *[negotiate("a", "i", 5)] * 6,
        cancel(1, "both_parties", "A", "I"),
        cancel(2, "both_parties", "I", "A pays_both=true"),
        cancel(3, "both_parties", "A pays_both=true", "I"),
        cancel(4, "system_error", "I"),
        "10:00 outside_price kind=fixing price=90",
        "10:00 ask_to_cancel member=I trade=5 reason=slip",
        cancel(5, "one_party", when="10:05"),
    )
    assert statement(journal, "I") == {"negotiated trades": "400.00", "cancellations": "1500.00", "total": "1900.00"}
    maker = statement(journal, "A")
    assert (maker["cancellations"], maker["free cancellations"], maker["commission"]) == (
        "2500.00",
        "-2000.00",
        "-200.00",
    )


def test_the_issuers_agent_pays_nothing_for_its_trades(run):
    assert "cash trades" not in statement(run(lift("a", "g", 100)), "G")


def test_the_daily_list_leaves_negotiated_trades_out_of_the_prices_and_cancelled_ones_out_of_all(run):
    journal = run(
        lift("a", "t", 5, 100), lift("a", "t", 10, 100.1), negotiate("a", "t", 30, 90), lift("a", "t", 5, 105),
        cancel(4, "system_error"), lift("a", "i", 2.5, 99, more="instrument=INST"),
        lift("a", "t", 5, 101, "2026-03-03 10:00"),
    )  # fmt: skip
    fields = "day", "section", "low", "high", "vwap", "face_value"
    assert [tuple(row[name] for name in fields) for row in rows("statistics", journal)] == [
        ("2026-03-02", "bonds", "100.00", "100.10", "100.0667", "45000000.00"),
        ("2026-03-02", "institutional-bonds", "99.00", "99.00", "99.00", "2500000.00"),
        ("2026-03-03", "bonds", "101.00", "101.00", "101.00", "5000000.00"),
    ]
    (row,) = rows("statistics", journal, "--day", "2026-03-03")
    assert (row["instrument"], row["name"]) == ("ACME", "Acme 2032")


def test_the_daily_list_gives_repos_by_their_length_in_calendar_days(run):
    journal = run(repo("REPO", 5, "2026-03-09"), repo("REPO", 10, "2026-03-03"), repo("REPO", 5, "2026-03-09"))
    found = [(row["term_days"], row["face_value"], row["vwap"]) for row in rows("statistics", journal)]
    assert found == [(1, "10000000.00", None), (7, "10000000.00", None)]


@pytest.mark.parametrize(
    ("options", "words"),
    [(("--month", "March"), "such as 2026-03"), (("--member", "X"), "X"), (("--currency", "euro"), "such as EUR")],
)
def test_a_wrong_call_for_fees_is_refused(run, options, words):
    outcome = venue("fees", run("10:00 clock"), *options)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_rulebook_with_no_fees_says_so(run):
    outcome = venue("fees", run("10:00 clock", market='rulebook = "plain"'))
    assert (outcome.status, "plain has no fees" in outcome.err) == (2, True)


def test_a_repo_has_the_par_value_of_its_security(tmp_path):
    (tmp_path / "market.toml").write_text(
        MARKET.replace('"classic-repo", par_value = "1000"', '"classic-repo", par_value = "100"')
    )
    outcome = venue("run", tmp_path / "journal", "-", "--market", tmp_path / "market.toml", stdin="")
    assert outcome.status == 2
    assert "par_value: differs from that of its underlying, ACME" in outcome.err


def test_a_history_has_the_requests_to_cancel_its_trade(run):
    journal = run(lift("a", "t", 5), cancel(1, "both_parties", "A", "T"))
    events = [row["event"] for row in rows("history", journal, "T", "t")]
    assert events == ["accepted", "traded", "cancellation_requested", "consent_counted", "trades_cancelled"]


def test_explain_names_the_proposals_that_were_passed_over(run):
    journal = run("10:00 sell b 2500 @99 instrument=INST", lift("a", "i", 2.5, more="instrument=INST"))
    assert "B/b at 99.00: an excluded party's" in succeed("explain", journal, "--trade", 1).out


def test_explain_measures_a_bill_by_its_yield(run):
    journal = run("10:00 sell a 500 @4 instrument=BILL", "10:00 buy t 500 @4.01 validity=fak instrument=BILL")
    assert "0 within the order's limit, against 500 wanted" in succeed("explain", journal, "--order", "T/t").out


def test_a_rerun_follows_an_answered_application_to_its_new_number(run):
    journal = run(
        "10:00 sell b 5000 @101",
        "10:00 sell a 5000 @100",
        "10:01 buy t 2500 @100 validity=fak",
        "10:01 answer member=A accept=true application=3",
    )
    assert [(row["member"], row["order"]) for row in rows("rerun", journal, "--without", "B")] == [("B", "b")]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    day, path = played("bondspot-2021").day, tmp_path_factory.mktemp("bondspot") / "journal"
    with Sequencer.create(path, day.market) as sequencer:
        sequencer.append(day.commands, close=True)
    return path


def test_the_demos_dump_runs_to_the_same_state(demo, tmp_path):
    succeed("dump", demo, tmp_path / "files")
    succeed("run", tmp_path / "again", tmp_path / "files/commands.jsonl", "--market", tmp_path / "files/market.toml")
    assert verify(tmp_path / "again").state == verify(demo).state


def test_explanations_agree_with_the_demo(demo):
    with Replay(demo) as journal:
        kinds = {}
        for record in journal.records():
            for place, event in enumerate(record.events):
                key = kind_of(event), getattr(event, "reason", None), getattr(event, "instrument", None)
                kinds.setdefault(key, []).append(Chosen(record, place))
        assert [key for key, events in kinds.items() if explain(journal, events[0]).doubt] == []


def test_the_files_in_the_manual_give_a_trade_and_a_repo(tmp_path):
    page = (Path(__file__).parents[2] / "docs/rulebooks/bondspot-2021.md").read_text(encoding="utf-8")
    market, commands = (page.split(f"```{kind}\n")[1].split("```")[0] for kind in ("toml", "json"))
    (tmp_path / "market.toml").write_text(market)
    succeed("run", tmp_path / "journal", "-", "--market", tmp_path / "market.toml", stdin=commands)
    # 5,000 x (996.00 + 15.01); 25,000 x (995.00 + 14.96), and that x (1 + 0.041 x 7 / 365).
    amounts = [row["amount"] for row in rows("notes", tmp_path / "journal", "--member", "MM")]
    assert amounts == ["5055050.00", "25249000.00", "25268853.32"]
