"""Demo days and simulated ones as RTS 24 records: they fit the schema, and are enough to rebuild the book."""

import csv
from collections import Counter, defaultdict

import pytest
import tomli_w
from demo_days import played
from program import succeed

from journal import Sequencer
from replay import Replay
from replay.simulation.run import Run
from venue import load_rulebook, price
from venue.book import LAST_IN_CALL
from venue.events import Accepted, Traded
from venue.machine import Venue
from venue.rulebooks.loading import built_in_rulebooks
from venue.snapshot import decode_state

CHECKS = 40


@pytest.fixture(scope="module", params=built_in_rulebooks())
def exported(request, tmp_path_factory):
    day, folder = played(request.param), tmp_path_factory.mktemp("rts24")
    with Sequencer.create(folder / "journal", day.day.market) as sequencer:
        sequencer.append(day.day.commands)
    return day, folder, export(folder)


def export(folder, *options):
    succeed("export", folder / "journal", "rts24", folder / "orders.csv", *options)
    with (folder / "orders.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def rebuilt(latest):
    """From the Annex's fields alone: each order's last record says whether it shows, at what price and since when."""
    return {
        int(number): (
            row["order_book_code"].split()[0],
            {"BUYI": "buy", "SELL": "sell"}[row["buy_sell"]],
            price(limit) if (limit := row["additional_limit_price"] or row["limit_price"]) else None,
            int(row["remaining_quantity"]),
            int(row["displayed_quantity"]),
        )
        for number, row in latest.items()
        if row["displayed_quantity"] != "0"
    }


def assert_same_book(latest, venue):
    listings = decode_state(venue.snapshot()).listings
    orders = [(each.instrument.symbol, order) for each in listings for order in each.orders]
    assert {int(number) for number in latest} == {order.number for _, order in orders}
    booked = [(symbol, order) for symbol, order in orders if order.place == "book"]
    assert rebuilt(latest) == {
        order.number: (symbol, order.side, order.book_price, order.remaining, order.shown) for symbol, order in booked
    }
    queues = defaultdict(list)
    for symbol, order in sorted(booked, key=lambda pair: pair[1].priority):
        rank = order.priority // LAST_IN_CALL  # in 2012 some types go first or last whatever their time
        queues[symbol, order.side, order.book_price, rank].append(latest[str(order.number)]["priority_time_stamp"])
    assert all(times == sorted(times) for times in queues.values())
    return len(booked)


def compare_books(folder, rows):
    """Now and then, before each close and at the end. Gives the number of orders compared."""
    with Replay(folder / "journal") as journal:
        records = list(journal.records())
    by_record = defaultdict(list)
    for row in rows:
        by_record[int(row["sequence_number"][:-7])].append(row)
    venue, latest, compared = Venue(), {}, 0
    for record in records:
        venue.apply(record.command)
        for row in by_record[record.sequence]:
            latest[row["order_id"]] = row
            if row["remaining_quantity"] in ("0", ""):
                del latest[row["order_id"]]
        ends_a_session = any(row["trading_phase"] == "closed" for row in by_record[record.sequence + 1])
        if ends_a_session or record.sequence % (len(records) // CHECKS) == 0:
            compared += assert_same_book(latest, venue)
    return compared + assert_same_book(latest, venue)


def test_the_records_alone_give_the_engines_book_all_day_and_at_the_close(exported):
    _, folder, rows = exported
    assert compare_books(folder, rows) > 500


@pytest.mark.parametrize("rulebook", built_in_rulebooks())
def test_days_exported_apart_give_the_book_and_what_one_pass_gives(tmp_path, monkeypatch, valid, rulebook):
    run = Run(load_rulebook(rulebook), seed=2)
    run.play(150)
    with Sequencer.create(tmp_path / "journal", run.market) as sequencer:
        sequencer.append(run.script)
    with Replay(tmp_path / "journal") as journal:
        members = [{"code": each.code, "lei": "DEMO00FICTIONAL00135"} for each in journal.market.members]
        symbols = [{"symbol": each.symbol, "isin": "ZZDEMO000011"} for each in journal.market.instruments]
    codes = {"rulebook": "plain", "mic": "DEMO", "members": members, "instruments": symbols}
    (tmp_path / "codes.toml").write_text(tomli_w.dumps(codes), encoding="utf-8")
    option = "--market", tmp_path / "codes.toml"
    rows = export(tmp_path, *option)
    compare_books(tmp_path, rows)
    monkeypatch.setattr("replay.exports.job.days", lambda _, scope: [scope])
    assert export(tmp_path, *option) == rows
    succeed("export", tmp_path / "journal", "rts24", tmp_path / "orders.xml", *option)
    valid(tmp_path / "orders.xml")


def test_every_order_and_both_sides_of_every_trade_are_there_in_order(exported):
    day, _, rows = exported
    assert [int(row["order_id"]) for row in rows if row["event_type"] == "NEWO"] == [
        event.number for event in day.events(Accepted)
    ]
    fills = Counter((row["transaction_id"], row["traded_quantity"]) for row in rows if row["transaction_id"])
    assert fills == {(str(trade.trade), str(trade.quantity)): 2 for trade in day.events(Traded)}
    numbers = [int(row["sequence_number"]) for row in rows]
    assert numbers == sorted(set(numbers))
    assert {len(row) for row in rows} == {60} and all(None not in row.values() for row in rows)


def test_the_xml_fits_the_schema_and_says_what_the_csv_says(exported, valid):
    _, folder, rows = exported
    succeed("export", folder / "journal", "rts24", folder / "orders.xml")
    report = valid(folder / "orders.xml")
    rows = [row for row in rows if row["isin"]]
    assert report.findtext(".//{*}NbRcrds") == str(len(rows))
    for tag, column in {
        "SeqNb": "sequence_number", "SubmitgNtty": "submitting_entity", "OrdrId": "order_id", "TxId": "transaction_id",
        "LmtPric": "limit_price", "StopPric": "stop_price", "PggdPric": "pegged_limit_price",
        "Prty": "priority_time_stamp", "RmngQty": "remaining_quantity", "DispdQty": "displayed_quantity",
        "TxPric": "transaction_price", "TradgPhs": "trading_phase", "IndctvAuctnPric": "indicative_auction_price",
    }.items():  # fmt: skip
        texts = [next(element.itertext()) for element in report.iter(f"{{*}}{tag}")]
        assert texts == [row[column] for row in rows if row[column]], tag
