"""What a row means, shown in JSON Lines."""

import json
from zoneinfo import ZoneInfo

import pytest

from cli.errors import InputError
from cli.files.commands import CommandFile
from venue.commands import Cancel, ChangePhase, Clock, Consent, ExtendCalendar, Modify, Origin, Submit

HOUR = 3600 * 10**9
DAY = 20_535  # 2026-03-23
TEN = (DAY * 24 + 9) * HOUR  # 10:00 in Warsaw
ORDER = {"command": "submit", "member": "A", "order": "a1", "instrument": "ACME", "side": "buy", "quantity": 100}


def line(**fields):
    return json.dumps({"at": "2026-03-23T10:00:00"} | fields) + "\n"


def order(**fields):
    return line(**ORDER | fields)


def submit(**fields):
    return Submit(TEN, **{name: value for name, value in (ORDER | fields).items() if name != "command"})


@pytest.mark.parametrize(
    ("text", "command"),
    [
        (order(price="100.50"), submit(price=100_500_000)),
        (order(price=0.07, stop_price=101), submit(price=70_000, stop_price=101_000_000)),
        (order(price=None, type="", agree=None), submit()),
        (order(order=7, member=" 007 "), submit(order="7", member="007")),
        (order(order="o\u0301\xa01"), submit(order="ó 1")),
        (order(side="K", type="PKC", validity="ioc"), submit(type="market", validity="fak")),
        (order(side="Sprzedaż", type="Market To Limit"), submit(side="sell", type="market_to_limit")),
        (order(quantity="1 200", confirmed="TAK"), submit(quantity=1200, confirmed=True)),
        (order(expires="2026-03-25"), submit(expires_on=DAY + 2)),
        (order(expires="2026-03-24 10:00"), submit(expires_at=TEN + 24 * HOUR)),
        (order(expires="12:00"), submit(expires_at=TEN + 2 * HOUR)),
        (order(capacity="DEAL"), submit(origin=Origin("own"))),
        (order(client=42, direct_access=True), submit(origin=Origin(client="42", direct_access=True))),
        (order(quantity=0, price=0), submit(quantity=0, price=0)),  # the machine's to reject
        (line(command="modify", member="A", order="a1", Qty=5), Modify(TEN, "A", "a1", quantity=5)),
        (line(Command="CANCEL", Member="A", **{"Order ID": "a1"}), Cancel(TEN, "A", "a1")),
        (line(command="consent", member="A", symbol="ACME", agree="no"), Consent(TEN, "A", "ACME", False)),
        (line(command="phase", instrument="ACME", phase="scheduled"), ChangePhase(TEN, "ACME", "scheduled")),
        (line(command="clock", date="23.03.2026", at="10:00"), Clock(TEN)),
        (
            line(
                command="calendar",
                first_day="2026-03-23",
                last_day="2026-03-25",
                closed_days=["2026-03-24"],
                offsets=[["2026-03-23T09:00:00Z", -3600]],
            ),
            ExtendCalendar(TEN, DAY, DAY + 2, (DAY + 1,), ((TEN, -3600),)),
        ),
    ],
)
def test_a_line_gives_its_command(files, text, command):
    assert files.read(text * 2) == [command, command]


def test_a_json_number_never_passes_through_a_float(files):
    text = order(price="P").replace('"P"', "999999999.99999900000001")
    assert "more than 6 decimal places" in files.error(text)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (order(prcie=1), ", field prcie: no such field (did you mean price?): rename it, or give --ignore-field"),
        (order(prcie=None), ", field prcie: no such field"),
        (line(command="cancel", member="A", order="a1", price=1), ", field price: cancel has no such field"),
        (line(command="clock", expires="2026-03-25"), ", field expires: clock has no such field"),
        (line(command="modify", member="A", order="a1", client="c"), ", field client: modify has no such field"),
        (line(command="cancel", member="A"), ", field order: missing"),
        (line(member="A"), ", field command: missing"),
        (order(command="sumbit"), ", field command: 'sumbit' is not one of submit, modify"),
        (line(command="timer"), ", field command: the venue journals its own timers"),
        (line(command="set_up"), ", field command: set_up comes from the market file"),
        (order(side="byu"), ", field side: 'byu' is not one of buy, sell"),
        (order(quantity=-5), ", field quantity: -5 is not between 0 and 1000000000000"),
        (order(quantity=True), ", field quantity: expected a number, not true"),
        (order(price=True), ", field price: expected a number, not true"),
        (order(price=float("nan")), ", field price: expected a number, not NaN"),
        (order(order=1.5), ", field order: expected text, not 1.5: put it in quotes"),
        (order(order="x" * 65), f", field order: '{'x' * 40}...' is longer than 64 characters"),
        (order(order="\ud800"), ", field order: '\\ud800' holds half of a surrogate pair"),
        (order(confirmed="maybe"), ", field confirmed: expected true or false"),
        (order(qty=5), ", field qty: given twice, also as 'quantity'"),
        (order().replace("}", ', "quantity": 5}'), ", field quantity: given twice"),
        (order(price=1).replace("}", ', "price": null}'), ", field price: given twice"),
        (order().replace("}", ",}"), ": not valid JSON at column"),
        (order()[:-3], ": not valid JSON at column 133: it ends too soon"),
        (order().strip() * 2, ": not valid JSON at column 135: extra data"),
        (order(price="P").replace('"P"', "[" * 100_000), ": nested more than 32 deep"),
        (order(price="P").replace('"P"', "1e" + "9" * 30), ": the exponent of"),
        (order(quantity="Q").replace('"Q"', "9" * 5000), ", field quantity: 9999"),
        ("42", ": expected a JSON object, not 42"),
        (
            line(command="calendar", first_day="2026-03-23", last_day="2026-03-23", closed_days=[], offsets=[[1]]),
            ", field offsets[0]: expected a list of 2 items",
        ),
        (
            order(at="2026-03-23T09:59:59.5"),
            ", field at: time goes backwards: 2026-03-23 09:59:59.5 CET follows 2026-03-23 10:00:00 CET on line 2",
        ),
        (order(at="2062-03-23T10:00:00"), ", field at: time jumps ahead by more than 800 days"),
    ],
    ids=lambda text: text[-40:],
)
def test_a_fault_is_named_with_its_line_and_field(files, text, error):
    assert files.error(order() * 2 + text).startswith(f"orders, line 3{error}")


@pytest.mark.parametrize(
    ("text", "option", "options", "command"),
    [
        (order(price="1,200"), "--decimal comma", {"decimal": "comma"}, submit(price=1_200_000)),
        (order(expires="03/04/2026"), "--date-order dmy", {"date_order": "dmy"}, submit(expires_on=DAY + 11)),
        (
            order(expires="2026-10-25 02:00"),
            "--repeated-hour first",
            {"repeated_hour": "first"},
            submit(expires_at=(DAY + 216) * 24 * HOUR),
        ),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(files, text, option, options, command):
    assert option in files.error(text)
    assert files.read(text, **options) == [command]


def test_every_fault_of_a_line_is_reported(files):
    errors = files.errors(order(side="up", quantity="many", member=None))
    assert [error.split(":")[0] for error in errors] == [
        f"orders, line 1, field {name}" for name in ("side", "quantity", "member")
    ]


def test_nothing_is_yielded_after_a_fault_and_twenty_are_reported(files):
    read = []
    with pytest.raises(InputError) as caught:
        for command in files.open(order() + (order(quantity=-1) + order()) * 30):
            read.append(command)
    *faults, last = caught.value.args
    assert read == [submit()]
    assert [fault.split(",")[1] for fault in faults] == [f" line {number}" for number in range(2, 42, 2)]
    assert last == "orders: stopped after 20 errors; there are more"


def test_errors_are_short_and_do_nothing_to_a_terminal(files):
    nasty = "\x1b[2J\u202e\n" * 1000
    errors = files.errors(order(side=nasty, price=nasty, **{nasty: 1}))
    assert len(errors) == 3
    assert all(error.isprintable() and len(error) < 400 for error in errors)


def test_fields_are_ignored_on_request_and_said_to_be(files):
    text = order(Note="x", price=1) + order(price=1)
    assert files.read(text, ignore_fields=("note", "price")) == [submit()] * 2
    assert files.notices(text, ignore_fields=("note", "price", "unmet")) == [
        "orders: ignored the field 'Note', as asked",
        "orders: ignored the field 'price', as asked",
    ]


def test_titles_comments_and_blank_lines_are_stepped_over(files):
    file = files.open("Orders for Monday\n\n```json\n// first\n" + order() + " \n# second\n" + order() + "```")
    assert list(file) == [submit()] * 2
    assert (file.first_line, file.notices) == (5, ["orders: skipped 1 title row"])


def test_a_first_line_cut_short_is_no_title(files):
    assert files.error(order()[20:] + order()).startswith("orders, line 1: expected a JSON object")


@pytest.mark.parametrize(("value", "indent"), [([ORDER], None), ([ORDER], 2), (ORDER, 2)])
def test_json_that_is_not_by_line_is_refused_once_with_the_cure(files, value, indent):
    assert "jq -c" in files.error(json.dumps(value, indent=indent))


def test_an_empty_file_says_so(files):
    assert files.notices("\n") == ["orders: holds no commands"]


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="absent: cannot be read: no such file"):
        list(CommandFile(tmp_path / "absent", ZoneInfo("UTC")))


@pytest.mark.parametrize("title", ["", "Action\n"])
def test_a_table_needs_no_times_when_the_venue_gives_its_own(files, title):
    table = f"{title}command,member,order\ncancel,A,a1\n"
    assert files.read(table, now="2026-03-23T10:00") == [Cancel(TEN, "A", "a1")]
    assert "to give each command's time" in files.error(table)
