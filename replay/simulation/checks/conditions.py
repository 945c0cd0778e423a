"""The invariants on what an order or its sender is bound by: a peg, a minimum, a counterparty, a suspension."""

from replay.blotter import Ticket
from replay.simulation.checks.base import SIDES, Broken, Check, Step, booked
from venue.commands import Cross, Origin, Submit, submitted
from venue.events import Accepted, Event, MemberReinstated, MemberSuspended, Reach, Traded


class Pegs(Check):
    invariant = "a peg stands at the best limit on its side, as far as its own allows, and only in continuous trading"

    def on_step(self, step: Step) -> None:
        for listing in self.listings(step):
            for side in SIDES if listing.phase != "closed" else ():  # 2025 § 30(6)(c): it is void in the next call
                orders = booked(listing, side)
                best, worst = (max, min) if side == "buy" else (min, max)
                limits = [order.price for order in orders if order.type != "peg" and order.price is not None]
                for peg in (order for order in orders if order.type == "peg"):
                    if listing.phase != "continuous" or not limits:
                        raise Broken(f"order {peg.number} is open with nothing to follow")
                    if peg.price != worst(best(limits), peg.peg_limit or best(limits)):
                        raise Broken(f"order {peg.number} has not followed the best limit")
                    self.seen["peg in the book"] += 1


class Minimums(Check):
    invariant = "an order with a minimum quantity trades that much on entry, or else is void"

    def on_step(self, step: Step) -> None:
        command, first = step.command, step.events[0] if step.events else None
        if not (isinstance(command, Submit) and command.min_quantity and isinstance(first, Accepted)):
            return
        trades = [event for event in step.events if isinstance(event, Traded)]
        filled = sum(trade.quantity for trade in trades if first.number in (trade.buy_number, trade.sell_number))
        status = self.picture.instruments[command.instrument]
        stands = filled or (first.number in self.tickets and status.phase != "withheld")
        if stands and filled < command.min_quantity and self.covers(command.instrument):
            raise Broken(f"order {first.number} stands with {filled} of its minimum of {command.min_quantity}")
        self.seen["minimum quantity met"] += bool(filled)


class SelfTrades(Check):
    invariant = "an incoming order that prevents self-trades makes none, nor do two such orders in an auction"

    def start(self) -> None:
        self._preventing: set[int] = set()  # by number

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Accepted):
            order = submitted(step.command)[event.leg]
            member = next(member for member in self.picture.market.members if member.code == order.member)
            if order.self_trade_prevention or member.self_trade_prevention:
                self._preventing.add(event.number)
        elif isinstance(event, Traded) and event.buy_member == event.sell_member:
            incoming = event.buy_number if event.aggressor == "buy" else event.sell_number
            in_book = not event.negotiated and not isinstance(step.command, Cross)
            decides = {incoming} if event.aggressor else {event.buy_number, event.sell_number}
            if in_book and decides <= self._preventing:
                raise Broken(f"order {incoming} trades with another of its member's")


class Deals(Check):
    invariant = "a negotiated trade is of two orders on the same terms, each addressed to the other's member"

    def on_event(self, step: Step, event: Event) -> None:
        if not (isinstance(event, Traded) and event.negotiated):
            return
        buy, sell = self.tickets[event.buy_number], self.tickets[event.sell_number]
        if event.sets_price or any((each.type, each.price) != (event.kind, event.price) for each in (buy, sell)):
            raise Broken(f"trade {event.trade} sets a price, or is not of its orders' kind and price")
        if event.kind == "tender":  # the agent's schedule pairs them, and in part too
            return
        for order, other in ((buy, sell), (sell, buy)):
            if order.quantity != event.quantity or not _fits(order, other, event):
                raise Broken(f"trade {event.trade} is not what order {order.number} asked for")


class Contracts(Check):
    invariant = "a share's futures are suspended while it is"

    def on_step(self, step: Step) -> None:
        for listing in self.listings(step):
            symbol, share = listing.instrument.symbol, self.picture.instruments.get(listing.instrument.underlying or "")
            if share is None or not self.covers(share.terms.symbol):  # a structured product is no share
                continue
            if share.phase == "suspended" and self.segment(symbol).follows_underlying:
                if listing.phase not in ("suspended", "closed"):  # GPW Division IV § 96
                    raise Broken(f"{symbol} is {listing.phase}")
                self.seen["futures suspended with their share"] += 1


class Standing(Check):
    invariant = "no order is accepted from a member that is suspended or removed, and none stays open for a removed one"

    def start(self) -> None:
        self._bans: set[Reach] = set()

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, MemberSuspended):
            self._bans.add(event.reach)
        elif isinstance(event, MemberReinstated):
            self._bans.remove(event.reach)
        elif isinstance(event, Accepted):
            order = submitted(step.command)[event.leg]
            if order.member not in self._members() or any(_surely_reaches(ban, order) for ban in self._bans):
                raise Broken(f"order {event.number} of {order.member} is accepted")

    def on_step(self, step: Step) -> None:
        if strays := {ticket.member for ticket in self.tickets.values()} - self._members():
            raise Broken(f"{min(strays)} is removed, and has an open order")

    def _members(self) -> set[str]:
        return {member.code for member in self.picture.market.members if not member.removed}


def _fits(order: Ticket, other: Ticket, trade: Traded) -> bool:
    """The venue fills in the terms that an order leaves out."""
    deal = order.deal
    return deal is None or (deal.counterparty in (None, other.member) and deal.settles_on in (None, trade.settles_on))


def _surely_reaches(ban: Reach, order: Submit) -> bool:
    """Editions differ over a client's orders, but agree on those with sponsored access."""
    origin = order.origin or Origin()
    client = origin.client if origin.sponsored_access else None
    ours = order.member, client, order.instrument, origin.account, origin.clearing_code
    banned = ban.member, ban.client, ban.instrument, ban.account, ban.clearing_code
    return all(named in (None, own) for named, own in zip(banned, ours, strict=True))
