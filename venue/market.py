"""Who and what trades on a venue, and under which rules."""

from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace

from venue.rulebooks.dealing import Dealing
from venue.rulebooks.schema import Rulebook, Segment
from venue.terms import DealerMarket, Prevention, Role
from venue.units import HUNDRED_PERCENT, MAX_PRICE, MAX_QUANTITY, ONE, Day, Name, Text

PositivePrice = Annotated[int, Meta(ge=1, le=MAX_PRICE, title="price")]

_NEEDED = {"price": (), "par": ("par_value",), "multiplier": ("multiplier",), "strike": ("multiplier", "strike")}
_NEEDED_BY_DEALERS = {
    "cash": "matures_on",
    "classic": "underlying",
    "buy_sell_back": "underlying",
    "general_collateral": "basket",
}


class Member(Struct, frozen=True, forbid_unknown_fields=True):
    code: Name
    name: Text = ""
    lei: Name | None = None
    clearing_house: bool = False
    removed: bool = False
    self_trade_prevention: Prevention | None = None  # for its orders that name none
    # On a dealer market
    role: Role = "market_taker"
    admitted_to: tuple[DealerMarket, ...] = ()  # for an institutional investor
    excludes: tuple[Name, ...] = ()  # those that it does not trade with in the institutional segment
    issuer_agent: bool = False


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
    liquid: bool = False  # it has a liquid market within the meaning of MiFIR
    min_block_value: PositivePrice | None = None  # the segment's when left out
    first_day: Day | None = None  # its debut
    last_day: Day | None = None  # for a derivative, its expiry
    issued: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None  # how many have been introduced to trading
    par_value: PositivePrice | None = None  # of a debt instrument, whose prices are in percent of it
    bears_interest: bool = True
    matures_on: Day | None = None
    multiplier: PositivePrice | None = None  # of a derivative
    strike: PositivePrice | None = None
    underlying: Name | None = None
    market_makers: tuple[Name, ...] = ()  # members' codes
    # On a dealer market
    benchmark: bool = False
    indexed: bool = False
    record_days: tuple[Day, ...] = ()  # for its interest
    basket: tuple[Name, ...] = ()  # the securities that may be allocated to a general collateral repo
    duty_class: Name | None = None  # of its market makers' duties; the segment's when left out

    def segment_on(self, day: int, rulebook: Rulebook) -> Segment:
        segment = rulebook.segments[self.segment]
        return rulebook.segments[segment.debut] if segment.debut is not None and day == self.first_day else segment

    def highest_price(self) -> int:
        """So that one instrument is never worth more than the highest price."""
        return MAX_PRICE * ONE // max(ONE, self.multiplier or 0, (self.par_value or 0) // 100)

    def with_multiplier(self, multiplier: int) -> "Instrument":
        return replace(self, multiplier=min(multiplier, MAX_PRICE))

    def misfit(self, rulebook: Rulebook) -> tuple[str, str] | None:
        """The field that keeps this instrument from trading under `rulebook`, and why."""
        segment = rulebook.segments.get(self.segment)
        if segment is None:
            return "segment", f"{rulebook.name} has no such segment, only {', '.join(rulebook.segments)}"
        if self.tick is not None and self.liquidity_band is not None:
            return "tick", "give either tick or liquidity_band"
        if (self.liquidity_band or 0) > rulebook.bands:
            return "liquidity_band", f"{rulebook.name} has {rulebook.bands} bands"
        for name in _NEEDED[segment.valuation]:
            if getattr(self, name) is None:
                return name, f"missing, and the segment {self.segment} values orders by it"
        if segment.dealing is not None and (misfit := self._dealing_misfit(segment.dealing, rulebook.currency)):
            return misfit
        if segment.market_making is not None and len(self.market_makers) != 1:  # GPW Division V § 1(2), § 8(2)
            return "market_makers", f"the segment {self.segment} needs exactly one"
        if segment.reference == "quote" and self.reference_price is None:  # GPW Division V § 43(3)
            return "reference_price", "missing, and it is the reference level until the market maker has quoted"
        if self.duty_class and rulebook.duties and self.duty_class not in (classes := rulebook.duties.classes):
            return "duty_class", f"{rulebook.name} has no such class, only {', '.join(classes)}"
        if self.underlying == self.symbol:
            return "underlying", "an instrument cannot be its own underlying"
        needs_reference = (
            segment.collars or segment.dynamic_collars or segment.order_limits or segment.blocks is not None
        )
        if self.reference_price is None and (needs_reference or (segment.orders or rulebook.orders).unpriced == "rest"):
            return "reference_price", "missing, and the rulebook's limits are measured from it"
        return None

    def _dealing_misfit(self, dealing: Dealing, usual_currency: str) -> tuple[str, str] | None:
        if (self.currency or usual_currency) not in dealing.lots:
            return "currency", f"the segment {self.segment} trades only in {', '.join(dealing.lots)}"
        name = _NEEDED_BY_DEALERS.get("cash" if dealing.repo is None else dealing.repo.kind)
        if name is not None and getattr(self, name) in (None, ()):
            return name, f"missing, and the segment {self.segment} needs it"
        return None


class Agreement(Struct, frozen=True, forbid_unknown_fields=True):
    """Market makers' duties that are not the rulebook's. Either limit on size is enough, and so is either on spread."""

    presence_percent: Annotated[int, Meta(ge=0, le=HUNDRED_PERCENT, title="price")]
    instruments: tuple[Name, ...] = ()  # all when left out
    members: tuple[Name, ...] = ()  # each instrument's market makers when left out
    min_quantity: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    min_value: PositivePrice | None = None
    max_spread: PositivePrice | None = None
    max_spread_percent: PositivePrice | None = None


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
    duties: tuple[Agreement, ...] = ()

    @property
    def zone_name(self) -> str:
        return self.time_zone or self.rulebook.time_zone

    @property
    def calendar_name(self) -> str:
        return self.calendar or self.rulebook.calendar

    def with_member(self, member: Member) -> "Market":
        members = {each.code: each for each in (*self.members, member)}
        return replace(self, members=tuple(members.values()))

    def with_instrument(self, instrument: Instrument) -> "Market":
        instruments = {each.symbol: each for each in (*self.instruments, instrument)}
        return replace(self, instruments=tuple(instruments.values()))

    def with_rulebook(self, rulebook: Rulebook) -> "Market":
        """The market keeps its time zone and its calendar."""
        return replace(self, rulebook=rulebook, time_zone=self.zone_name, calendar=self.calendar_name)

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
            if self.rulebook.segments[instrument.segment].dealing and (term := self._unlike_its_security(instrument)):
                return f"instruments[{index}].{term}", f"differs from that of its underlying, {instrument.underlying}"
        return self._duties_fault()

    def _duties_fault(self) -> tuple[str, str] | None:
        symbols, codes = {each.symbol for each in self.instruments}, {each.code for each in self.members}
        for index, duty in enumerate(self.duties):
            for key, names, known in (("instruments", duty.instruments, symbols), ("members", duty.members, codes)):
                for name in names:
                    if name not in known:
                        return f"duties[{index}].{key}", f"{name!r} is not among the market's {key}"
        return None

    def _unlike_its_security(self, instrument: Instrument) -> str | None:
        """Each dealer market in a security counts and values the same securities."""
        for security in self.instruments:
            if security.symbol == instrument.underlying:
                if (security.currency or self.rulebook.currency) != (instrument.currency or self.rulebook.currency):
                    return "currency"
                if security.par_value != instrument.par_value:
                    return "par_value"
                if instrument.matures_on not in (None, security.matures_on):
                    return "matures_on"
        return None
