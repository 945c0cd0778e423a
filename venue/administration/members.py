"""Admitting and removing members, and suspending or cancelling their orders (GlobalConnect § 17, ATS No. 104a)."""

from msgspec.structs import replace

from venue.book import Order
from venue.commands import AdmitMember, Origin, ReinstateMember, RemoveMember, SuspendMember, VoidOrders
from venue.directory import Directory
from venue.events import MemberDefined, MemberReinstated, MemberSuspended, Reach
from venue.floor import Floor, Refusal
from venue.market import Member
from venue.negotiated import indications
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
    floor, reach = directory.floor, _reach_of(command)
    if not directory.select(command.instrument):
        return Refusal("unknown_instrument")
    if command.member is None and (command.client is not None or not (command.account or command.clearing_code)):
        return Refusal("unknown_member")  # a client's code means something only within a member
    if command.until is not None and command.until <= floor.now:
        return Refusal("time_invalid")
    earlier = _find(floor, reach)
    ban = earlier or Ban(floor.sequence, reach)
    if earlier is None:
        floor.decisions.bans.append(ban)
    floor.timers.set(BAN, ban.number, command.until)
    floor.events.append(MemberSuspended(reach, command.until))
    if command.orders == "void":  # § 17(3)
        _void(directory, reach, "member_suspended")
    return None


def reinstate(directory: Directory, command: ReinstateMember) -> Refusal | None:
    ban = _find(directory.floor, _reach_of(command))
    if ban is None:
        return Refusal("not_suspended")
    lift(directory.floor, ban.number)
    return None


def void_orders(directory: Directory, command: VoidOrders) -> Refusal | None:
    """§ 21(11); ATS No. 104."""
    if not directory.select(command.instrument):
        return Refusal("unknown_instrument")
    _void(directory, Reach(command.member, None, command.instrument), "orders_invalidated")
    return None


def lift(floor: Floor, number: int) -> None:
    (ban,) = [ban for ban in floor.decisions.bans if ban.number == number]
    floor.decisions.bans.remove(ban)
    floor.timers.set(BAN, number, None)
    floor.events.append(MemberReinstated(ban.reach))


def check_not_suspended(floor: Floor, order: Order) -> Refusal | None:
    for ban in floor.decisions.bans:
        if _reaches(floor, ban.reach, order):
            return Refusal("member_suspended")
    return None


def _define(directory: Directory, member: Member) -> None:
    floor = directory.floor
    floor.events.append(MemberDefined(member))
    if member.removed:
        _void(directory, Reach(member.code), "member_removed")
    floor.take_market(floor.market.with_member(member))
    for listing in directory.listings:
        listing.way.review_members(listing)


def _void(directory: Directory, reach: Reach, reason: str) -> None:
    floor = directory.floor
    whole_member = reach == Reach(reach.member, None, reach.instrument)
    for listing in directory.select(reach.instrument):
        listing.way.void(
            listing, [order for order in listing.orders_by_acceptance() if _reaches(floor, reach, order)], reason
        )
        if whole_member and listing.deals.indications:
            ended = [each for each in listing.deals.indications if reach.member in (None, each.terms.member)]
            indications.end(listing, ended, reason)


def _reaches(floor: Floor, reach: Reach, order: Order) -> bool:
    if reach.member not in (None, order.member) or reach.instrument not in (None, order.instrument):
        return False
    origin = order.origin or Origin()
    if reach.account not in (None, origin.account) or reach.clearing_code not in (None, origin.clearing_code):
        return False
    any_direct_access = floor.market.rulebook.orders.client_suspension == "direct_access"  # § 17(1)(2)
    has_access = origin.sponsored_access or (any_direct_access and origin.direct_access)
    return reach.client is None or (origin.client == reach.client and has_access)


def _reach_of(command: SuspendMember | ReinstateMember) -> Reach:
    return Reach(command.member, command.client, command.instrument, command.account, command.clearing_code)


def _find(floor: Floor, reach: Reach) -> Ban | None:
    for ban in floor.decisions.bans:
        if ban.reach == reach:
            return ban
    return None
