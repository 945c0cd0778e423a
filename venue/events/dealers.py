"""What only a dealer market has."""

from venue.events.base import EventBase
from venue.units import Amount, Time


class Referred(EventBase, frozen=True, tag="referred"):
    """The order waits for another member's answer."""

    number: int
    to: str
    until: Time
    reason: str
    rule: str


class Allocated(EventBase, frozen=True, tag="allocated"):
    """One of the securities behind a trade in a basket, with what each of them settles for."""

    instrument: str
    trade: int
    security: str
    quantity: int
    unit_value: Amount
