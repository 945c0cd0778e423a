"""A submit, modify or cancel spelt exactly as the manual has it. mypyc cannot compile a Struct, so it stands apart."""

from functools import lru_cache
from typing import Any, Final, Literal

from msgspec import Struct, json

from cli.files.numbers import exact_decimal
from venue.terms import Capacity, OrderType, Side, Validity
from venue.units import Name, Quantity


class CleanLine(Struct, forbid_unknown_fields=True, gc=False):
    at: str
    command: Literal["submit", "modify", "cancel"]
    member: Name
    order: Name
    instrument: Name | None = None
    side: Side | None = None
    quantity: Quantity | None = None
    price: Any = None  # only an untyped number reaches `float_hook`
    type: OrderType | None = None
    validity: Validity | None = None
    expires: str | None = None
    stop_price: Any = None
    peak: Quantity | None = None
    min_quantity: Quantity | None = None
    confirmed: bool | None = None
    capacity: Capacity | None = None
    client: Name | None = None
    investment_decision: Name | None = None
    execution_decision: Name | None = None
    non_executing_broker: Name | None = None
    direct_access: bool | None = None
    liquidity_provision: bool | None = None


# A Decimal is slow to make and to hash, and prices repeat.
decode_line: Final = json.Decoder(CleanLine, float_hook=lru_cache(maxsize=10_000)(exact_decimal)).decode
