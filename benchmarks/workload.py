"""One instrument's seeded day: 50% limit orders, 35% cancels, 10% modifies and 5% fill-and-kill orders.

Cancels and modifies name only open orders, which the generator learns by running the baseline as it goes. A modify
always changes the price, because that costs an order its priority in every engine.
"""

from datetime import datetime
from itertools import count
from random import Random
from typing import Final, NamedTuple

from matching_engine.domain import CancelOrder, Command, NewOrder, SequencedCommand, Side, TimeInForce
from matching_engine.engine import MatchingEngine
from matching_engine.events import Trade

LIMIT, CANCEL, MODIFY, FILL_AND_KILL = KINDS = range(4)
SHARES: Final = (50, 35, 10, 5)
RESTING: Final = 4_700  # limit orders cross the spread more often while the book holds more than this
REFERENCE_CENTS: Final = 7_500
COMMANDS_PER_COMMIT: Final = 1_000

_START_NS: Final = int(datetime.fromisoformat("2026-03-02T09:06+01:00").timestamp()) * 10**9
_DURATION_NS: Final = (7 * 60 + 54) * 60 * 10**9  # until 17:00
_MAX_DRIFT_CENTS: Final = 500  # well inside the collars


class Step(NamedTuple):
    kind: int
    at: int
    order: int
    is_buy: bool
    cents: int
    quantity: int  # what is left of the order, for a cancel or a modify


class Workload:
    def __init__(self, commands: int, seed: int) -> None:
        self.steps: list[Step] = []
        self._random = Random(seed)
        self._engine = MatchingEngine()
        self._sequence = count(1)
        self._middle = REFERENCE_CENTS
        self._open: dict[int, Step] = {}
        self._candidates: list[int] = []  # the open orders, and filled ones until they are drawn
        for index, kind in enumerate(self._random.choices(KINDS, SHARES, k=commands)):
            self._drift()
            self.steps.append(self._step(kind, _START_NS + index * _DURATION_NS // commands, index + 1))
            self._follow(self.steps[-1])

    @property
    def resting(self) -> int:
        return len(self._open)

    def _drift(self) -> None:
        if self._random.random() < 0.002:
            moved = self._middle + self._random.choice((-1, 1))
            self._middle = moved if abs(moved - REFERENCE_CENTS) <= _MAX_DRIFT_CENTS else self._middle

    def _step(self, kind: int, at: int, number: int) -> Step:
        random = self._random
        if kind in (CANCEL, MODIFY) and self._open:
            order = self._draw_open_order()
            cents = order.cents
            while kind == MODIFY and cents == order.cents:
                cents = self._passive_price(order.is_buy)
            return order._replace(kind=kind, at=at, cents=cents)
        is_buy = random.random() < 0.5
        crosses = kind == FILL_AND_KILL or random.random() < (0.25 if self.resting > RESTING else 0.02)
        cents = self._middle + (10 if is_buy else -10) if crosses else self._passive_price(is_buy)
        return Step(kind if kind == FILL_AND_KILL else LIMIT, at, number, is_buy, cents, random.randint(1, 100))

    def _passive_price(self, is_buy: bool) -> int:
        distance = 1 + min(int(self._random.expovariate(1 / 12)), 200)
        return self._middle - distance if is_buy else self._middle + distance

    def _draw_open_order(self) -> Step:
        candidates = self._candidates
        while True:
            index = self._random.randrange(len(candidates))
            candidates[index], candidates[-1] = candidates[-1], candidates[index]
            if order := self._open.pop(candidates.pop(), None):
                return order

    def _follow(self, step: Step) -> None:
        if step.kind in (CANCEL, MODIFY):
            self._process(CancelOrder(step.order, step.order))
        if step.kind == CANCEL:
            return
        if step.kind != FILL_AND_KILL:
            self._open[step.order] = step
            self._candidates.append(step.order)
        side = Side.BUY if step.is_buy else Side.SELL
        validity = TimeInForce.IOC if step.kind == FILL_AND_KILL else TimeInForce.GTC
        self._process(NewOrder(step.order, step.order, side, step.cents, step.quantity, tif=validity))

    def _process(self, command: Command) -> None:
        for event in self._engine.process(SequencedCommand(next(self._sequence), 0, command)):
            if isinstance(event, Trade):
                self._leave(event.maker_order_id, event.maker_remaining)
                self._leave(event.taker_order_id, event.taker_remaining)

    def _leave(self, number: int, remaining: int) -> None:
        if (order := self._open.pop(number, None)) and remaining:
            self._open[number] = order._replace(quantity=remaining)
