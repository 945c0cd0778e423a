"""Who and what trades on a venue, and under which rules."""

from typing import Annotated

from msgspec import Meta, Struct

from venue.rulebooks.schema import Rulebook
from venue.units import MAX_PRICE, MAX_QUANTITY, Day, Name, Text

PositivePrice = Annotated[int, Meta(ge=1, le=MAX_PRICE, title="price")]


class Member(Struct, frozen=True, forbid_unknown_fields=True):
    code: Name
    name: Text = ""
    lei: Name | None = None


class Instrument(Struct, frozen=True, forbid_unknown_fields=True):
    symbol: Name
    segment: Name = "shares"
    reference_price: PositivePrice | None = None  # the last closing price
    liquidity_band: Annotated[int, Meta(ge=1, le=100)] | None = None
    tick: PositivePrice | None = None  # a flat tick, in place of a band
    trading_unit: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] = 1
    name: Text = ""
    isin: Name | None = None
    currency: Name | None = None  # the rulebook's when left out

    def misfit(self, rulebook: Rulebook) -> tuple[str, str] | None:
        """The field that keeps this instrument from trading under `rulebook`, and why."""
        segment = rulebook.segments.get(self.segment)
        if segment is None:
            return "segment", f"{rulebook.name} has no such segment, only {', '.join(rulebook.segments)}"
        if self.tick is not None and self.liquidity_band is not None:
            return "tick", "give either tick or liquidity_band"
        if (self.liquidity_band or 0) > rulebook.bands:
            return "liquidity_band", f"{rulebook.name} has {rulebook.bands} bands"
        if self.reference_price is None and (segment.collars or segment.max_price_percent is not None):
            return "reference_price", "missing, and the segment's collars are measured from it"
        return None


class Market(Struct, frozen=True, forbid_unknown_fields=True):
    """Everything that a new journal starts from."""

    rulebook: Rulebook
    members: tuple[Member, ...] = ()
    instruments: tuple[Instrument, ...] = ()
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)] | None = None  # drawn when the journal is created, if left out
    name: Text = ""
    mic: Name | None = None
    time_zone: Name | None = None  # the rulebook's when left out
    calendar: Name | None = None  # likewise: "every_day", "weekdays", or an exchange known to `holidays`
    closed_days: tuple[Day, ...] = ()
    open_days: tuple[Day, ...] = ()

    @property
    def zone_name(self) -> str:
        return self.time_zone or self.rulebook.time_zone

    @property
    def calendar_name(self) -> str:
        return self.calendar or self.rulebook.calendar

    def fault(self) -> tuple[str, str] | None:
        """The first field that does not make sense, as a path such as `instruments[0].segment`, and why."""
        for table, key, names in (
            ("members", "code", [member.code for member in self.members]),
            ("instruments", "symbol", [instrument.symbol for instrument in self.instruments]),
        ):
            firsts: dict[str, int] = {}
            for index, name in enumerate(names):
                if firsts.setdefault(name, index) != index:
                    return f"{table}[{index}].{key}", f"{name!r} is given twice"
        for index, instrument in enumerate(self.instruments):
            if misfit := instrument.misfit(self.rulebook):
                return f"instruments[{index}].{misfit[0]}", misfit[1]
        return None
