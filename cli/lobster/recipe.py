"""The second pass: which commands stand for each message. docs/lobster.md gives the steps and their reasons.

Two things always hold. No resting order is sent into a book that it would trade with, and an incoming order is sent
only where price and time priority leads to Nasdaq's executions. So the venue invents no trade, and whatever cannot
be reproduced that way is counted.
"""

from collections.abc import Iterable
from typing import Final

from cli.lobster.book import Book, Order, Outbidding
from cli.lobster.messages import CROSS, DELETED, EXECUTED, HIDDEN, NEW, REDUCED, TRADING_RESUMES, Message
from cli.lobster.script import Script
from cli.lobster.survey import Survey
from cli.lobster.tally import Tally

MAX_REQUEUED: Final = 200  # for one late order; unlimited, a file with falling ids would grow with its square

Fills = list[tuple[Order, Message]]


class Recipe:
    def __init__(self, survey: Survey, script: Script) -> None:
        self._script = script
        self._tally = Tally(unannounced=len(survey.unannounced))
        self._book = Book(script, survey.repeated_ids)
        self._outbidding = Outbidding()
        self._last_words = survey.last_words
        self._orders: dict[int, Order] = {}  # open on Nasdaq, by id
        self._group: dict[int, Message] = {}  # the executions of one incoming order, by id
        self._held: list[Order] | None = None  # during a halt, the orders that wait for its end
        # Those still to be entered, by their first message, and in the order in which the flow reaches their ids.
        self._unannounced = {each.first.number: each for each in survey.unannounced}
        self._due = sorted(((e.first.id, e.first.number) for e in survey.unannounced if e.id_is_new), reverse=True)

    def convert(self, messages: Iterable[Message]) -> Tally:
        tally = self._tally
        for message in messages:
            if message.type == HIDDEN:  # one incoming order may meet hidden and visible ones in turn
                tally.hidden += 1
                tally.hidden_shares += message.size
                continue
            if self._group and not self._joins_group(message):
                self._execute_group()
            self._script.time_ns = message.time_ns
            self._convert(message)
        if self._group:
            self._execute_group()
        return tally

    def _convert(self, message: Message) -> None:
        if message.type == NEW:
            self._announce(message)
        elif message.type in (DELETED, REDUCED):
            order = self._mentioned(message)
            self._reduce(order, order.remaining if message.type == DELETED else message.size)
        elif message.type == EXECUTED:
            self._group[message.id] = message
        elif message.type == CROSS:
            self._tally.crosses += 1
            self._tally.cross_shares += message.size
        elif message.price == TRADING_RESUMES and self._held is not None:
            self._resume()
        elif message.price != TRADING_RESUMES and self._held is None:
            self._halt()
        else:
            self._tally.idle_notices += 1

    # Resting orders

    def _announce(self, message: Message) -> None:
        while self._due and self._due[-1][0] < message.id:
            _, number = self._due.pop()
            if number in self._unannounced:
                self._infer(number)
        if (earlier := self._orders.get(message.id)) is not None:
            self._drop(earlier)
        order = Order(message.id, message.side, message.price, message.size, message.number, message.number)
        self._orders[order.id] = order
        self._outbidding.add(order)
        self._enter(order, displacing=True)

    def _infer(self, number: int) -> None:
        unannounced = self._unannounced.pop(number)
        first = unannounced.first
        order = self._orders[first.id] = Order(first.id, first.side, first.price, unannounced.size, number)
        self._enter(order, displacing=False)

    def _mentioned(self, message: Message) -> Order:
        if message.number in self._unannounced:  # the flow has not reached its id
            self._infer(message.number)
        order = self._orders[message.id]
        order.last_message = message.number
        return order

    def _enter(self, order: Order, *, displacing: bool) -> None:
        """If it would trade, either the orders in its way leave the book or it stays off the book itself."""
        if self._held is not None:
            self._held.append(order)
            return
        while (opposite := self._book.crossed_by(order)) is not None:
            if opposite.id not in self._group and self._may_have_vanished(opposite):
                self._drop(opposite)
                continue
            self._tally.crossed += 1
            if not displacing:
                return
            self._book.cancel(opposite)
        self._queue_by_id(order)

    def _queue_by_id(self, order: Order) -> None:
        younger = self._book.younger_than(order, MAX_REQUEUED + 1)
        if len(younger) > MAX_REQUEUED:
            self._tally.too_late += 1
            younger = []
        self._tally.late += bool(younger)
        self._tally.requeued += len(younger)
        for other in younger:
            self._book.cancel(other)
        self._book.submit(order)
        for other in younger:
            self._book.submit(other)

    def _reduce(self, order: Order, size: int) -> None:
        order.remaining = max(order.remaining - size, 0)
        if not order.remaining:
            if order.name:
                self._book.cancel(order)
            self._forget(order)
        elif order.name and self._held is not None:  # a suspended book takes only cancellations
            self._book.cancel(order)
            self._held.append(order)
        elif order.name:
            self._book.resize(order)

    def _may_have_vanished(self, order: Order) -> bool:
        return order.last_message in self._last_words and self._outbidding.has_hit(order)

    def _drop(self, order: Order) -> None:
        self._tally.vanished += 1
        self._reduce(order, order.remaining)

    def _forget(self, order: Order) -> None:
        del self._orders[order.id]
        self._book.forget(order)

    # Executions

    def _joins_group(self, message: Message) -> bool:
        """One incoming order meets a resting one only once."""
        first = next(iter(self._group.values()))
        same_event = (message.type, message.time_ns, message.side) == (EXECUTED, first.time_ns, first.side)
        return same_event and message.id not in self._group

    def _execute_group(self) -> None:
        if self._held is not None:  # the reopening trades may come ahead of the message that ends the halt
            self._resume()
        fills = [(self._mentioned(message), message) for message in self._group.values()]
        if not all(_fits(order, message) for order, message in fills):
            self._tally.off_terms += len(fills)
            self._send_reductions(fills)
        elif self._clear_way(fills):
            self._tally.to_match += len(fills)
            self._send_incoming(fills)
        else:
            self._tally.out_of_turn += len(fills)
            self._send_reductions(fills)
        self._group.clear()

    def _clear_way(self, fills: Fills) -> bool:
        """Take out what has vanished from ahead of the fills, and say whether they are then next in turn."""
        for order, _ in fills:
            if not order.name:
                self._enter(order, displacing=True)
        vanished: list[Order] = []
        next_in_turn: list[Order] = []
        for order in self._book.in_turn(fills[0][0].side):
            if order.id not in self._group and self._may_have_vanished(order):
                vanished.append(order)
                continue
            next_in_turn.append(order)
            if len(next_in_turn) == len(fills) or order.id not in self._group:
                break
        for order in vanished:
            self._drop(order)
        return [order.id for order in next_in_turn] == list(self._group) and self._use_up(fills[:-1])

    def _use_up(self, fills: Fills) -> bool:
        """The matcher moves on only from an order that is filled, so any rest of these must have vanished."""
        partial = [(order, message) for order, message in fills if message.size < order.remaining]
        if not all(self._may_have_vanished(order) for order, _ in partial):
            return False
        for order, message in partial:
            self._tally.vanished += 1
            self._reduce(order, order.remaining - message.size)
        return True

    def _send_incoming(self, fills: Fills) -> None:
        first, last = fills[0][1], fills[-1][1]
        self._tally.incoming += 1
        self._script.take(f"take-{first.number}", -first.side, sum(message.size for _, message in fills), last.price)
        for order, message in fills:
            self._book.expect_fill(order, message.size)
            if not order.remaining:
                self._forget(order)

    def _send_reductions(self, fills: Fills) -> None:
        for order, message in fills:
            self._reduce(order, message.size)

    # Halts

    def _halt(self) -> None:
        self._tally.halts += 1
        self._script.suspend()
        self._held = []

    def _resume(self) -> None:
        held, self._held = self._held or [], None
        self._script.resume()
        for order in sorted(held, key=lambda order: order.id):
            if order.remaining:
                self._enter(order, displacing=False)


def _fits(order: Order, execution: Message) -> bool:
    return order.price == execution.price and order.side == execution.side and order.remaining >= execution.size
