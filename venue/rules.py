"""The settings that every order consults, unpacked once into what the compiler reads fastest."""

from venue.market import Instrument
from venue.rulebooks.schema import Rulebook, Segment
from venue.units import HUNDRED_PERCENT


class Rules:
    def __init__(self, rulebook: Rulebook, segment: Segment, instrument: Instrument) -> None:
        orders = segment.orders or rulebook.orders
        self.trading_unit: int = instrument.trading_unit
        self.max_quantity: int | None = segment.max_quantity
        if segment.max_issued_percent is not None and instrument.issued is not None:  # GPW Division IV § 71
            share = instrument.issued * segment.max_issued_percent // HUNDRED_PERCENT
            self.max_quantity = max(share, min(segment.max_issued_floor, instrument.issued))
        self.max_value: int | None = None if segment.max_value is None else int(segment.max_value)
        self.valued_by_price = segment.valuation == "price"
        self.ignored_validities: set[str] = set(orders.ignored_validities)
        self.unpriced_rest = orders.unpriced == "rest"
        self.must_be_filled = orders.must_be_filled
        self.peak_by_peak = orders.refill == "peak_by_peak"
        self.stops_in_calls = orders.stops_in_calls
        self.has_roles = orders.makers is not None or orders.others is not None or orders.makers_never_self_trade
        self.holds_remainder = bool(segment.halting.hold_remainder_seconds)
        self.withholds = segment.halting.withholds
        self.follows_limit = segment.halting.reference_follows_limit
        self.has_dynamic = bool(segment.dynamic_collars)
        self.cancellable = (segment.cancellation or rulebook.cancellation) is not None
