"""What the market-maker system keeps about an instrument, besides its orders."""

from msgspec import Struct

from venue.terms import Side


class Quoted(Struct, array_like=True):
    """The market maker's latest order on one side, which may be gone."""

    member: str
    id: str
    number: int
    price: int


class Making(Struct, omit_defaults=True):
    quoted: dict[Side, Quoted] = {}
    buy_only: bool = False
    asked_until: int | None = None  # while a request for execution awaits its answer
    carried_over: int = 0  # orders up to this rank in order of acceptance came before the session opened
