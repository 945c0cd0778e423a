"""The demo's market. Every name is made up, and the codes only have the right form and check digits."""

from collections.abc import Callable
from datetime import date
from typing import Any, Final, NamedTuple

from msgspec.structs import replace

from replay.demo import segments
from venue import Instrument, Member, price
from venue.rulebooks.schema import Rulebook
from venue.terms import DealerMarket
from venue.units import day_of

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
INVESTORS: Final = ("KILO", "ZULU")  # on a dealer market, where the other brokers are market takers

_EXPIRY: Final = day_of(date(2026, 3, 20))


def members(rulebook: Rulebook) -> tuple[Member, ...]:
    if all(segment.dealing is None for segment in rulebook.segments.values()):
        return MAKERS + BROKERS
    return tuple(replace(member, role="market_maker") for member in MAKERS) + tuple(map(_on_a_dealer_market, BROKERS))


def _on_a_dealer_market(broker: Member) -> Member:
    if broker.code not in INVESTORS:
        return broker
    excludes = (MAKERS[0].code,) if broker.code == INVESTORS[0] else ()
    admitted_to: tuple[DealerMarket, ...] = ("cash", "institutional", "repo")
    return replace(broker, role="institutional_investor", admitted_to=admitted_to, excludes=excludes)


class Character(NamedTuple):
    instrument: Instrument
    segment_in: Callable[[Rulebook], str | None]
    orders_a_day: int
    order_value: int  # on average
    spread_points: int  # the market makers', in hundredths of a percent
    wander_points: int = 6  # a minute; 6 come to some 1.4% in a day of nine hours
    follows: tuple[str, int] | None = None  # it moves with this instrument instead, by so many percent as much
    debuts: bool = False
    keeps_currency: bool = False  # though the segment does not name it

    def listed(self, rulebook: Rulebook, day: int) -> Instrument | None:
        """On the nearest terms that the rulebook has, if it has a segment for such an instrument."""
        if (name := self.segment_in(rulebook)) is None:
            return None
        segment, wanted = rulebook.segments[name], self.instrument
        band = None if segment.ticks else min(wanted.liquidity_band or 0, rulebook.bands) or None
        currencies = segment.in_currency if segment.dealing is None else segment.dealing.lots
        return replace(
            wanted,
            segment=name,
            liquidity_band=band,
            tick=None if band or segment.ticks else price("0.01"),
            currency=wanted.currency if wanted.currency in currencies or self.keeps_currency else None,
            duty_class=wanted.duty_class if rulebook.duties and wanted.duty_class in rulebook.duties.classes else None,
            first_day=day if self.debuts else None,
        )


def instrument(symbol: str, name: str, isin: str, last_close: str, makers: str, **terms: Any) -> Instrument:
    return Instrument(
        symbol, reference_price=price(last_close), name=name, isin=isin, market_makers=tuple(makers.split()), **terms
    )


BLUE_CHIP: Final = Character(
    instrument("ACME", "Acme Anvils", "ZZDEMO000011", "124.50", "MM1 MM2", liquidity_band=5),
    segments.blue_chips, 1500, price("16000"), 12,
)  # fmt: skip
STEADY: Final = Character(
    instrument("SMOK", "Smok Dragon Heating", "ZZDEMO000029", "58.20", "MM1 MM2", liquidity_band=5),
    segments.shares, 900, price("9000"), 16,
)  # fmt: skip
VOLATILE: Final = Character(
    instrument("ELIX", "Elixir of Youth", "ZZDEMO000037", "36.40", "MM1 MM2", liquidity_band=4),
    segments.shares, 600, price("6000"), 30,
)  # fmt: skip
THIN: Final = Character(
    instrument("GNOM", "Gnome Gold Mines", "ZZDEMO000045", "14.80", "MM1 MM2", liquidity_band=3),
    segments.shares, 200, price("2000"), 70,
)  # fmt: skip
NEWCOMER: Final = Character(
    instrument("CRPT", "Flying Carpet Airways", "ZZDEMO000052", "22.00", "MM2", liquidity_band=4),
    segments.debuts, 400, price("4000"), 30, debuts=True,
)  # fmt: skip
SLEEPY: Final = Character(
    instrument("YETI", "Yeti Footwear", "ZZDEMO000060", "6.40", "MM1", liquidity_band=2),
    segments.single_price, 100, price("1500"), 80,
)  # fmt: skip
QUOTED: Final = Character(
    instrument("NESS", "Loch Monster Cruises", "ZZDEMO000078", "9.60", "MM1 MM2"),
    segments.price_driven, 60, price("2500"), 90,
)  # fmt: skip
FUND: Final = Character(
    instrument("ETFA", "Atlantis 20 ETF", "ZZDEMO000086", "86.40", "MM2", liquidity_band=6, currency="EUR"),
    segments.funds, 150, price("7000"), 10, wander_points=3,
)  # fmt: skip
BOND: Final = Character(
    instrument(
        "ACM0929", "Acme Anvils 6% 2029", "ZZDEMO000094", "101.20", "MM1",
        par_value=price("1000"), matures_on=day_of(date(2029, 9, 14)),
    ),
    segments.bonds, 100, price("25000"), 10, wander_points=1,
)  # fmt: skip
EURO_BOND: Final = Character(
    instrument(
        "SMK0928", "Smok Dragon Heating 6% 2028", "ZZDEMO000789", "99.40", "MM2",
        par_value=price("1000"), matures_on=day_of(date(2028, 9, 14)), currency="EUR",
    ),
    segments.foreign_bonds, 100, price("8000"), 10, wander_points=1, keeps_currency=True,
)  # fmt: skip
INDEX_FUTURE: Final = Character(
    instrument(
        "FATLH26", "Atlantis 20 future, March 2026", "ZZDEMO000102", "948", "MM1",
        multiplier=price("20"), last_day=_EXPIRY, duty_class="wig20-futures",
    ),
    segments.index_futures, 500, price("80000"), 12, wander_points=3,
)  # fmt: skip
STOCK_FUTURE: Final = Character(
    instrument(
        "FSMKH26", "Smok Dragon Heating future, March 2026", "ZZDEMO000110", "58.35", "MM2",
        multiplier=price("100"), last_day=_EXPIRY, underlying="SMOK",
    ),
    segments.stock_futures, 120, price("25000"), 20, follows=("SMOK", 100),
)  # fmt: skip
OPTION: Final = Character(
    instrument(
        "OATLC95", "Atlantis 20 call at 950, March 2026", "ZZDEMO000128", "18.50", "MM1",
        multiplier=price("10"), strike=price("950"), last_day=_EXPIRY,
    ),
    segments.options, 100, price("60000"), 150, follows=("FATLH26", 45),
)  # fmt: skip
