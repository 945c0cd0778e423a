"""The Parquet export, as DuckDB and Arrow read it."""

import json
import re
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import duckdb
import pytest
from days import journal_of
from journals import MONDAY
from program import rows, succeed, venue
from pyarrow import parquet

DOCS = Path(__file__).parents[3] / "docs" / "exports.md"
TWO_DAYS = """
    10:00 buy a1 30 @100 validity=gtc client=k1
    10:00:00.000000001 sell b1 10 @100 client=k2
    10:01 sell c1 5 @100.5
    2026-03-03 10:00 sell b2 20 @100
    2026-03-03 10:01 buy c2 7 @103
    2026-03-03 10:01 sell a2 7 @103
    2026-03-03 10:02 buy c3 1 @101
    2026-03-03 10:03 cancel c3
"""


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    return journal_of(tmp_path_factory.mktemp("parquet") / "journal", TWO_DAYS)


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda journal, *options: succeed("export", journal, "parquet", "tables", *options)


def query(text):
    with duckdb.connect() as database:
        return database.sql(re.sub(r"FROM (orders|events|trades)\b", r"FROM 'tables/\1/*/*.parquet'", text)).fetchall()


def test_the_query_in_the_docs(journal, export):
    export(journal)
    (documented,) = re.findall(r"```sql\n(.*?)```", DOCS.read_text(encoding="utf-8"), re.DOTALL)
    assert query(documented) == [
        (date(2026, 3, 2), "ACME", "A", 10, Decimal(1000)),
        (date(2026, 3, 3), "ACME", "A", 20, Decimal(2000)),
        (date(2026, 3, 3), "ACME", "C", 7, Decimal(721)),
    ]


def test_an_order_stands_once_under_its_day_of_entry_as_it_ended(journal, export, monkeypatch):
    monkeypatch.setattr("replay.exports.parquet.ROWS_PER_GROUP", 2)
    export(journal)
    assert query("SELECT order_id, day(day), filled, status FROM orders ORDER BY order_number") == [
        ("a1", 2, 30, "filled"), ("b1", 2, 10, "filled"), ("c1", 2, 0, "rejected"), ("b2", 3, 20, "filled"),
        ("c2", 3, 7, "filled"), ("a2", 3, 7, "filled"), ("c3", 3, 0, "cancelled"),
    ]  # fmt: skip


def test_events_name_their_orders_and_keep_every_field(journal, export):
    export(journal)
    columns = "event, member, instrument, price, quantity, details->>'shown'"
    assert query(f"SELECT {columns} FROM events WHERE order_id IN ('c1', 'c3') ORDER BY sequence, ordinal") == [
        ("rejected", "C", "ACME", Decimal("100.5"), 5, None),
        ("accepted", "C", "ACME", 101, 1, None),
        ("booked", "C", "ACME", 101, None, "1"),
        ("cancelled", "C", "ACME", None, 1, None),
    ]


def test_times_keep_their_nanoseconds_and_files_their_source(journal, export):
    export(journal)
    table = parquet.read_table("tables/trades/day=2026-03-02/part-0.parquet")
    assert (str(table["time"].type), table["time"][0].value) == ("timestamp[ns, tz=UTC]", MONDAY + 1)
    (verified,) = rows("verify", journal)
    files = list(Path("tables").glob("*/*/*"))
    assert len(files) == 6
    for file in files:
        stated = parquet.read_metadata(file).metadata
        assert [stated[b"venue." + name].decode() for name in (b"head", b"first_sequence", b"last_sequence")] == [
            verified["head"], "1", str(verified["commands"]),
        ]  # fmt: skip


def test_the_largest_figures_are_exact(tmp_path, export):
    terms = "999999999999 @999999999.999999"
    lines = f"10:00 buy a {terms}\n10:00 sell b {terms}"
    export(journal_of(tmp_path / "large", lines, "plain", [{"symbol": "ACME", "tick": "0.000001"}]))
    assert query("SELECT price, value FROM trades") == [
        (Decimal("999999999.999999"), Decimal("999999999998999000000.000001"))
    ]


@pytest.mark.parametrize(
    ("option", "orders", "trades"),
    [("--member=B", ["b1", "b2"], [1, 2]), ("--client=k2", ["b1"], [1]), ("--client=nobody", [], []),
     ("--day=2026-03-03", ["a2", "b2", "c2", "c3"], [2, 3]), ("--day=2026-04-01", [], [])],
)  # fmt: skip
def test_narrowing(journal, export, option, orders, trades):
    export(journal, option)
    assert query("SELECT order_id FROM orders ORDER BY 1") == [(each,) for each in orders]
    assert query("SELECT trade FROM trades ORDER BY 1") == [(each,) for each in trades]
    assert query("SELECT trade FROM events WHERE event = 'traded' ORDER BY 1") == [(each,) for each in trades]
    assert query("SELECT order_id FROM events WHERE event = 'accepted' ORDER BY 1") == [(each,) for each in orders]
    assert json.loads(Path("tables/provenance.json").read_text())["export"] == "parquet"


def test_without_the_extra_it_says_what_to_install(journal, tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "replay.exports.parquet", raising=False)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    outcome = venue("export", journal, "parquet", tmp_path / "tables")
    assert (outcome.status, "pip install '.[parquet]'" in outcome.err, list(tmp_path.iterdir())) == (2, True, [])
