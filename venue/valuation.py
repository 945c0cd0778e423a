"""What an order or a trade is worth, by the kind of instrument (GPW Division IV § 14(5), § 77a)."""

from venue.events import Worth
from venue.floor import Refusal
from venue.listing import Listing
from venue.units import CENT, HUNDRED_PERCENT, ONE, divide_half_up


def order_value(listing: Listing, quantity: int, price: int) -> int:
    if listing.rules.valued_by_price:
        return quantity * price
    instrument, valuation = listing.instrument, listing.segment.valuation
    if valuation == "par":
        return quantity * price * _par_value(listing) // HUNDRED_PERCENT
    return (
        quantity * ((instrument.strike or 0) if valuation == "strike" else price) * (instrument.multiplier or 0) // ONE
    )


def worth(listing: Listing, price: int, settles_on: int | None = None) -> Worth | None:
    """What one instrument settles for, unless that is simply its price."""
    if listing.rules.valued_by_price:
        return None
    instrument = listing.instrument
    if listing.segment.valuation != "par":  # an option's premium is paid on its price, whatever its strike
        return Worth(price * (instrument.multiplier or 0) // ONE)
    day = listing.usual_settlement() if settles_on is None else settles_on
    accrual = listing.session.accruals.get(day)
    par, ratio, interest = (instrument.par_value or 0, ONE, 0) if accrual is None else accrual
    scale = HUNDRED_PERCENT * ONE
    unit_value = divide_half_up(price * par * ratio + interest * scale, scale * CENT) * CENT
    if accrual is None:
        return Worth(unit_value, None, not instrument.bears_interest)
    return Worth(unit_value, interest)


def check_minimum(listing: Listing, value: int, minimum: int | None, reason: str) -> Refusal | None:
    if minimum is None:
        return Refusal("minimum_unknown")
    return Refusal(reason, value, minimum) if value < minimum else None


def min_iceberg_value(listing: Listing) -> int:
    minima = listing.segment.in_currency.get(listing.currency())
    return int(listing.segment.min_iceberg_value if minima is None or minima.iceberg is None else minima.iceberg)


def min_cross_value(listing: Listing) -> int | None:
    """None where it cannot be known."""
    crosses, minima = listing.segment.crosses, listing.segment.in_currency.get(listing.currency())
    if crosses is None or (listing.instrument.liquid and crosses.liquid_as_block):
        return min_block_value(listing)
    return _converted(listing, crosses.min_value) if minima is None or minima.cross is None else int(minima.cross)


def min_block_value(listing: Listing) -> int | None:
    """None where it cannot be known: the Exchange sets it for each liquid instrument of some kinds."""
    instrument, blocks = listing.instrument, listing.segment.blocks
    if instrument.min_block_value is not None or blocks is None:
        return instrument.min_block_value
    if instrument.liquid and blocks.liquid_min_value is not None:
        return _converted(listing, blocks.liquid_min_value) if blocks.liquid_min_value else None
    minima = listing.segment.in_currency.get(listing.currency())
    return _converted(listing, blocks.min_value) if minima is None or minima.block is None else int(minima.block)


def _par_value(listing: Listing) -> int:
    """GPW Division VI § 18(5): what is left of it on the usual settlement day."""
    accruals = listing.session.accruals
    accrual = accruals.get(listing.usual_settlement()) if accruals else None
    return (listing.instrument.par_value or 0) if accrual is None else accrual[0]


def _converted(listing: Listing, amount: int) -> int | None:
    """From the rulebook's currency into the instrument's, at the rate last journaled."""
    floor = listing.floor
    rulebook = floor.market.rulebook
    if listing.currency() == rulebook.currency or not amount:
        return int(amount)
    rate = floor.decisions.exchange_rates.get(listing.currency())
    step = int(rulebook.converted_minimum_step)
    return None if rate is None else divide_half_up(amount * ONE, rate * step) * step
