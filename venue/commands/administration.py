"""The operator's changes to the market itself."""

from typing import Annotated, Literal

from msgspec import Meta
from msgspec.structs import replace

from venue.commands.base import CommandBase
from venue.market import Instrument, Member, PositivePrice
from venue.rulebooks.schedules import ScheduledPhase
from venue.rulebooks.schema import Rulebook
from venue.units import MAX_QUANTITY, ClockTime, Day, Instant, Name, Text

_TERMS = (
    "segment", "trading_unit", "name", "isin", "liquid", "min_block_value", "last_day", "issued", "market_makers",
    "benchmark", "record_days", "basket",
)  # fmt: skip


class SuspendMember(CommandBase, frozen=True, tag="suspend_member"):
    """Stops a member's orders, or those of a client, an account or a clearing code, in any or one instrument."""

    member: Name | None = None
    client: Name | None = None
    instrument: Name | None = None
    until: Instant | None = None
    orders: Literal["keep", "void"] = "void"
    account: Name | None = None
    clearing_code: Name | None = None
    by: Text = ""
    reason: Text = ""


class ReinstateMember(CommandBase, frozen=True, tag="reinstate_member"):
    member: Name | None = None
    client: Name | None = None
    instrument: Name | None = None
    account: Name | None = None
    clearing_code: Name | None = None
    by: Text = ""
    reason: Text = ""


class AdmitMember(CommandBase, frozen=True, tag="admit_member"):
    """Adds a member, or replaces the details of the one with this code."""

    details: Member
    by: Text = ""
    reason: Text = ""


class RemoveMember(CommandBase, frozen=True, tag="remove_member"):
    member: Name
    by: Text = ""
    reason: Text = ""


class ListInstrument(CommandBase, frozen=True, tag="list_instrument"):
    terms: Instrument
    by: Text = ""
    reason: Text = ""


class ChangeInstrument(CommandBase, frozen=True, tag="change_instrument"):
    """Takes effect between sessions. None leaves a term as it is; `last_day` delists."""

    instrument: Name
    segment: Name | None = None
    liquidity_band: Annotated[int, Meta(ge=1, le=100)] | None = None
    tick: PositivePrice | None = None
    trading_unit: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    name: Text | None = None
    isin: Name | None = None
    liquid: bool | None = None
    min_block_value: PositivePrice | None = None
    last_day: Day | None = None
    issued: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    market_makers: tuple[Name, ...] | None = None
    from_day: Day | None = None  # the next session when left out
    orders: Literal["keep", "void"] = "void"  # at a change of tick
    by: Text = ""
    reason: Text = ""
    benchmark: bool | None = None
    record_days: tuple[Day, ...] | None = None
    basket: tuple[Name, ...] | None = None

    def sets_tick(self) -> bool:
        return self.tick is not None or self.liquidity_band is not None

    def is_due(self, day: int) -> bool:
        return self.from_day is None or self.from_day <= day

    def applied_to(self, instrument: Instrument) -> Instrument:
        terms = {name: getattr(self, name) for name in _TERMS if getattr(self, name) is not None}
        if self.sets_tick():
            terms |= {"tick": self.tick, "liquidity_band": self.liquidity_band}
        return replace(instrument, **terms)


class ChangeSchedule(CommandBase, frozen=True, tag="schedule"):
    """Other hours for days to come, for an instrument, a segment or the whole market."""

    first_day: Day
    last_day: Day
    steps: Annotated[tuple[tuple[ClockTime, ScheduledPhase], ...], Meta(max_length=32)]
    segment: Name | None = None
    instrument: Name | None = None
    by: Text = ""
    reason: Text = ""


class ChangeTradingDay(CommandBase, frozen=True, tag="trading_day"):
    """Cancels a day to come, or adds one."""

    day: Day
    open: bool
    by: Text = ""
    reason: Text = ""


class AdoptRulebook(CommandBase, frozen=True, tag="adopt_rulebook"):
    """Takes effect at once if no session has opened today, and otherwise as the next trading day starts."""

    rulebook: Rulebook
    by: Text = ""
    reason: Text = ""
