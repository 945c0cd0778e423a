"""A row of a LOBSTER message file, and a place on disk to keep millions of them."""

from collections.abc import Iterator
from typing import IO, Final

from msgspec import Struct, msgpack

from replay.progress import Progress
from venue.units import ONE

NEW, REDUCED, DELETED, EXECUTED, HIDDEN, CROSS, HALT = range(1, 8)
BUY, SELL = 1, -1
TRADING_RESUMES: Final = 1  # a HALT message's price; -1 is the halt itself and 0 the start of quoting
PRICE_UNIT: Final = ONE // 10_000  # LOBSTER counts ten-thousandths of a dollar


class Message(Struct, array_like=True, gc=False):
    number: int  # from 1; in a file as LOBSTER delivers it, the line
    time_ns: int  # after midnight
    type: int
    id: int
    size: int
    price: int
    side: int  # the resting order's


class Spool:
    """Keeps messages for a second pass, which a pipe would not allow and parsing again would make slow."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._sizes: list[int] = []

    def add(self, messages: list[Message]) -> None:
        self._sizes.append(self._file.write(msgpack.encode(messages)))

    def messages(self, update: Progress) -> Iterator[Message]:
        self._file.seek(0)
        for index, size in enumerate(self._sizes):
            update(index / len(self._sizes))
            yield from msgpack.decode(self._file.read(size), type=list[Message])
