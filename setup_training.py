"""A made-up day for the build to run, so that the C compiler learns which branches are usual. `setup.py` calls it.

It changes only how the code is laid out, never a result. What this day leaves out is compiled for size and not for
speed, so it has a little of everything, and it goes by every route: in memory, from a file, by `submit`, and back.
"""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any, Final

from cli.files.commands import CommandFile
from journal import Sequencer
from journal.intake import Encoded
from journal.timekeeping import lead_in, zone_of
from replay import Replay, verify
from venue import Instrument, Market, Member, Venue, load_rulebook, price, price_text
from venue.commands import Cancel, Command, Modify, Origin, SetUp, Submit
from venue.events import Accepted, Cancelled
from venue.terms import Side
from venue.units import SECOND_NS

_COMMANDS: Final = 40_000
_COMMIT: Final = 500
_START_NS: Final = int(datetime.fromisoformat("2026-03-02T08:40+01:00").timestamp()) * SECOND_NS  # in the opening call
_STEP_NS: Final = 700_000_001
_TICK: Final = price("0.01")
_MIDDLE: Final = price("60")
_MEMBERS: Final = [f"BRK{index}" for index in range(8)]
_SYMBOLS: Final = ["ONE", "TWO", "THREE"]
_SIDES: Final[list[Side]] = ["buy", "sell"]


def main() -> None:
    instruments = tuple(Instrument(symbol, reference_price=_MIDDLE, liquidity_band=6) for symbol in _SYMBOLS)
    market = Market(load_rulebook("globalconnect-wats"), tuple(map(Member, _MEMBERS)), instruments, seed=1)
    commands = list(_day(market))
    with TemporaryDirectory() as name:
        file, appended, submitted = (Path(name, each) for each in ("day.jsonl", "appended", "submitted"))
        file.write_text("".join(map(_line, commands)))
        with Sequencer.create(appended, market) as sequencer:
            sequencer.append(Encoded(CommandFile(file, zone_of(market)).arrays()), close=True)
        with Sequencer.create(submitted, market) as sequencer:
            for start in range(0, len(commands), _COMMIT):
                sequencer.submit(*commands[start : start + _COMMIT])
        verify(appended)
        with Replay(appended) as replay:
            picture = replay.state(sequence=len(commands) // 2)
            for record in replay.records():
                if record.sequence > picture.sequence:
                    picture.apply(record)


def _day(market: Market) -> Iterator[Command]:
    dice, venue = Random(1), Venue()
    venue.apply(SetUp(0, market))
    sent: list[Submit] = []  # those that may still be open
    for index in range(_COMMANDS):
        at, roll = _START_NS + index * _STEP_NS, dice.random()
        command: Command
        if roll < 0.55 or len(sent) < 500:
            command = _order(dice, at, f"o{index}")
        else:
            place = dice.randrange(len(sent))
            order = sent[place]
            command = Cancel(at, order.member, order.order) if roll < 0.9 else _modify(dice, at, order)
        for earlier in lead_in(venue, command):
            venue.apply(earlier)
        events = venue.apply(command)
        if isinstance(command, Submit):
            sent += [command] * (len(events) > 1 and type(events[0]) is Accepted and command.validity == "day")
        elif isinstance(command, Cancel):
            del sent[place]
            if type(events[0]) is not Cancelled and dice.random() < 0.9:  # members mostly know what has been filled
                continue
        yield command


def _order(dice: Random, at: int, id: str) -> Submit:
    side, roll = dice.choice(_SIDES), dice.random()
    sign = 1 if side == "buy" else -1
    limit = _MIDDLE + sign * _TICK * (5 if roll < 0.2 else -dice.randint(1, 30))
    terms: dict[str, Any] = {"quantity": dice.randint(1, 300), "price": limit}
    if roll < 0.06:
        terms["validity"] = "fak"
    elif roll < 0.07:
        terms |= {"price": None, "type": "market", "validity": "fak"}
    elif roll < 0.075:
        terms |= {"type": "stop_limit", "stop_price": limit - sign * 3 * _TICK}
    elif roll > 0.995:
        terms |= {"quantity": 2_000, "peak": 200}
    if dice.random() < 0.1:
        terms["origin"] = Origin("client", f"C{dice.randrange(20)}")
    return Submit(at, dice.choice(_MEMBERS), id, dice.choices(_SYMBOLS, [8, 1, 1])[0], side, **terms)


def _modify(dice: Random, at: int, order: Submit) -> Modify:
    if dice.random() < 0.3:
        return Modify(at, order.member, order.order, quantity=dice.randint(1, 300))
    limit = _MIDDLE + (-1 if order.side == "buy" else 1) * _TICK * dice.randint(1, 30)
    return Modify(at, order.member, order.order, price=limit)


def _line(command: Any) -> str:
    seconds, fraction = divmod(command.at, SECOND_NS)
    at = f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%S}.{fraction:09}Z"
    row = {"at": at, "command": command.__struct_config__.tag}
    for name in command.__struct_fields__[1:]:
        value = getattr(command, name)
        if isinstance(value, Origin):
            row["client"] = value.client
        elif value not in (None, False, "limit", "day"):
            row[name] = price_text(value) if name.endswith("price") else value
    return json.dumps(row) + "\n"


if __name__ == "__main__":
    main()
