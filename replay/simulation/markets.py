"""Each seed's market: its members, its instruments, where it is, and sometimes a tighter rulebook."""

from typing import Final

from msgspec.structs import replace

from replay.demo.dice import Dice
from venue import Instrument, Market, Member, price
from venue.rulebooks.schema import Cancellation, Fixed, Rulebook, Segment
from venue.units import HUNDRED_PERCENT, ONE

_MEMBERS: Final = ("A", "B", "007", "Żubr", "E", "F")
_SYMBOLS: Final = ("ACME", "BOLT", "ŁĄKA")
# Penny prices, prices where the tick or the collar's width changes, and one that is not on most ticks.
_PRICES: Final = ("0.01", "0.0125", "0.0999", "0.1", "0.98", "5", "19.99", "47.123456", "100", "100", "1000", "61000")
_FLAT_TICKS: Final = ("0.0001", "0.01", "0.05", "0.03", "1")
# Clocks that change at midnight, by half an hour, and never.
_ZONES: Final = ("America/Santiago", "America/Havana", "Asia/Amman", "Australia/Lord_Howe", "Asia/Kathmandu")


def draw_market(dice: Dice, rulebook: Rulebook, seed: int, instruments: int) -> Market:
    if dice.chance(60):
        rulebook = _tightened(dice, rulebook)
    return Market(
        rulebook,
        members=tuple(Member(code) for code in _MEMBERS[: dice.between(1, len(_MEMBERS))]),
        instruments=tuple(_instrument(dice, rulebook, symbol) for symbol in _SYMBOLS[:instruments]),
        seed=seed,
        time_zone=dice.pick(_ZONES) if dice.chance(25) else None,
        calendar=dice.pick(("every_day", "weekdays")) if dice.chance(30) else None,
    )


def _instrument(dice: Dice, rulebook: Rulebook, symbol: str) -> Instrument:
    instrument = Instrument(
        symbol,
        segment=dice.pick(sorted(rulebook.segments)),
        reference_price=price(dice.pick(_PRICES)),
        trading_unit=dice.pick((1, 1, 1, 7, 100)),
    )
    if dice.chance(30):
        instrument = replace(instrument, tick=price(dice.pick(_FLAT_TICKS)))
    elif rulebook.bands and dice.chance(80):
        instrument = replace(instrument, liquidity_band=dice.between(1, rulebook.bands))
    unpriced = replace(instrument, reference_price=None)
    return unpriced if dice.chance(20) and unpriced.misfit(rulebook) is None else instrument


def _tightened(dice: Dice, rulebook: Rulebook) -> Rulebook:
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
        segments={name: _tighter_segment(dice, segment) for name, segment in sorted(rulebook.segments.items())},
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
        collars=tuple(replace(band, percent=Fixed(band.percent // narrowing)) for band in segment.collars),
        halting=halting,
        min_iceberg_value=Fixed(segment.min_iceberg_value // dice.pick((1, 1_000, 1_000_000))),
    )


def _tighter_cancellation(dice: Dice, rules: Cancellation) -> Cancellation:
    def minutes(usual: int) -> int:
        return dice.pick((usual, usual, dice.between(0, usual)))

    return replace(
        rules,
        range_percent=Fixed(rules.range_percent // dice.pick((1, 20, 200, HUNDRED_PERCENT))),
        consent_volume_percent=Fixed(rules.consent_volume_percent // dice.pick((1, 2))),
        request_minutes=minutes(rules.request_minutes),
        consent_minutes=minutes(rules.consent_minutes),
        decision_minutes=minutes(rules.decision_minutes),
        board_minutes=minutes(rules.board_minutes),
        resume_minutes=minutes(rules.resume_minutes),
    )
