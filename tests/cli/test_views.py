"""Each view, on the days that `easter` describes."""

import pytest
from easter import THURSDAY, TUESDAY, make_journal, pick, submit
from program import csv_rows, rows, succeed, venue

VIEWS = ["trades", "orders", "book ACME", "status", "top ACME", "notes", "summary", "history A a1", "log"]


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    return make_journal(tmp_path_factory.mktemp("easter"))


def call(view, journal):
    name, *rest = view.split()
    return name, journal, *rest


def table(*arguments):
    return [" ".join(line.split()) for line in succeed(*arguments).lines]


def test_trades(journal):
    trades = rows("trades", journal)
    assert pick(trades, "trade instrument quantity price buy_member buy_order sell_member sell_order status") == [
        (1, "ACME", 60, "100.00", "A", "a1", "B", "b1", "valid"),
        (2, "ACME", 40, "100.00", "A", "a1", "C", "c1", "valid"),
        (3, "ACME", 100, "102.00", "A", "a1", "B", "b2", "valid"),
        (4, "ACME", 20, "102.00", "A", "a1", "C", "c2", "valid"),
        (5, "PENY", 5, "1.001", "C", "c3", "B", "b3", "valid"),
        (6, "PENY", 4, "1.001", "C", "c4", "B", "b4", "valid"),
        (7, "ACME", 10, "115.00", "C", "c5", "B", "b5", "cancelled"),
        (8, "ACME", 30, "99.00", "A", "a2", "B", "b1", "valid"),
    ]
    assert pick(trades, "aggressor") == [None, None, "buy", "buy", "buy", "buy", "buy", "sell"]
    assert f"{THURSDAY}T09:05:00" <= trades[0]["at"] < f"{THURSDAY}T09:05:31"
    assert trades[2]["at"] == f"{THURSDAY}T10:30:00.000000000+02:00"


@pytest.mark.parametrize(
    ("options", "numbers"),
    [
        ("--instrument PENY", [5, 6]),
        ("--member A", [1, 2, 3, 4, 8]),
        ("--member C --instrument ACME", [2, 4, 7]),
        (f"--day {TUESDAY}", [8]),
        ("--day 2026-04-03", []),
        (f"--at {THURSDAY}", [1, 2, 3, 4, 5, 6, 7]),
        (f"--at {THURSDAY}T10:30", [1, 2, 3, 4]),
        (f"--at {THURSDAY}T10:29:59.999999999", [1, 2]),
        (f"--at {THURSDAY}T08:30:00Z", [1, 2, 3, 4]),
        (f"--at 10:30 --day {THURSDAY}", [1, 2, 3, 4]),
        ("--at 9:59", [1, 2, 3, 4, 5, 6, 7]),  # on the last day
    ],
)
def test_selecting_trades(journal, options, numbers):
    assert pick(rows("trades", journal, *options.split()), "trade") == numbers


def test_at_a_sequence_number_includes_that_record(journal):
    sequence = rows("trades", journal)[4]["sequence"]
    assert pick(rows("trades", journal, "--at", sequence), "trade")[-1] == 5
    assert pick(rows("trades", journal, "--at", sequence - 1), "trade")[-1] == 4


def test_a_trade_is_valid_until_it_is_cancelled(journal):
    assert rows("trades", journal, "--at", f"{THURSDAY} 12:03")[-1]["status"] == "valid"
    assert rows("trades", journal, "--at", f"{THURSDAY} 12:04")[-1]["status"] == "cancelled"


def test_orders(journal):
    orders = rows("orders", journal, "--instrument", "ACME")
    assert pick(orders, "member order status filled reason") == [
        ("A", "a1", "filled", 100, None),
        ("B", "b1", "filled", 60, None),
        ("C", "c1", "filled", 40, None),
        ("B", "b2", "cancelled", 100, None),
        ("C", "c2", "cancelled", 20, None),
        ("A", "a2", "filled", 30, None),
        ("A", "a1", "filled", 120, None),
        ("A", "a2", "rejected", 0, "duplicate_order"),
        ("B", "b5", "cancelled", 0, None),  # § 75(2)
        ("C", "c5", "cancelled", 0, None),
        ("B", "b6", "expired", 0, "day_ended"),
        ("B", "b1", "filled", 30, None),
        ("C", "c6", "open", 0, None),
    ]
    duplicate, expired = filter(None, pick(orders, "rule"))
    assert duplicate == "venue rule"
    assert expired.startswith("GlobalConnect § 32")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (f"--day {THURSDAY} --member A", [("a1", "filled"), ("a2", "filled"), ("a1", "filled"), ("a2", "rejected")]),
        (f"--at {THURSDAY} --member A", [("a1", "filled"), ("a2", "open"), ("a1", "filled"), ("a2", "rejected")]),
        (f"--day {THURSDAY} --at {TUESDAY}T09:00 --status open", [("a2", "open")]),
        (f"--day {THURSDAY} --at {TUESDAY}T10:00 --status open", []),
        (f"--day {TUESDAY}", [("b1", "filled"), ("c6", "open")]),
        ("--status expired", [("b6", "expired")]),
    ],
)
def test_day_picks_orders_and_at_cuts_them_short(journal, options, expected):
    assert pick(rows("orders", journal, *options.split()), "order status") == expected


def test_book_shows_peaks_only(journal):
    def book(time):
        return pick(rows("book", journal, "ACME", "--at", f"{THURSDAY}T{time}"), "side price quantity orders")

    assert book("10:02") == [("buy", "99.00", 30, 1), ("sell", "102.00", 150, 2)]
    assert book("10:30") == [("buy", "99.00", 30, 1), ("sell", "102.00", 130, 2)]
    assert book("18:00") == [("buy", "99.00", 30, 1)]


def test_book_is_best_first_with_unpriced_orders_ahead(tmp_path):
    journal = make_journal(
        tmp_path,
        [
            submit("08:40", "A", "a1", "buy", 1, "98"),
            submit("08:41", "A", "a2", "buy", 2, "99"),
            submit("08:42", "A", "a3", "buy", 3, None, type="market", validity="vfa"),
            submit("08:43", "B", "b1", "sell", 4, "102"),
            submit("08:44", "B", "b2", "sell", 5, "101"),
        ],
    )
    assert pick(rows("book", journal, "ACME"), "price") == [None, "99.00", "98.00", "101.00", "102.00"]
    assert pick(rows("book", journal, "ACME", "--levels", 1), "quantity") == [3, 5]
    assert table("book", journal, "ACME")[1:] == ["1 3 market 101.00 5 1", "1 2 99.00 102.00 4 1", "1 1 98.00"]


@pytest.mark.parametrize(
    ("at", "expected"),
    [
        (f"{THURSDAY}T08:55", ("opening_auction", "100.00", "80.00", "120.00", None, None, None, "100.00", 100)),
        (f"{THURSDAY}T12:03", ("continuous", "100.00", "80.00", "120.00", "115.00", "100.00", None, None, None)),
        (f"{THURSDAY}T12:04", ("continuous", "100.00", "80.00", "120.00", "102.00", "100.00", None, None, None)),
        ("2026-04-05", ("closed", "100.00", "80.00", "120.00", "102.00", "100.00", "102.00", None, None)),
        ("08:30", ("opening_auction", "102.00", "81.60", "122.40", None, None, None, None, None)),
    ],
)
def test_status(journal, at, expected):
    fields = "phase reference_price lower_collar upper_collar last_price opening_price closing_price top tov"
    assert pick(rows("status", journal, "--at", at, "--instrument", "ACME"), fields) == [expected]


def test_top(journal):
    published = [row for row in rows("top", journal, "ACME", "--day", THURSDAY) if row["top"]]
    # With 60 on offer, only at 101 is no better-priced bid left unfilled.
    assert [(row["at"][11:16], row["top"], row["tov"]) for row in published] == [
        ("08:45", "101.00", 60),
        ("08:50", "100.00", 100),
    ]
    assert rows("top", journal, "ACME", "--at", published[0]["sequence"])[-1] == published[0]
    assert not any(pick(rows("top", journal, "PENY"), "top"))


def test_a_note_has_every_field_of_paragraph_71(journal):
    buy, sell = rows("notes", journal, "--day", TUESDAY)
    assert buy == {
        "trade": 8,
        "date": TUESDAY,
        "at": f"{TUESDAY}T10:00:00.000000000+02:00",
        "instrument": "ACME",
        "isin": "ZZDEMO000011",
        "quantity": 30,
        "price": "99.00",
        "side": "buy",
        "member": "A",
        "order": "a2",
        "order_number": 6,
        "order_date": THURSDAY,
        "capacity": "own",
        "client": None,
        "amount": "2970.00",
        "currency": "PLN",
        "settlement_date": "2026-04-09",
        "status": "valid",
        "kind": "book",
        "settlement_price": None,
        "interest": None,
        "leg": None,
    }
    assert pick([sell], "side member order order_date capacity") == [("sell", "B", "b1", TUESDAY, "client")]


def test_a_member_gets_only_its_own_notes(journal):
    assert pick(rows("notes", journal, "--member", "A"), "trade member order_number client") == [
        (1, "A", 1, None),
        (2, "A", 1, None),
        (3, "A", 7, "77"),
        (4, "A", 7, "77"),
        (8, "A", 6, None),
    ]


def test_amounts_round_half_a_cent_up(journal):
    """§ 70: 5.005 and 4.004."""
    notes = rows("notes", journal, "--instrument", "PENY", "--member", "B")
    assert pick(notes, "amount currency") == [("5.01", "EUR"), ("4.00", "EUR")]


def test_both_notes_of_a_cancelled_trade_are_marked(journal):
    assert [row["trade"] for row in rows("notes", journal) if row["status"] == "cancelled"] == [7, 7]


@pytest.mark.parametrize(
    ("day", "settles"),
    [
        ("2026-03-02", "2026-03-04"),
        ("2026-03-06", "2026-03-10"),  # over a weekend
        (THURSDAY, "2026-04-08"),  # over Good Friday and Easter Monday
        ("2026-12-30", "2027-01-05"),  # over New Year's Eve, New Year's Day and a weekend
    ],
)
def test_settlement_is_two_trading_days_later(tmp_path, day, settles):
    orders = [submit("10:00", "A", "a", "buy", 1, "100", day=day), submit("10:01", "B", "b", "sell", 1, "100", day=day)]
    assert pick(rows("notes", make_journal(tmp_path, orders)), "settlement_date") == [settles, settles]


FIGURES = "open high low close vwap volume turnover trades cancelled_trades"


def test_summary_leaves_out_cancelled_trades(journal):
    summary = rows("summary", journal)
    assert pick(summary, f"day instrument {FIGURES}") == [
        (THURSDAY, "ACME", "100.00", "102.00", "100.00", "102.00", "101.0909", 220, "22240.00", 4, 1),
        (THURSDAY, "PENY", "1.001", "1.001", "1.001", "1.001", "1.001", 9, "9.009", 2, 0),
        (TUESDAY, "ACME", "99.00", "99.00", "99.00", "99.00", "99.00", 30, "2970.00", 1, 0),
        (TUESDAY, "PENY", None, None, None, None, None, 0, "0.00", 0, 0),
    ]
    assert rows("summary", journal, "--day", TUESDAY) == summary[2:]


def test_summary_before_the_cancellation(journal):
    summary = rows("summary", journal, "--at", f"{THURSDAY}T12:03", "--instrument", "ACME")
    assert pick(summary, FIGURES) == [("100.00", "115.00", "100.00", "115.00", "101.6957", 230, "23390.00", 5, 0)]


def test_summary_of_one_member(journal):
    summary = rows("summary", journal, "--member", "C", "--instrument", "ACME", "--day", THURSDAY)
    assert pick(summary, "volume turnover") == [(60, "6040.00")]


def test_summary_counts_a_halt(tmp_path):
    orders = [submit("10:00", "A", "a", "buy", 1, "121"), submit("10:01", "B", "b", "sell", 1, "121")]
    assert pick(rows("summary", make_journal(tmp_path, orders)), "instrument halts") == [("ACME", 1), ("PENY", 0)]


def test_history_tells_orders_with_one_id_apart(journal):
    assert pick(rows("history", journal, "A", "a1"), "number event trade remaining") == [
        (1, "accepted", None, 100),
        (1, "booked", None, 100),
        (1, "traded", 1, 40),
        (1, "traded", 2, 0),
        (7, "accepted", None, 120),
        (7, "traded", 3, 20),
        (7, "traded", 4, 0),
    ]


def test_history_shows_refused_commands(journal):
    assert pick(rows("history", journal, "A", "a2"), "number command event reason rule") == [
        (6, "submit", "accepted", None, None),
        (6, "submit", "booked", None, None),
        (6, "modify", "rejected", "off_tick", "GlobalConnect § 22(11)"),
        (8, "submit", "rejected", "duplicate_order", "venue rule"),
        (6, "submit", "traded", None, None),
    ]


def test_history_shows_a_cancelled_trade_to_both_sides(journal):
    applicant = pick(rows("history", journal, "C", "c5"), "event trade")
    assert applicant == [("accepted", None), ("traded", 7), ("cancellation_requested", None), ("trades_cancelled", 7)]
    assert pick(rows("history", journal, "B", "b5"), "event trade")[-1] == ("trades_cancelled", 7)


def test_history_by_day_follows_that_days_order_to_its_end(journal):
    assert rows("history", journal, "A", "a2", "--day", THURSDAY)[-1]["trade"] == 8
    assert rows("history", journal, "A", "a2", "--at", THURSDAY)[-1]["event"] == "rejected"
    assert set(pick(rows("history", journal, "B", "b1", "--day", THURSDAY), "trade")) == {None, 1}
    assert set(pick(rows("history", journal, "B", "b1", "--day", TUESDAY), "trade")) == {None, 8}


def test_log_holds_every_record_with_its_events(journal):
    log = rows("log", journal)
    assert pick(log, "sequence") == list(range(1, rows("verify", journal)[0]["commands"] + 1))
    (modify,) = (row for row in log if row["command"] == "modify")
    assert modify["fields"] == {"member": "A", "order": "a2", "price": "99.02"}
    assert pick(modify["events"], "event text") == [
        ("rejected", "rejected: 99.02 is not a multiple of the tick, 0.05 (GlobalConnect § 22(11))")
    ]


def test_selecting_from_the_log(journal):
    def times(*options):
        return [row["at"][11:16] for row in rows("log", journal, *options)]

    assert times("--from", f"{THURSDAY} 10:40", "--at", "11:00") == ["10:40", "10:41", "11:00"]
    assert times("--day", THURSDAY, "--from", "10:00", "--at", "11:00", "--member", "C") == ["10:01", "10:30", "11:00"]
    assert times("--day", THURSDAY, "--from", "11:00", "--at", "11:31", "--instrument", "PENY") == ["11:30", "11:31"]
    assert pick(rows("log", journal, "--from", 5, "--to", 7), "sequence") == [5, 6, 7]


@pytest.mark.parametrize("view", VIEWS)
def test_csv_has_the_fields_and_values_of_jsonl(journal, view):
    in_json, in_csv = rows(*call(view, journal)), csv_rows(*call(view, journal))
    assert len(in_json) == len(in_csv) > 0
    for record, line in zip(in_json, in_csv, strict=True):
        assert list(record) == list(line)
        plain = {name: value for name, value in record.items() if not isinstance(value, dict | list)}
        assert {name: "" if value is None else str(value) for name, value in plain.items()}.items() <= line.items()


def test_tables(journal):
    assert table("trades", journal, "--day", TUESDAY) == [
        "trade time symbol price quantity buyer seller status",
        f"-- {TUESDAY}",
        "8 10:00:00 ACME 99.00 30 A/a2 B/b1 valid",
    ]
    assert "10:00:00 B/b2 ACME sell 1000 102.00 100 cancelled peak 100" in table(
        "orders", journal, "--instrument", "ACME"
    )
    assert table("summary", journal)[2] == "ACME 100.000 102.000 100.000 102.000 101.0909 220 22,240.000 4 1 0"


def test_no_rows(journal):
    nothing = "trades", journal, "--day", "2026-04-03"
    assert succeed(*nothing).lines == ["(none)"]
    assert succeed(*nothing, "--format", "jsonl").out == ""
    assert len(succeed(*nothing, "--format", "csv").lines) == 1


@pytest.mark.parametrize("view", [*VIEWS[:7], "log", "replay"])
def test_a_journal_with_no_commands_yet(tmp_path, view):
    assert succeed(*call(view, make_journal(tmp_path, []))).out


@pytest.mark.parametrize(
    ("view", "message"),
    [
        ("book acme", "no instrument 'acme'; did you mean ACME?"),
        ("trades --member Z", "no member 'Z'; it has A, B, C"),
        ("trades --at 0", "--at 0: the journal's records are numbered 1 to"),
        ("trades --at 9999", "--at 9999: the journal's records are numbered 1 to"),
        ("trades --at noon", "--at noon: "),
        ("trades --at 25:00", "--at 25:00: "),
        ("trades --day 2026-02-30", "--day 2026-02-30: "),
        (f"trades --day {TUESDAY} --at {THURSDAY}", f"is before --day {TUESDAY}"),
        ("log --from 7 --at 6", "ends before it starts"),
        ("history A b1", "member 'A' has no order 'b1'"),
        (f"history A a1 --day {TUESDAY}", f"has no order 'a1' from {TUESDAY}"),
        ("trades --format xml", "xml"),
    ],
)
def test_a_wrong_call_is_status_2(journal, view, message):
    outcome = venue(*call(view, journal))
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize("view", [*VIEWS, "replay"])
def test_a_missing_journal_is_status_2_and_is_not_created(tmp_path, view):
    outcome = venue(*call(view, tmp_path / "nowhere"))
    assert outcome.status == 2
    assert "nowhere: does not exist" in outcome.err
    assert not (tmp_path / "nowhere").exists()


@pytest.mark.parametrize("view", ["trades", "orders", "notes", "summary", "log", "replay"])
def test_damage_is_status_1(tmp_path, view):
    data = make_journal(tmp_path) / "data.mdb"
    head = bytes.fromhex(rows("verify", data.parent)[0]["head"])
    data.write_bytes(data.read_bytes().replace(head, bytes(len(head))))
    outcome = venue(view, data.parent)
    assert outcome.status == 1
    assert str(data.parent) in outcome.err
