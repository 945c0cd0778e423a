"""The workload on venue, under globalconnect-wats as it is shipped."""

import json
import subprocess
import sys
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import batched
from pathlib import Path
from typing import Final

from measure import Result, Stopwatch, Trade, comparable, size_of
from workload import CANCEL, COMMANDS_PER_COMMIT, FILL_AND_KILL, LIMIT, MODIFY, REFERENCE_CENTS, Step

from cli.files.market import read_market
from journal import Sequencer
from journal.timekeeping import lead_in
from replay.verify import verify
from venue import Venue, price, price_text
from venue.commands import Cancel, Command, Modify, SetUp, Submit
from venue.events import Traded
from venue.terms import Side

_CENT: Final = price("0.01")
_MEMBERS: Final = [f"M{index:02d}" for index in range(20)]
_SYMBOL: Final = "ACME"
_MARKET: Final = f"""
rulebook = "globalconnect-wats"
seed = 7
mic = "DEMO"
members = [{", ".join(f'{{ code = "{code}", lei = "DEMO00BENCHMARK00019" }}' for code in _MEMBERS)}]

[[instruments]]
symbol = "{_SYMBOL}"
isin = "XXACME000004"
segment = "shares"
reference_price = "{price_text(REFERENCE_CENTS * _CENT)}"
liquidity_band = 6
"""

_Row = tuple[int, int, str, str, Side, int, int]


def in_memory(steps: list[Step], folder: Path) -> Result:
    rows, market, trades = _rows(steps), read_market(_market_file(folder)), []
    with Stopwatch() as watch:
        venue = Venue()
        venue.apply(SetUp(0, market))
        apply, due = venue.apply, 0
        for command in _commands(rows):
            if command.at >= due:  # nothing in this flow sets a timer, so `due` changes only here
                for earlier in lead_in(venue, command):
                    apply(earlier)
                due = venue.due
            for event in apply(command):
                if type(event) is Traded:
                    trades.append((event.buy_order, event.sell_order, event.price, event.quantity))
    return Result(watch, _in_common_terms(trades), venue.digest())


def journaled(steps: list[Step], folder: Path) -> Result:
    rows, market, trades = _rows(steps), read_market(_market_file(folder)), []
    with Stopwatch() as watch, Sequencer.create(folder / "submitted", market) as sequencer:
        for batch in batched(rows, COMMANDS_PER_COMMIT):
            for record in sequencer.submit(*_commands(batch)):
                for event in record.events:
                    if type(event) is Traded:
                        trades.append((event.buy_order, event.sell_order, event.price, event.quantity))
    return Result(watch, _in_common_terms(trades), stored_bytes=size_of(folder / "submitted"))


def replayed(steps: list[Step], folder: Path) -> Result:
    with Stopwatch() as watch:
        verified = verify(folder / "submitted")
    return Result(watch, state=verified.state)


def whole_run(steps: list[Step], folder: Path) -> Result:
    commands, market = write_files(steps, folder)
    with Stopwatch() as watch:
        _program("run", folder / "run", commands, "--market", market)
    return Result(watch, stored_bytes=size_of(folder / "run"))


def whole_verify(steps: list[Step], folder: Path) -> Result:
    with Stopwatch() as watch:
        output = _program("verify", folder / "run", "--format", "jsonl")
    return Result(watch, state=json.loads(output)["state"])


def write_files(steps: list[Step], folder: Path) -> tuple[Path, Path]:
    """The command file and the market file."""
    with (folder / "commands.jsonl").open("w") as file:
        for batch in batched(steps, 100_000):
            file.writelines(map(_line, _rows(batch)))
    return folder / "commands.jsonl", _market_file(folder)


def member_of(order: int) -> str:
    return _MEMBERS[order % len(_MEMBERS)]


def _rows(steps: Iterable[Step]) -> list[_Row]:
    """Made afresh for each run, so that no id comes with its hash already worked out."""
    return [
        (kind, at, member_of(order), str(order), "buy" if is_buy else "sell", cents * _CENT, quantity)
        for kind, at, order, is_buy, cents, quantity in steps
    ]


def _commands(rows: Iterable[_Row]) -> Iterator[Command]:
    for kind, at, member, order, side, limit, quantity in rows:
        if kind == LIMIT:
            yield Submit(at, member, order, _SYMBOL, side, quantity, limit)
        elif kind == CANCEL:
            yield Cancel(at, member, order)
        elif kind == MODIFY:
            yield Modify(at, member, order, None, limit)
        else:
            yield Submit(at, member, order, _SYMBOL, side, quantity, limit, "limit", "fak")


def _line(row: _Row) -> str:
    kind, at, member, order, side, limit, quantity = row
    seconds, fraction = divmod(at, 10**9)
    local = datetime(1970, 1, 1, 1) + timedelta(seconds=seconds)  # Warsaw in winter
    name = {CANCEL: "cancel", MODIFY: "modify"}.get(kind, "submit")
    fields: dict[str, object] = {"at": f"{local.isoformat()}.{fraction:09d}", "command": name}
    fields |= {"member": member, "order": order}
    if name == "submit":
        fields |= {"instrument": _SYMBOL, "side": side, "quantity": quantity}
    if kind != CANCEL:
        fields["price"] = price_text(limit)
    if kind == FILL_AND_KILL:
        fields["validity"] = "fak"
    return json.dumps(fields) + "\n"


def _market_file(folder: Path) -> Path:
    path = folder / "market.toml"
    path.write_text(_MARKET)
    return path


def _program(*arguments: object) -> bytes:
    command = [Path(sys.executable).with_name("venue"), *arguments]
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE).stdout


def _in_common_terms(trades: list[tuple[str, str, int, int]]) -> list[Trade]:
    return comparable((int(buy), int(sell), units // _CENT, quantity) for buy, sell, units, quantity in trades)
