"""On seeded random flow, the engine trades as the naive book does, and as tracebook-conformance does."""

import pytest
import tracebook
from random_flow import CALL, CONTINUOUS, MEMBER, SYMBOL, Flow, SideBySide

from venue import price
from venue.commands import Cancel, Submit

TICK = price("20")
TICKS = range(TICK, price("3000"), TICK)
REFERENCE = price("1000")  # so the collars start at 800 and 1200
LOT = 12  # four lots are on the edge of an iceberg's least value


def start(seed, lowest, highest):
    pair = SideBySide(TICKS, REFERENCE, tick=TICK)
    return pair, Flow(seed, pair, range(price(lowest), price(highest) + 1, TICK), LOT)


def empty_the_book(pair):
    """Whatever still rests has to trade too, so that a difference cannot hide in the depths."""
    while pair.book.resting:
        side = "sell" if pair.book.resting[0].side == "buy" else "buy"
        pair.send(Submit(pair.now, MEMBER, "sweep", SYMBOL, side, 5_000, type="market", validity="fak"))


@pytest.mark.parametrize("seed", range(20))
def test_a_day_of_every_kind_of_order_trades_as_in_the_naive_book(seed):
    pair, flow = start(seed, "940", "1060")
    for _ in range(40):
        pair.send(flow.command(CALL))
    pair.end_call("10:00")
    for _ in range(600):
        pair.send(flow.command(CONTINUOUS))
    empty_the_book(pair)
    assert len(pair.trades) > 200


def test_trading_stops_at_the_collars_as_in_the_naive_book():
    trades_on_the_collar = halts = 0
    for seed in range(150):
        pair, flow = start(seed, *(("1100", "1220") if seed % 2 else ("780", "900")))
        pair.end_call("10:00")
        for _ in range(200):
            pair.send(flow.command(CONTINUOUS))
            if pair.book.halted:
                halts += 1
                break
        collars = pair.book.collars
        trades_on_the_collar += sum(trade_price in collars for _, _, trade_price, _ in pair.trades)
    assert halts > 50 and trades_on_the_collar > 50


class Tracebook:
    """Speaks the engine's commands to tracebook, which counts in floats: here, in whole ticks."""

    def __init__(self):
        self.trades = []
        self._book = tracebook.OrderBook(SYMBOL, tick_size=1.0)
        self._theirs = {}
        self._ours = {}

    def send(self, command):
        """Whether the command was accepted."""
        if isinstance(command, Submit):
            return self._note(command.order, self._submit(command))
        order = self._book.get_order(self._theirs[command.order]) if command.order in self._theirs else None
        if order is None:
            return False
        return self._book.cancel_order(order.order_id) if isinstance(command, Cancel) else self._modify(order, command)

    def _submit(self, command):
        book, side = self._book, tracebook.OrderSide[command.side.upper()]
        if command.type == "market":
            return book.submit_market_order(side, command.quantity)
        submit = {"day": book.submit_limit_order, "fak": book.submit_ioc_order, "fok": book.submit_fok_order}
        return submit[command.validity](side, command.price // TICK, command.quantity)

    def _modify(self, order, command):
        filled = sum(quantity for buy, sell, _, quantity in self.trades if command.order in (buy, sell))
        remaining = order.remaining_quantity if command.quantity is None else command.quantity - filled
        limit = order.price if command.price is None else command.price // TICK
        if remaining <= 0:
            return False
        if limit != order.price or remaining > order.remaining_quantity:
            return self._note(command.order, self._book.replace_order(order.order_id, limit, remaining))
        cut = order.remaining_quantity - remaining
        return cut == 0 or self._book.reduce_order(order.order_id, cut)

    def _note(self, id, result):
        self._theirs[id], self._ours[result.order.order_id] = result.order.order_id, id
        for trade in result.trades:
            buy, sell = self._ours[trade.buy_order_id], self._ours[trade.sell_order_id]
            self.trades.append((buy, sell, trade.price * TICK, trade.quantity))
        return True


def tracebook_supports(command):
    if not isinstance(command, Submit):
        return True
    return command.type == "limit" or (command.type, command.validity) == ("market", "fak")


@pytest.mark.parametrize("seed", range(6))
def test_plain_orders_trade_as_in_tracebook(seed):
    pair, flow = start(seed, "940", "1060")
    pair.end_call("10:00")
    oracle = Tracebook()
    commands = (flow.command(CONTINUOUS | {"iceberg": 0, "stop": 0}) for _ in range(1_000))
    for command in filter(tracebook_supports, commands):
        assert pair.send(command) == oracle.send(command), command
        assert pair.trades == oracle.trades, command
    assert len(oracle.trades) > 200
