"""Changes to the market itself."""

from msgspec import Struct

from venue.events.base import EventBase
from venue.market import Instrument, Member
from venue.rulebooks.schema import Rulebook
from venue.terms import ActionKind
from venue.units import Day, Time


class MemberDefined(EventBase, frozen=True, tag="member_defined"):
    details: Member


class Reach(Struct, frozen=True, array_like=True, gc=False):
    """The orders that fit all that is given here."""

    member: str | None = None
    client: str | None = None
    instrument: str | None = None
    account: str | None = None
    clearing_code: str | None = None


class MemberSuspended(EventBase, frozen=True, tag="member_suspended"):
    reach: Reach
    until: Time | None


class MemberReinstated(EventBase, frozen=True, tag="member_reinstated"):
    reach: Reach


class InstrumentDefined(EventBase, frozen=True, tag="instrument_defined"):
    instrument: str
    terms: Instrument


class RulebookAdopted(EventBase, frozen=True, tag="rulebook_adopted"):
    rulebook: Rulebook


class TradingDayChanged(EventBase, frozen=True, tag="trading_day_changed"):
    day: Day
    open: bool


class ActionAnnounced(EventBase, frozen=True, tag="action_announced"):
    instrument: str
    kind: ActionKind
    day: Day  # the first without the right, or for a late issue price the day on which futures follow


class Marked(EventBase, frozen=True, tag="marked"):
    """All the instrument's marks for the day, such as "bd", and all its standing designations."""

    instrument: str
    marks: tuple[str, ...]
    designations: tuple[str, ...]
    reason: str
    rule: str


class Announced(EventBase, frozen=True, tag="announced"):
    """The change in the command is accepted, and takes effect later."""

    reason: str
    rule: str
