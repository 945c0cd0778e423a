"""Each rulebook's demo day, exported, against its recorded events."""

import csv
import json
from collections import Counter

import duckdb
import pytest
from demo_days import played
from program import succeed

from journal import Sequencer
from venue.commands import submitted
from venue.events import Traded, TradesCancelled
from venue.rulebooks.loading import built_in_rulebooks


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_the_exports_agree_with_the_events(tmp_path, name):
    day, journal = played(name), tmp_path / "journal"
    with Sequencer.create(journal, day.day.market) as sequencer:
        sequencer.append(day.day.commands)
    trades, cancellations = day.events(Traded), day.events(TradesCancelled)
    valid = [trade for trade in trades if not any(event.covers(trade) for event in cancellations)]

    def exported(kind):
        succeed("export", journal, kind, tmp_path / f"{kind}.jsonl")
        return [json.loads(line) for line in (tmp_path / f"{kind}.jsonl").read_text().splitlines()]

    tape, bulletin, standing = exported("tape"), exported("bulletin"), Counter()
    for row in tape:
        standing[int(row["Transaction identification code"])] += row["Quantity"] * (-1 if "CANC" in row["Flags"] else 1)
    assert standing == Counter({trade.trade: trade.quantity for trade in valid if trade.closing is None})
    assert sum(row["volume"] + row["block_volume"] for row in bulletin) == sum(trade.quantity for trade in valid)

    orders = [order for record in day.records for order in submitted(record.command)]
    private = {each for order in orders for each in (order.member, order.order, order.origin and order.origin.client)}
    public = {value for row in tape + bulletin for key, value in row.items() if "Transaction" not in key}
    assert private & public <= {None}

    executed = {number for each in valid if not each.negotiated for number in (each.buy_number, each.sell_number)}
    assert sum(row["transactions"] for row in exported("ratios")) == len(executed)

    succeed("export", journal, "notes", tmp_path / "notes")
    sent = sum(int(row["notes"]) for row in csv.DictReader((tmp_path / "notes/index.csv").read_text().splitlines()))
    assert sent == sum(2 if trade.closing is None else 4 for trade in trades)

    succeed("export", journal, "parquet", tmp_path / "tables")
    with duckdb.connect() as database:
        paths = (f"{tmp_path}/tables/{table}/*/*.parquet" for table in ("orders", "events", "trades"))
        counts = [len(database.read_parquet(path)) for path in paths]
    assert counts == [len(orders), sum(len(record.events) for record in day.records), len(trades)]
