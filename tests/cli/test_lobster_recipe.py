"""Each step of the conversion, on a few made-up messages, through to the venue's trades.

A message is written `second type id size cents side`, and a command as its verb and its values.
"""

import json
import re
from typing import NamedTuple

import pytest
from program import rows, succeed

from cli.lobster.recipe import MAX_REQUEUED

TYPES = {"new": 1, "reduce": 2, "delete": 3, "execute": 4, "hidden": 5, "cross": 6}
SIDES = {"buy": 1, "sell": -1}
HALTS = {"halt": -1, "quote": 0, "resume": 1}


class Result(NamedTuple):
    commands: list[str]
    trades: list[str]  # the resting order, the size and the price
    report: str

    def count(self, words):
        """The number on the report's line about `words`."""
        match = re.search(rf"^ *([0-9,]+)  .*{words}", self.report, re.MULTILINE)
        return int(match[1].replace(",", "")) if match else 0


def lobster_row(message):
    second, kind, *rest = message.split()
    if kind in HALTS:
        return f"{36000 + int(second)},7,0,0,{HALTS[kind]},-1\n"
    id, size, cents, side = rest
    return f"{36000 + int(second)},{TYPES[kind]},{id},{size},{round(float(cents) * 100)},{SIDES[side]}\n"


def in_brief(line):
    command = json.loads(line)
    names = ("command", "order", "side", "quantity", "price", "validity", "phase")
    return " ".join(str(command[name]) for name in names if name in command)


@pytest.fixture
def convert(tmp_path):
    def convert(*messages):
        file, folder, journal = tmp_path / "ACME_2024-03-04_message_5.csv", tmp_path / "out", tmp_path / "journal"
        file.write_text("".join(map(lobster_row, messages)))
        report = succeed("convert", "lobster", file, folder).out
        [receipt] = rows("run", journal, folder / "commands.jsonl", "--market", folder / "market.toml")
        assert (receipt["rejected_orders"], receipt["refused_commands"]) == (0, 0)
        trades = [
            f"{trade['buy_order' if trade['buy_member'] == 'MAKER' else 'sell_order']} "
            f"{trade['quantity']} {trade['price']}"
            for trade in rows("trades", journal)
        ]
        return Result([in_brief(line) for line in (folder / "commands.jsonl").read_text().splitlines()], trades, report)

    return convert


def test_an_order_is_entered_reduced_and_deleted(convert):
    result = convert("1 new 7 100 1000 buy", "2 reduce 7 30 1000 buy", "3 delete 7 70 1000 buy")
    assert result.commands == ["submit 7 buy 100 10.00", "modify 7 70", "cancel 7"]


def test_a_reduction_counts_the_fills_and_keeps_the_place(convert):
    result = convert(
        "1 new 1 100 1000 buy",
        "1 new 2 100 1000 buy",
        "2 execute 1 40 1000 buy",
        "3 reduce 1 50 1000 buy",
        "4 execute 1 10 1000 buy",
        "4 execute 2 5 1000 buy",
    )
    assert "modify 1 50" in result.commands  # 40 filled and 10 left
    assert result.trades == ["1 40 10.00", "1 10 10.00", "2 5 10.00"]


@pytest.mark.parametrize("size", [100, 150])
def test_a_reduction_of_everything_is_a_cancellation(convert, size):
    assert convert("1 new 7 100 1000 buy", f"2 reduce 7 {size} 1000 buy").commands[1:] == ["cancel 7"]


def test_executions_with_one_time_and_side_are_one_incoming_order(convert):
    result = convert(
        "1 new 1 10 1000 sell",
        "1 new 2 20 1001 sell",
        "2 execute 1 10 1000 sell",
        "2 hidden 0 99 1000.5 sell",
        "2 execute 2 5 1001 sell",
    )
    assert result.commands[2:] == ["submit take-3 buy 15 10.01 fak"]
    assert result.trades == ["1 10 10.00", "2 5 10.01"]
    assert result.count("left to the matcher, as 1 fill-and-kill order$") == 2
    assert result.count(r"hidden executions \(99 shares\)") == 1


@pytest.mark.parametrize(
    ("second", "incoming", "trade"),
    [
        ("3 execute 1 6 1000 sell", "buy 6 10.00", "1 6 10.00"),
        ("2 execute 1 6 1000 sell", "buy 6 10.00", "1 6 10.00"),
        ("2 execute 2 6 999 buy", "sell 6 9.99", "2 6 9.99"),
    ],
    ids=["another time", "the same order again", "the other side"],
)
def test_what_starts_another_incoming_order(convert, second, incoming, trade):
    result = convert("1 new 1 10 1000 sell", "1 new 2 10 999 buy", "2 execute 1 4 1000 sell", second)
    assert result.commands[2:] == ["submit take-3 buy 4 10.00 fak", f"submit take-4 {incoming} fak"]
    assert result.trades == ["1 4 10.00", trade]


def test_an_unannounced_order_enters_where_its_id_falls_with_all_that_is_taken_from_it(convert):
    result = convert(
        "1 new 10 10 1000 buy",
        "2 new 30 10 1000 buy",
        "3 reduce 20 1 1000 buy",
        "4 execute 10 10 1000 buy",
        "4 execute 20 2 1000 buy",
        "5 delete 20 4 1000 buy",
    )
    assert result.commands[:3] == ["submit 10 buy 10 10.00", "submit 20 buy 7 10.00", "submit 30 buy 10 10.00"]
    assert result.trades == ["10 10 10.00", "20 2 10.00"]
    assert result.count("never announced") == 1


def test_an_unannounced_order_enters_at_its_first_message_if_no_later_id_came_before(convert):
    assert convert("1 execute 5 10 1000 buy").trades == ["5 10 10.00"]


def test_an_unannounced_order_that_would_trade_waits_for_its_execution(convert):
    result = convert(
        "1 new 10 10 1000 sell", "2 new 30 10 900 buy", "3 delete 10 10 1000 sell", "4 execute 20 5 1000 buy"
    )
    assert result.commands[1:4] == ["submit 30 buy 10 9.00", "cancel 10", "submit 20 buy 5 10.00"]
    assert result.trades == ["20 5 10.00"]
    assert result.count("kept off the book") == 1


def test_a_late_order_is_queued_by_id(convert):
    result = convert(
        "1 new 10 10 1000 buy",
        "1 new 30 10 1000 buy",
        "1 new 40 10 1000 buy",
        "2 new 20 10 1000 buy",
        *(f"3 execute {id} 10 1000 buy" for id in (10, 20, 30, 40)),
    )
    assert result.commands[3:8] == [
        "cancel 30",
        "cancel 40",
        "submit 20 buy 10 10.00",
        "submit 30-2 buy 10 10.00",
        "submit 40-2 buy 10 10.00",
    ]
    assert result.trades == ["10 10 10.00", "20 10 10.00", "30-2 10 10.00", "40-2 10 10.00"]
    assert result.count("queued by id .* entering 2 of those again") == 1


def test_an_order_entered_again_starts_from_what_is_left_of_it(convert):
    result = convert(
        "1 new 30 10 1000 buy",
        "2 execute 30 4 1000 buy",
        "3 new 20 10 1000 buy",
        "3 new 25 10 1000 buy",
        "4 reduce 30 1 1000 buy",
    )
    assert result.commands[-2:] == ["submit 30-3 buy 6 10.00", "modify 30-3 5"]


@pytest.mark.parametrize(("younger", "requeued"), [(MAX_REQUEUED, MAX_REQUEUED), (MAX_REQUEUED + 1, 0)])
def test_there_is_a_limit_to_the_orders_moved_for_a_late_one(convert, younger, requeued):
    result = convert(*(f"1 new {10 + index} 1 1000 buy" for index in range(younger)), "2 new 1 1 1000 buy")
    assert len(result.commands) == younger + 1 + 2 * requeued
    assert result.count("left at the back") == (0 if requeued else 1)


def test_a_group_filled_out_of_time_order_is_sent_as_reductions(convert):
    result = convert(
        *(f"1 new {id} 10 1000 buy" for id in (1, 2, 3)),
        "2 execute 1 10 1000 buy",
        "2 execute 3 4 1000 buy",
        "3 execute 2 10 1000 buy",
    )
    assert result.commands[3:5] == ["cancel 1", "modify 3 6"]
    assert result.trades == ["2 10 10.00"]
    assert (result.count("out of time order"), result.count("left to the matcher")) == (2, 1)


@pytest.mark.parametrize(
    "executions",
    [
        ["2 execute 2 10 1000 buy"],
        ["2 execute 2 10 1000 buy", "2 execute 1 10 1000 buy"],
        ["2 execute 1 9 1000 buy", "2 execute 2 10 1000 buy"],
    ],
    ids=["skipped", "reversed", "left partly filled"],
)
def test_an_order_that_never_left_the_best_price_is_not_taken_for_vanished(convert, executions):
    result = convert("1 new 1 10 1000 buy", "1 new 2 10 1000 buy", *executions)
    assert result.trades == []
    assert (result.count("out of time order"), result.count("never mentioned again")) == (len(executions), 0)


@pytest.mark.parametrize("execution", ["1 4 1001 buy", "1 11 1000 buy", "1 4 1000 sell"])
def test_an_execution_that_does_not_fit_its_order_is_a_reduction(convert, execution):
    result = convert("1 new 1 10 1000 buy", f"2 execute {execution}")
    assert result.commands[1:] == ["cancel 1" if "11" in execution else "modify 1 6"]
    assert result.count("does not fit") == 1


# While order 2 is the best bid, a file of one level says nothing of order 1.
OUT_OF_SIGHT = ("1 new 1 10 1000 buy", "2 new 2 10 1001 buy", "3 delete 2 10 1001 buy")


def test_an_order_deleted_out_of_sight_is_cancelled_when_nasdaq_passes_it_over(convert):
    result = convert(*OUT_OF_SIGHT, "4 new 3 10 1000 buy", "5 execute 3 10 1000 buy")
    assert result.commands[-2:] == ["cancel 1", "submit take-5 sell 10 10.00 fak"]
    assert result.trades == ["3 10 10.00"]
    assert result.count("never mentioned again") == 1


def test_an_order_that_is_mentioned_later_has_not_vanished(convert):
    result = convert(*OUT_OF_SIGHT, "4 new 3 10 1000 buy", "5 execute 3 10 1000 buy", "6 execute 1 10 1000 buy")
    assert result.trades == ["1 10 10.00"]
    assert result.count("out of time order") == 1


def test_an_order_deleted_out_of_sight_does_not_trade_with_a_new_one(convert):
    result = convert(*OUT_OF_SIGHT, "4 new 3 10 1000 sell")
    assert result.commands[-2:] == ["cancel 1", "submit 3 sell 10 10.00"]
    assert (result.count("never mentioned again"), result.count("kept off the book")) == (1, 0)


def test_an_order_reduced_out_of_sight_is_cut_to_what_nasdaq_filled(convert):
    result = convert(*OUT_OF_SIGHT, "4 new 3 10 1000 buy", "5 execute 1 6 1000 buy", "5 execute 3 2 1000 buy")
    assert result.commands[-2:] == ["modify 1 6", "submit take-5 sell 8 10.00 fak"]
    assert result.trades == ["1 6 10.00", "3 2 10.00"]


@pytest.mark.parametrize(
    "between",
    [["2 delete 1 10 1000 buy", "3 new 1 7 1000 buy"], ["3 new 1 7 1000 buy"], ["2 delete 1 10 1000 buy"]],
    ids=["deleted and announced again", "announced twice", "executed after its deletion"],
)
def test_an_id_that_comes_back_gets_a_suffix(convert, between):
    result = convert("1 new 1 10 1000 buy", *between, "4 execute 1 7 1000 buy")
    assert result.commands[1:3] == ["cancel 1", "submit 1-2 buy 7 10.00"]
    assert result.trades == ["1-2 7 10.00"]


def test_a_crossed_book_makes_no_trade(convert):
    result = convert("1 new 1 10 1001 buy", "2 new 2 10 1000 sell", "3 delete 2 10 1000 sell", "4 execute 1 3 1001 buy")
    assert result.trades == ["1-2 3 10.01"]
    assert result.count("kept off the book") == 1


def test_crosses_are_left_out(convert):
    result = convert("1 cross -1 5000 1000 sell", "2 new 1 10 1000 buy", "3 cross -1 0 0 sell")
    assert result.commands == ["submit 1 buy 10 10.00"]
    assert result.count(r"auction crosses \(5,000 shares\)") == 2


def test_a_halt_suspends_trading_and_orders_wait_for_its_end(convert):
    result = convert(
        *(f"1 new {id} 10 1000 buy" for id in (1, 2, 3)),
        "2 halt",
        "3 delete 3 10 1000 buy",
        "3 reduce 1 4 1000 buy",
        "4 quote",
        "5 new 4 10 1000 buy",
        "5 new 5 10 1000 buy",
        "5 delete 5 10 1000 buy",
        "6 resume",
        "7 execute 1 6 1000 buy",
        "7 execute 2 10 1000 buy",
        "7 execute 4 1 1000 buy",
    )
    assert result.commands[3:7] == ["phase suspended", "cancel 3", "cancel 1", "phase scheduled"]
    assert result.trades == ["1-2 6 10.00", "2-2 10 10.00", "4 1 10.00"]
    assert (result.count("sent as suspensions"), result.count("halt messages")) == (1, 1)


def test_an_execution_ends_a_halt(convert):
    result = convert("1 new 1 10 1000 buy", "2 halt", "3 execute 1 10 1000 buy", "3 resume")
    assert result.commands[1:] == ["phase suspended", "phase scheduled", "submit take-3 sell 10 10.00 fak"]
    assert result.trades == ["1 10 10.00"]


def test_a_halt_may_last_to_the_end(convert, tmp_path):
    convert("1 resume", "1 new 1 10 1000 buy", "2 halt")
    assert [row["phase"] for row in rows("status", tmp_path / "journal")] == ["suspended"]
    assert [row["status"] for row in rows("orders", tmp_path / "journal")] == ["open"]


@pytest.mark.parametrize(("cents", "tick"), [("1001", "0.01"), ("1000.5", "0.005"), ("73.21", "0.0001")])
def test_the_tick_fits_the_visible_prices(convert, tmp_path, cents, tick):
    convert("1 new 1 10 50 buy", "1 hidden 0 10 60.01 buy", f"2 delete 2 10 {cents} sell")
    assert f'tick = "{tick}"' in (tmp_path / "out" / "market.toml").read_text()
