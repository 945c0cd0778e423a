"""Writes a few commands, and what they gave, as a case in the format of fixtures/scenarios."""

import json
import re
import shlex
from collections import Counter
from collections.abc import Iterator
from typing import Any, Final

from cli.files.rows import layout_of
from cli.terminal import safe
from journal import Record
from replay.picture import Picture
from replay.projections.cancellations import Cancellations
from replay.projections.fields import command_fields, event_fields
from replay.projections.orders import Follower
from replay.rerun.folding import Folded
from replay.scope import EVERYTHING
from venue import Market
from venue.calendar import Calendar
from venue.commands import AdmitMember, Command, ExtendCalendar, ListInstrument, SetUp, Timer, submitted
from venue.events import Event, Rejected, Traded
from venue.rulebooks.loading import Table, as_table, built_in_rulebooks, load_rulebook
from venue.units import date_of, price_text

# What the format assumes where a line does not say.
_FIRST_DAY: Final = "2026-03-02"
_NAME_AN_ORDER: Final = ("submit", "modify", "cancel", "request_cancellation")

_REMARKS: Final = ("by", "reason")  # in a command they change nothing
_NUMBERING: Final = re.compile(r"(\w+_)?(number|trade|priority)|indication|leg|rule")


def needs_instrument(tag: str) -> bool:
    """A line for such a command is about the first instrument, unless it names another."""
    slot = layout_of(tag).slots.get("instrument")
    return slot is not None and slot.required


def scenario(name: str, run: list[Record], marked: Event | None) -> str:
    set_up, picture = run[0].command, Picture()
    assert isinstance(set_up, SetUp)
    for record in run:
        picture.apply(record)
    market, calendar = set_up.market, picture.calendar
    given = [record for record in run if not isinstance(record.command, SetUp | ExtendCalendar | Timer)]
    lines = "".join(_toml(_line(record, market, calendar))[1:-1] + "\n" for record in given)
    rule = {"rule": rule} if (rule := getattr(marked, "rule", None)) else {}
    head = {"name": name, **rule, **_rules(market), **_market(market, calendar)}
    expected = _outcome(run) | ({"events": [_event(marked, run, calendar)]} if marked else {})
    return "\n".join(["[[case]]", *_assignments(head), f'commands = """\n{lines}"""', *_assignments(expected), ""])


def _rules(market: Market) -> Table:
    """The nearest built-in rulebook with what differs, or the whole rulebook if a setting was taken away."""
    own = as_table(market.rulebook)
    options = []
    for name in built_in_rulebooks():
        base = as_table(load_rulebook(name)) | {"name": own["name"]}
        if _paths(base) <= _paths(own):
            options.append({"rulebooks": [name], "settings": _settings(base, own, market)})
    nearest = min(options, key=lambda option: len(str(option["settings"])), default=None)
    return {"rulebooks": [own["name"]], "rulebook": own} if nearest is None else _without_blanks(nearest)


def _settings(base: Table, own: Table, market: Market) -> Table:
    """A segment may be `like` another in its file, so what changes in any is stated for each one in use."""
    settings = _differences(base, own)
    changed = {key for segment in settings.pop("segments", {}).values() for key in segment}
    used = {instrument.segment: own["segments"][instrument.segment] for instrument in market.instruments}
    segments = {name: {key: value for key, value in each.items() if key in changed} for name, each in used.items()}
    return settings | _without_blanks({"segments": _without_blanks(segments)})


def _differences(base: Table, own: Table) -> Table:
    return {
        key: _differences(base[key], value) if isinstance(base.get(key), dict) else value
        for key, value in own.items()
        if value != base.get(key)
    }


def _paths(table: Table) -> set[tuple[str, ...]]:
    nested = {(key, *path) for key, value in table.items() if isinstance(value, dict) for path in _paths(value)}
    return nested | {(key,) for key in table}


def _market(market: Market, calendar: Calendar) -> Table:
    def fields(command: Command, *left_out: str) -> Table:
        spelled = command_fields(command, calendar)
        return {name: value for name, value in spelled.items() if name not in ("at", "command", "name", *left_out)}

    members = [fields(AdmitMember(0, member), "lei") for member in market.members]
    instruments = [fields(ListInstrument(0, instrument), "isin") for instrument in market.instruments]
    days = {name: [str(date_of(day)) for day in getattr(market, name)] for name in ("closed_days", "open_days")}
    return {
        "seed": market.seed,
        "members": [member if len(member) > 1 else member["code"] for member in members],
        "instruments": [each | {"reference_price": each.get("reference_price", "")} for each in instruments],
        **_without_blanks({"time_zone": market.time_zone, "calendar": market.calendar, **days}),
    }


def _line(record: Record, market: Market, calendar: Calendar) -> str:
    fields = {name: value for name, value in command_fields(record.command, calendar).items() if name not in _REMARKS}
    day, time = fields.pop("at")[:29].rstrip("0").rstrip(".").split("T")
    what = fields.pop("command")
    words = [*[day][: day != _FIRST_DAY], time, what]
    if what in _NAME_AN_ORDER:
        order = safe(fields.pop("order"))
        words += [shlex.quote(order)] if order != "->" else ["x"]
        fields |= {"order": order} if order == "->" else {}
        if fields["member"] == words[-1][0].upper():
            del fields["member"]
    if what == "submit":
        words[-2:] = fields.pop("side"), words[-1], str(fields.pop("quantity"))
    words += [f"@{_plain(fields.pop('price'))}"] if "price" in fields else []
    if needs_instrument(what) and fields["instrument"] == market.instruments[0].symbol:
        del fields["instrument"]
    refusals = [event.reason for event in record.events if isinstance(event, Rejected)]
    return " ".join([*words, *_words(fields), *(f"-> {reason}" for reason in refusals[:1])])


def _outcome(run: list[Record]) -> Table:
    cancellations = Cancellations(Folded(run), EVERYTHING)
    follower = Follower(cancellations)
    totals: dict[str, Counter[tuple[str, str, int]]] = {"valid": Counter(), "cancelled": Counter()}
    for record in run:
        follower.follow(record, wanted=bool(submitted(record.command)))
        for trade in (event for event in record.events if isinstance(event, Traded)):
            totals[cancellations.status(trade)][trade.buy_order, trade.sell_order, trade.price] += trade.quantity
    valid, cancelled = (
        [f"{buy} {sell} {quantity} @{price_text(price, 0)}" for (buy, sell, price), quantity in each.items()]
        for each in totals.values()
    )
    orders = {fate.ticket.id: f"{fate.status} {fate.filled} {fate.reason or ''}".strip() for fate in follower.queue}
    return {"trades": valid, **_without_blanks({"cancelled_trades": cancelled, "orders": orders})}


def _event(event: Event, run: list[Record], calendar: Calendar) -> str:
    at = next(record.command.at for record in run if any(each is event for each in record.events))
    fields = event_fields(event, calendar) | ({"at": calendar.time_text(at)} if at else {})
    plain: Table = {name: value for name, value in fields.items() if isinstance(value, str | int)}
    return " ".join([plain.pop("event"), *_words({k: v for k, v in plain.items() if not _NUMBERING.fullmatch(k)})])


def _words(fields: Table) -> Iterator[str]:
    for name, value in fields.items():
        text = safe(value) if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
        yield f"{name}={shlex.quote(text) if text else ''}"


def _plain(price: str) -> str:
    return price.rstrip("0").rstrip(".")


def _without_blanks(table: Table) -> Table:
    return {key: value for key, value in table.items() if value}


def _assignments(table: Table) -> Iterator[str]:
    for key, value in table.items():
        if key in ("rulebook", "settings"):
            yield from _dotted(key, value)
        else:
            yield f"{key} = {_toml(value)}"


def _dotted(key: str, value: Any) -> Iterator[str]:
    if isinstance(value, dict) and value:
        for name, part in value.items():
            yield from _dotted(f"{key}.{_key(name)}", part)
    else:
        yield f"{key} = {_toml(value)}"


def _toml(value: Any) -> str:
    """On one line, which the library that writes market files cannot be asked for."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(part)}" for key, part in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(safe(value) if isinstance(value, str) else value, ensure_ascii=False)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)
