"""Admitting and removing members, and suspending their orders or their clients' (GlobalConnect § 17)."""

from msgspec.structs import replace

from venue.book import Order
from venue.commands import AdmitMember, ReinstateMember, RemoveMember, SuspendMember
from venue.directory import Directory
from venue.events import MemberDefined, MemberReinstated, MemberSuspended
from venue.floor import Floor, Refusal
from venue.market import Member
from venue.negotiated import indications
from venue.orderbook import entry
from venue.state import Ban
from venue.timers import BAN


def admit(directory: Directory, command: AdmitMember) -> Refusal | None:
    _define(directory, command.details)
    return None


def remove(directory: Directory, command: RemoveMember) -> Refusal | None:
    (member,) = [member for member in directory.floor.market.members if member.code == command.member]
    _define(directory, replace(member, removed=True))
    return None


def suspend(directory: Directory, command: SuspendMember) -> Refusal | None:
    floor = directory.floor
    if command.instrument is not None and command.instrument not in directory.by_symbol:
        return Refusal("unknown_instrument")
    if command.until is not None and command.until <= floor.now:
        return Refusal("time_invalid")
    earlier = _find(floor, command.member, command.client, command.instrument)
    ban = earlier or Ban(floor.sequence, command.member, command.client, command.instrument)
    if earlier is None:
        floor.decisions.bans.append(ban)
    floor.timers.set(BAN, ban.number, command.until)
    floor.events.append(MemberSuspended(ban.member, ban.client, ban.instrument, command.until))
    if command.orders == "void":  # § 17(3)
        _void_orders(directory, ban, "member_suspended")
    return None


def reinstate(directory: Directory, command: ReinstateMember) -> Refusal | None:
    ban = _find(directory.floor, command.member, command.client, command.instrument)
    if ban is None:
        return Refusal("not_suspended")
    lift(directory.floor, ban.number)
    return None


def lift(floor: Floor, number: int) -> None:
    (ban,) = [ban for ban in floor.decisions.bans if ban.number == number]
    floor.decisions.bans.remove(ban)
    floor.timers.set(BAN, number, None)
    floor.events.append(MemberReinstated(ban.member, ban.client, ban.instrument))


def check_not_suspended(floor: Floor, order: Order) -> Refusal | None:
    for ban in floor.decisions.bans:
        if _reaches(floor, ban, order):
            return Refusal("member_suspended")
    return None


def _define(directory: Directory, member: Member) -> None:
    floor = directory.floor
    floor.market = floor.market.with_member(member)
    floor.events.append(MemberDefined(member))
    if not member.removed:
        floor.accounts.setdefault(member.code, {})
    elif member.code in floor.accounts:
        _void_orders(directory, Ban(0, member.code, None, None), "member_removed")
        del floor.accounts[member.code]


def _void_orders(directory: Directory, ban: Ban, reason: str) -> None:
    floor = directory.floor
    reached: dict[str, list[Order]] = {}
    for _, order in sorted([(order.number, order) for order in floor.accounts[ban.member].values()]):
        if _reaches(floor, ban, order):
            reached.setdefault(order.instrument, []).append(order)
    for symbol, orders in reached.items():
        entry.void(directory.by_symbol[symbol], orders, reason)
    for listing in directory.select(ban.instrument) if ban.client is None else []:
        indications.end(
            listing, [each for each in listing.deals.indications if each.terms.member == ban.member], reason
        )


def _reaches(floor: Floor, ban: Ban, order: Order) -> bool:
    if ban.member != order.member or ban.instrument not in (None, order.instrument):
        return False
    origin = order.origin
    if ban.client is None or origin is None:
        return ban.client is None
    any_direct_access = floor.market.rulebook.orders.client_suspension == "direct_access"  # § 17(1)(2)
    return origin.client == ban.client and (origin.sponsored_access or (any_direct_access and origin.direct_access))


def _find(floor: Floor, member: str, client: str | None, instrument: str | None) -> Ban | None:
    for ban in floor.decisions.bans:
        if (ban.member, ban.client, ban.instrument) == (member, client, instrument):
            return ban
    return None
