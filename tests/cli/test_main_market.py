"""`venue price`, and what the tables show of the main market."""

import json

import pytest
from program import rows, succeed, venue
from scenario import command_row

MARKET = """
rulebook = "gpw-wats"
members = [{ code = "A" }, { code = "B" }]
instruments = [
  { symbol = "ACME", segment = "wig20", reference_price = "100" },
  { symbol = "FW20H2620", segment = "wig20-futures", reference_price = "2400", multiplier = "20" },
  { symbol = "SLOW", segment = "single-price", reference_price = "12.5" },
]
"""
INDEX_FUTURE = "index-future --index 2400 --days 73 --rate 7 --dividend-yield 2%"


def run(folder, commands, market=MARKET):
    (folder / "market.toml").write_text(market)
    succeed("run", folder / "journal", "-", "--market", folder / "market.toml", stdin=commands)
    return folder / "journal"


# The futures all carry 1%, and e to the 0.01 is 1.010050167.
@pytest.mark.parametrize(
    ("call", "start"),
    [
        (INDEX_FUTURE, "2424.1204"),
        ("stock-future --share 100 --days 73 --rate 5", "101.005016"),
        ("currency-future GBP --spot 5 --days 73 --rate 4.5 --foreign-rate -0.5", "5.05025"),
        ("currency-future EUR --spot 4 --days 365 --rate 4.65 --foreign-rate 3.6", "4.0402"),
        ("currency-future EUR --spot 4 --days 365 --rate 4 --foreign-rate 3 --basis 365", "4.0402"),
        # A year at half the rates and half the variance of a published case, which gives 2.4648
        ("option put --index 100 --strike 95 --days 365 --rate 5 --dividend-yield 2.5 --volatility 14.142136", "2.464"),
        ("right --share 100 --issue-price 60 --old-shares 4 --new-shares 1 --with-rights", "8.00"),
        ("right --share 100 --issue-price 60 --old-shares 4 --new-shares 1 --without-rights", "10.00"),
    ],
)
def test_a_price_is_printed(call, start):
    assert succeed("price", *call.split()).out.startswith(start)


def test_its_command_sets_the_next_reference_on_the_tick(tmp_path):
    line = succeed("price", *INDEX_FUTURE.split(), "--instrument", "FW20H2620", "--at", "2026-03-02 08:00").out
    journal = run(tmp_path, line + '{"at": "2026-03-02T08:30", "command": "clock"}\n')
    assert rows("status", journal)[1]["reference_price"] == "2424.00"


@pytest.mark.parametrize(
    ("more", "complaint"),
    [
        ("--index 0", "--index: "),
        ("--index 2,400", "ambiguous"),
        ("--rate nan", "--rate: expected a number"),
        ("--rate 101", "not between -100 and 100"),
        ("--index 999999999", "above the highest price"),
        ("--instrument FW20", "both --instrument and --at"),
        ("--instrument FW20 --at 08:00", "has no date"),
        ("--instrument= --at 2026-03-02T08:00", "--instrument: "),
    ],
)
def test_a_wrong_call_says_why(more, complaint):
    outcome = venue("price", *INDEX_FUTURE.split(), *more.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert complaint in outcome.err


def test_the_tables_show_marks_dynamic_collars_and_the_best_prices(tmp_path):
    lines = [
        "10:00 corporate_action kind=dividend day=2026-03-04 amount=2",
        "2026-03-03 08:40 buy a 30 @97",
        "2026-03-03 08:41 sell b 20 @99.5",
    ]
    journal = run(tmp_path, "".join(json.dumps(command_row(line, "ACME")) + "\n" for line in lines))
    status, top = succeed("status", journal).lines, succeed("top", journal, "ACME").lines
    assert [" ".join(line.split()) for line in status[4:]] == [
        "",
        "symbol dynamic_lower dynamic_upper quantity bid offer quantity marks",
        "ACME 95.06 100.94 30 97.00 99.50 20 bd",
        "FW20H2620 2376.00 2424.00 - - - -",
    ]
    assert top[-1].split()[2:] == ["-", "-", "30", "97.00", "99.50", "20"]
    assert max(map(len, status + top)) <= 100


def test_the_tables_show_currency_interest_and_block_volume(tmp_path):
    bond = '{ symbol = "EIB0931", segment = "debt", reference_price = "100", par_value = "1000", currency = "EUR" },'
    lines = [
        """09:00 interest_table instrument=EIB0931 first_day=2026-03-04 interest='["12.33"]'""",
        "10:00 sell a 4000 @101.25 instrument=EIB0931",
        "10:00 buy b 4000 @101.25 instrument=EIB0931",
        "11:00 buy a 2000 @99 type=block counterparty=B",
        "11:00 sell b 2000 @99 type=block counterparty=A",
    ]
    commands = "".join(json.dumps(command_row(line, "ACME")) + "\n" for line in lines)
    journal = run(tmp_path, commands, MARKET.replace("instruments = [", f"instruments = [{bond}"))
    notes, summary, status = (succeed(view, journal).lines for view in ("notes", "summary", "status"))
    assert [" ".join(line.split()) for line in notes[:3] + summary[-6:]] == [
        "trade order side symbol qty price interest amount ccy settles status",
        "-- 2026-03-02",
        "1 B/b buy EIB0931 4000 101.25 12.33 4,099,320.00 EUR 2026-03-04 valid",  # 4,000 x (1,012.50 + 12.33)
        "",
        "symbol block_volume block_turnover",
        "-- 2026-03-02",
        "ACME 2,000 198,000.00",
        "",
        "Turnover is in PLN, except for EIB0931 (EUR).",
    ]
    assert "EIB0931 99.25 103.25 EUR" in [" ".join(line.split()) for line in status]
    assert "time" in succeed("notes", journal, "--instrument", "ACME").lines[0]
    assert max(map(len, notes + summary + status)) <= 100


def test_a_summary_that_is_too_wide_moves_its_halts_to_a_second_table(tmp_path):
    lines = ["10:00 buy a 500 @2400 instrument=FW20H2620", "10:00 sell b 500 @2400 instrument=FW20H2620"]
    lines += ["10:01 buy a 1 @105", "10:01 sell b 1 @105"]
    journal = run(tmp_path, "".join(json.dumps(command_row(line, "ACME")) + "\n" for line in lines))
    summary = succeed("summary", journal).lines
    assert [line.split() for line in summary[-3:]] == [
        ["symbol", "cancelled", "halts"],
        ["--", "2026-03-02"],
        ["ACME", "0", "1"],
    ]
    assert max(map(len, summary)) <= 100
