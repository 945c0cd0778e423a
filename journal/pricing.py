"""Theoretical reference prices (GPW Division IV § 75, § 86, § 88, § 90, § 99), worked out before the journal.

`decimal` rounds exp, ln and sqrt correctly, which the platform's floating point does not promise, so each result is
the same on every machine. Rates, yields and volatility are fractions a year, continuously compounded.
"""

from decimal import ROUND_DOWN, Context, Decimal, localcontext
from typing import Final

from venue.units import DECIMALS

YEAR_DAYS: Final = 365
LOWEST_PRICE: Final = Decimal("0.01")

_CONTEXT: Final = Context(prec=50)
_ROOT_OF_TWO_PI: Final = Decimal("2.5066282746310005024157652848110452530069867406099")
_TAIL: Final = 14  # standard deviations, beyond which less than 1e-44 is left


def future(spot: Decimal, days: int, rate: Decimal, income: Decimal = Decimal(0), basis: int = YEAR_DAYS) -> Decimal:
    """The cost of carry. `income` is an index's dividend yield or a currency's own rate, for a year of `basis` days."""
    with localcontext(_CONTEXT):
        return spot * (rate * days / YEAR_DAYS - income * days / basis).exp()


def years(days: int) -> Decimal:
    return _CONTEXT.divide(days, YEAR_DAYS)


def option(
    is_call: bool, index: Decimal, strike: Decimal, time: Decimal, rate: Decimal, income: Decimal, volatility: Decimal
) -> Decimal:
    """§ 99: Black-Scholes, with `time` in years and the index's dividend yield as `income`."""
    with localcontext(_CONTEXT):
        sign = 1 if is_call else -1
        held, paid = index * (-income * time).exp(), strike * (-rate * time).exp()
        spread = volatility * time.sqrt()
        if not spread:  # the formula's limit
            return max(sign * (held - paid), Decimal(0))
        first = (held / paid).ln() / spread + spread / 2
        return sign * (held * normal(sign * first) - paid * normal(sign * (first - spread)))


def right(share: Decimal, issue_price: Decimal, old_shares: int, new_shares: int, with_rights: bool) -> Decimal:
    """§ 75(1), (2). `with_rights` says whether the share still carried the right at that price."""
    with localcontext(_CONTEXT):
        return max((share - issue_price) * new_shares / (old_shares + new_shares * with_rights), LOWEST_PRICE)


def normal(deviations: Decimal) -> Decimal:
    """The standard normal distribution function: 1/2 + density(x) (x + x^3/3 + x^5/(3 * 5) + ...)."""
    if deviations.copy_abs() > _TAIL:
        return Decimal(deviations > 0)
    with localcontext(_CONTEXT):
        square, total, term, divisor = deviations * deviations, Decimal(0), deviations, 1
        while total + term != total:
            total += term
            divisor += 2
            term = term * square / divisor
        return Decimal("0.5") + total * (-square / 2).exp() / _ROOT_OF_TWO_PI


def units(price: Decimal) -> int:
    """As the journal counts it. Further digits are cut off, so that only the venue rounds it, to the tick."""
    return int(max(price, LOWEST_PRICE).scaleb(DECIMALS, _CONTEXT).to_integral_value(ROUND_DOWN))
