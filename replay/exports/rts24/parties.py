"""Who stands behind an order: the long codes for its short ones, which the journal never holds."""

from collections.abc import Iterable
from typing import Final, Literal, NamedTuple

from replay.exports.rts24.entries import Sender
from replay.projections.words import short_time
from venue.calendar import Calendar
from venue.units import MINUTE_NS

CodeKind = Literal["lei", "person", "algorithm", "exception", "client", "short"]


class LongCode(NamedTuple):
    """An "exception" is AGGR or PNAL, and "client" is NORE. A "short" code stands in for a long one that is missing."""

    kind: CodeKind
    code: str


LongCodes = dict[tuple[str, str], LongCode]  # by member and short code
Unresolved = dict[tuple[str, str, str], tuple[int, str | None]]  # and by role: its first use, and any unfit kind given

_FITTING: Final = {
    "client": ("lei", "person", "exception"),
    "investment_decision": ("person", "algorithm", "client"),
    "execution_decision": ("person", "algorithm", "client"),
    "non_executing_broker": ("lei",),
}
# GlobalConnect § 22(3), (4), (5)
_RESERVED_CLIENTS: Final = {"1": LongCode("exception", "AGGR"), "2": LongCode("exception", "PNAL")}
_CAPACITIES: Final = {"client": "AOTC", "own": "DEAL", "market_maker": "DEAL", "matched_principal": "MTCH"}
_NOON_NS: Final = 12 * 60 * MINUTE_NS
_MAX_NAMED: Final = 6


class Resolved(NamedTuple):
    """Fields 2 to 8."""

    direct_access: bool
    client: LongCode | None
    investment_decision: LongCode | None
    execution_decision: LongCode | None
    non_executing_broker: LongCode | None
    capacity: str
    liquidity_provision: bool


class Parties:
    def __init__(self, long_codes: LongCodes) -> None:
        self._long_codes = long_codes
        self.unresolved: Unresolved = {}

    def resolve(self, sender: Sender, received_at: int) -> Resolved:
        origin = sender.origin
        client, investor, executor, broker = (self._long_code(sender, role, received_at) for role in _FITTING)
        return Resolved(
            origin.direct_access or origin.sponsored_access, client, investor, executor, broker,
            _CAPACITIES[origin.capacity], origin.liquidity_provision or origin.capacity == "market_maker",
        )  # fmt: skip

    def _long_code(self, sender: Sender, role: str, received_at: int) -> LongCode | None:
        short: str | None = getattr(sender.origin, role)
        if short is None:
            return None
        if role == "client" and short in _RESERVED_CLIENTS:
            return _RESERVED_CLIENTS[short]
        found = self._long_codes.get((sender.member, short))
        if found is not None and found.kind in _FITTING[role]:
            return found
        if sender.admitted:
            key, use = (sender.member, short, role), (received_at, found and found.kind)
            self.unresolved[key] = min(use, self.unresolved.get(key, use))
        return LongCode("short", short)


def report_unresolved(
    parts: Iterable[Unresolved], calendar: Calendar, now: int
) -> tuple[list[str], list[dict[str, object]]]:
    """Warnings, and the whole list. GlobalConnect § 23(1): a long code is due by noon on the next trading day."""
    first_uses: Unresolved = {}
    for part in parts:
        for key, use in part.items():
            first_uses[key] = min(use, first_uses.get(key, use))
    listed: list[dict[str, object]] = []
    groups: dict[tuple[str, bool], dict[str, int]] = {}  # by member and lateness, each short code's deadline
    for (member, short, role), (at, unfit) in sorted(first_uses.items()):
        due = calendar.instant(calendar.trading_day_after(calendar.day_at(at)), _NOON_NS)
        times = {"first_used": calendar.time_text(at), "due": calendar.time_text(due), "overdue": now > due}
        listed.append({"member": member, "short_code": short, "role": role, "unfit_kind": unfit, **times})
        name = short if unfit is None else f"{short} (given as {unfit}, used as {role})"
        groups.setdefault((member, now > due), {}).setdefault(name, due)
    warnings = []
    for (member, overdue), dues in groups.items():
        when = short_time(calendar.time_text(min(dues.values())))[:-3]
        names = ", ".join(list(dues)[:_MAX_NAMED]) + f" and {len(dues) - _MAX_NAMED:,} more" * (len(dues) > _MAX_NAMED)
        warnings.append(f"{member}: long codes {'overdue since' if overdue else 'due by'} {when} for {names}")
    if warnings:
        warnings.append("the records have short codes in their place; give the long ones with --long-codes FILE")
    return warnings, listed
