"""Seeded order flow for one instrument, sent to the engine and to the naive book side by side."""

from datetime import datetime
from random import Random

from driver import Driver
from naive_book import NaiveBook

from venue import Instrument, Market, Member, load_rulebook
from venue.commands import Cancel, Clock, Modify, Submit
from venue.events import Indicated, PhaseChanged, Rejected, Traded

RULEBOOK = load_rulebook("globalconnect-wats")
MEMBER, SYMBOL = "A", "ACME"

# How often each kind of command is drawn.
CALL = {"limit": 8, "iceberg": 2, "vfa": 1, "unpriced": 2, "stop": 1, "modify": 4, "cancel": 3}
CONTINUOUS = {"limit": 12, "iceberg": 4, "fak": 1, "fok": 1, "unpriced": 2, "stop": 3, "modify": 7, "cancel": 2}


def instant(time):
    return int(datetime.fromisoformat(f"2026-03-02T{time}+01:00").timestamp()) * 10**9


class SideBySide:
    """`send` fails at the first command after which the two disagree on acceptance, trades or halting."""

    def __init__(self, ticks, reference, **instrument):
        listed = Instrument(SYMBOL, "shares", reference, **instrument)
        self.engine = Driver(Market(RULEBOOK, (Member(MEMBER),), (listed,), seed=1, calendar="weekdays"))
        self.book = NaiveBook(ticks, reference)
        self.now = instant("08:45")
        self.phase = None
        self.indication = None, None
        self.trades = []

    def send(self, command):
        accepted = not any(isinstance(event, Rejected) for event in self._tell_engine(command))
        assert accepted == self.book.send(command), (command, self.engine.records[-1].events)
        self._compare(command)
        return accepted

    def end_call(self, time):
        self.now = instant(time)
        self._tell_engine(Clock(self.now))
        self.book.end_call()
        self._compare("the end of the call")

    def _tell_engine(self, command):
        seen = len(self.engine.records)
        events = self.engine.send(command)
        for event in (event for record in self.engine.records[seen:] for event in record.events):
            if isinstance(event, Traded):
                self.trades.append((event.buy_order, event.sell_order, event.price, event.quantity))
            elif isinstance(event, Indicated):
                self.indication = event.top, event.tov
            elif isinstance(event, PhaseChanged):
                self.phase, self.indication = event.phase, (None, None)
        return events

    def _compare(self, cause):
        assert self.trades == self.book.trades, (cause, self.trades[-6:], self.book.trades[-6:])
        assert (self.phase == "halted") == self.book.halted, (cause, self.phase)


class Flow:
    """Few prices and few sizes, so that queues form and volumes tie. Some commands break a rule."""

    def __init__(self, seed, pair, prices, lot):
        self.random = Random(seed)
        self._pair = pair
        self._prices = prices
        self._lot = lot
        self._submitted = 0

    def command(self, weights):
        (kind,) = self.random.choices(list(weights), list(weights.values()))
        if kind == "cancel":
            return Cancel(self._pair.now, MEMBER, self._target())
        if kind == "modify":
            return self._modify(self._target())
        side = self.random.choice(["buy", "sell"])
        terms = {"quantity": self._quantity()} | self._terms(kind, side)
        self._submitted += 1
        return Submit(self._pair.now, MEMBER, str(self._submitted), SYMBOL, side, **terms)

    def _terms(self, kind, side):
        choice = self.random.choice
        if kind == "unpriced":
            validity = "vfa" if self._pair.book.in_call else choice(["fak", "fak", "fok"])
            return {"type": choice(["market", "market_to_limit"]), "validity": validity}
        if kind == "stop":
            stop_price, limit = sorted([self._price(), self._price()], reverse=side == "sell")
            return {"stop_price": stop_price} | choice([{"type": "stop_loss"}, {"type": "stop_limit", "price": limit}])
        if kind == "iceberg":
            return {
                "price": self._limit(side),
                "quantity": self._lot * self.random.randint(4, 10),
                "peak": self._peak(),
            }
        if kind == "limit":
            return {"price": self._limit(side)}
        return {"price": self._price(), "validity": kind}

    def _modify(self, id):
        order = next((order for order in self._open_orders() if order.id == id), None)
        draws = {"quantity": self._quantity, "price": self._price, "stop_price": self._price, "peak": self._peak}
        terms = [term for term in draws if term == "quantity" or getattr(order, term, None) is not None]
        chosen = self.random.sample(terms, min(self.random.choice([1, 1, 2]), len(terms)))
        return Modify(self._pair.now, MEMBER, id, **{term: draws[term]() for term in chosen})

    def _target(self):
        """Mostly an open order, and sometimes any that there has been."""
        orders = self._open_orders()
        if orders and self.random.random() < 0.95:
            return self.random.choice(orders).id
        return str(self.random.randint(0, self._submitted))

    def _open_orders(self):
        return self._pair.book.resting + self._pair.book.stops

    def _limit(self, side):
        """In continuous trading the meeker of two draws, so that the book gains depth."""
        if self._pair.book.in_call:
            return self._price()
        return (min if side == "buy" else max)(self._price(), self._price())

    def _price(self):
        return self.random.choice(self._prices)

    def _quantity(self):
        return self._lot * self.random.randint(1, 10)

    def _peak(self):
        return self._lot * self.random.randint(1, 5) // 2
