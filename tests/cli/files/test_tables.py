"""CSV as people save it, and the encodings and packings of any text file."""

import gzip
import io
import sys
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from cli.files.commands import CommandFile
from venue.commands import Cancel, RequestCancellation, Submit

TEN = 1_774_256_400 * 10**9  # 2026-03-23 09:00 UTC
CLEAN = """at,command,member,order,instrument,side,quantity,price,reason
2026-03-23T10:00:00,submit,007,żółć,ACME,buy,1200,100.50,
2026-03-23T10:00:00,request_cancellation,007,żółć,,,,,"Błąd, ""zła"" cena"
2026-03-23T10:00:00,cancel,007,null,,,,,
"""
POLISH = """Zlecenia;;;
Wygenerowano: 23.03.2026

 Czas ;COMMAND;Member;Order ID;Symbol;K/S;Qty;Cena;Reason;
23.03.2026 10:00:00; Submit ;007;żółć;ACME;K;1 200;100,50;;
;;;;;;;;;
23.03.2026 10:00;Request Cancellation;007; "żółć" ;;;;;"Błąd, ""zła"" cena";
23.03.2026 10:00;CANCEL;007;null
"""
COMMANDS = [
    Submit(TEN, "007", "żółć", "ACME", "buy", 1200, 100_500_000),
    RequestCancellation(TEN, "007", "żółć", 'Błąd, "zła" cena'),
    Cancel(TEN, "007", "null"),
]
CANCELS = "at,command,member,order\n"
CANCEL = "2026-03-23T10:00:00,cancel,A,{}\n"

SAVED = {
    "clean": CLEAN.encode(),
    "polish": POLISH.encode(),
    "tabs": POLISH.replace(";", "\t").encode(),
    "excel's separator line": f"sep=;\n{POLISH}".encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "no last line end": CLEAN.strip().encode(),
    "gzip": gzip.compress(POLISH.encode("utf-16")),
    "gzip in parts": gzip.compress(CLEAN[:3].encode()) + gzip.compress(CLEAN[3:].encode()) + bytes(20),
} | {name: POLISH.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250")}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_gives_the_clean_result_however_it_is_saved(files, how):
    assert files.read(SAVED[how]) == COMMANDS


@pytest.mark.parametrize("how", SAVED)
def test_a_pipe_may_deliver_a_byte_at_a_time(monkeypatch, how):
    class Trickle(io.BytesIO):
        def read(self, _size=-1):
            return super().read(1)

    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Trickle(SAVED[how])))
    file = CommandFile(Path("-"), ZoneInfo("Europe/Warsaw"))
    assert list(file) == COMMANDS
    assert (file.name, file.fraction_read()) == ("standard input", None)


def test_what_was_assumed_is_told(files):
    assert files.notices(SAVED["cp1250"]) == [
        "orders: skipped 2 title rows",
        "orders: not UTF-8, so read as Windows-1250",
    ]
    assert files.notices(CLEAN) == []


@pytest.mark.parametrize("name", ["SPÓŁKA", "CZĘŚĆ", "ŻÓŁW"])
def test_windows_1250_that_looks_like_utf_8(files, name):
    assert files.read((CANCELS + CANCEL.format(name)).encode("cp1250")) == [Cancel(TEN, "A", name)]


def test_another_encoding_by_option(files):
    assert files.read(CLEAN.encode("iso-8859-2"), encoding="latin2") == COMMANDS
    assert "no text encoding called 'hex'" in files.error(CLEAN, encoding="hex")
    assert files.error(SAVED["cp1250"], encoding="utf-8") == "orders, line 5: not valid utf-8 text"


@pytest.mark.parametrize("encodings", [("utf-8", "cp1250"), ("cp1250", "utf-8")])
def test_mixed_encodings_are_refused_however_far_apart(files, encodings):
    first, last = (CANCEL.format("ż").encode(encoding) for encoding in encodings)
    error = files.error(CANCELS.encode() + first + CANCEL.format("a").encode() * 3000 + last)
    assert error.startswith("orders, line 3003: the file is neither UTF-8 nor Windows-1250")
    assert error.endswith("--encoding")


def test_lines_are_counted_through_titles_blanks_and_quoted_line_ends(files):
    text = "Title\r\n\r\n" + CANCELS + CANCEL.format('"a\nb"') + "\n" + CANCEL.format("")
    assert files.error(text) == "orders, line 7, field order: missing"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (CLEAN.replace("price", "prise"), "line 1, field prise: no such field (did you mean price?)"),
        (CLEAN.replace("reason", "price"), "line 1, field price: given twice"),
        (CLEAN.replace("reason", "Qty"), "line 1, field Qty: given twice, also as 'quantity'"),
        ("Title\nat,member,order\n", "line 2, field command: the header has no such column"),
        (CANCEL.format("a"), "line 1: expected a header"),
        (CANCEL.format("a") + CANCELS, "line 1: a command stands above the header"),
        (CANCELS + CANCEL.format("a,b"), "line 2: 'b' is in column 5, which has no name"),
        (CLEAN.replace("100.50", "100,50"), "line 2: the row has more cells than the header"),
        (CLEAN.replace("1200", '"1,200"'), "line 2, field quantity: '1,200' is ambiguous: write 1200 or 1.2"),
        (CLEAN.replace("1200", "1.000"), "line 2, field quantity: '1.000' is ambiguous"),
        (CLEAN.replace("null,,,,", "null,,,,5"), "line 4, field price: cancel has no such field"),
        (CANCELS + CANCEL.format('"a') + CANCEL.format("b"), "line 2: a quote is never closed"),
        (CANCELS + CANCEL.format('"a"b'), "line 2: a closing quote is followed by more text"),
        (CANCELS + "a" * (2**20 + 1) + "\n", "line 2: the line is longer than 1,048,576 bytes"),
        (CANCELS + '"\n",' * 300_000, "line 2: the row is longer than 1,048,576 bytes"),
    ],
    ids=lambda text: text[-40:],
)
def test_faulty_tables(files, text, error):
    assert files.error(text).startswith(f"orders, {error}")


def test_columns_are_ignored_on_request(files):
    text = ",at,command,member,order,Notes\n0," + CANCEL.format("a,urgent")
    assert files.read(text, ignore_fields=("notes", "column 1")) == [Cancel(TEN, "A", "a")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(CLEAN.encode())[:-4], "the gzip data is cut short"),
        (gzip.compress(CLEAN.encode())[:-8] + bytes(8), "the gzip data is damaged"),
        (gzip.compress(b"\n" * 20_000_000), "it unpacks to more than 500 times its size"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an old or password-protected Excel file"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16 text"),
    ],
    ids=range(5),
)
def test_damaged_and_foreign_files(files, content, cause):
    assert cause in files.error(content)


def test_a_file_is_read_only_as_far_as_it_is_needed(files):
    file = files.open(CANCELS + CANCEL.format("a") * 20_000)
    commands = iter(file)
    next(commands)
    assert 0 < file.fraction_read() < 0.2
    assert (sum(1 for _ in commands), file.fraction_read()) == (19_999, 1)
