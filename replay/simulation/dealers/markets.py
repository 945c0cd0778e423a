"""What a dealer market needs: members with roles, securities that mature, and collateral for its repos."""

from datetime import date
from typing import Final, get_args

from msgspec.structs import replace

from replay.demo.dice import Dice
from replay.simulation.markets import MEMBERS
from venue import Instrument, Market, Member, price
from venue.rulebooks.base import Fixed
from venue.rulebooks.dealing import Calibration, Dealing
from venue.rulebooks.schema import Rulebook
from venue.terms import DealerMarket, Role
from venue.units import day_of

_SECURITIES: Final = ("DS0432", "PS0729")  # listed for the instruments that stand on another
_AFTER_EVERY_RUN: Final = day_of(date(2026, 6, 1))


def furnish(dice: Dice, market: Market) -> Market:
    """A market with both a cash and a repo instrument comes here twice."""
    if any(member.role == "market_maker" for member in market.members):
        return market
    rulebook, roles = market.rulebook, ["market_maker", "market_maker", "market_taker", "institutional_investor"]
    codes = MEMBERS[: max(len(market.members), dice.between(2, 5))]
    members = tuple(draw_member(dice, code, role) for code, role in zip(codes, [*roles, None], strict=False))
    cash = [name for name, each in rulebook.segments.items() if each.dealing and each.dealing.market == "cash"]
    currency = "EUR" if dice.chance(10) else None
    securities = [
        draw_security(dice, rulebook, Instrument(symbol, dice.pick(cash), currency=currency), _AFTER_EVERY_RUN)
        for symbol in (_SECURITIES if cash else ())
    ]
    instruments = [_completed(dice, rulebook, each, securities) for each in market.instruments]
    needed = {symbol for each in instruments for symbol in (each.underlying, *each.basket)}
    segments = {
        name: replace(each, dealing=each.dealing and _calibrated(dice, each.dealing))
        for name, each in rulebook.segments.items()
    }
    return replace(
        market,
        rulebook=replace(rulebook, segments=segments),
        members=members,
        instruments=(*instruments, *(each for each in securities if each.symbol in needed)),
    )


def draw_member(dice: Dice, code: str, role: str | None = None) -> Member:
    roles: list[Role] = [each for each in get_args(Role) if role in (None, each)]
    return Member(
        code,
        role=dice.pick(roles),
        admitted_to=tuple(market for market in get_args(DealerMarket) if dice.chance(85)),
        excludes=(dice.pick(MEMBERS[:4]),) if dice.chance(40) else (),
    )


def draw_security(dice: Dice, rulebook: Rulebook, drawn: Instrument, earliest_maturity: int) -> Instrument:
    """It keeps the drawn price now and then, however unlike a bond's."""
    segment = rulebook.segments[drawn.segment]
    assert segment.dealing is not None
    usual = price("4") if segment.by_yield else price("100")
    return replace(
        drawn,
        reference_price=drawn.reference_price if dice.chance(10) else usual,
        tick=drawn.tick if dice.chance(20) else None,
        currency=drawn.currency if drawn.currency in segment.dealing.lots else None,
        par_value=price(dice.pick(("1000", "1000", "10000"))),
        matures_on=earliest_maturity + dice.skewed(dice.pick((4, 2_000))),
        bears_interest=dice.chance(15),
        benchmark=dice.chance(30),
        indexed=dice.chance(3),
        underlying=None,
    )


def _completed(dice: Dice, rulebook: Rulebook, drawn: Instrument, securities: list[Instrument]) -> Instrument:
    rules = rulebook.segments[drawn.segment].dealing
    if rules is None:
        return drawn
    instrument = draw_security(dice, rulebook, drawn, _AFTER_EVERY_RUN)
    fitting = [each for each in securities if (each.currency or rulebook.currency) in rules.lots]
    if rules.repo is None:
        fitting = [each for each in fitting if rulebook.segments[each.segment].by_yield == rules.by_yield]
    if rules.market == "cash" or not fitting:
        return instrument
    first = fitting[0]
    instrument = replace(instrument, currency=first.currency, par_value=first.par_value, matures_on=first.matures_on)
    if rules.repo is None or rules.repo.of_one_security:
        return replace(instrument, underlying=first.symbol)
    basket = tuple(each.symbol for each in fitting) if rules.repo.kind == "general_collateral" else ()
    return replace(instrument, basket=basket)


def _calibrated(dice: Dice, rules: Dealing) -> Dealing:
    """The values that a rulebook leaves to its operator, and a limit on series that two securities can pass."""
    calibration, mid_price = rules.calibration, rules.mid_price
    if rules.repo is None and dice.chance(40):
        percents = (Fixed(price(dice.pick(("0", "0.1", "2", "20")))) for _ in range(2))
        calibration = Calibration(next(percents), dice.pick((0, 0, 40_000)), next(percents), dice.pick((0, 60, 900)))
    if mid_price is not None and dice.chance(50):
        mid_price = replace(
            mid_price,
            min_levels=dice.between(1, 2),
            levels=dice.between(1, 2),
            stable_seconds=dice.pick((0, 30, 600)),
            max_spread=dice.pick((None, Fixed(price("0.05")))),
        )
    repo = rules.repo and replace(rules.repo, max_series=dice.pick((1, rules.repo.max_series)))
    return replace(rules, calibration=calibration, mid_price=mid_price, repo=repo)
