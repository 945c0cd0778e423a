"""The workload on matching-engine, the baseline, through the calls that its own server makes, less the queues.

It has no modify, so it gets a cancel and a new order, which count as one command. Each order has its own owner,
which keeps self-trade prevention out of the way. It is spared its server's snapshots.
"""

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import batched
from pathlib import Path

from matching_engine.domain import CancelOrder, NewOrder, OrderType, SequencedCommand, Side, TimeInForce
from matching_engine.engine import MatchingEngine
from matching_engine.events import Trade
from matching_engine.journal import Journal
from measure import Result, Stopwatch, comparable, size_of
from workload import CANCEL, COMMANDS_PER_COMMIT, LIMIT, MODIFY, Step

_Row = tuple[int, int, int, Side, int, int]


def in_memory(steps: list[Step], folder: Path) -> Result:
    rows, trades = _rows(steps), []
    with Stopwatch() as watch:
        engine = MatchingEngine()
        process = engine.process
        for command in _commands(rows, 0):
            for event in process(command):
                if type(event) is Trade:
                    trades.append((event.taker_order_id, event.maker_order_id, event.price, event.qty))
    return Result(watch, comparable(trades), engine.state_hash())


def journaled(steps: list[Step], folder: Path) -> Result:
    rows, trades = _rows(steps), []
    with Stopwatch() as watch, closing(Journal(folder / "baseline", fsync=True)) as journal:
        engine = MatchingEngine()
        journal.open(1)
        append, process = journal.append, engine.process
        for batch in batched(rows, COMMANDS_PER_COMMIT):
            commands = list(_commands(batch, engine.last_seq))
            for command in commands:
                append(command)
            journal.sync()
            for command in commands:
                for event in process(command):
                    if type(event) is Trade:
                        trades.append((event.taker_order_id, event.maker_order_id, event.price, event.qty))
    return Result(watch, comparable(trades), engine.state_hash(), size_of(folder / "baseline"))


def replayed(steps: list[Step], folder: Path) -> Result:
    with Stopwatch() as watch:
        engine, _ = Journal(folder / "baseline").recover(repair=False)
    return Result(watch, state=engine.state_hash())


def _rows(steps: list[Step]) -> list[_Row]:
    return [
        (kind, at, order, Side.BUY if is_buy else Side.SELL, cents, quantity)
        for kind, at, order, is_buy, cents, quantity in steps
    ]


def _commands(rows: Iterable[_Row], sequence: int) -> Iterator[SequencedCommand]:
    limit, immediate = OrderType.LIMIT, TimeInForce.IOC
    for kind, at, order, side, cents, quantity in rows:
        sequence += 1
        if kind == LIMIT:
            yield SequencedCommand(sequence, at, NewOrder(order, order, side, cents, quantity))
        elif kind == CANCEL:
            yield SequencedCommand(sequence, at, CancelOrder(order, order))
        elif kind == MODIFY:
            yield SequencedCommand(sequence, at, CancelOrder(order, order))
            sequence += 1
            yield SequencedCommand(sequence, at, NewOrder(order, order, side, cents, quantity))
        else:
            yield SequencedCommand(sequence, at, NewOrder(order, order, side, cents, quantity, limit, immediate))
