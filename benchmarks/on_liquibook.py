"""The workload on liquibook, a C++ book behind Python bindings. It has no journal.

This is its quickest form: the book that keeps no depth, with a cancel and a new order for each modify.
"""

from pathlib import Path

from liquibook import OrderListener, SimpleOrder, liquibook_book_OrderBook, oc_immediate_or_cancel
from measure import Result, Stopwatch, comparable
from workload import CANCEL, LIMIT, MODIFY, Step


class _Listener(OrderListener):
    def __init__(self) -> None:
        super().__init__()
        self.trades: list[tuple[int, int, int, int]] = []

    def on_fill(self, incoming: SimpleOrder, resting: SimpleOrder, quantity: int, cents: int) -> None:
        self.trades.append((incoming.order_id_, resting.order_id_, cents, quantity))

    def on_accept(self, order: SimpleOrder) -> None:
        """The bindings fail on a callback that is not overridden."""

    on_cancel = on_accept


def in_memory(steps: list[Step], folder: Path) -> Result:
    rows = [(kind, order, bool(is_buy), cents, quantity) for kind, _, order, is_buy, cents, quantity in steps]
    # It numbers orders itself, in the order in which they are made.
    numbers = dict(
        enumerate((step.order for step in steps if step.kind != CANCEL), SimpleOrder(True, 1, 1).order_id_ + 1)
    )
    with Stopwatch() as watch:
        book, listener, orders = liquibook_book_OrderBook(), _Listener(), {}
        book.set_order_listener(listener)
        add, cancel = book.add, book.cancel
        for kind, number, is_buy, cents, quantity in rows:
            if kind == LIMIT:
                order = orders[number] = SimpleOrder(is_buy, cents, quantity)
                add(order)
            elif kind == CANCEL:
                cancel(orders.pop(number))
            elif kind == MODIFY:
                cancel(orders[number])
                order = orders[number] = SimpleOrder(is_buy, cents, quantity)
                add(order)
            else:
                add(SimpleOrder(is_buy, cents, quantity), oc_immediate_or_cancel)
    trades = ((numbers[one], numbers[other], cents, quantity) for one, other, cents, quantity in listener.trades)
    return Result(watch, comparable(trades))
