"""A slow book, written from the amended GlobalConnect Rules and sharing no code with the engine.

It keeps one unsorted list of orders and sorts it whenever it needs to know who is first. It follows one instrument
from the opening auction through continuous trading, and only notes that a halt has begun.
"""

from dataclasses import dataclass, replace
from itertools import count

from every_tick import best_price

from venue import price
from venue.commands import Cancel, Submit

COLLAR_PERCENT = 20  # § 69
MIN_ICEBERG_VALUE = price("50000")  # § 40(10)


@dataclass(eq=False)
class Order:
    id: str
    side: str
    type: str
    validity: str
    quantity: int
    price: int | None
    stop_price: int | None
    peak: int | None
    filled: int = 0
    shown: int = 0
    accepted: int = 0
    disclosed: int = 0

    @property
    def remaining(self):
        return self.quantity - self.filled

    @property
    def sign(self):
        return 1 if self.side == "buy" else -1

    def allows(self, trade_price):
        return self.price is None or self.sign * trade_price <= self.sign * self.price


def by_priority(order):
    """§ 42: unpriced orders, then the better price, then the earlier disclosure."""
    return order.price is not None, -order.sign * (order.price or 0), order.disclosed


def by_acceptance(order):
    return order.accepted


class NaiveBook:
    def __init__(self, ticks, reference):
        self.ticks = ticks
        self.reference = reference
        self.last_price = None
        self.in_call = True
        self.halted = False
        self.resting = []
        self.stops = []
        self.trades = []  # (buy order, sell order, price, quantity)
        self._triggered = []
        self._clock = count(1)

    @property
    def collars(self):
        """§ 53: the outermost ticks within the percentage."""
        inside = [tick for tick in self.ticks if self.inside_collars(tick)]
        return inside[0], inside[-1]

    def inside_collars(self, trade_price):
        return 100 * abs(trade_price - self.reference) <= COLLAR_PERCENT * self.reference

    def indication(self):
        return best_price(self.resting, self.ticks, self.reference)  # § 29(13): stops play no part

    def send(self, command):
        """Whether the command was accepted."""
        if isinstance(command, Submit):
            return self._submit(command)
        order = next((order for order in self.resting + self.stops if order.id == command.order), None)
        if order is None:
            return False
        if isinstance(command, Cancel):
            self._remove(order)
            return True
        return self._modify(order, command)

    def end_call(self):
        """§ 12(5)-(8), § 43, § 62(1)(1)."""
        top, _ = self.indication()
        self.halted = top is not None and not self.inside_collars(top)
        if self.halted:
            return
        if top is not None:
            self._pair_off(top)
            self.reference = top  # § 55
        self.resting = [order for order in self.resting if order.validity != "vfa"]  # § 36(1)
        self.in_call = False
        self._enter_triggered()

    def _submit(self, command):
        terms = command.type, command.validity, command.quantity, command.price, command.stop_price, command.peak
        order = Order(command.order, command.side, *terms)
        if not self._is_allowed(order):
            return False
        self._enter(order)
        self._enter_triggered()
        return True

    def _modify(self, order, command):
        changes = {term: getattr(command, term) for term in ("quantity", "price", "stop_price", "peak")}
        changed = replace(order, **{term: value for term, value in changes.items() if value is not None})
        if changed.remaining <= 0 or not self._is_allowed(changed):
            return False
        grew = changed.quantity > order.quantity and order.peak is None
        if grew or (changed.price, changed.stop_price, changed.peak) != (order.price, order.stop_price, order.peak):
            self._remove(order)  # § 51(3)
            self._enter(changed)
            self._enter_triggered()
        else:
            order.quantity = changed.quantity
            order.shown = min(order.shown, order.remaining)
        return True

    def _is_allowed(self, order):
        if order.peak is not None:
            return order.quantity * order.price >= MIN_ICEBERG_VALUE  # § 40(10), (12)
        if order.stop_price is not None:  # § 29(6), (7)
            beyond_last = order.sign * order.stop_price > order.sign * (self.last_price or self.reference)
            return beyond_last and order.allows(order.stop_price)
        return True

    def _remove(self, order):
        (self.resting if order.stop_price is None else self.stops).remove(order)

    def _enter(self, order):
        order.accepted = next(self._clock)
        if order.stop_price is not None:
            self.stops.append(order)
            return
        if not self.in_call:
            self._match(order)
        if order.remaining and order.validity not in ("fak", "fok"):  # § 37(1), § 38(1)
            self.resting.append(order)
            self._disclose(order)

    def _disclose(self, order):
        order.shown = min(order.peak or order.remaining, order.remaining)  # § 40(2)
        order.disclosed = next(self._clock)

    def _queue(self, side):
        return sorted((order for order in self.resting if order.side == side), key=by_priority)

    def _match(self, incoming):
        opposite = self._queue("sell" if incoming.side == "buy" else "buy")
        crossed = list(dict.fromkeys(order.price for order in opposite if incoming.allows(order.price)))
        if incoming.type == "market_to_limit":
            crossed = crossed[:1]  # § 28(3)
        reachable = []
        for level in crossed:
            if not self.inside_collars(level):
                break
            reachable.append(level)
        available = sum(order.remaining for order in opposite if order.price in reachable)
        if incoming.validity == "fok" and available < incoming.remaining:  # § 38
            return
        for level in reachable:
            self._take(incoming, [order for order in opposite if order.price == level])
        if incoming.remaining and reachable != crossed and incoming.validity not in ("fak", "fok"):
            self.halted = True  # § 62(1)(2); § 37(3)

    def _take(self, incoming, level):
        """§ 40(3): all that is displayed, then what is hidden, in order of acceptance."""
        for resting in level:
            self._trade(incoming, resting, resting.price, min(incoming.remaining, resting.shown))
        for resting in sorted(level, key=by_acceptance):
            self._trade(incoming, resting, resting.price, min(incoming.remaining, resting.remaining))
        self._tidy()

    def _pair_off(self, top):
        for buy in self._queue("buy"):
            for sell in self._queue("sell"):
                if buy.allows(top) and sell.allows(top):
                    self._trade(buy, sell, top, min(buy.remaining, sell.remaining))
        self._tidy()

    def _tidy(self):
        """Filled orders leave, and spent peaks are renewed in order of acceptance, by § 40(4)."""
        self.resting = [order for order in self.resting if order.remaining]
        for order in sorted(self.resting, key=by_acceptance):
            if order.shown == 0:
                self._disclose(order)

    def _trade(self, one, other, trade_price, quantity):
        if quantity == 0:
            return
        buy, sell = (one, other) if one.side == "buy" else (other, one)
        self.trades.append((buy.id, sell.id, trade_price, quantity))
        for order in (buy, sell):
            order.filled += quantity
            order.shown = max(order.shown - quantity, 0)
        self.last_price = trade_price
        self._trigger_stops()

    def _trigger_stops(self):
        """§ 29(3), (8): the stop price that the market passed first goes first."""
        reached = [stop for stop in self.stops if stop.sign * self.last_price >= stop.sign * stop.stop_price]
        self.stops = [stop for stop in self.stops if stop not in reached]
        self._triggered += sorted(reached, key=lambda stop: (stop.sign * stop.stop_price, stop.accepted))

    def _enter_triggered(self):
        """§ 29(4), (5), (9)."""
        while self._triggered and not self.halted:
            stop = self._triggered.pop(0)
            if stop.type == "stop_loss":
                self._enter(replace(stop, type="market", validity="fak", stop_price=None))
            else:
                self._enter(replace(stop, type="limit", stop_price=None))
