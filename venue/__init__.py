"""The state machine: commands go in and events come out, with no clock, randomness or storage.

`venue.commands` and `venue.events` hold the two vocabularies.
"""

from venue import commands, events
from venue.machine import Venue
from venue.market import Agreement, Instrument, Market, Member
from venue.rulebooks.loading import RulebookError, load_rulebook
from venue.units import price, price_text

__all__ = [
    "Agreement",
    "Instrument",
    "Market",
    "Member",
    "RulebookError",
    "Venue",
    "commands",
    "events",
    "load_rulebook",
    "price",
    "price_text",
]
