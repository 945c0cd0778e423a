import gzip
import subprocess
import sys
from datetime import date, datetime, time
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from venue.commands import Submit

TEN = 1_774_256_400 * 10**9  # 2026-03-23 09:00 UTC
ORDER = {
    "At": datetime(2026, 3, 23, 10),
    "Command": "submit",
    "Member": "A",
    "Order": 7,
    "Symbol": "ACME",
    "Side": "B",
    "Qty": 100,
}
SHEET = "xl/worksheets/sheet1.xml"


def submit(**fields):
    return Submit(**dict(at=TEN, member="A", order="7", instrument="ACME", side="buy", quantity=100) | fields)  # noqa: C408


def book(**cells):
    workbook = Workbook()
    for row in (["Orders"], [], list(ORDER | cells), list((ORDER | cells).values())):
        workbook.active.append(row)
    return workbook


def saved(workbook):
    workbook.save(stream := BytesIO())
    return stream.getvalue()


def edited(workbook, old, new):
    """As a program other than openpyxl might have saved it."""
    with ZipFile(BytesIO(saved(workbook))) as original, ZipFile(stream := BytesIO(), "w", ZIP_DEFLATED) as copy:
        assert old in original.read(SHEET)
        for name in original.namelist():
            copy.writestr(name, original.read(name).replace(old, new) if name == SHEET else original.read(name))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        ({"price": 100.1}, {"price": 100_100_000}),
        ({"price": 1.2}, {"price": 1_200_000}),
        ({"price": "100,50", "confirmed": True}, {"price": 100_500_000, "confirmed": True}),
        ({"Order": "007"}, {"order": "007"}),
        ({"At": datetime(2026, 3, 23, 10, 0, 0, 123_000)}, {"at": TEN + 123_000_000}),
        ({"At": time(10), "Date": date(2026, 3, 23)}, {}),
        ({"At": time(10), "Date": datetime(2026, 3, 23)}, {}),
        ({"expires": date(2026, 3, 25)}, {"expires_on": 20_537}),
        ({"expires": datetime(2026, 3, 24)}, {"expires_at": TEN + 14 * 3600 * 10**9}),
        ({"expires": time(11)}, {"expires_at": TEN + 3600 * 10**9}),
    ],
)
def test_cells(files, cells, fields):
    assert files.read(saved(book(**cells))) == [submit(**fields)]


def test_binary_dust_is_dropped(files):
    assert files.read(edited(book(price=0.25), b"0.25", b"0.30000000000000004")) == [submit(price=300_000)]


def test_an_id_keeps_the_zeros_that_its_format_shows(files):
    workbook = book()
    workbook.active["D4"].number_format = "000"
    assert files.read(gzip.compress(saved(workbook))) == [submit(order="007")]


def test_a_formula_gives_its_saved_result(files):
    workbook = book(price="=1+1")
    empty = b"<v />" if b"<v />" in ZipFile(BytesIO(saved(workbook))).read(SHEET) else b"<v></v>"
    assert files.read(edited(workbook, empty, b"<v>2</v>")) == [submit(price=2_000_000)]
    assert files.read(edited(workbook, b'<c r="H4">', b'<c r="H4" t="str">')) == [submit()]


def test_rows_past_the_stated_size_are_read(files):
    assert files.read(edited(book(), b'ref="A1:G4"', b'ref="A1:A1"')) == [submit()]


@pytest.mark.parametrize(
    ("cells", "error"),
    [
        ({"price": "=1+1"}, "field price: a formula with no saved result"),
        ({"client": "#N/A"}, "field client: the cell shows the error '#N/A'"),
        ({"price": 100.0000001}, "field price: 100.0000001 has more than 6 decimal places"),
        ({"Order": 1234567890123456789}, "field Order: the number has more digits than a spreadsheet keeps"),
        ({"Order": date(2026, 3, 1)}, "field Order: expected text"),
    ],
)
def test_faulty_cells(files, cells, error):
    assert files.error(saved(book(**cells))).startswith(f"orders, line 4, {error}")


def test_an_ignored_column_may_hold_anything(files):
    assert files.read(saved(book(check="#REF!")), ignore_fields=("check",)) == [submit()]


def test_the_sheet_with_commands_is_found(files):
    workbook = book()
    workbook.create_sheet("Cover", 0).append(["Read me"])
    assert files.read(saved(workbook)) == [submit()]
    assert files.notices(saved(workbook))[0] == "orders: read the sheet 'Sheet' of 2"


def test_two_sheets_with_commands_need_a_choice(files):
    workbook = book()
    workbook.copy_worksheet(workbook.active)["G4"] = 5
    assert files.error(saved(workbook)).endswith("each hold commands: keep one, or give --sheet")
    assert files.read(saved(workbook), sheet="sheet copy") == [submit(quantity=5)]
    assert "there is no 'x', only 'Sheet', 'Sheet Copy'" in files.error(saved(workbook), sheet="x")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"</sheetData>", b"", "the workbook is damaged"),
        (b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet', "the workbook is damaged"),
        (b"</sheetData>", b" " * 20_000_000 + b"</sheetData>", "it unpacks to more than 500 times its size"),
        (b'r="G4"', b'r="XFD4"', "the sheet has more than 1,048,576 rows or 1,024 columns"),
    ],
    ids=range(4),
)
def test_damaged_workbooks(files, old, new, cause):
    assert cause in files.error(edited(book(), old, new))


def test_a_zip_that_is_no_workbook(files):
    with ZipFile(stream := BytesIO(), "w") as archive:
        archive.writestr("orders.csv", "at,command")
    assert "not an xlsx workbook" in files.error(stream.getvalue())
    assert "the workbook is damaged" in files.error(saved(book())[:2000])


def test_only_a_workbook_imports_openpyxl():
    code = "import sys, cli.files.commands, cli.files.market; print('openpyxl' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
