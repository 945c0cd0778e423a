"""Whatever the short cut reads, the tolerant reader must read the same."""

import json
import random
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from cli.files.fast_lines import FastLines
from cli.files.json_text import parse_json
from cli.files.options import ReadOptions
from cli.files.rows import RowReader
from cli.files.values import Reading
from venue.codec import encode

FOR_EVER = 2**62
NAMES = (["A", "007", "a b", "x" * 64], ["", " A", "A ", "A\xa0", "o\u0301", "a,b", "\ud800", "x" * 65, 7, None])
QUANTITIES = ([0, 100, 10**12], [-1, 10**12 + 1, 1.0, 1.5, "100", "1.000", "1,200", "", True, None])
PRICES = (["100.50", "0", 100, 1, 0.07, "1200.125"], ["100,5", " 1", "", "1e2", -1, 1e-7, 10**10, True, [], None])
TRUTHS = ([True, False], ["true", "yes", 1, None])
FIELDS = {
    "instrument": NAMES,
    "side": (["buy", "sell"], ["B", "", None]),
    "quantity": QUANTITIES,
    "price": PRICES,
    "type": (["limit", "market", "stop_limit"], ["PKC", None]),
    "validity": (["day", "gtd", "fak"], ["ioc"]),
    "expires": (["2026-03-25", "2026-03-25T10:00:00.5"], ["12:00", "03/04/2026", "", "20260325T100000"]),
    "stop_price": PRICES,
    "peak": QUANTITIES,
    "min_quantity": QUANTITIES,
    "confirmed": TRUTHS,
    "capacity": (["client", "own"], ["AOTC"]),
    "client": NAMES,
    "investment_decision": NAMES,
    "execution_decision": NAMES,
    "non_executing_broker": NAMES,
    "direct_access": TRUTHS,
    "liquidity_provision": TRUTHS,
}
OWN_FIELDS = {"submit": list(FIELDS), "modify": list(FIELDS)[:11], "cancel": list(FIELDS)[:2]}
MINUTES = (["2026-03-23T10:00:", "2026-07-01 23:59:"], ["2026-10-25T02:30:", "2026-03-29T02:30:", "2026-02-30T10:00:"])
SECONDS = (["00", "59", "07.5", "07.050", "59.999999999"], ["60", "7", "07.", "07,5", "07.0000000001", "0x", "0²", ""])
OFFSETS = (["", "", "Z", "+01:00", "-05:30"], ["+0100", "+99:00", " ", "z", "ZZ"])


def random_row(chance, dirt):
    def pick(values):
        return chance.choice(values[chance.random() < dirt])

    command = chance.choice(list(OWN_FIELDS))
    at = pick(MINUTES) + pick(SECONDS) + pick(OFFSETS)
    row = [("at", at), ("command", command), ("member", pick(NAMES)), ("order", pick(NAMES))]
    for index, name in enumerate(FIELDS):
        usual = 1 - dirt if command == "submit" and index < 3 else 0.3 if name in OWN_FIELDS[command] else dirt / 4
        if chance.random() < usual:
            row.append((name, pick(FIELDS[name])))
    chance.shuffle(row)
    return row


def as_line(row):
    return "{" + ", ".join(f'"{key}": {json.dumps(value)}' for key, value in row) + "}"


def readers(options=None):
    def reading():
        return Reading(ZoneInfo("Europe/Warsaw"), options or ReadOptions(), Path())

    return FastLines(reading(), FOR_EVER), RowReader(reading())


def test_clean_lines_all_take_the_short_cut():
    chance = random.Random(1)
    fast, tolerant = readers()
    for _ in range(1000):
        line = as_line(random_row(chance, dirt=0)).replace("a,b", "ab")
        assert fast.read(line.encode(), 0, 0) == encode([tolerant.command(list(parse_json(line).items()))])


@pytest.mark.parametrize("options", [ReadOptions(), ReadOptions(decimal="comma", repeated_hour="second")])
def test_both_paths_agree_on_doubtful_lines(options):
    chance = random.Random(2)
    fast, tolerant = readers(options)
    taken = 0
    for _ in range(5000):
        row = random_row(chance, dirt=0.08)
        line = as_line(row + chance.sample(row, chance.random() < 0.05))
        array = fast.read(line.encode(), 0, 0)
        if fast.count:
            assert array == encode([tolerant.command(list(parse_json(line).items()))]), line
            taken += 1
    assert 1000 < taken < 4000


def test_both_paths_agree_on_lines_with_a_byte_changed():
    chance = random.Random(4)
    fast, tolerant = readers()
    taken = 0
    for _ in range(5000):
        line = bytearray(as_line(random_row(chance, dirt=0)).encode())
        place = chance.randrange(len(line))
        line[place : place + chance.randrange(2)] = chance.choice(
            [b"", *(bytes([byte]) for byte in b' \t",:{}[\\0-.e\0')]
        )
        array = fast.read(bytes(line), 0, 0)
        if fast.count:
            assert array == encode([tolerant.command(list(parse_json(line.decode()).items()))]), line
            taken += 1
    assert 200 < taken < 2000


def test_both_paths_agree_on_table_rows():
    chance = random.Random(3)
    fast, tolerant = readers()
    taken = 0
    for _ in range(5000):
        row = [(key, value if isinstance(value, str) else json.dumps(value)) for key, value in random_row(chance, 0.08)]
        if array := fast.read_row(row):
            assert array == encode([tolerant.command(row)]), row
            taken += 1
    assert 1000 < taken < 4000


def test_line_numbers_and_time_order_hold_across_blocks(files):
    line = '{"at": "2026-03-23T10:00:%02d", "command": "cancel", "member": "A", "order": "a"}\n'
    error = files.error(line % 1 * 3000 + line % 0 + line % 1)
    assert error.startswith("orders, line 3001, field at: time goes backwards")
    assert error.endswith("on line 3000")


def test_a_value_never_runs_on_into_the_next_line():
    fast, _ = readers()
    line = b'{"at": "2026-03-23T10:00:00", "command": "modify", "member": "A", "order": "a", "quantity": 5}'
    for broken in (line.replace(b"5}", b"5\n}"), line.replace(b'"a"', b'"a\nb"'), line.replace(b'"A"', b'"A\n"')):
        fast.read(line + b"\n" + broken, 0, None)
        assert (fast.count, fast.position) == (1, len(line) + 1)


def test_lines_spaced_in_different_ways_all_take_the_short_cut():
    row = {"at": "2026-03-23T10:00:00", "command": "cancel", "member": "A", "order": "a"}
    spacings = [(",", ":"), (",", ": "), (", ", ": "), (" , ", " :  ")]
    lines = [json.dumps(row, separators=each) + end for each in spacings for end in ("", " ")] * 2
    fast, tolerant = readers()
    assert fast.read("\n".join(lines).encode(), 0, None) == encode([tolerant.command(list(row.items()))] * len(lines))


def test_a_key_that_is_no_text_is_left_to_the_tolerant_reader(files):
    error, _ = files.errors('{"at": "2026-03-23T10:00:00", "command": "cancel", "member": "A", "\\ud800": "a"}')
    assert "line 1, field \\ud800: no such field" in error
