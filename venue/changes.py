"""What a modify asks of an order."""

from typing import Any

from mypy_extensions import mypyc_attr

from venue.terms import OrderType, Side, Validity


@mypyc_attr(acyclic=True, free_list_len=1)
class Changes:
    """The fields of `Modify`, with the same meanings, in the form that compiled code reads fastest."""

    def __init__(self, quantity: int | None, price: int | None) -> None:
        self.quantity = quantity
        self.price = price
        self.type: OrderType | None = None
        self.validity: Validity | None = None
        self.expires_on: int | None = None
        self.expires_at: int | None = None
        self.stop_price: int | None = None
        self.peak: int | None = None
        self.min_quantity: int | None = None
        self.confirmed = False
        self.instrument: str | None = None
        self.side: Side | None = None


def changes_in(modify: tuple[Any, ...]) -> Changes:
    (
        _, _, _, quantity, price, kind, validity, expires_on, expires_at, stop_price, peak, min_quantity, confirmed,
        instrument, side, _,
    ) = modify  # fmt: skip
    changes = Changes(quantity, price)
    changes.type, changes.validity = kind, validity
    changes.expires_on, changes.expires_at = expires_on, expires_at
    changes.stop_price, changes.peak = stop_price, peak
    changes.min_quantity, changes.confirmed = min_quantity, confirmed
    changes.instrument, changes.side = instrument, side
    return changes


def differ(one: int | None, other: int | None) -> bool:
    """Compiled, a plain `!=` between these would take the interpreter's slow way for any two objects."""
    return one is not other and (one is None or other is None or one != other)
