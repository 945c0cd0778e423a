"""What the detectors share: the orders that they are told of, and the leads that they raise."""

from collections.abc import Iterable
from typing import Final, Literal, NamedTuple, get_args

from msgspec import Struct

from replay.projections.rows import Row
from venue.commands import Origin
from venue.terms import Side
from venue.units import SECOND_NS, divide_half_up, price_text

Pattern = Literal["self_trade", "wash_trade", "spoofing", "auction_withdrawal", "marking_the_close"]
PATTERNS: Final[tuple[Pattern, ...]] = get_args(Pattern)

# A member, its client, and whether it deals for itself. Its orders that name no client count as one account's.
Account = tuple[str, str | None, bool]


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


def account_of(member: str, origin: Origin | None) -> Account:
    if origin is None:
        return member, None, False
    own = origin.capacity in ("own", "market_maker")
    return member, None if own else origin.client, own


def name_of(account: Account) -> str:
    member, client, own = account
    return f"{member}'s own account" if own else member if client is None else f"{member}'s client {client}"


def percent_text(part: int, whole: int) -> str:
    return f"{price_text(divide_half_up(10_000 * abs(part), whole) * 10_000)}%"


def seconds_text(duration_ns: int) -> str:
    return f"{price_text(divide_half_up(1000 * duration_ns, SECOND_NS) * 1000, 0)} s"
