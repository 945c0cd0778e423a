"""Orders, events and trades as Parquet, in folders named as Hive names its partitions: `trades/day=2026-03-02/`."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Final

import pyarrow
from msgspec import inspect
from msgspec.structs import astuple
from pyarrow.parquet import ParquetWriter

from journal.closing import Closing
from replay.exports.job import Job, Kind, Outcome, Part
from replay.projections.facts import EventFact, OrderFact, TradeFact, event_facts, order_facts
from replay.reader import Replay
from replay.text import counted
from venue.units import DECIMALS, date_of

ROWS_PER_GROUP: Final = 65_536

_Fact = OrderFact | EventFact | TradeFact
_TABLES: Final[dict[type[_Fact], str]] = {OrderFact: "orders", EventFact: "events", TradeFact: "trades"}
_FILE: Final = "part-0.parquet"
# A trade's value can need 28 digits. A price needs 16, which leaves room to multiply it by a quantity in SQL.
_PRICE: Final = pyarrow.decimal128(18, DECIMALS)
_VALUE: Final = pyarrow.decimal128(38, DECIMALS)


class _File(Closing):
    def __init__(self, folder: Path, kind: type[_Fact], day: int, job: Job) -> None:
        path = folder / _partition(kind, day) / _FILE
        path.parent.mkdir(parents=True)
        scope = job.scope
        stated = job.provenance._asdict() | {
            "instrument": scope.instrument,
            "member": scope.member,
            "client": scope.client,
        }
        metadata = {f"venue.{name}": str(value) for name, value in stated.items() if value is not None}
        self._schema = pyarrow.schema(_columns(kind), metadata)
        self._writer = ParquetWriter(path, self._schema, compression="zstd")
        self._rows: list[tuple[Any, ...]] = []

    def add(self, fact: _Fact) -> None:
        self._rows.append(astuple(fact))
        if len(self._rows) == ROWS_PER_GROUP:
            self._flush()

    def close(self) -> None:
        with self._writer:
            self._flush()

    def _flush(self) -> None:
        rows, self._rows = self._rows, []
        if rows:
            arrays = list(map(_array, zip(*rows, strict=True), self._schema.types))
            self._writer.write_batch(pyarrow.record_batch(arrays, schema=self._schema))


def _partition(kind: type[_Fact], day: int) -> str:
    return f"{_TABLES[kind]}/day={date_of(day)}"


def _columns(kind: type[_Fact]) -> list[pyarrow.Field]:
    info = inspect.type_info(kind)
    assert isinstance(info, inspect.StructType)
    return [_column(field.name, field.type) for field in info.fields]


def _column(name: str, kind: inspect.Type, nullable: bool = False) -> pyarrow.Field:
    if isinstance(kind, inspect.UnionType):
        return _column(name, kind.types[0], nullable=True)
    if not isinstance(kind, inspect.Metadata):
        return pyarrow.field(name, pyarrow.int64() if isinstance(kind, inspect.IntType) else pyarrow.string(), nullable)
    if (kind.extra_json_schema or {})["title"] == "instant":
        return pyarrow.field(name, pyarrow.timestamp("ns", "UTC"), nullable)
    return pyarrow.field(name, _VALUE if name == "value" else _PRICE, nullable)


def _array(values: Sequence[object], kind: pyarrow.DataType) -> pyarrow.Array:
    if not pyarrow.types.is_decimal(kind):
        return pyarrow.array(values, kind)
    # Millionths are a decimal's own digits, so they are only relabelled.
    return pyarrow.array(values, pyarrow.decimal128(kind.precision, 0)).view(kind)


def _write(
    journal: Replay, job: Job, facts: Iterable[_Fact], kinds: Sequence[type[_Fact]], folder: Path
) -> Counter[str]:
    """Each of `kinds` gets a file for every day that any of them has."""
    calendar, day_end = journal.calendar, -1
    counts: Counter[str] = Counter()
    with ExitStack() as todays:
        for fact in facts:
            at = fact.time or _first_instant(journal)
            if at > day_end:
                todays.close()
                day = calendar.day_at(at)
                day_end = calendar.day_end(day)
                files = {kind: todays.enter_context(_File(folder, kind, day, job)) for kind in kinds}
            files[type(fact)].add(fact)
            counts[_TABLES[type(fact)]] += 1
    return counts


def _first_instant(journal: Replay) -> int:
    return next((record.command.at for record in journal.records(since=1)), 0)


def _write_part(journal: Replay, job: Job, path: Path) -> Counter[str]:
    return _write(journal, job, event_facts(journal, job.scope), (EventFact, TradeFact), path)


def _join(journal: Replay, job: Job, parts: list[Part], out: Path) -> Outcome:
    """An order may outlive its day, so the orders are followed through all the days at once."""
    counts = _write(journal, job, order_facts(journal, job.scope), (OrderFact,), out)
    for part in parts:
        counts += part.result
        for partition in part.path.glob("*/*"):
            (out / partition.parent.name).mkdir(exist_ok=True)
            partition.rename(out / partition.relative_to(part.path))
    for kind, name in _TABLES.items():
        if not (out / name).exists():  # a query finds no rows, where it would fail on finding no files
            _File(out, kind, journal.calendar.day_at(min(journal.latest.at, job.scope.until)), job).close()
    orders, events, trades = (counted(counts[name], name.removesuffix("s")) for name in _TABLES.values())
    return Outcome(f"{orders}, {events} and {trades}")


KIND = Kind(_write_part, _join, is_folder=True)
