"""What an event says once its numbering and its citation are taken away. Equal outlines are no divergence."""

from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Any, Final

from venue.events import Announced, Event, InstrumentDefined, RulebookAdopted

Outline = tuple[object, ...]

_COUNTERS: Final = {"priority", "trade", "first_trade", "last_trade", "indication"}
_ORDER_NUMBERS: Final = {"number", "buy_number", "sell_number"}
_DEFINITIONS: Final = {RulebookAdopted, InstrumentDefined, Announced}  # they state a change, and are not its effect


def outline(event: Event, order: Callable[[int], object]) -> Outline:
    """`order` gives what an order is known by, in place of its number. A trade names its orders itself."""
    number = getattr(event, "number", None)
    return type(event), number and order(number), _substance(type(event))(event)


def effects(events: list[Event]) -> list[Event]:
    return [event for event in events if type(event) not in _DEFINITIONS]


@cache
def _substance(kind: type[Event]) -> Callable[[Event], Any]:
    names = [name for name in kind.__struct_fields__ if name not in {*_COUNTERS, *_ORDER_NUMBERS, "rule"}]
    return attrgetter(*names) if names else lambda _: None
