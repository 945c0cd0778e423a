"""What an RTS 24 record says, whichever form it is written in. Numbers in comments are those of its fields."""

from functools import lru_cache
from typing import Final, Literal

from msgspec import Struct

from replay.blotter import Ticket
from venue.calendar import Calendar
from venue.commands import Origin
from venue.events import Traded
from venue.terms import OrderType, Phase, Validity
from venue.units import DAY_NS, SECOND_NS, date_of

# 15: an event's number is its journal record's, followed by seven digits for its place in that record.
PLACES_PER_RECORD: Final = 10_000_000

OWN_CODES: Final = ("REJM", "REJC", "VFCL")  # a refused modification, a refused cancellation, for the closing auction
SIDES: Final = {"buy": "BUYI", "sell": "SELL"}

_VALIDITIES: Final = {"gtd": "GTDV", "gtc": "GTCV", "gtt": "GTTV", "fak": "IOCV", "fok": "FOKV"}
_RESTRICTIONS: Final = {"vfa": ("VFAR",), "vfc": ("VFAR", "VFCL")}

Notation = Literal["MONE", "PERC", "YIEL"]
Status = Literal["ACTI", "INAC", "SUSP"]


class Book(Struct, frozen=True, eq=False):
    """An instrument as it is defined at the time. One is replaced when that changes, so it serves as a cache's key."""

    symbol: str
    isin: str | None
    currency: str
    notation: Notation
    listed: bool = True  # False for a symbol that only a rejected order has named


class Sender(Struct, frozen=True, cache_hash=True):
    """1 to 8, with people as short codes."""

    member: str
    lei: str | None
    origin: Origin
    admitted: bool


class Terms(Struct, frozen=True, gc=False):
    """Those terms of an order that seldom differ from the last order's."""

    type: OrderType
    validity: Validity
    iceberg: bool
    expires_on: int | None
    expires_at: int | None
    received: int  # the local day

    @property
    def name(self) -> str:
        """22."""
        return f"iceberg {self.type}" if self.iceberg else self.type

    @property
    def classification(self) -> str:
        """23."""
        return "STOP" if self.type in ("stop_loss", "stop_limit") else "LMTO"

    @property
    def restrictions(self) -> tuple[str, ...]:
        """11."""
        return _RESTRICTIONS.get(self.validity, ())

    def lasts(self, calendar: Calendar) -> tuple[str, int | None]:
        """10 and 12."""
        code = _VALIDITIES.get(self.validity, "DAVY")
        if code == "GTTV" and self.expires_at is not None:
            return code if calendar.day_at(self.expires_at) == self.received else "GTSV", self.expires_at
        last_day = self.received if code == "DAVY" else self.expires_on if code == "GTDV" else None
        return code, None if last_day is None else calendar.day_end(last_day)


class Life(Struct, gc=False):
    """What has to be remembered of an open order, besides its ticket."""

    ticket: Ticket
    sender: Sender
    terms: Terms
    received_at: int
    min_quantity: int | None
    prevents_self_trades: bool
    is_quote: bool
    status: Status
    priority_at: int | None  # 13
    rank: int | None = None  # the engine's count behind that time, once the order has been booked with it
    rests: bool = False


class OrderEntry(Struct, gc=False):
    """An order as an event leaves it."""

    sequence: int
    at: int
    event: str
    book: Book
    life: Life  # for what never changes
    terms: Terms
    status: Status
    priority_at: int | None
    limit: int | None
    book_price: int | None  # 25: where it stands in the book, if that is not its limit
    stop_price: int | None
    peg_limit: int | None
    quantity: int
    remaining: int
    displayed: int
    trade: Traded | None = None
    reason: str = ""
    rule: str = ""

    def book_code(self) -> str:
        """17. A repo has a book for each pair of settlement days."""
        deal = self.life.ticket.deal
        if deal is None or deal.term is None:
            return self.book.symbol
        return f"{self.book.symbol} {date_of(deal.term[0]):%Y%m%d}-{date_of(deal.term[1]):%Y%m%d}"

    def role(self, trade: Traded) -> str:
        """44, which is blank in an auction and outside the book."""
        return "" if trade.aggressor is None else "AGRE" if trade.aggressor == self.life.ticket.side else "PASV"


class AuctionEntry(Struct, gc=False):
    """49 to 51: a new phase, or a new indicative price."""

    sequence: int
    at: int
    book: Book
    phase: Phase
    price: int | None = None
    volume: int | None = None
    reason: str = ""
    rule: str = ""


Entry = OrderEntry | AuctionEntry


def utc_text(at: int) -> str:
    return f"{_second_text(at // SECOND_NS)}.{at % SECOND_NS:09d}Z"


def utc_date_text(at: int) -> str:
    return _date_text(at // DAY_NS)


@lru_cache(maxsize=1 << 16)
def _second_text(seconds: int) -> str:
    return f"{_date_text(seconds // 86_400)}T{seconds // 3600 % 24:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


@lru_cache(maxsize=1024)
def _date_text(day: int) -> str:
    return date_of(day).isoformat()
