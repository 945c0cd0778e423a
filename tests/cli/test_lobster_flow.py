"""Whole files: the venue's trades against the executions in the raw rows, read here without the converter."""

import csv
import gzip
import random
import re
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from program import rows, succeed

SAMPLE = Path(__file__).parents[3] / "shared/data/AAPL_2012-06-21_34200000_37800000_message_50.csv.gz"


def executions_in(raw_rows):
    return [
        (round(Decimal(time) * 10**9), int(id), int(size), int(price), int(side))
        for time, kind, id, size, price, side in raw_rows
        if int(kind) == 4
    ]


def as_execution(trade):
    side = "buy" if trade["aggressor"] == "sell" else "sell"
    hours, minutes, seconds = map(Decimal, trade["at"][11:29].split(":"))
    id = int(re.fullmatch(r"([0-9]+)(-[0-9]+)?", trade[f"{side}_order"])[1])
    time = (hours * 3600 + minutes * 60 + seconds) * 10**9
    return time, id, trade["quantity"], Decimal(trade["price"]) * 10_000, 1 if side == "buy" else -1


def is_subsequence(part, whole):
    rest = iter(whole)
    return all(item in rest for item in part)


def reproduce(file, folder):
    """The converter's report, and the venue's trades in the form of executions."""
    out, journal = folder / "out", folder / "journal"
    report = succeed("convert", "lobster", file, out).out
    [receipt] = rows("run", journal, out / "commands.jsonl", "--market", out / "market.toml")
    assert (receipt["rejected_orders"], receipt["refused_commands"]) == (0, 0)
    return report, [as_execution(trade) for trade in rows("trades", journal)]


def written(messages, folder):
    file = folder / "ACME_2024-03-04_message.csv"
    file.write_text("".join(",".join(map(str, message)) + "\n" for message in messages))
    return file


@pytest.fixture
def sample_rows():
    if not SAMPLE.exists():
        pytest.skip("LOBSTER's sample is not ours to ship; it belongs in ../shared/data")
    with gzip.open(SAMPLE, "rt") as file:
        return list(csv.reader(file))


def test_the_real_hour_of_apple(tmp_path, sample_rows):
    executions = executions_in(sample_rows)
    report, trades = reproduce(SAMPLE, tmp_path)
    assert (len(trades), len(executions)) == (4056, 4067)
    assert is_subsequence(trades, executions)
    assert re.search(r" 11 .*out of time order", report)
    assert re.search(r" 2,201 +hidden", report)
    succeed("verify", tmp_path / "journal")


def at_the_best_prices(raw_rows):
    """The rows that a file of one level would keep, as far as the announced orders tell."""
    depth, announced = {"1": Counter(), "-1": Counter()}, set()
    for row in raw_rows:
        _, kind, id, size, price, side = row
        levels, rank = depth[side], int(price) * int(side)
        if rank >= max(levels, default=rank):
            yield row
        if kind == "1":
            announced.add(id)
        if id in announced:
            levels[rank] += int(size) if kind == "1" else -int(size)
            if not levels[rank]:
                del levels[rank]


def test_the_real_hour_cut_down_to_one_level(tmp_path, sample_rows):
    report, trades = reproduce(written(at_the_best_prices(sample_rows), tmp_path), tmp_path)
    assert "never mentioned again" in report
    assert len(trades) == 4056
    assert is_subsequence(trades, executions_in(sample_rows))


def exchange_messages(seed, levels, steps=1500):
    """A price-time exchange, seen as LOBSTER would: from some way into the day, and only its best levels."""
    chance = random.Random(seed)
    book, messages = [], []  # an order is [id, size, price, side]

    def record(step, kind, order, size):
        id, _, price, side = order
        better = {other[2] for other in book if other[3] == side and other[2] * side > price * side}
        if len(better) < levels and step > steps // 10:
            messages.append((f"{36000 + step}.5", kind, id, size, price, side))
        if kind != 1:
            order[1] -= size
        if not order[1]:
            book.remove(order)

    for step in range(steps):
        if book and chance.random() < 0.4:
            order = chance.choice(book)
            size = chance.choice([order[1], chance.randint(1, order[1])])
            record(step, 3 if size == order[1] else 2, order, size)
            continue
        side, size = chance.choice([1, -1]), chance.randint(1, 30)
        price = 100 * (1000 + abs(step // 20 % 20 - 10) - side * chance.randint(-2, 8))
        crossed = [order for order in book if order[3] != side and order[2] * side <= price * side]
        for order in sorted(crossed, key=lambda order: order[2] * side):
            if fill := min(size, order[1]):
                record(step, 4, order, fill)
                size -= fill
        if size:
            book.append([step, size, price, side])
            record(step, 1, book[-1], size)
    return messages


@pytest.mark.parametrize("levels", [1, 2, 5, 100])
@pytest.mark.parametrize("seed", range(3))
def test_every_execution_of_a_price_time_exchange_is_reproduced_at_any_depth(tmp_path, seed, levels):
    messages = exchange_messages(seed, levels)
    _, trades = reproduce(written(messages, tmp_path), tmp_path)
    assert len(trades) > 100
    assert trades == executions_in(messages)


def senseless_messages(seed):
    """Well-formed rows that no exchange would send: ids come back, books cross, and sizes do not add up."""
    chance = random.Random(seed)
    terms, second = {}, 36000
    for _ in range(600):
        second += chance.random() < 0.3
        kind, id = chance.choices(range(1, 8), [30, 8, 10, 30, 2, 1, 3])[0], chance.randrange(25)
        if kind == 1 or id not in terms or chance.random() < 0.05:
            terms[id] = chance.randint(8, 12) * 100, chance.choice([1, -1])
        price, side = (chance.choice([-1, 0, 1]), -1) if kind == 7 else terms[id]
        yield second, kind, id, chance.randint(1, 9 if kind == 1 else 4), price, side


@pytest.mark.parametrize("seed", range(10))
def test_no_file_makes_the_venue_invent_a_trade_and_the_report_counts_the_rest(tmp_path, seed):
    messages = list(senseless_messages(seed))
    report, trades = reproduce(written(messages, tmp_path), tmp_path)
    executions = executions_in(messages)
    assert trades
    assert is_subsequence(trades, executions)
    assert f" {len(trades)}  left to the matcher" in report
    assert sum(map(int, re.findall(r"([0-9]+)  sent as reductions", report))) == len(executions) - len(trades)
