"""Who owes what on one day: the rulebook's tables and the market's agreements, narrowed to an instrument."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Final, NamedTuple

from venue import Instrument, Market
from venue.dealers.securities import bucket_for
from venue.market import Agreement
from venue.rulebooks.base import Fixed
from venue.rulebooks.duties import Case, Duty, Scheme
from venue.rulebooks.schema import Segment
from venue.units import HUNDRED_PERCENT, MINUTE_NS, ONE, date_of, months_until

_FRIDAY: Final = 4


class Obligation(NamedTuple):
    name: str  # its scheme's
    rule: str
    scheme: Scheme
    duty_class: str | None
    terms: Instrument
    segment: Segment
    members: tuple[str, ...]
    cases: tuple[Case, ...]  # only the price is left to choose between them
    quantity: int | None
    value: int | None  # in the instrument's currency

    def value_of(self, quantity: int, price: int) -> int:
        """As the rulebook's limits value an order. A dealer market's sizes are face values."""
        terms, valuation = self.terms, self.segment.valuation
        if valuation == "par":
            percent = price if self.segment.dealing is None else HUNDRED_PERCENT
            return quantity * (terms.par_value or 0) * percent // HUNDRED_PERCENT
        multiplier = ONE if valuation == "price" else terms.multiplier or 0
        return quantity * ((terms.strike or 0) if valuation == "strike" else price) * multiplier // ONE

    def required_ns(self, measured_ns: int) -> int:
        """A number of hours shrinks with a day that is short, unfinished or partly excused."""
        scheme = self.scheme
        if scheme.presence_minutes is None:
            return -(-measured_ns * (scheme.presence_percent or 0) // HUNDRED_PERCENT)
        steps = pairwise(self.segment.schedule)
        usual_ns = sum(end.at - start.at for start, end in steps if start.phase in scheme.phases)
        return scheme.presence_minutes * MINUTE_NS * measured_ns // max(usual_ns, measured_ns, 1)


def obligations(market: Market, terms: Instrument, day: int, rates: dict[str, int]) -> Iterator[Obligation]:
    rulebook, duty_class = market.rulebook, class_of(market, terms)
    segment = terms.segment_on(day, rulebook)
    for name, scheme in ({} if rulebook.duties is None else rulebook.duties.schemes).items():
        if duty_class is None or (duty := scheme.classes.get(duty_class)) is None:
            continue
        members = terms.market_makers
        if duty.benchmarks:
            duty, members = _of_a_benchmark(market, terms, segment, day)
        if cases := _cases_today(market, terms, duty, day):
            rule, value = f"{rulebook.cite_as} {scheme.rule}".strip(), _value(market, terms, duty, rates)
            yield Obligation(name, rule, scheme, duty_class, terms, segment, members, cases, duty.quantity, value)
    for name, agreement in _agreements(market).items():
        if not agreement.instruments or terms.symbol in agreement.instruments:
            yield _agreed(name, agreement, terms, segment)


def schemes(market: Market) -> list[str]:
    duties = market.rulebook.duties
    return [*(duties.schemes if duties else ()), *_agreements(market)]


def unmeasured(market: Market) -> list[str]:
    """The instruments that have market makers, and neither a class of duties nor an agreement."""
    return [
        terms.symbol
        for terms in market.instruments
        if terms.market_makers
        and market.rulebook.segments[terms.segment].dealing is None
        and (market.rulebook.duties is None or class_of(market, terms) is None)
        and not any(not each.instruments or terms.symbol in each.instruments for each in market.duties)
    ]


def class_of(market: Market, terms: Instrument) -> str | None:
    return terms.duty_class or market.rulebook.segments[terms.segment].duty_class


def series_of(market: Market, terms: Instrument) -> list[Instrument]:
    """Those of its class that have its underlying, itself among them."""
    family = class_of(market, terms), terms.underlying
    return [each for each in market.instruments if (class_of(market, each), each.underlying) == family]


def listed_date(market: Market, terms: Instrument, day: int) -> int:
    """1 for the listed series that is nearest to expiry."""
    expiries = {each.last_day for each in series_of(market, terms)}
    return 1 + sum(expiry is not None and day <= expiry < (terms.last_day or 0) for expiry in expiries)


def _agreements(market: Market) -> dict[str, Agreement]:
    return {f"agreement-{number}": agreement for number, agreement in enumerate(market.duties, 1)}


def _quarterly_date(terms: Instrument, day: int) -> int | None:
    """GPW Exhibit 11 III(4)-(6): its place in the March cycle, whose series expire on third Fridays."""
    if terms.last_day is None:
        return 1
    today, expiry = date_of(day), date_of(terms.last_day)
    if expiry.month % 3:
        return None
    third_friday = 15 + (_FRIDAY - date(today.year, today.month, 15).weekday()) % 7
    months = (expiry.year - today.year) * 12 + expiry.month - today.month - (today.day > third_friday)
    return 1 + max(months, 0) // 3


def _cases_today(market: Market, terms: Instrument, duty: Duty, day: int) -> tuple[Case, ...]:
    place = listed_date(market, terms, day) if duty.dates == "listed" else _quarterly_date(terms, day)
    months = None if terms.matures_on is None else months_until(day, terms.matures_on)
    return tuple(case for case in duty.cases if _within(place, case.date) and _within(months, case.months))


def _within(value: int | None, most: int | None) -> bool:
    return most is None or (value is not None and value <= most)


def _value(market: Market, terms: Instrument, duty: Duty, rates: dict[str, int]) -> int | None:
    """Where the table has no figure in the instrument's currency, the last journaled rate converts its own."""
    usual = market.rulebook.currency
    currency = terms.currency or usual
    if currency in duty.value or usual not in duty.value:
        return duty.value.get(currency)
    return duty.value[usual] * ONE // rates.get(currency, ONE)


def _of_a_benchmark(market: Market, terms: Instrument, segment: Segment, day: int) -> tuple[Duty, tuple[str, ...]]:
    """BondSpot Article 14(1)(b); Annex G, Table A, which is blank for a short-term security."""
    dealing = segment.dealing
    if dealing is None or not terms.benchmark:
        return Duty(()), ()
    makers = tuple(each.code for each in market.members if each.role == "market_maker" and not each.issuer_agent)
    bucket = bucket_for(dealing, months_until(day, terms.matures_on or 0))
    if bucket is None:
        return Duty(), makers
    sizes = {currency: lots.benchmark_quote or Fixed(0) for currency, lots in dealing.lots.items()}
    return Duty((Case(amount=bucket.spread),), value=sizes), makers


def _agreed(name: str, agreement: Agreement, terms: Instrument, segment: Segment) -> Obligation:
    """It is measured in continuous trading, or where there is none in the calls."""
    scheme = Scheme(
        "market file",
        ("opening_auction",) if segment.system == "single_price" else ("continuous", "no_market_maker"),
        {},
        Fixed(agreement.presence_percent),
        relaxed=True,
    )
    amount, percent = (Fixed(each) if each else None for each in (agreement.max_spread, agreement.max_spread_percent))
    return Obligation(
        name, scheme.rule, scheme, None, terms, segment, agreement.members or terms.market_makers,
        (Case(amount=amount, percent=percent),), agreement.min_quantity, agreement.min_value,
    )  # fmt: skip
