import gzip

import pytest
from openpyxl import Workbook

from cli.errors import InputError
from cli.files.long_codes import read_long_codes

LEI = "DEMO00FICTIONAL00135"
HEADER = "member,short_code,long_code,kind\n"
TEXT = f"{HEADER}A,7,{LEI},lei\nŻ,7,ZZ123,person\nA,8,Łowca 2,algorithm\nA,9,NORE,\n"
CODES = {
    ("A", "7"): ("lei", LEI),
    ("Ż", "7"): ("person", "ZZ123"),
    ("A", "8"): ("algorithm", "Łowca 2"),
    ("A", "9"): ("client", "NORE"),
}


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "codes").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_long_codes(tmp_path / "codes", ["A", "Ż"], None, [])

    return read


@pytest.mark.parametrize(
    "data",
    [
        TEXT,
        TEXT + TEXT,
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        TEXT.replace(",", ";").encode("cp1250"),
        gzip.compress(TEXT.encode()),
        "Long codes for March\n\n" + TEXT.replace("short_code", '"Short Code"').replace(",", " , ") + ",,,\n",
        TEXT.replace(f"{LEI},lei", f"{LEI.lower()},").replace("kind", "Type,name"),
    ],
)
def test_the_same_codes_however_the_file_was_saved(read, data):
    assert read(data) == CODES


def test_a_short_code_with_a_point_stands_for_the_whole_number_too(read):
    assert read(TEXT.replace(",8,", ",8.0,"))["A", "8"] == CODES["A", "8"]


def test_a_workbook_is_read_from_the_sheet_with_the_header(read, tmp_path):
    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Codes")
    for line in TEXT.splitlines():
        sheet.append([int(cell) if cell.isdigit() else cell for cell in line.split(",")])
    book.save(tmp_path / "codes.xlsx")
    assert read((tmp_path / "codes.xlsx").read_bytes()) == CODES


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "expected a header"),
        ("A,7,SECRET,person\n", "expected a header"),
        ("member,short_code\n", "line 1, field long_code: the header has no such column"),
        ("member,short_code,long_code,Long Code\n", "field long_code: given twice"),
        (HEADER + "A,7,,person\n", "line 2, field long_code: missing"),
        (HEADER + "B,7,SECRET,person\n", "field member: the journal has no member 'B'"),
        (HEADER + "A,7,SECRET,\n", "for a person or an algorithm, give its kind"),
        (HEADER + "A,7,1SECRET,person\n", "a country's 2 letters"),
        (HEADER + f"A,7,{'SECRET' * 9},algo\n", "at most 50"),
        (HEADER + f"A,7,{'SECRET' * 11},algo\n", "at most 64"),
        (HEADER + "A,7,SECRET,persn\n", "did you mean person"),
        (HEADER + "A,7,SECRET,person,x\n", "more cells than the header"),
        (HEADER + "A,7,SECRET,person\nA,7,SECRET2,person\n", "line 3, field short_code: '7' of A has another"),
    ],
)
def test_a_fault_is_placed_and_quotes_no_long_code(read, text, words):
    with pytest.raises(InputError) as raised:
        read(text)
    assert words in raised.value.args[0]
    assert "SECRET" not in str(raised.value)
