"""Runs the scenarios under fixtures/scenarios, whose README describes the format.

A scenario takes the product's own road: its market and commands are written as files, read by the program's
readers, committed by a sequencer, and read back through the views.
"""

import json
import re
import shlex
import string
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import tomli_w
from msgspec.structs import asdict

from cli.files.commands import CommandFile
from cli.files.market import read_market
from cli.reruns.scenarios import needs_instrument
from journal import Sequencer
from replay import Picture, Replay, verify
from replay.projections.book import book
from replay.projections.fields import event_fields
from replay.projections.history import history
from replay.projections.notes import notes
from replay.projections.orders import orders
from replay.projections.status import status
from replay.projections.summary import summary
from replay.projections.top import top
from replay.projections.trades import trades
from replay.scope import EVERYTHING, Scope
from venue import Market, Venue
from venue.commands import ExtendCalendar, SetUp, Timer, submitted
from venue.events import Accepted, Rejected
from venue.snapshot import decode_state

FOLDER = Path(__file__).parents[2] / "fixtures" / "scenarios"
FIRST_DAY = "2026-03-02"  # a Monday

_INSTRUMENT = {"symbol": "ACME", "segment": "shares", "reference_price": "100"}
_SETTING_KEYS = {"name", "rule", "rulebooks", "settings", "instrument", "commands", *Market.__struct_fields__}
_NAME_AN_ORDER = {"buy", "sell", "modify", "cancel", "request_cancellation"}
_BARE_WORD = re.compile(r"[^=@]+")
_CLOCK_TIME = re.compile(r"\d\d:\d\d(:\d\d(\.\d+)?)?")
_INSTANT = re.compile(r"(?:(\d{4}-\d\d-\d\d)T)?(\d\d:\d\d)(?::(\d\d(?:\.\d+)?))?(?:[+-]\d\d:\d\d)?")
_NUMBER = re.compile(r"\d+(\.\d+)?")


class Scenario(NamedTuple):
    topic: str  # its file, as in "globalconnect/stops"
    rulebook: str
    case: dict

    @property
    def label(self):
        return f"{self.topic}: {self.case['name']} [{self.rulebook}]"

    @property
    def lines(self):
        lines = (line.strip() for line in self.case["commands"].splitlines())
        return [line for line in lines if line and not line.startswith("#")]


def load_scenarios(folder=FOLDER):
    return [
        Scenario(path.relative_to(folder).with_suffix("").as_posix(), rulebook, case)
        for path in sorted(folder.rglob("*.toml"))
        for case in _cases(path)
        for rulebook in case["rulebooks"]
    ]


def _cases(path):
    file = tomllib.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)
    return [file.get("defaults", {}) | case for case in file["case"]]


def check(scenario, folder):
    """Run the scenario in an empty folder, assert all that it states, and return the journal's records."""
    case = scenario.case
    unknown = case.keys() - _SETTING_KEYS - _VIEWS.keys()
    assert not unknown, f"unknown keys: {sorted(unknown)}"
    assert case.keys() & _VIEWS.keys() or "->" in case["commands"], "the scenario expects nothing"
    records = _run(scenario, folder)
    _check_refusals(scenario.lines, records)
    with Replay(folder / "journal") as journal:
        for key, view in _VIEWS.items():
            if key in case:
                seen = view(journal, case[key])
                assert seen == case[key], f"{key}: expected {case[key]}, got {seen}"
    assert verify(folder / "journal").state == check_restores(records)
    return records


def check_restores(records):
    """Fold the records again, through a snapshot after every command. Returns the digest of the last state."""
    venue, picture = Venue(), Picture()
    for record in records:
        assert venue.apply(record.command) == record.events, f"a restored venue differs at {record}"
        snapshot = venue.snapshot()
        venue = Venue.restore(snapshot)
        picture.apply(record)
        assert _shown(picture) == _shown(Picture(decode_state(snapshot))), f"events and state disagree at {record}"
    return venue.digest()


def _shown(picture):
    queues = [picture.queue(symbol, side) for symbol in picture.instruments for side in ("buy", "sell")]
    tickets = [[(ticket.number, ticket.price, ticket.shown, ticket.remaining) for ticket in queue] for queue in queues]
    return list(status(picture, EVERYTHING)), tickets, sorted(picture.blotter.tickets)


# From text to a journal


def _run(scenario, folder):
    market = read_market(_write_market(scenario, folder))
    rows = [command_row(line, market.instruments[0].symbol) for line in scenario.lines]
    path = folder / "commands.jsonl"
    path.write_text("".join(json.dumps(row) + "\n" for row in rows), encoding="utf-8")
    with Sequencer.create(folder / "journal", market) as sequencer:
        return sequencer.submit(*CommandFile(path, ZoneInfo(market.zone_name)))


def _write_market(scenario, folder):
    case = scenario.case
    market = {"rulebook": scenario.rulebook, "seed": 7}
    market |= {key: case[key] for key in Market.__struct_fields__ if key in case and key != "name"}
    market["members"] = [
        member if isinstance(member, dict) else {"code": member}
        for member in case.get("members", string.ascii_uppercase)
    ]
    market["instruments"] = [_INSTRUMENT | each for each in case.get("instruments", [case.get("instrument", {})])]
    if "settings" in case:
        market["rulebook"] = "settings.toml"
        settings = {"extends": scenario.rulebook} | case["settings"]
        (folder / "settings.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")
    (folder / "market.toml").write_text(tomli_w.dumps(market), encoding="utf-8")
    return folder / "market.toml"


def command_row(line, instrument):
    """One line of `commands` as a row of a command file."""
    words = shlex.split(line)
    if words[-2] == "->":
        del words[-2:]
    day = words.pop(0) if "-" in words[0] else FIRST_DAY
    time, what, *rest = words
    row = {"at": f"{day}T{time}", "command": what}
    if what in _NAME_AN_ORDER:
        order = rest.pop(0)
        row |= {"member": order[0].upper(), "order": order}
    if what in ("buy", "sell"):
        row |= {"command": "submit", "side": what, "quantity": rest.pop(0)}
    if what in ("cross", "quote") and _BARE_WORD.fullmatch(rest[0]):
        buy, sell, *rest = rest
        row |= {"member": buy[0].upper(), "buy_order": buy, "sell_order": sell}
    if what == "cross" and _BARE_WORD.fullmatch(rest[0]):
        row["quantity"] = rest.pop(0)
    if needs_instrument(row["command"]):
        row["instrument"] = instrument
    for word in rest:
        name, value = ("price", word[1:]) if word.startswith("@") else word.split("=", 1)
        row[name] = f"{day}T{value}" if _CLOCK_TIME.fullmatch(value) else value
    return {name: value for name, value in row.items() if value != ""}


def _check_refusals(lines, records):
    given = [record for record in records if not isinstance(record.command, SetUp | ExtendCalendar | Timer)]
    for line, record in zip(lines, given, strict=True):
        *_, arrow, reason = line.split()
        expected = [reason] if arrow == "->" else []
        seen = list(dict.fromkeys(event.reason for event in record.events if isinstance(event, Rejected)))
        assert seen == expected, f"{line!r} was {'refused as ' + seen[0] if seen else 'accepted'}"


# From a journal to what a scenario states


def _plain(value):
    """One spelling for each value, so that 100 and "100.00" are equal, and "10:05" and its full timestamp."""
    if isinstance(value, list | tuple):
        return ",".join(map(_plain, value))
    text = str(value).lower() if value is None or isinstance(value, bool) else str(value)
    if _NUMBER.fullmatch(text):
        return format(Decimal(text).normalize(), "f")
    if instant := _INSTANT.fullmatch(text):
        return f"{instant[1] or FIRST_DAY}T{instant[2]}:{_plain(instant[3] or 0)}"
    return text


def _trades(journal, wanted):
    totals = {}
    for trade in trades(journal, EVERYTHING):
        if trade.status == wanted:
            key = trade.buy_order, trade.sell_order, _plain(trade.price)
            totals[key] = totals.get(key, 0) + trade.quantity
    return [f"{buy} {sell} {quantity} @{price}" for (buy, sell, price), quantity in totals.items()]


def _orders(journal, expected):
    rows = {row.order: row for row in orders(journal, EVERYTHING)}
    return {
        order: _order_text(rows[order], text.split()) if order in rows else None for order, text in expected.items()
    }


def _order_text(row, stated):
    void = stated[0] == "void" and row.status in ("cancelled", "expired")
    return f"{'void' if void else row.status} {row.filled}" + f" {row.reason}" * (len(stated) > 2)


def _book(journal, symbol, _expected):
    return [f"{level.side} {level.quantity} @{_plain(level.price)}" for level in book(journal.latest, symbol)]


def _status(journal, symbol, expected):
    (row,) = status(journal.latest, Scope(instrument=symbol))
    return {name: _plain(getattr(row, name)) for name in expected}


def _top(journal, symbol, _expected):
    rows = top(journal, Scope(instrument=symbol))
    return ["none" if row.top is None else f"{row.tov} @{_plain(row.top)}" for row in rows]


def _by_instrument(view):
    """The view of the first instrument, or of each one in a table whose keys are symbols."""

    def read(journal, expected):
        symbols = list(journal.latest.instruments)
        if isinstance(expected, dict) and expected and expected.keys() <= set(symbols):
            return {symbol: view(journal, symbol, each) for symbol, each in expected.items()}
        return view(journal, symbols[0], expected)

    return read


def _find(key, rows, expected):
    """Each line gives some fields of a row, and the rows come in the lines' order. A bare word is an event's tag."""
    rows = [{name: _plain(value) for name, value in row.items()} for row in rows]
    rest = iter(rows)
    for line in expected:
        pairs = (word.split("=", 1) if "=" in word else ("event", word) for word in shlex.split(line))
        wanted = {name: _plain(value) for name, value in pairs}
        found = any(wanted.items() <= row.items() for row in rest)
        alike = [{name: row.get(name) for name in wanted} for row in rows if row.get("event") == wanted.get("event")]
        assert found, f"{key}: no {line!r} in its place, among {alike}"
    return expected


def _history(journal, expected):
    return {
        order: _find("history", map(asdict, history(journal, EVERYTHING, order[0].upper(), order)), lines)
        for order, lines in expected.items()
    }


def _happenings(journal):
    """Each event's fields, with its time and the member's id for the order that it numbers."""
    calendar, ids = journal.calendar, {}
    for record in journal.records():
        for event in record.events:
            fields = event_fields(event, calendar) | {"at": calendar.time_text(record.command.at)}
            if number := fields.get("number"):
                if isinstance(event, Accepted | Rejected) and (legs := submitted(record.command)):
                    ids.setdefault(number, legs[event.leg].order)
                fields["order"] = ids[number]
            yield fields


_VIEWS = {
    "trades": lambda journal, _: _trades(journal, "valid"),
    "cancelled_trades": lambda journal, _: _trades(journal, "cancelled"),
    "orders": _orders,
    "book": _by_instrument(_book),
    "status": _by_instrument(_status),
    "top": _by_instrument(_top),
    "events": lambda journal, lines: _find("events", _happenings(journal), lines),
    "notes": lambda journal, lines: _find("notes", map(asdict, notes(journal, EVERYTHING)), lines),
    "summary": lambda journal, lines: _find("summary", map(asdict, summary(journal, EVERYTHING)), lines),
    "history": _history,
}
