"""The forms that a message file comes in, the faults that it may have, and the folder that is written."""

import gzip
import json
import tomllib
from pathlib import Path

import pytest
from program import rows, succeed, venue

NAME = "ACME_2012-06-21_34200000_57600000_message_10.csv"
ROWS = "34200.5,1,11,100,5853300,1\n34201.000000001,1,12,50,5853400,-1\n34202,4,11,40,5853300,1\n"
HEADER = "Time,Type,Order ID,Size,Price,Direction\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def convert(content, *options, name=NAME, folder="out"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return venue("convert", "lobster", name, folder, *options)


def commands():
    return [json.loads(line) for line in Path("out/commands.jsonl").read_text(encoding="utf-8").splitlines()]


def contents(folder="out"):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def refusal(content, *options, name=NAME):
    outcome = convert(content, *options, name=name)
    assert (outcome.status, outcome.out) == (2, "")
    assert [file.name for file in Path().iterdir()] == [name]
    return outcome.err


def each_row(change):
    return "".join(change(row) + "\n" for row in ROWS.splitlines())


def test_the_market_and_the_commands():
    assert convert(ROWS).status == 0
    market = tomllib.loads(Path("out/market.toml").read_text())
    assert (market["rulebook"], market["time_zone"], market["seed"]) == ("plain", "America/New_York", 1)
    assert [(each["symbol"], each["currency"]) for each in market["instruments"]] == [("ACME", "USD")]
    assert [(each["at"], each["order"], each["side"], each["quantity"], each["price"]) for each in commands()] == [
        ("2012-06-21T09:30:00.500000000", "11", "buy", 100, "585.33"),
        ("2012-06-21T09:30:01.000000001", "12", "sell", 50, "585.34"),
        ("2012-06-21T09:30:02.000000000", "take-3", "sell", 40, "585.33"),
    ]


FORMS = {
    "gzipped": gzip.compress(ROWS.encode()),
    "CRLF": ROWS.replace("\n", "\r\n"),
    "no last line end": ROWS.rstrip(),
    "blank lines": "\n" + ROWS.replace("\n", "\n,,,,,\n\n"),
    "byte-order mark": "\ufeff" + ROWS,
    "UTF-16": ROWS.encode("utf-16"),
    "seventh column": each_row(lambda row: row + (",null" if ",4," in row else ",UBSS")),
    "empty seventh column": each_row(lambda row: row + ","),
    "header": HEADER + ROWS,
    "title and header": "Order flow\n" + HEADER + ROWS,
    "R's header": "V1,V2,V3,V4,V5,V6\n" + ROWS,
    "pandas' header": "0,1,2,3,4,5\n" + ROWS,
    "index column": "," + HEADER + each_row(lambda row: "9," + row),
    "columns reversed": "side,price,size,id,type,time\n" + each_row(lambda row: ",".join(row.split(",")[::-1])),
    "quoted": each_row(lambda row: '"' + row.replace(",", '","') + '"'),
    "spaces": ROWS.replace(",", " , "),
    "tabs": ROWS.replace(",", "\t"),
    "semicolons and decimal commas": ROWS.replace(",", ";").replace(".", ","),
    "floats": each_row(lambda row: ",".join(cell if "." in cell else cell + ".0" for cell in row.split(","))),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_give_the_same_files(form):
    assert convert(ROWS, folder="clean").status == 0
    outcome = convert(FORMS[form])
    assert outcome.status == 0, outcome.err
    assert contents() == contents("clean")


def test_header_lines_are_counted():
    assert "2  header lines" in convert(FORMS["title and header"]).out


@pytest.mark.parametrize(
    ("seconds", "clock"),
    [
        ("7", "00:00:07.000000000"),
        ("34200.004", "09:30:00.004000000"),
        ("35821.088778456004", "09:57:01.088778456"),
        ("35821.088778455996", "09:57:01.088778456"),
        ("3.420000424117599992e+04", "09:30:00.004241176"),
        ("35999.9999999999", "10:00:00.000000000"),
        ("86399.999999998", "23:59:59.999999998"),
    ],
)
def test_times_are_exact_to_the_nearest_nanosecond(seconds, clock):
    convert(f"{seconds},1,1,1,100,1\n{seconds},1,2,1,100,1\n")
    assert [command["at"] for command in commands()] == [f"2012-06-21T{clock}"] * 2


@pytest.mark.parametrize(("day", "offset"), [("2012-06-21", "-04:00"), ("2013-01-02", "-05:00")])
def test_options_outrank_the_name_and_times_are_new_york_s(day, offset):
    assert convert(ROWS, "--instrument", 'BRK"Ż', "--day", day).status == 0
    succeed("run", "journal", "out/commands.jsonl", "--market", "out/market.toml")
    [trade] = rows("trades", "journal")
    assert (trade["instrument"], trade["at"]) == ('BRK"Ż', f"{day}T09:30:02.000000000{offset}")


def test_standard_input():
    convert(ROWS, folder="clean")
    succeed("convert", "lobster", "-", "out", "--instrument", "ACME", "--day", "2012-06-21", stdin=ROWS)
    assert contents() == contents("clean")


@pytest.mark.parametrize(
    ("name", "options", "error"),
    [
        ("flow.csv", [], "flow.csv: the name does not start like AAPL_2012-06-21, so give --instrument and --day"),
        ("flow.csv", ["--instrument", "A"], "so give --day"),
        ("flow.csv", ["--day", "2012-06-21"], "so give --instrument\n"),
        ("A_2012-02-30.csv", [], "A_2012-02-30.csv: there is no such date as '2012-02-30'; give --day"),
        (NAME, ["--day", "soon"], "--day: expected a date"),
        (NAME, ["--instrument", " "], "the symbol '' is not 1 to 64 printable characters"),
        (NAME, ["--instrument", "A\x1b[2J"], r"the symbol 'A\x1b[2J' is not"),
    ],
)
def test_a_symbol_and_a_date_are_needed(name, options, error):
    assert error in refusal(ROWS, *options, name=name)


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ("09:30:03,1,13,5,100,1", ", field time: expected seconds after midnight"),
        ("86400,1,13,5,100,1", ", field time: expected seconds after midnight, below 86400"),
        ("34201,1,13,5,100,1", ", field time: earlier than the row above"),
        ("34203,8,13,5,100,1", ", field type: '8' is not between 1 and 7"),
        ("34203,1,x,5,100,1", ", field order id: expected a number"),
        ("34203,1,-1,5,100,1", ", field order id: '-1' is not between 0 and"),
        ("34203,1,13,0,100,1", ", field size: '0' is not between 1 and"),
        ("34203,1,13,,100,1", ", field size: missing"),
        ("34203,5,0,-5,100,1", ", field size: '-5' is not between 0 and"),
        ("34203,5,0,5,abc,1", ", field price: expected a number"),
        ('34203,1,13,"1,200",100,1', ", field size: '1,200' is ambiguous: write 1200 or 1.2\n"),
        ("34203,1,13,5,585.33,1", ", field price: '585.33' is not a whole number; a price is dollars times 10000"),
        ("34203,1,13,5,0,1", ", field price: '0' is not between 1 and"),
        ("34203,7,0,0,2,-1", ", field price: '2' is not between -1 and 1"),
        ("34203,1,13,5,100,0", ", field direction: expected 1 (buy) or -1 (sell), not '0'"),
        ("34203,1,13,5", ", field price: missing: the row ends after column 4"),
        ("34203,1,13,5,100,1,A,B", ": the row has 8 columns, and a message has at most 7"),
        (HEADER, ", field time: expected seconds after midnight"),
    ],
)
def test_a_malformed_row_is_refused(row, error):
    assert refusal(ROWS + row).startswith(f"venue: {NAME}, line 4{error}")


@pytest.mark.parametrize("row", ["time,1,10,5,100,1", "34200 1 10 5 100 1", "34200,1,10,5"])
def test_a_damaged_first_row_is_neither_a_header_nor_an_orderbook(row):
    assert f"{NAME}, line 1, field " in refusal(f"{row}\n{ROWS}")


def test_a_fault_far_into_the_file_has_its_line():
    assert "line 10002, field type" in refusal(HEADER + "1,1,1,1,100,1\n" * 10_000 + "1,9,1,1,100,1\n")


def test_several_faults_are_listed_up_to_a_limit():
    lines = refusal(ROWS + "34203,9,1,1,100,1\n" * 50).splitlines()
    assert [f"line {number}," in line for number, line in enumerate(lines[:20], 4)] == [True] * 20
    assert lines[20:] == [f"venue: {NAME}: stopped after 20 errors; there are more"]


WRONG_FILES = {
    "empty": ("", "it is empty"),
    "empty and gzipped": (gzip.compress(b""), "it is empty"),
    "only a header": (HEADER, "it holds no messages"),
    "orderbook of one level": ("5859400,200,5853300,18\n", "line 1: this is LOBSTER's orderbook file"),
    "orderbook with gaps": ("9999999999,0,5853300,18,9999999999,0,-9999999999,0\n", "LOBSTER's orderbook file"),
    "prose": ("Some words\n" * 30, "this is not a LOBSTER message file"),
    "unclear header": ("time,type,id,price,amount,side\n" + ROWS, "does not name one column each for: size"),
    "cut short": (gzip.compress(ROWS.encode())[:-9], "the gzip data is cut short"),
    "zip": (b"PK\x03\x04" + bytes(30), "this is an archive"),
}


@pytest.mark.parametrize("kind", WRONG_FILES)
def test_the_wrong_file_is_refused_whatever_its_name(kind):
    content, error = WRONG_FILES[kind]
    [line] = refusal(content, name=NAME if kind == "cut short" else "flow.csv").splitlines()
    assert error in line


def test_a_missing_file():
    outcome = venue("convert", "lobster", "absent.csv", "out")
    assert (outcome.status, outcome.err) == (2, "venue: absent.csv: cannot be read: no such file or directory\n")


def test_converting_again_replaces_an_earlier_conversion():
    convert(ROWS, folder="clean")
    convert("1,1,1,1,1,1\n", "--instrument", "OTHER")
    assert convert(ROWS).status == 0
    assert contents() == contents("clean")


def test_a_refused_file_leaves_an_earlier_conversion():
    convert(ROWS)
    before = contents()
    assert convert(ROWS + "oops\n").status == 2
    assert contents() == before


@pytest.mark.parametrize("again", [False, True])
def test_a_full_disk_leaves_things_as_they_were(monkeypatch, again):
    def fail(*_):
        raise OSError(28, "No space left on device")

    Path("out").mkdir()
    if again:
        convert(ROWS, "--instrument", "OTHER")
    before = contents()
    monkeypatch.setattr("cli.lobster.script.Script.take", fail)
    outcome = convert(ROWS)
    assert (outcome.status, outcome.err) == (2, "venue: output: No space left on device\n")
    assert contents() == before


@pytest.mark.parametrize("own_file", ["notes.txt", "market.toml"])
def test_a_folder_with_anything_of_the_user_s_is_refused(own_file):
    convert(ROWS)
    Path("out", own_file).write_text('rulebook = "plain"\n')
    before = contents()
    outcome = convert(ROWS)
    assert (outcome.status, contents()) == (2, before)
    assert "out: exists already" in outcome.err
