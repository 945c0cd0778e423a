"""Where the demo's actors send their commands, and what they can see of the market."""

from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any, Final, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from journal import Record, timekeeping
from replay.blotter import Ticket
from replay.demo.cast import CHARACTERS, MAKERS, Character
from replay.demo.dice import Dice
from replay.picture import Picture, Status
from replay.projections.depth import Depth
from venue import Instrument, Market, Venue
from venue.commands import Cancel, Clock, Command, Origin, SetUp, Submit
from venue.events import Accepted, Event
from venue.terms import Side, Validity
from venue.ticks import Ticks
from venue.units import SECOND_NS, day_of

E = TypeVar("E", bound=Event)

Actor = Iterator[int]  # acts, and then yields the nanoseconds until it acts again

POINTS: Final = 10_000  # hundredths of a percent in the whole
SIDES: Final[tuple[Side, Side]] = ("buy", "sell")
SIGN: Final = {"buy": 1, "sell": -1}
_DATE: Final = date(2026, 3, 2)
_MAKER_CODES: Final = {member.code for member in MAKERS}


class Highlight(NamedTuple):
    """Something worth a look: an order, the stretch from `at` to `until`, or else the book at that moment."""

    at: int
    instrument: str
    text: str
    order: tuple[str, str] | None = None  # the member and its id
    until: int | None = None


class Stock:
    """An instrument, with what the crowd thinks it is worth."""

    def __init__(self, character: Character, instrument: Instrument, market: Market, status: Status) -> None:
        self.character = character
        self.symbol = instrument.symbol
        self.segment = market.rulebook.segments[instrument.segment]
        self.ticks = Ticks(market.rulebook, market.rulebook.segments[instrument.segment], instrument)
        self.status = status
        self.worth = instrument.reference_price or 0
        self.excited = False  # news is out, and everyone acts faster

    @property
    def continuous(self) -> bool:
        return self.status.phase == "continuous"

    def limit(self, side: Side, points: int) -> int:
        """The price so many points from its worth: towards the other side if positive, and else away from it."""
        price = self.worth * (POINTS + SIGN[side] * points) // POINTS
        if self.segment.max_price_is_collars:
            price = self.within_collars(price)
        return self.ticks.floor(price) if side == "buy" else self.ticks.ceiling(price)

    def within_collars(self, price: int) -> int:
        return min(max(price, self.status.lower_collar or price), self.status.upper_collar or price)

    def quantity_worth(self, value: int) -> int:
        """A round number within the segment's limits, with room for a price well above today's."""
        segment = self.segment
        quantity = min(value, (segment.max_value or 2 * value) * 2 // 3) // self.worth
        quantity = min(quantity, segment.max_quantity or quantity)
        return max(quantity - quantity % (50 if quantity > 300 else 10 if quantity > 30 else 1), 1)


class Desk:
    def __init__(self, market: Market, dice: Dice) -> None:
        self.rulebook = market.rulebook
        self.dice = dice
        self.picture = Picture()
        self.depth = Depth(self.picture)
        self.commands: list[Command] = []  # without those that a sequencer adds by itself
        self.records: list[Record] = []
        self.highlights: list[Highlight] = []
        self._venue = Venue()
        self._ids: dict[str, int] = {}

        self._apply(SetUp(0, market))
        self.now = int(datetime.combine(_DATE, time(), ZoneInfo(market.zone_name)).timestamp()) * SECOND_NS
        self.send(Clock(self.now))
        self.day = self.picture.calendar.trading_day_after(day_of(_DATE) - 1)
        self.stocks = {
            character: Stock(character, instrument, market, self.picture.instruments[instrument.symbol])
            for character, instrument in zip(CHARACTERS, market.instruments, strict=True)
        }

    def advance(self, at: int) -> None:
        for command in timekeeping.timers_until(self._venue, at):
            self._apply(command)
        self.now = at

    def send(self, command: Command) -> list[Event]:
        for earlier in timekeeping.lead_in(self._venue, command):
            self._apply(earlier)
        self.commands.append(command)
        return self._apply(command)

    def submit(
        self, member: str, stock: Stock, side: Side, quantity: int, price: int | None, **terms: Any
    ) -> Ticket | None:
        """Returns the order if it is still open afterwards."""
        self._ids[member] = count = self._ids.get(member, 0) + 1
        order = f"{member[0].lower()}{count}"
        command = Submit(
            self.now, member, order, stock.symbol, side, quantity, price, origin=self._origin(member), **terms
        )
        accepted = next((event for event in self.send(command) if isinstance(event, Accepted)), None)
        return None if accepted is None else self.picture.blotter.tickets.get(accepted.number)

    @property
    def last_order(self) -> tuple[str, str]:
        command = next(command for command in reversed(self.commands) if isinstance(command, Submit))
        return command.member, command.order

    def is_open(self, ticket: Ticket | None) -> bool:
        return ticket is not None and ticket.number in self.picture.blotter.tickets

    def cancel(self, ticket: Ticket | None) -> None:
        if ticket is not None and self.is_open(ticket):
            self.send(Cancel(self.now, ticket.member, ticket.id))

    def validity(self, stock: Stock, kind: str, *wanted: Validity) -> Validity | None:
        """The first of `wanted` that this kind of order may carry just now."""
        if stock.status.phase in ("closed", "suspended", "withheld", "intervention"):
            return None
        orders = stock.segment.orders or self.rulebook.orders
        if stock.status.phase == "trading_at_last" and orders.at_last_price == "equal":
            return None
        table = orders.continuous if stock.continuous else orders.call
        allowed = next((validities for name, validities in table.items() if name == kind), ())
        return next((validity for validity in wanted if validity in allowed), None)

    def resting(self, stock: Stock, side: Side, price: int) -> list[Ticket]:
        """The orders on one side at this price or better."""
        queue = self.picture.queue(stock.symbol, side)
        return [each for each in queue if each.price is None or (each.price - price) * SIGN[side] >= 0]

    def since(self, sequence: int, kind: type[E], stock: Stock | None = None) -> list[tuple[int, E]]:
        """The events of one kind after a record, each with its time."""
        return [
            (record.command.at, event)
            for record in self.records[sequence:]
            for event in record.events
            if isinstance(event, kind) and (stock is None or getattr(event, "instrument", None) == stock.symbol)
        ]

    def _apply(self, command: Command) -> list[Event]:
        events = self._venue.apply(command)
        record = Record(self._venue.sequence, command, events)
        self.records.append(record)
        self.picture.apply(record)
        self.depth.follow(record)
        return events

    def _origin(self, member: str) -> Origin:
        """GlobalConnect § 22(1): clients, traders and algorithms go by their short codes."""
        dice = self.dice
        if member in _MAKER_CODES:
            return Origin("market_maker", investment_decision="900", execution_decision="901", liquidity_provision=True)
        trader = str(dice.between(101, 104))
        if dice.chance(15):
            return Origin("own", investment_decision=trader, execution_decision=trader)
        return Origin("client", str(dice.between(5001, 5060)), execution_decision=trader, direct_access=dice.chance(10))


def opposite(side: Side) -> Side:
    return "sell" if side == "buy" else "buy"
