"""Generators for facts from outside: prices, rates and corporate actions."""

from typing import get_args

from replay.simulation.scene import Scene
from venue.commands import (
    CorporateAction,
    DeclareConditions,
    Designate,
    ExchangeRate,
    InterestTable,
    IssuePrice,
    ReferencePrice,
)
from venue.terms import ActionKind
from venue.units import ONE


def reference_price(scene: Scene) -> ReferencePrice:
    terms = scene.maybe(kind="theoretical", open_interest=scene.dice.between(0, 1))
    return ReferencePrice(scene.at, scene.symbol, scene.price("buy") or ONE, **terms)


def interest_table(scene: Scene) -> InterestTable:
    days = range(scene.dice.between(1, 12))
    ratios = scene.maybe(index_ratios=tuple(ONE + 100 * day for day in days))
    return InterestTable(scene.at, scene.symbol, scene.day_ahead(3), tuple(day * ONE // 7 for day in days), **ratios)


def exchange_rate(scene: Scene) -> ExchangeRate:
    return ExchangeRate(scene.at, "EUR", scene.dice.between(4 * ONE, 5 * ONE))


def corporate_action(scene: Scene) -> CorporateAction:
    dice = scene.dice
    terms = scene.maybe(
        amount=scene.last_price // dice.pick((1, 20)),
        issue_price=scene.last_price // 2,
        ratio=dice.between(ONE // 2, ONE),
        listed_on=scene.day_ahead(8),
    )
    terms.setdefault("amount", scene.last_price // 50)
    terms |= {"old_shares": dice.pick((1, 2, 10)), "new_shares": dice.pick((1, 3, 100))}
    return CorporateAction(scene.at, scene.symbol, dice.pick(get_args(ActionKind)), scene.day_ahead(4) + 1, **terms)


def issue_price(scene: Scene) -> IssuePrice:
    return IssuePrice(scene.at, scene.symbol, scene.last_price // 2)


def designate(scene: Scene) -> Designate:
    return Designate(scene.at, scene.symbol, scene.dice.pick(("1", "23")), remove=scene.dice.chance(40))


def declare_conditions(scene: Scene) -> DeclareConditions:
    reach = scene.maybe(instrument=scene.symbol, member=scene.member(), until=scene.soon())
    return DeclareConditions(scene.at, scene.dice.pick(("extreme", "exceptional", "normal")), **reach)
