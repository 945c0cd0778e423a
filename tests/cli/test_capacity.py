"""An order that states no capacity is a client's (GlobalConnect § 22(5)), except on BondSpot (Article 9(1))."""

import csv

import pyarrow.dataset
import pytest
from days import journal_of
from program import rows, succeed

SHARE = {"symbol": "ACME", "segment": "wig20", "reference_price": "100", "tick": "0.01", "market_makers": ["M"]}
BOND = {"symbol": "ACME", "segment": "bonds", "par_value": "1000", "matures_on": "2029-03-02", "benchmark": True}
LEI, ISIN = "DEMO00FICTIONAL00135", "ZZDEMO000011"
MEMBERS = [{"code": "M", "role": "market_maker", "lei": LEI}, {"code": "T", "lei": LEI}]


@pytest.mark.parametrize(
    ("rulebook", "instrument", "fields", "capacity", "code"),
    [
        ("gpw-wats", SHARE, "", "client", "AOTC"),
        ("gpw-wats", SHARE, "account=7", "client", "AOTC"),
        ("gpw-wats", SHARE, "capacity=own", "own", "DEAL"),
        ("bondspot-2021", BOND, "", "own", "DEAL"),
        ("bondspot-2021", BOND, "account=7", "own", "DEAL"),
    ],
)
def test_notes_exports_and_duties_agree(tmp_path, rulebook, instrument, fields, capacity, code):
    lines = f"""
        10:00 buy m1 20000 @100 {fields}
        10:00 sell m2 20000 @100.1 {fields}
        10:01 buy t 5000 @100.1 validity=fak {fields}
        11:00 clock
    """
    journal = journal_of(
        tmp_path / "journal", lines, rulebook, [instrument | {"isin": ISIN}], members=MEMBERS, mic="DEMO"
    )
    assert [row["capacity"] for row in rows("notes", journal)] == [capacity] * 2

    succeed("export", journal, "rts24", tmp_path / "orders.csv")
    records = csv.DictReader((tmp_path / "orders.csv").read_text().splitlines())
    assert {row["trading_capacity"] for row in records if row["member_order"]} == {code}

    succeed("export", journal, "parquet", tmp_path / "tables")
    orders = pyarrow.dataset.dataset(tmp_path / "tables" / "orders").to_table()
    assert orders["capacity"].to_pylist() == [capacity] * 3

    (duty,) = rows("duties", journal, "--scheme", "minimum")
    assert float(duty["presence_seconds"]) == (3600 if capacity == "own" else 0)
