"""Each seed's market: its members, its instruments, where it is, and sometimes a tighter rulebook."""

from collections.abc import Iterable
from typing import Final, get_args

from msgspec.structs import replace

from replay.demo.dice import Dice
from venue import Instrument, Market, Member, price
from venue.rulebooks.base import Fixed
from venue.rulebooks.limits import Bands
from venue.rulebooks.schema import Cancellation, Rulebook, Segment
from venue.terms import Prevention
from venue.units import HUNDRED_PERCENT, ONE

MEMBERS: Final = ("A", "B", "007", "Żubr", "E", "F")
SYMBOLS: Final = ("ACME", "BOLT", "ŁĄKA", "NOWA")
# Penny prices, prices where the tick or the collar's width changes, and one that is not on most ticks.
_PRICES: Final = ("0.01", "0.0125", "0.0999", "0.1", "0.98", "5", "19.99", "47.123456", "100", "100", "1000", "61000")
FLAT_TICKS: Final = ("0.0001", "0.01", "0.05", "0.03", "1")
# Clocks that change at midnight, by half an hour, and never.
_ZONES: Final = ("America/Santiago", "America/Havana", "Asia/Amman", "Australia/Lord_Howe", "Asia/Kathmandu")


def draw_market(dice: Dice, rulebook: Rulebook, seed: int, instruments: int) -> Market:
    segments = [dice.pick(sorted(rulebook.segments)) for _ in range(instruments)]
    if dice.chance(30):  # a rulebook lists many rare segments, and its first are the common ones
        segments[0] = dice.pick(list(rulebook.segments)[:3])
    contracts = [name for name, segment in rulebook.segments.items() if segment.follows_underlying]
    if contracts and instruments > 1 and dice.chance(50):  # a share and its futures
        segments[:2] = next(iter(rulebook.segments)), dice.pick(contracts)
    rarer_ways = list(dict.fromkeys(segment.way for segment in rulebook.segments.values()))[1:]
    if rarer_ways and seed % 3 == 0:  # by turns, so that a few seeds reach them all
        way = rarer_ways[seed // 3 % len(rarer_ways)]
        segments[0] = dice.pick([name for name, segment in rulebook.segments.items() if segment.way == way])
    members = tuple(draw_member(dice, code) for code in MEMBERS[: dice.between(1, len(MEMBERS) - 1)])
    listed = zip(SYMBOLS[:instruments], segments, strict=True)
    return Market(
        rulebook,
        members,
        tuple(draw_instrument(dice, rulebook, symbol, segment) for symbol, segment in listed),
        seed=seed,
        time_zone=dice.pick(_ZONES) if dice.chance(25) else None,
        calendar=dice.pick(("every_day", "weekdays")) if dice.chance(30) else None,
    )


def with_own_rules(dice: Dice, market: Market) -> Market:
    """Its rulebook keeps the segments in use and a spare one to move to, and is often made tighter."""
    spare = dice.pick(sorted(market.rulebook.segments))
    rulebook = cut_down(market.rulebook, (spare, *(instrument.segment for instrument in market.instruments)))
    return replace(market, rulebook=tightened(dice, rulebook) if dice.chance(60) else rulebook)


def draw_member(dice: Dice, code: str) -> Member:
    prevention = dice.pick(get_args(Prevention)) if dice.chance(10) else None
    return Member(code, clearing_house=dice.chance(30), self_trade_prevention=prevention)


def draw_instrument(dice: Dice, rulebook: Rulebook, symbol: str, segment: str) -> Instrument:
    valuation = rulebook.segments[segment].valuation
    instrument = Instrument(
        symbol,
        segment,
        reference_price=price(dice.pick(_PRICES)),
        trading_unit=dice.pick((1, 1, 1, 7, 100)) if valuation == "price" else 1,
        currency="EUR" if dice.chance(10) else None,
        liquid=dice.chance(15),
        min_block_value=ONE if dice.chance(60) else None,
        issued=1_000_000 if dice.chance(15) else None,
        par_value=1_000 * ONE if valuation == "par" else None,
        bears_interest=dice.chance(50),
        multiplier=10 * ONE if valuation in ("multiplier", "strike") else None,
        strike=100 * ONE if valuation == "strike" else None,
        underlying=SYMBOLS[0] if symbol != SYMBOLS[0] and rulebook.segments[segment].follows_underlying else None,
        market_makers=MEMBERS[: dice.pick((0, 1, 1, 2)) if rulebook.segments[segment].market_making is None else 1],
    )
    if dice.chance(25):
        instrument = replace(instrument, tick=price(dice.pick(FLAT_TICKS)))
    elif rulebook.bands and dice.chance(80):
        instrument = replace(instrument, liquidity_band=dice.between(1, rulebook.bands))
    unpriced = replace(instrument, reference_price=None)
    return unpriced if dice.chance(20) and unpriced.misfit(rulebook) is None else instrument


def cut_down(rulebook: Rulebook, segments: Iterable[str]) -> Rulebook:
    """To these segments and those that they lead to. Every snapshot holds the rulebook, so this saves most time."""
    names = set(segments) & rulebook.segments.keys()
    if rulebook.corporate_actions is not None:
        names.add(rulebook.corporate_actions.diluted_segment)
    while debuts := {debut for name in names if (debut := rulebook.segments[name].debut)} - names:
        names |= debuts
    segments = {name: each for name, each in rulebook.segments.items() if name in names}
    return replace(rulebook, segments=segments, duties=None)


def tightened(dice: Dice, rulebook: Rulebook) -> Rulebook:
    """Brings rare things within reach of a short run. It adds no mechanism that the rulebook lacks."""
    orders, cancellation = rulebook.orders, rulebook.cancellation
    if orders.max_validity_days is not None and dice.chance(50):
        orders = replace(orders, max_validity_days=dice.between(0, 4))
    if dice.chance(30):
        orders = replace(orders, on_suspension="keep")
    return replace(
        rulebook,
        orders=orders,
        cancellation=cancellation and _tighter_cancellation(dice, cancellation),
        segments={name: _tighter_segment(dice, segment) for name, segment in rulebook.segments.items()},
    )


def _tighter_segment(dice: Dice, segment: Segment) -> Segment:
    narrowing = dice.pick((1, 4, 20))
    halting = segment.halting
    if halting.basic_seconds and dice.chance(50):
        halting = replace(
            halting,
            basic_seconds=dice.pick((0, 1, 60, 3_600)),
            shift=Fixed(dice.between(0, 4) * ONE // 4),
            max_net_changes=dice.pick((None, 0, 1, 3)),
        )
    return replace(
        segment,
        collars=_narrower(segment.collars, narrowing),
        dynamic_collars=_narrower(segment.dynamic_collars, narrowing),
        halting=halting,
        min_iceberg_value=Fixed(segment.min_iceberg_value // dice.pick((1, 1_000, 1_000_000))),
    )


def _narrower(bands: Bands, divisor: int) -> Bands:
    return tuple(
        replace(band, percent=_divided(band.percent, divisor), amount=_divided(band.amount, divisor)) for band in bands
    )


def _divided(value: Fixed | None, divisor: int) -> Fixed | None:
    return None if value is None else Fixed(value // divisor)


def _tighter_cancellation(dice: Dice, rules: Cancellation) -> Cancellation:
    def minutes(usual: int) -> int:
        return dice.pick((usual, usual, dice.between(0, usual)))

    narrowing = dice.pick((1, 20, 200, HUNDRED_PERCENT))
    return replace(
        rules,
        range_percent=_divided(rules.range_percent, narrowing),
        range_of_dynamic_collars=_divided(rules.range_of_dynamic_collars, narrowing),
        consent_volume_percent=Fixed(rules.consent_volume_percent // dice.pick((1, 2))),
        request_minutes=minutes(rules.request_minutes),
        consent_minutes=minutes(rules.consent_minutes),
        decision_minutes=minutes(rules.decision_minutes),
        board_minutes=rules.board_minutes and minutes(rules.board_minutes),
        resume_minutes=minutes(rules.resume_minutes),
    )
