"""Items that wait on disk for their turn, so that a view's memory does not grow with the journal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Final, Generic, TypeVar

from msgspec import msgpack

from journal.closing import Closing

if TYPE_CHECKING:
    from sqlite3 import Connection

T = TypeVar("T")

_BATCH: Final = 5_000
_HIGHEST: Final = 2**63 - 1
_WANTED: Final = "FROM items WHERE pile = ? AND number < ?"


class Spool(Closing, Generic[T]):
    """Named piles, each sorted by number. They are in a temporary SQLite file, which no crash leaves behind."""

    def __init__(self, kind: type[T]) -> None:
        self._encode, self._decode = msgpack.Encoder().encode, msgpack.Decoder(kind).decode
        self._unwritten: list[tuple[str, int, bytes]] = []
        self._database: Connection | None = None

    def close(self) -> None:
        if self._database is not None:
            self._database.close()

    def put(self, number: int, item: T, pile: str = "") -> None:
        self._unwritten.append((pile, number, self._encode(item)))
        if len(self._unwritten) >= _BATCH:
            with self._opened() as database:
                self._write(database)

    def take(self, pile: str = "", below: int = _HIGHEST) -> Iterator[T]:
        """Removes them. Nothing may be put until the last has been read."""
        with self._opened() as database:
            self._write(database)
            for (data,) in database.execute(f"SELECT item {_WANTED} ORDER BY number", (pile, below)):
                yield self._decode(data)
            database.execute(f"DELETE {_WANTED}", (pile, below))

    def _write(self, database: "Connection") -> None:
        database.executemany("INSERT INTO items VALUES (?, ?, ?)", self._unwritten)
        self._unwritten.clear()

    @contextmanager
    def _opened(self) -> Iterator["Connection"]:
        import sqlite3  # most views never get this far

        try:
            if self._database is None:
                self._database = sqlite3.connect("", check_same_thread=False)  # a generator may move between threads
                self._database.execute("PRAGMA journal_mode = OFF")
                self._database.execute(
                    "CREATE TABLE items (pile, number, item, PRIMARY KEY (pile, number)) WITHOUT ROWID"
                )
            yield self._database
        except sqlite3.OperationalError as error:
            raise OSError(None, f"cannot use a temporary file ({error}); TMPDIR says where it goes") from None
