"""Every rulebook's demo day as RTS 24 records: they fit the schema, and they are enough to rebuild the book."""

import csv
from collections import Counter, defaultdict

import pytest
from demo_days import played
from program import succeed

from journal import Sequencer
from replay import Replay
from venue import price
from venue.book import LAST_IN_CALL
from venue.events import Accepted, Traded
from venue.machine import Venue
from venue.rulebooks.loading import built_in_rulebooks
from venue.snapshot import decode_state

CHECKS_A_DAY = 40


@pytest.fixture(scope="module", params=built_in_rulebooks())
def exported(request, tmp_path_factory):
    day, folder = played(request.param), tmp_path_factory.mktemp("rts24")
    with Sequencer.create(folder / "journal", day.day.market) as sequencer:
        sequencer.append(day.day.commands)
    succeed("export", folder / "journal", "rts24", folder / "orders.csv")
    with (folder / "orders.csv").open(encoding="utf-8") as file:
        return day, folder, list(csv.DictReader(file))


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


def test_the_records_alone_give_the_engines_book_all_day_and_at_the_close(exported):
    day, folder, rows = exported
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
        if ends_a_session or record.sequence % (len(day.records) // CHECKS_A_DAY) == 0:
            compared += assert_same_book(latest, venue)
    assert_same_book(latest, venue)
    assert compared > 500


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
