"""What the detectors share: the orders that they are told of, and the leads that they raise."""

from collections.abc import Iterable
from typing import Final, Literal, NamedTuple, get_args

from msgspec import Struct

from replay.capacity import capacity_of, is_own
from replay.projections.rows import Row
from venue import Instrument, Market
from venue.commands import Origin
from venue.terms import Side
from venue.units import SECOND_NS, divide_half_up, price_text

Pattern = Literal["self_trade", "wash_trade", "spoofing", "auction_withdrawal", "marking_the_close"]
PATTERNS: Final[tuple[Pattern, ...]] = get_args(Pattern)


class Account(Struct, eq=False, gc=False):
    """A member's client, its own account, or all its orders that name neither. There is one object for each."""

    member: str
    client: str | None = None
    own: bool = False

    def __str__(self) -> str:
        if self.own:
            return f"{self.member}'s own account"
        return self.member if self.client is None else f"{self.member}'s client {self.client}"


class Accounts(dict[tuple[str, str | None, bool], Account]):
    def __missing__(self, key: tuple[str, str | None, bool]) -> Account:
        account = self[key] = Account(*key)
        return account

    def of(self, member: str, origin: Origin | None, market: Market, terms: Instrument) -> Account:
        own = is_own(capacity_of(origin, market, terms))
        return self[member, None if own or origin is None else origin.client, own]


class Order(Struct, gc=False):
    number: int
    account: Account
    instrument: str
    side: Side
    remaining: int
    sequence: int = 0  # of the command that entered or last strengthened it; 0 if that was on an earlier day
    at: int = 0
    shown: int = 0
    price: int | None = None


class Lead(NamedTuple):
    pattern: Pattern
    at: int  # of its last record
    instrument: str
    account: Account
    quantity: int
    sequences: Iterable[int]
    detail: str
    others: tuple[Account, ...] = ()


class AlertRow(Row):
    lead: Pattern
    sequence: int  # the last of `sequences`
    at: str
    instrument: str
    member: str
    client: str | None
    other_member: str | None  # in a wash trade, the one that it sold to
    other_client: str | None
    quantity: int
    sequences: list[int]  # of the day's records behind it
    detail: str


def percent_text(part: int, whole: int) -> str:
    return f"{price_text(divide_half_up(10_000 * abs(part), whole) * 10_000)}%"


def seconds_text(duration_ns: int) -> str:
    return f"{price_text(divide_half_up(1000 * duration_ns, SECOND_NS) * 1000, 0)} s"
