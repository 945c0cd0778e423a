"""What FIX says of an order and the journal does not hold in one place: its latest ClOrdID, CumQty and AvgPx.

Open orders are in memory. Every order, and every id that a member has used, is in the store.
"""

from typing import Final

from msgspec import Struct, json

from gateway.fix.store import Store, key
from gateway.fix.wire import date_text, decimal, optional, plain, time_text
from replay.blotter import Ticket
from replay.picture import Picture
from venue.terms import OrderType, Validity

NEW: Final = "0"
PARTLY_FILLED: Final = "1"
FILLED: Final = "2"
CANCELLED: Final = "4"
REJECTED: Final = "8"
EXPIRED: Final = "C"

SIDES: Final = {"buy": "1", "sell": "2"}
_TYPES: Final = {"market": "1", "stop_loss": "3", "stop_limit": "4", "market_to_limit": "K", "peg": "P"}  # or a limit
_VALIDITIES: Final = {"day": "0", "gtc": "1", "vfa": "2", "fak": "3", "fok": "4", "gtd": "6", "gtt": "6", "vfc": "7"}


class Order(Struct, array_like=True, gc=False):
    number: int
    member: str
    id: str  # in the journal: its first ClOrdID
    name: str  # its latest
    terms: str  # as fields, which are written only when they change
    leaves: int
    status: str = NEW
    filled: int = 0
    value: int = 0
    lost_trade: bool = False  # one of its trades was cancelled, so it can never be filled in full
    # As the member last asked, whatever the venue has made of them since
    asked_type: OrderType | None = None
    asked_validity: Validity | None = None
    asked_stop_price: int | None = None
    asked_minimum: int | None = None


class Use(Struct, array_like=True, gc=False):
    """The last use of a ClOrdID or a QuoteID."""

    number: int | None  # the order that it was about
    sequence: int
    at: int


_decode_order: Final = json.Decoder(Order).decode
_decode_use: Final = json.Decoder(Use).decode
_encode: Final = json.Encoder().encode  # as an order's value may need more than MessagePack's 64 bits


class Orders:
    def __init__(self, store: Store, picture: Picture) -> None:
        self.open: dict[int, Order] = {}
        self._named: dict[tuple[str, str], Order] = {}  # the open ones, under both their ids
        self._store = store
        self._picture = picture
        self._id_keys: dict[str, bytes] = {}

    def named(self, member: str, name: str) -> Order | None:
        """An open order."""
        return self._named.get((member, name))

    def find(self, member: str, name: str) -> Order | None:
        """An order, open or not, by any id that it has had."""
        if (order := self.named(member, name)) is not None:
            return order
        use = self.use(member, name)
        return None if use is None or use.number is None else self.numbered(use.number)

    def numbered(self, number: int) -> Order | None:
        if (order := self.open.get(number)) is not None:
            return order
        value = self._store.get(b"order/" + number.to_bytes(8, "big"))
        return None if value is None else _decode_order(value)

    def use(self, member: str, name: str) -> Use | None:
        value = self._store.get(self._id_key(member, name))
        return None if value is None else _decode_use(value)

    def note_use(self, member: str, name: str, number: int | None) -> None:
        self._store.put(self._id_key(member, name), _encode(Use(number, self._picture.sequence, self._picture.at)))

    def note_refusal(self, member: str, name: str) -> None:
        """A use that leaves the id with any order that has had it."""
        use = self.use(member, name)
        self.note_use(member, name, None if use is None else use.number)

    def of_member(self, member: str) -> list[Order]:
        """The open ones."""
        return [order for order in self.open.values() if order.member == member]

    def enter(self, order: Order) -> None:
        self.open[order.number] = self._named[order.member, order.id] = self._named[order.member, order.name] = order

    def rename(self, order: Order, name: str) -> None:
        self._unname(order)
        order.name = name
        self.enter(order)

    def close(self, order: Order, status: str) -> None:
        order.status, order.leaves = status, 0
        del self.open[order.number]
        self._unname(order)

    def save(self, order: Order) -> None:
        self._store.put(b"order/" + order.number.to_bytes(8, "big"), _encode(order))

    def _unname(self, order: Order) -> None:
        for name in (order.id, order.name):
            if self._named.get((order.member, name)) is order:
                del self._named[order.member, name]

    def _id_key(self, member: str, name: str) -> bytes:
        prefix = self._id_keys.get(member)
        if prefix is None:
            prefix = self._id_keys[member] = key(b"id", member)
        return prefix + name.encode()


def order_of(ticket: Ticket, instrument: str) -> Order:
    """`instrument` is the fields that name it."""
    return Order(
        ticket.number, ticket.member, ticket.id, ticket.id, terms_of(ticket, instrument), ticket.remaining, NEW, 0, 0,
        False, ticket.type, ticket.validity, ticket.stop_price,
    )  # fmt: skip


def terms_of(ticket: Ticket, instrument: str) -> str:
    terms = (
        f"{instrument}54={SIDES[ticket.side]}\x0138={ticket.quantity}\x01"
        f"40={_TYPES.get(ticket.type, '2')}\x0159={_VALIDITIES[ticket.validity]}\x01"
    )
    if (limit := ticket.peg_limit if ticket.type == "peg" else ticket.price) is not None:
        terms += f"44={decimal(limit)}\x01"
    if ticket.type == "peg" and ticket.price is not None:
        terms += f"839={decimal(ticket.price)}\x01"
    if ticket.stop_price is not None:
        terms += f"99={decimal(ticket.stop_price)}\x01"
    if ticket.expires_on is not None:
        terms += f"432={date_text(ticket.expires_on)}\x01"
    if ticket.expires_at is not None:
        terms += f"126={time_text(ticket.expires_at)}\x01"
    if ticket.origin is not None and ticket.origin.account is not None:
        terms += f"1={plain(ticket.origin.account)}\x01"
    return terms + optional(1138, ticket.peak)
