"""Every command in every phase, at random over several days. No outcome is predicted; what must always hold is."""

from datetime import datetime, time, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest
from driver import Driver
from msgspec.structs import replace
from scenario import check_restores

from replay import Picture
from venue import Instrument, Market, Member, commands, events, load_rulebook
from venue.snapshot import decode_state
from venue.units import MINUTE_NS, ONE, SECOND_NS

MEMBERS = "ABC"
EDGES = [time(0), time(8, 28), time(9, 2), time(12), time(16, 58), time(23, 55)]
WARSAW = ZoneInfo("Europe/Warsaw")
RULEBOOKS = {name: load_rulebook(name) for name in ("globalconnect-wats", "plain")}


class Flow:
    def __init__(self, seed):
        self.random = Random(seed)
        self.now = datetime(2026, 3, 26, 8, 20, tzinfo=WARSAW)  # a weekend and a clock change lie just ahead
        self.ids = ["A0"]

    def next(self):
        self._wait()
        make = self.random.choices([self._submit, self._change, self._chairman, self._cancellation], [10, 2, 3, 4])[0]
        return make(int(self.now.timestamp()) * SECOND_NS)

    def _wait(self):
        in_hours = self.now.weekday() < 5 and 8 <= self.now.hour <= 17
        if self.random.random() < (0.02 if in_hours else 0.25):
            edges = [datetime.combine(self.now + timedelta(days), edge, WARSAW) for days in (0, 1) for edge in EDGES]
            self.now = next(edge for edge in edges if edge > self.now)
        else:
            self.now += timedelta(seconds=self.random.choice([0, 1, 20, 60, 240]))

    def _maybe(self, value, chance=0.4):
        return value if self.random.random() < chance else None

    def _price(self):
        return self.random.choice([70, 85, 98, 100, 100, 102, 115, 125, 140]) * ONE

    def _later(self, at):
        return at + self.random.choice([1, 5, 40, 600, 2000]) * MINUTE_NS

    def _submit(self, at):
        choice, member = self.random.choice, self.random.choice(MEMBERS)
        self.ids.append(f"{member}{len(self.ids)}")
        order = commands.Submit(at, member, self.ids[-1], "X", choice(["buy", "sell"]), choice([1, 5, 800]))
        order = replace(order, price=self._price(), validity=choice(["day", "day", "gtc"]))
        return choice(
            [
                *[order] * 5,
                replace(order, validity=choice(["vfa", "fak", "fok"])),
                replace(order, validity="gtt", expires_at=self._later(at)),
                replace(order, validity="gtd", expires_on=at // (1440 * MINUTE_NS) + choice([0, 1, 2])),
                replace(order, quantity=800, peak=100),
                replace(order, type=choice(["market", "market_to_limit"]), price=None, validity=choice(["vfa", "fak"])),
                replace(order, type="stop_limit", stop_price=self._price()),
                replace(order, type="stop_loss", price=None, stop_price=self._price()),
            ]
        )

    def _change(self, at):
        order = self.random.choice(self.ids[-8:])
        terms = {"quantity": self._maybe(self.random.choice([3, 900])), "price": self._maybe(self._price())}
        terms |= {"peak": self._maybe(50, 0.1), "stop_price": self._maybe(self._price(), 0.1)}
        return self._maybe(commands.Cancel(at, order[0], order)) or commands.Modify(at, order[0], order, **terms)

    def _chairman(self, at):
        choice, until = self.random.choice, self._maybe(self._later(at), 0.6)
        collars = [self._maybe(self._price(), 0.2), self._maybe(60 * ONE), self._maybe(150 * ONE)]
        return choice(
            [
                *[commands.ChangePhase(at, "X", "scheduled")] * 4,
                commands.ChangePhase(at, "X", choice(["closed", "opening_auction", "continuous", "halted"]), until),
                commands.ChangePhase(at, "X", choice(["opening_auction", "continuous", "halted"]), until),
                commands.ChangePhase(at, "X", "suspended", until, choice([None, "keep", "accept"])),
                commands.ChangeCollars(at, "X", *collars, abolish=self.random.random() < 0.2),
                *[commands.HaltDecision(at, "X", choice(["resume", "resume", "close"]), *collars)] * 2,
            ]
        )

    def _cancellation(self, at):
        choice, order = self.random.choice, self.random.choice(self.ids[-3:])
        return choice(
            [
                *[commands.RequestCancellation(at, order[0], order)] * 4,
                *[commands.Consent(at, choice(MEMBERS), "X", self.random.random() < 0.8)] * 3,
                commands.CancellationDecision(at, "X", "cancel", choice(["chairman", "board"])),
                commands.CancellationDecision(at, "X", choice(["cancel", "deny"]), choice(["chairman", "board"])),
                choice(
                    [
                        commands.WithdrawCancellation(at, choice(MEMBERS), "X"),
                        commands.ExtendConsent(at, "X", self._later(at)),
                    ]
                ),
            ]
        )


def run(rulebook, seed, count):
    instrument = Instrument("X", reference_price=100 * ONE)
    driver = Driver(Market(RULEBOOKS[rulebook], tuple(map(Member, MEMBERS)), (instrument,), seed))
    flow = Flow(seed)
    for _ in range(count):
        command = flow.next()
        driver.send(commands.Clock(command.at))
        before = decode_state(driver.venue.snapshot())
        made = driver.send(command)
        if any(isinstance(event, events.Rejected) for event in made):
            after = decode_state(driver.venue.snapshot())
            assert len(made) == 1
            assert replace(after, sequence=before.sequence, orders=before.orders) == before, command
    return driver.records


def check_invariants(records):
    picture, opened_today = Picture(), False
    for record in records:
        picture.begin(record)
        for event in record.events:
            if isinstance(event, events.Traded):
                assert opened_today, record
                check_trade(picture, event)
            elif isinstance(event, events.DayStarted):
                assert picture.instruments["X"].phase in ("closed", "suspended"), record
                assert {ticket.validity for ticket in picture.blotter.tickets.values()} <= {"gtd", "gtc"}, record
                opened_today = False
            opened_today |= isinstance(event, events.SessionOpened)
            picture.apply_event(record.command, event)
        if picture.instruments["X"].phase == "continuous":
            check_resting_book(picture, record)


def check_trade(picture, trade):
    status = picture.instruments["X"]
    buy, sell = (picture.blotter.tickets[number] for number in (trade.buy_number, trade.sell_number))
    assert (status.lower_collar or 0) <= trade.price <= (status.upper_collar or trade.price)
    assert (sell.price or 0) <= trade.price <= (buy.price or trade.price)
    assert 0 < trade.quantity <= min(buy.remaining, sell.remaining)
    assert all(ticket.expires_on is None or ticket.expires_on >= picture.blotter.day for ticket in (buy, sell))
    assert trade.aggressor is None or status.phase == "continuous"


def check_resting_book(picture, record):
    bids, asks = picture.queue("X", "buy"), picture.queue("X", "sell")
    assert all(ticket.price is not None and ticket.validity != "vfa" for ticket in bids + asks), record
    assert not bids or not asks or bids[0].price < asks[0].price, record


@pytest.mark.parametrize(("rulebook", "seed"), [*(("globalconnect-wats", seed) for seed in range(6)), ("plain", 0)])
def test_invariants_hold_and_snapshots_change_nothing(rulebook, seed):
    records = run(rulebook, seed, 400)
    check_invariants(records)
    check_restores(records)
