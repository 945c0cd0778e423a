"""The invariants on what a dealer market takes: from whom, in what sizes and at what prices."""

from typing import Final

from msgspec.structs import replace

from replay.blotter import Ticket
from replay.simulation.checks import Broken, Step
from replay.simulation.dealers.base import DealerCheck, is_proposal
from venue import Member
from venue.commands import Calibrate, Submit, submitted
from venue.events import Accepted, Announced, Event, Modified, Traded
from venue.rulebooks import dealing
from venue.terms import Right
from venue.units import HUNDRED_PERCENT

_BY_TYPE: Final[dict[str, Right]] = {"mid_price": "mid_price", "negotiated": "negotiate"}


class Rights(DealerCheck):
    invariant = "a member sends and holds only the orders that its role allows, and never meets one that it may not"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Accepted):
            self._require_right(submitted(step.command)[event.leg])
        elif isinstance(event, Traded):
            buyer, seller = self._member(event.buy_member), self._member(event.sell_member)
            excluded = buyer.code in seller.excludes or seller.code in buyer.excludes
            if buyer is seller or (excluded and self.rules(event.instrument).market == "institutional"):
                raise Broken(f"{buyer.code} may not trade with {seller.code}")
            if event.kind == "negotiated" and "market_maker" not in (buyer.role, seller.role):
                raise Broken(f"neither party to trade {event.trade} is a market maker")

    def on_step(self, step: Step) -> None:
        for listing in self.listings(step) if step.before.market is not step.after.market else ():
            for order in listing.orders:
                self._require_right(self.tickets[order.number])

    def _require_right(self, order: Submit | Ticket) -> None:
        rules, member = self.rules(order.instrument), self._member(order.member)
        right = _BY_TYPE.get(order.type, "propose" if is_proposal(order) else "apply")
        barred = member.role == "institutional_investor" and rules.market not in member.admitted_to
        if barred or right not in rules.rights.get(member.role, ()):
            raise Broken(f"{member.code}, a {member.role}, has no right to {right} in {order.instrument}")

    def _member(self, code: str) -> Member:
        return next(member for member in self.picture.market.members if member.code == code)


class Lots(DealerCheck):
    invariant = "orders and trades come in the lots of their market"

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Accepted):
            order = submitted(step.command)[event.leg]
            lots = self._lots(order.instrument)
            is_odd = self._face_value(order.instrument, order.quantity) == lots.odd and order.validity == "fak"
            if not (is_odd and order.type == "limit"):
                self._require_size(order, order.quantity)
            if order.peak is not None:
                self._require_size(order, order.peak)
        elif isinstance(event, Modified) and event.quantity != (ticket := self.tickets[event.number]).quantity:
            self._require_size(ticket, event.remaining)
        elif isinstance(event, Traded):
            if self._face_value(event.instrument, event.quantity) % self._lots(event.instrument).step:
                raise Broken(f"trade {event.trade} is not a multiple of the trading quantity")
            if event.kind != "book":  # only what is left of a displayed proposal may be smaller
                self._require_size(self.tickets[event.buy_number], event.quantity)

    def _require_size(self, order: Submit | Ticket, quantity: int) -> None:
        symbol, lots = order.instrument, self._lots(order.instrument)
        liquid = self.picture.instruments[symbol].terms.liquid
        least = {"mid_price": lots.mid_price, "negotiated": lots.liquid_negotiated if liquid else None}.get(order.type)
        face_value = self._face_value(symbol, quantity)
        if face_value < (least or lots.minimum) or face_value % lots.step:
            raise Broken(f"{quantity} of {symbol} is no lot for a {order.type} order")

    def _lots(self, symbol: str) -> dealing.Lots:
        terms = self.picture.instruments[symbol].terms
        return self.rules(symbol).lots[terms.currency or self.picture.market.rulebook.currency]

    def _face_value(self, symbol: str, quantity: int) -> int:
        return quantity * (self.picture.instruments[symbol].terms.par_value or 0)


class Thresholds(DealerCheck):
    invariant = "no proposal passes a threshold, and a trade beyond the circuit breaker is the last before a suspension"

    def start(self) -> None:
        self._calibrations: dict[str, dealing.Calibration] = {}
        self._tripped: set[str] = set()

    def on_event(self, step: Step, event: Event) -> None:
        command = step.command
        if isinstance(event, Announced) and isinstance(command, Calibrate):
            names = dealing.Calibration.__struct_fields__
            changes = {name: value for name in names if (value := getattr(command, name)) is not None}
            self._calibrations[command.instrument] = replace(self._calibration(command.instrument), **changes)
        elif isinstance(event, Accepted) and is_proposal(order := submitted(command)[event.leg]):
            self._require_within(order.instrument, order.price, order.quantity)
        elif isinstance(event, Modified):
            self._require_within(self.tickets[event.number].instrument, event.price, event.remaining)
        elif isinstance(event, Traded):
            if event.instrument in self._tripped:
                raise Broken(f"trade {event.trade} follows one that set off the circuit breaker")
            percent = self._calibration(event.instrument).breaker_percent
            if event.sets_price and self._is_beyond(event.instrument, event.price, percent):
                self._tripped.add(event.instrument)
                self.seen["circuit breaker"] += 1

    def on_step(self, step: Step) -> None:
        for symbol in sorted(self._tripped):
            if self.picture.instruments[symbol].phase != "suspended":
                raise Broken(f"{symbol} is not suspended after a trade beyond its circuit breaker")
        self._tripped.clear()

    def _require_within(self, symbol: str, price: int | None, quantity: int) -> None:
        calibration = self._calibration(symbol)
        if self._is_beyond(symbol, price or 0, calibration.price_threshold):
            raise Broken("the proposal is beyond the price threshold")
        if 0 < calibration.volume_threshold < quantity:
            raise Broken("the proposal is beyond the volume threshold")

    def _is_beyond(self, symbol: str, price: int, percent: int) -> bool:
        status = self.picture.instruments[symbol]
        reference = status.reference_price or status.opening_price
        return reference is not None and 0 < reference * percent < abs(price - reference) * HUNDRED_PERCENT

    def _calibration(self, symbol: str) -> dealing.Calibration:
        return self._calibrations.get(symbol) or self.rules(symbol).calibration
