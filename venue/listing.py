"""One instrument: where its open orders are, and how they arrive and leave."""

from typing import Final

from venue.book import Ladder, Order, by_acceptance
from venue.cancellation.tape import Tape
from venue.collars import PriceLimits
from venue.events import Booked, CollarsSet, Expired, PhaseChanged
from venue.floor import Floor
from venue.market import Instrument
from venue.rulebooks.schema import Rulebook
from venue.state import Collars, Deals, DealTrade, Session
from venue.terms import Phase, Place

CALL_PHASES: Final = ("opening_auction", "halted")


class Rules:
    """The settings that every order consults, unpacked once into what the compiler reads fastest."""

    def __init__(self, rulebook: Rulebook, instrument: Instrument) -> None:
        segment = rulebook.segments[instrument.segment]
        self.trading_unit: int = instrument.trading_unit
        self.max_quantity: int | None = segment.max_quantity
        self.max_value: int | None = None if segment.max_value is None else int(segment.max_value)
        self.ignored_validities: set[str] = set(rulebook.orders.ignored_validities)
        self.unpriced_rest = rulebook.orders.unpriced == "rest"
        self.cancellable = rulebook.cancellation is not None


class Listing:
    def __init__(self, floor: Floor, index: int, instrument: Instrument) -> None:
        rulebook = floor.market.rulebook
        self.floor = floor
        self.index = index
        self.symbol: str = instrument.symbol
        self.instrument = instrument
        self.segment = rulebook.segments[instrument.segment]
        self.rules = Rules(rulebook, instrument)
        self.limits = PriceLimits(rulebook, instrument)

        self.bids = Ladder(highest_first=True)
        self.asks = Ladder(highest_first=False)
        # GlobalConnect § 29(8): the stop price that the market reaches first comes first.
        self.buy_stops = Ladder(highest_first=False)
        self.sell_stops = Ladder(highest_first=True)
        self.triggered: dict[int, Order] = {}  # by number, in order of triggering
        self.auction_orders: dict[int, Order] = {}  # by number, all that are valid for auction, waiting or booked
        self.pegs: dict[int, Order] = {}  # by number, all booked
        self.aside: dict[int, Order] = {}  # by number, those that are held back or wait for a counterparty

        self.session = Session(opening_reference=self.limits.reference, ever_traded=instrument.first_day is None)
        self.phase: Phase = "closed"
        self.continuous = False
        self.in_call = False
        self.combinations: dict[str, set[str]] = {}
        self.opening_price: int | None = None
        self.last_price: int | None = None
        self.tape = Tape()
        self.deals = Deals()

    def redefine(self, instrument: Instrument) -> None:
        """Take new terms, or the floor's new rulebook. The caller sees to the collars and the open orders."""
        rulebook, collars = self.floor.market.rulebook, self.limits.collars
        self.instrument = instrument
        self.segment = rulebook.segments[instrument.segment]
        self.rules = Rules(rulebook, instrument)
        self.limits = PriceLimits(rulebook, instrument)
        self.limits.take(collars)
        self.take_phase(self.phase)

    def is_listed(self, day: int) -> bool:
        first, last = self.instrument.first_day, self.instrument.last_day
        return (first is None or first <= day) and (last is None or day <= last)

    def deals_today(self) -> Deals:
        if self.deals.day != self.floor.day:
            self.deals = Deals(self.floor.day)
        return self.deals

    def current_deal_trades(self) -> list[DealTrade]:
        return self.deals.trades if self.deals.day == self.floor.day else []

    def min_block_value(self) -> int:
        blocks = self.segment.blocks
        return self.instrument.min_block_value or (0 if blocks is None else int(blocks.min_value))

    def last_known_price(self) -> int | None:
        """Today's last price, or else the reference for the opening."""
        return self.last_price or self.session.opening_reference

    def collects(self, phase: Phase) -> bool:
        """Would orders collect for an auction in this phase?"""
        suspension = self.session.suspension
        if phase == "suspended":
            return self.session.is_open and suspension is not None and suspension.orders == "accept"
        return phase in CALL_PHASES

    def take_phase(self, phase: Phase) -> None:
        self.phase = phase
        self.continuous = phase == "continuous"
        self.in_call = self.collects(phase)
        orders = self.floor.market.rulebook.orders
        table = orders.call if self.in_call else orders.continuous
        self.combinations = {kind: set(validities) for kind, validities in table.items()}

    def announce_phase(self, phase: Phase, reason: str, until: int | None = None, price: int | None = None) -> None:
        self.take_phase(phase)
        self.session.top = self.session.tov = None
        self.floor.events.append(PhaseChanged(self.symbol, phase, reason, self.floor.cite(reason), until, price))

    def side_of(self, order: Order) -> Ladder:
        return self.bids if order.is_buy else self.asks

    def ladder_of(self, order: Order) -> Ladder:
        if order.place == "stops":
            return self.buy_stops if order.is_buy else self.sell_stops
        return self.side_of(order)

    def book(self, order: Order) -> None:
        order.shown = order.next_peak()
        self.put(order, "book")
        self.floor.events.append(Booked(order.number, order.shown, order.priority))

    def show_next_peak(self, iceberg: Order) -> None:
        """GlobalConnect § 40(5): a new peak joins the back of the queue."""
        self.take_out(iceberg)
        iceberg.priority = self.floor.next_priority()
        self.book(iceberg)

    def put(self, order: Order, place: Place) -> None:
        order.place = place
        if place == "book":
            self.side_of(order).add(order, order.price)
            if order.type == "peg":
                self.pegs[order.number] = order
        elif place == "stops":
            self.ladder_of(order).add(order, order.stop_price)
        elif place == "triggered":
            self.triggered[order.number] = order
        elif place != "waiting":
            self.aside[order.number] = order
        if order.validity == "vfa":
            self.auction_orders[order.number] = order

    def take_out(self, order: Order) -> None:
        if order.level is not None:
            self.ladder_of(order).remove(order)
        elif order.place == "triggered":
            del self.triggered[order.number]
        elif self.aside:
            self.aside.pop(order.number, None)
        if self.pegs:
            self.pegs.pop(order.number, None)
        if self.auction_orders:
            self.auction_orders.pop(order.number, None)
        order.place = "incoming"
        order.shown = 0

    def resize(self, order: Order, remaining: int, shown: int) -> None:
        if order.level is None:
            order.remaining = remaining
        else:
            self.ladder_of(order).resize(order, remaining, shown)

    def retire(self, order: Order) -> None:
        self.take_out(order)
        self.floor.forget(order)

    def expire(self, order: Order, reason: str) -> None:
        self.retire(order)
        self.floor.events.append(Expired(order.number, order.remaining, reason, self.floor.cite(reason)))

    def orders(self) -> list[Order]:
        """Every open order, each queue in priority order."""
        orders = self.bids.orders() + self.asks.orders() + self.buy_stops.orders() + self.sell_stops.orders()
        waiting = [order for order in self.auction_orders.values() if order.place == "waiting"]
        return orders + list(self.triggered.values()) + sorted([*waiting, *self.aside.values()], key=by_acceptance)

    def orders_by_acceptance(self) -> list[Order]:
        return sorted(self.orders(), key=by_acceptance)

    def set_collars(self, collars: Collars, reason: str) -> None:
        if collars != self.limits.collars:
            self.limits.take(collars)
            self.announce_collars(reason)

    def announce_collars(self, reason: str) -> None:
        collars = self.limits.collars
        self.floor.events.append(
            CollarsSet(self.symbol, collars.reference, collars.lower, collars.upper, reason, self.floor.cite(reason))
        )
