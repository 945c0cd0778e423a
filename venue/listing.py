"""One instrument: where its open orders are, and how they arrive and leave."""

from typing import Final

from venue.book import FIRST_IN_CALL, Ladder, Order, by_acceptance, by_priority
from venue.cancellation.tape import Tape
from venue.collars import PriceLimits, beyond
from venue.dealers.state import Ledger
from venue.events import CollarsSet, DynamicCollarsSet, Expired, PhaseChanged
from venue.floor import Floor
from venue.market import Instrument
from venue.marketmaker.state import Making
from venue.owners import Owners
from venue.rulebooks.orders import Orders
from venue.rulebooks.schema import Cancellation
from venue.rules import Rules
from venue.state import Collars, Deals, DealTrade, Session
from venue.terms import OrderType, Phase, Place, Validity
from venue.units import ONE
from venue.way import Way

CALL_PHASES: Final = ("opening_call", "opening_auction", "intervention", "closing_auction", "halted", "no_market_maker")
MATCHING_PHASES: Final = ("continuous", "trading_at_last")


class Listing:
    def __init__(self, floor: Floor, index: int, instrument: Instrument) -> None:
        rulebook = floor.market.rulebook
        self.floor = floor
        self.index = index
        self.symbol: str = instrument.symbol
        self.instrument = instrument
        self.segment = instrument.segment_on(floor.day, rulebook)
        self.way: Way = floor.ways[self.segment.way]
        self.rules = Rules(rulebook, self.segment, instrument)
        self.limits = PriceLimits(rulebook, self.segment, instrument)
        self.limits.take(self.limits.around(instrument.reference_price), Collars())

        self.bids = Ladder(highest_first=not self.segment.by_yield)
        self.asks = Ladder(highest_first=self.segment.by_yield)
        # GlobalConnect § 29(8): the stop price that the market reaches first comes first.
        self.buy_stops = Ladder(highest_first=False)
        self.sell_stops = Ladder(highest_first=True)
        self.triggered: dict[int, Order] = {}  # by number, in order of triggering
        self.auction_orders: dict[int, Order] = {}  # by number, all that are valid for an auction, waiting or booked
        self.pegs: dict[int, Order] = {}  # by number, all booked
        self.shown_stops: dict[int, Order] = {}  # by number, those that show in a call
        self.aside: dict[int, Order] = {}  # by number, those that are held back or wait for a counterparty
        self.owners: Owners | None = None  # during a call in which self-trade prevention has had work to do

        self.session = Session(opening_reference=self.limits.reference, ever_traded=instrument.first_day is None)
        self.phase: Phase = "closed"
        self.continuous = False  # orders are matched as they come
        self.fixed_price: int | None = None  # in trading at last
        self.in_call = False
        self.combinations: dict[str, set[str]] = {}
        self._allows_day_limits = False
        self.opening_price: int | None = None
        self.last_price: int | None = None
        self.tape = Tape()
        self.deals = Deals()
        self.ledger = Ledger()
        self.making = Making()

    @property
    def orders_allowed(self) -> Orders:
        return self.segment.orders or self.floor.market.rulebook.orders

    @property
    def cancellation(self) -> Cancellation | None:
        return self.segment.cancellation or self.floor.market.rulebook.cancellation

    def redefine(self, instrument: Instrument) -> None:
        """Take new terms, or the floor's new rulebook. The caller sees to the collars and the open orders."""
        rulebook, collars = self.floor.market.rulebook, self.limits.collars
        self.instrument = instrument
        self.segment = instrument.segment_on(self.floor.day, rulebook)
        self.way = self.floor.ways[self.segment.way]
        self.rules = Rules(rulebook, self.segment, instrument)
        self.bids.face(not self.segment.by_yield)
        self.asks.face(self.segment.by_yield)
        self.set_dynamic(Collars())
        self.limits = PriceLimits(rulebook, self.segment, instrument)
        self.limits.take(collars, Collars())
        self.take_phase(self.phase)

    def cite(self, reason: str) -> str:
        return self.floor.market.rulebook.cite(reason, self.segment.way)

    def currency(self) -> str:
        return self.instrument.currency or self.floor.market.rulebook.currency

    def usual_settlement(self) -> int:
        floor, days = self.floor, self.segment.settlement_days
        return floor.calendar.trading_day_after(
            floor.day, floor.market.rulebook.settlement_days if days is None else days
        )

    def offers(self, phase: str) -> bool:
        """A single-price instrument never trades continuously, and trading at last needs an auction before it."""
        scheduled = [step.phase for step in self.segment.schedule]
        needs_schedule = phase in MATCHING_PHASES or phase in ("closing_auction", "intervention")
        return phase in self.floor.market.rulebook.phases and (phase in scheduled or not needs_schedule)

    def is_listed(self, day: int) -> bool:
        first, last = self.instrument.first_day, self.instrument.last_day
        return (first is None or first <= day) and (last is None or day <= last)

    def deals_today(self) -> Deals:
        if self.deals.day != self.floor.day:
            self.deals = Deals(self.floor.day)
        return self.deals

    def current_deal_trades(self) -> list[DealTrade]:
        return self.deals.trades if self.deals.day == self.floor.day else []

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
        session, orders = self.session, self.orders_allowed
        self.phase = phase
        self.owners = None
        self.continuous = phase in MATCHING_PHASES
        self.in_call = self.collects(phase)
        self.fixed_price = session.auction_price if phase == "trading_at_last" else None
        table = orders.call if self.in_call else orders.continuous
        if self.fixed_price is not None and orders.at_last is not None:
            table = orders.at_last
        self.combinations = {kind: set(validities) for kind, validities in table.items() if validities}
        self._allows_day_limits = "day" in table.get("limit", ())
        widened = self.in_call and phase != "opening_call"  # GPW Division IV § 14(4), (4a)
        factor = int(self.segment.order_limits_in_calls) if widened else ONE
        self.limits.widen_orders(max(factor, session.order_factor or ONE))

    def allows(self, kind: OrderType, validity: Validity) -> bool:
        """In this phase."""
        if kind == "limit" and validity == "day":
            return self._allows_day_limits
        return kind in self.combinations and validity in self.combinations[kind]

    def announce_phase(self, phase: Phase, reason: str, until: int | None = None, price: int | None = None) -> None:
        was_fixed = self.fixed_price
        self.take_phase(phase)
        self.session.top = self.session.tov = self.session.best = None
        self.floor.events.append(PhaseChanged(self.symbol, phase, reason, self.cite(reason), until, price))
        if was_fixed != self.fixed_price:
            self._rebook()

    def price_in_book(self, order: Order) -> int | None:
        """GPW Division IV § 12(5): in trading at last, a better limit or none stands at that phase's price."""
        fixed, limit = self.fixed_price, order.price
        if fixed is None:
            return limit
        return fixed if limit is None else min(limit, fixed) if order.is_buy else max(limit, fixed)

    def joins_call(self, order: Order) -> bool:
        """GPW Division IV § 25(2), § 26(2): an order for an auction waits outside the book until its own."""
        if not self.in_call:
            return False
        if order.has_validity("vfc"):
            return self.session.closing
        return not order.has_validity("vfa") or self.phase != "opening_call"

    def _rebook(self) -> None:
        for order in sorted(self.bids.orders() + self.asks.orders(), key=by_priority):
            if order.book_price != self.price_in_book(order):
                shown = order.shown
                self.take_out(order)
                self.book(order, shown)

    def side_of(self, order: Order) -> Ladder:
        return self.bids if order.is_buy else self.asks

    def ladder_of(self, order: Order) -> Ladder:
        if order.place == "stops":
            return self.buy_stops if order.is_buy else self.sell_stops
        return self.side_of(order)

    def book(self, order: Order, shown: int = 0) -> None:
        order.shown = shown or order.next_peak()
        order.book_price = self.price_in_book(order)
        if self.rules.must_be_filled and order.price is None and order.type != "market_to_limit" and order.priority > 0:
            order.priority += FIRST_IN_CALL  # ATS No. 206(2)
        self.put(order, "book")
        self.floor.events.booked(order)

    def show_next_peak(self, iceberg: Order) -> None:
        """GlobalConnect § 40(5): a new peak joins the back of the queue."""
        self.take_out(iceberg)
        iceberg.priority = self.floor.next_priority()
        self.book(iceberg)

    def put(self, order: Order, place: Place) -> None:
        order.place = place
        if place == "book":
            self.side_of(order).add(order, order.book_price)
            if self.owners is not None:
                self.owners.add(order, self.side_of(order))
            if order.type == "peg":
                self.pegs[order.number] = order
            elif order.stop_price is not None:
                self.shown_stops[order.number] = order
        elif place == "stops":
            self.ladder_of(order).add(order, order.stop_price)
        elif place == "triggered":
            self.triggered[order.number] = order
        elif place != "waiting":
            self.aside[order.number] = order
        if order.is_for_auction() or (order.has_validity("fak") and place == "book"):
            self.auction_orders[order.number] = order

    def take_out(self, order: Order) -> None:
        if order.level is not None:
            self.ladder_of(order).remove(order)
        elif order.place == "triggered":
            del self.triggered[order.number]
        elif self.aside:
            self.aside.pop(order.number, None)
        if self.owners is not None:
            self.owners.remove(order)
        if self.pegs:
            self.pegs.pop(order.number, None)
        if self.shown_stops:
            self.shown_stops.pop(order.number, None)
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
        self.floor.events.append(Expired(order.number, order.remaining, reason, self.cite(reason)))

    def orders(self) -> list[Order]:
        """Every open order, each queue in priority order."""
        orders = self.bids.orders() + self.asks.orders() + self.buy_stops.orders() + self.sell_stops.orders()
        waiting = [order for order in self.auction_orders.values() if order.place == "waiting"]
        return orders + list(self.triggered.values()) + sorted([*waiting, *self.aside.values()], key=by_acceptance)

    def orders_by_acceptance(self) -> list[Order]:
        return sorted(self.orders(), key=by_acceptance)

    def set_collars(self, collars: Collars, reason: str) -> None:
        if collars != self.limits.collars:
            self.limits.take(collars, self.limits.dynamic)
            self.limits.widen_orders(self.limits.order_factor)
            self.announce_collars(reason)

    def take_opening_price(self, price: int) -> None:
        """GlobalConnect § 55. A derivative keeps its given reference all day (GPW Division IV § 86-90, § 99)."""
        if self.segment.reference == "last_close":
            self.set_collars(self.limits.around(price), "opening_price")

    def set_dynamic(self, dynamic: Collars) -> None:
        if dynamic != self.limits.dynamic:
            self.limits.take(self.limits.collars, dynamic)
            self.floor.events.append(DynamicCollarsSet(self.symbol, dynamic.reference, dynamic.lower, dynamic.upper))

    def follow_last_price(self) -> None:
        """GPW Division IV § 41. They stay where they are while one incoming order executes, so this comes after."""
        if self.rules.has_dynamic and self.limits.dynamic_reference != self.last_known_price():
            self.reset_dynamic()
        if self.rules.follows_limit:
            self._follow_limit()

    def change_collars(self, collars: Collars) -> None:
        """By the chairman's decision."""
        session, before = self.session, self.limits.collars
        in_continuous = session.is_open and not (session.before_opening or session.closing)
        if self.rules.follows_limit and in_continuous and collars != before:
            session.former_collars = (
                (session.former_collars or before) if collars.reference == before.reference else None
            )
        self.set_collars(collars, "collars_changed")

    def _follow_limit(self) -> None:
        """ATS No. 209(8). A changed collar stays if the new reference's own would shut out the last price."""
        former, price, changed = self.session.former_collars, self.last_price, self.limits.collars
        if former is None or price is None or not beyond(former, price):
            return
        self.session.former_collars = None
        collars = self.limits.around(former.upper if beyond(former, price) > 0 else former.lower)
        outside = beyond(collars, price)
        lower, upper = changed.lower if outside < 0 else collars.lower, changed.upper if outside > 0 else collars.upper
        self.set_collars(Collars(collars.reference, lower, upper), "limit_passed")

    def reset_dynamic(self) -> None:
        """A halt has its own dynamic collars, and a decision that abolishes the static ones abolishes these."""
        if self.rules.has_dynamic and self.session.halt is None:
            abolished = bool(self.segment.collars) and self.limits.collars.upper is None
            price = self.last_known_price()
            self.set_dynamic(Collars(price) if abolished else self.limits.dynamic_around(price))

    def announce_collars(self, reason: str) -> None:
        collars = self.limits.collars
        self.floor.events.append(
            CollarsSet(self.symbol, collars.reference, collars.lower, collars.upper, reason, self.cite(reason))
        )
