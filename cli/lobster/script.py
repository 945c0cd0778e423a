"""Writes the market file and the command file.

Lines are formatted directly: a day has millions, and building a command for each would double the time.
"""

from datetime import date
from pathlib import Path
from typing import Final, TextIO

from cli.files.folders import MARKET_FILE
from cli.files.writing import write_market
from cli.lobster.messages import BUY, PRICE_UNIT, SELL
from replay.text import json_line
from venue.market import Instrument, Market, Member
from venue.rulebooks.loading import load_rulebook
from venue.units import SECOND_NS, price_text

MARK: Final = b"# Converted from a LOBSTER message file. Converting into this folder again replaces both files.\n"

# The file names no firms, so one member holds the book and another trades against it.
_MAKER: Final = "MAKER"
_TAKER: Final = "TAKER"
_SEED: Final = 1
_SIDES: Final = {BUY: "buy", SELL: "sell"}


def write_market_file(symbol: str, tick: int, folder: Path) -> None:
    market = Market(
        load_rulebook("plain"),
        members=(Member(_MAKER, "Resting orders"), Member(_TAKER, "Incoming orders")),
        instruments=(Instrument(symbol, tick=tick * PRICE_UNIT, currency="USD"),),
        seed=_SEED,
        time_zone="America/New_York",
    )
    write_market(market, folder)
    file = folder / MARKET_FILE
    file.write_bytes(MARK + file.read_bytes())


class Script:
    """Every command is stamped with `time_ns`, as the market's local time."""

    def __init__(self, file: TextIO, symbol: str, day: date) -> None:
        self.time_ns = 0
        self.commands = 0
        self._file = file
        self._instrument = f'"instrument":{json_line(symbol).rstrip()}'
        self._day = day
        self._second = -1
        self._second_text = ""

    def rest(self, name: str, side: int, size: int, price: int) -> None:
        self._write(self._submit(_MAKER, name, side, size, price))

    def take(self, name: str, side: int, size: int, price: int) -> None:
        self._write(f'{self._submit(_TAKER, name, side, size, price)},"validity":"fak"')

    def resize(self, name: str, total: int) -> None:
        self._write(f'"modify","member":"{_MAKER}","order":"{name}","quantity":{total}')

    def cancel(self, name: str) -> None:
        self._write(f'"cancel","member":"{_MAKER}","order":"{name}"')

    def suspend(self) -> None:
        self._write(f'"phase",{self._instrument},"phase":"suspended","orders":"keep","reason":"Nasdaq halted trading"')

    def resume(self) -> None:
        self._write(f'"phase",{self._instrument},"phase":"scheduled","reason":"Nasdaq resumed trading"')

    def _submit(self, member: str, name: str, side: int, size: int, price: int) -> str:
        return (
            f'"submit","member":"{member}","order":"{name}",{self._instrument},"side":"{_SIDES[side]}",'
            f'"quantity":{size},"price":"{price_text(price * PRICE_UNIT)}"'
        )

    def _write(self, command: str) -> None:
        second, nanoseconds = divmod(self.time_ns, SECOND_NS)
        if second != self._second:
            self._second = second
            self._second_text = f"{self._day}T{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
        self._file.write(f'{{"at":"{self._second_text}.{nanoseconds:09}","command":{command}}}\n')
        self.commands += 1
