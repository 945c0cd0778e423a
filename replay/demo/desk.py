"""Where the demo's actors send their commands, and what they can see of the market."""

from collections.abc import Iterator
from typing import Any, Final, Literal, NamedTuple, TypeVar

from journal import Record, timekeeping
from replay.blotter import Ticket
from replay.demo.cast import BROKERS
from replay.demo.dice import Dice
from replay.demo.stock import SIGN, Stock, opposite
from replay.picture import Picture
from replay.projections.depth import Depth
from venue import Market, Venue
from venue.calendar import Calendar
from venue.commands import Cancel, Command, Modify, Origin, SetUp, Submit
from venue.events import Accepted, Event
from venue.terms import Side

E = TypeVar("E", bound=Event)

Actor = Iterator[int]  # acts, and then yields the nanoseconds until it acts again

CHAIRMAN: Final = "chairman"


class Highlight(NamedTuple):
    """Something worth a look: an order, the stretch from `at` to `until`, or else a view of the instrument."""

    at: int
    instrument: str
    text: str  # a few words, to share a line with a command
    order: tuple[str, str] | None = None  # the member and its id
    until: int | None = None
    view: Literal["book", "published", "status", "notes", "statistics", "fees", "alerts"] = "book"


class Desk:
    def __init__(self, market: Market, calendar: Calendar, day: int, dice: Dice) -> None:
        self.market = market  # as it starts
        self.rulebook = market.rulebook
        self.calendar = calendar
        self.day = day
        self.dice = dice
        self.now = 0
        self.picture = Picture()
        self.depth = Depth(self.picture)
        self.stocks: dict[str, Stock] = {}
        self.brokers = [member.code for member in BROKERS]  # those that may send orders just now
        self.commands: list[Command] = []  # without those that a sequencer adds by itself
        self.records: list[Record] = []
        self.highlights: list[Highlight] = []
        self._venue = Venue()
        self._ids: dict[str, int] = {}
        self._apply(SetUp(0, market))

    def advance(self, at: int) -> None:
        for command in timekeeping.timers_until(self._venue, at):
            self._apply(command)
        self.now = at

    def until(self, at: int) -> int:
        """The wait that an actor yields to act next at this time."""
        return max(at - self.now, 0)

    def send(self, command: Command) -> list[Event]:
        for earlier in timekeeping.lead_in(self._venue, command):
            self._apply(earlier)
        self.commands.append(command)
        return self._apply(command)

    def submit(
        self, member: str, stock: Stock, side: Side, quantity: int, price: int | None, **terms: Any
    ) -> Ticket | None:
        """Returns the order if it is still open afterwards."""
        terms.setdefault("confirmed", "deal" not in terms and stock.needs_confirming(quantity, price))
        origin = terms.pop("origin", None) or self.origin(member, stock)
        command = Submit(
            self.now, member, self.new_id(member), stock.symbol, side, quantity, price, origin=origin, **terms
        )
        accepted = next((event for event in self.send(command) if isinstance(event, Accepted)), None)
        return None if accepted is None else self.picture.blotter.tickets.get(accepted.number)

    def modify(self, ticket: Ticket, **changes: Any) -> None:
        stock = self.stocks[ticket.instrument]
        confirmed = stock.needs_confirming(changes.get("quantity", ticket.quantity), changes.get("price", ticket.price))
        self.send(Modify(self.now, ticket.member, ticket.id, confirmed=confirmed, **changes))

    def cancel(self, ticket: Ticket | None) -> None:
        if ticket is not None and self.is_open(ticket):
            self.send(Cancel(self.now, ticket.member, ticket.id))

    def new_id(self, member: str) -> str:
        self._ids[member] = count = self._ids.get(member, 0) + 1
        return f"{member[0].lower()}{count}"

    def origin(self, member: str, stock: Stock) -> Origin:
        """GlobalConnect § 22(1): clients, traders and algorithms go by their short codes."""
        dice = self.dice
        if member in stock.terms.market_makers:
            return Origin("market_maker", investment_decision="900", execution_decision="901", liquidity_provision=True)
        trader = str(dice.between(101, 104))
        if stock.segment.dealing is not None or dice.chance(15):  # BondSpot Article 9(1): own account only
            return Origin("own", investment_decision=trader, execution_decision=trader)
        return Origin("client", str(dice.between(5001, 5060)), execution_decision=trader, direct_access=dice.chance(10))

    def broker(self, but: str = "") -> str:
        return self.dice.pick([member for member in self.brokers if member != but])

    def taker(self, stock: Stock, side: Side, price: int) -> str:
        """A broker that would not trade with itself at this price, if there is one."""
        opposed = {ticket.member for ticket in self.resting(stock, opposite(side), price)}
        return self.dice.pick([member for member in self.brokers if member not in opposed] or self.brokers)

    @property
    def last_order(self) -> tuple[str, str]:
        command = next(command for command in reversed(self.commands) if isinstance(command, Submit))
        return command.member, command.order

    def is_open(self, ticket: Ticket | None) -> bool:
        return ticket is not None and ticket.number in self.picture.blotter.tickets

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

    def just(self, kind: type[E]) -> E | None:
        """The first event of this kind that the latest command made."""
        return next((event for event in self.records[-1].events if isinstance(event, kind)), None)

    def point_out(self, stock: Stock, text: str, at: int | None = None, **where: Any) -> None:
        self.highlights.append(Highlight(at or self.now, stock.symbol, text, **where))

    def _apply(self, command: Command) -> list[Event]:
        events = self._venue.apply(command)
        record = Record(self._venue.sequence, command, events)
        self.records.append(record)
        self.picture.apply(record)
        self.depth.follow(record)
        return events
