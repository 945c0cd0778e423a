"""The demo's market. Every name is made up, and the codes only have the right form and check digits."""

from typing import Final, NamedTuple

from msgspec.structs import replace

from venue import Instrument, Market, Member, price
from venue.rulebooks.schema import Rulebook

MAKERS: Final = (
    Member("MM1", "Make-Believe Markets", "DEMO00FICTIONAL00135"),
    Member("MM2", "Mirage Liquidity", "DEMO00FICTIONAL00232"),
)
BROKERS: Final = (
    Member("ALFA", "Alfa Imaginary Brokers", "DEMO00FICTIONAL00329"),
    Member("BRAVO", "Bravo Pretend Securities", "DEMO00FICTIONAL00426"),
    Member("DELTA", "Delta Daydream Bank", "DEMO00FICTIONAL00523"),
    Member("ECHO", "Echo Fictional Capital", "DEMO00FICTIONAL00620"),
    Member("KILO", "Kilo Fairy-Tale Funds", "DEMO00FICTIONAL00717"),
    Member("ZULU", "Zulu Nowhere Trading", "DEMO00FICTIONAL00814"),
)


class Character(NamedTuple):
    instrument: Instrument
    orders_a_day: int
    order_value: int  # on average
    spread_points: int  # the market makers', in hundredths of a percent


def _share(symbol: str, name: str, isin: str, last_close: str, band: int) -> Instrument:
    return Instrument(symbol, reference_price=price(last_close), liquidity_band=band, name=name, isin=isin)


BLUE_CHIP: Final = Character(_share("ACME", "Acme Anvils", "ZZDEMO000011", "124.50", 5), 1500, price("16000"), 12)
STEADY: Final = Character(_share("SMOK", "Smok Dragon Heating", "ZZDEMO000029", "58.20", 5), 900, price("9000"), 16)
VOLATILE: Final = Character(_share("ELIX", "Elixir of Youth", "ZZDEMO000037", "36.40", 4), 600, price("6000"), 30)
THIN: Final = Character(_share("GNOM", "Gnome Gold Mines", "ZZDEMO000045", "14.80", 3), 200, price("2000"), 70)
CHARACTERS: Final = (BLUE_CHIP, STEADY, VOLATILE, THIN)


def market(rulebook: Rulebook, seed: int) -> Market:
    instruments = tuple(_listed(character.instrument, rulebook) for character in CHARACTERS)
    return Market(rulebook, MAKERS + BROKERS, instruments, seed, name="Demo Exchange", mic="DEMO")


def _listed(instrument: Instrument, rulebook: Rulebook) -> Instrument:
    """In the first segment that trades continuously, and on the nearest ticks that the rulebook has."""
    debuts = {segment.debut for segment in rulebook.segments.values()}
    for name, segment in rulebook.segments.items():
        if name not in debuts and any(step.phase == "continuous" for step in segment.schedule):
            band = min(instrument.liquidity_band or 0, rulebook.bands) or None
            return replace(instrument, segment=name, liquidity_band=band, tick=None if band else price("0.01"))
    raise Unsuitable("the demo needs a segment with continuous trading")


class Unsuitable(ValueError):
    """The demo's day cannot be played under this rulebook."""
