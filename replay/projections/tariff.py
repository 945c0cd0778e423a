"""What one member owes for one month under BondSpot Annexes P and Q. Sums are exact until the statement rounds them."""

from fractions import Fraction
from typing import Final, NamedTuple

from venue import Member
from venue.events import Traded
from venue.rulebooks.dealing import Dealing, Fees
from venue.terms import Side
from venue.units import ONE

_BASIS_POINTS: Final = 10_000

# In the order of a statement, with the paragraph behind each.
ITEMS: Final = {
    "monthly fee": "Annex P I.A(1)",
    "cash trades": "Annex P I.A(2)",
    "foreign currency trades": "Annex P I.A(3)",
    "negotiated trades": "Annex P I.B(1)",
    "institutional segment": "Annex P I.B(2)",
    "repos": "Annex P II",
    "cancellations": "Annex P III",
    "free cancellations": "Annex P I.A(1.3)",
    "commission": "Annex Q(1)",
}


class Trade(NamedTuple):
    """A valid trade. Its sums are in the rulebook's currency, and None for want of a rate, a table or an allocation."""

    event: Traded
    rules: Dealing
    foreign: bool
    face_value: Fraction | None
    opening_value: Fraction | None


class Charge(NamedTuple):
    volume: Fraction | None
    amount: Fraction | None


class Account:
    """`member` is as it was when the month began (I.A(1.6), (2.5)). Trades are to come in the order made."""

    def __init__(self, member: Member, fees: Fees) -> None:
        self.member = member
        self.charges: dict[str, Charge] = {}
        self._fees = fees
        self._volume = Fraction(0)  # towards the thresholds of Table B
        self._free_cancellations = fees.free_cancellations if member.role in fees.monthly else 0
        if member.role in fees.monthly:
            self._add("monthly fee", Fraction(0), Fraction(fees.monthly[member.role]))

    def add_trade(self, trade: Trade, side: Side, other: Member) -> None:
        fees, role, face_value = self._fees, self.member.role, trade.face_value
        negotiated, aggressor = trade.event.negotiated, trade.event.aggressor == side
        if self.member.issuer_agent:  # IV(1)
            return
        if trade.rules.repo is not None:
            self._add_repo(trade, trade.rules.repo.of_one_security)
        elif role == "institutional_investor" and negotiated:
            self._add_at("negotiated trades", face_value, fees.investor_negotiated)
        elif role == "institutional_investor":
            self._add_at("institutional segment", face_value, fees.investor_segment)
        elif negotiated and other.role == "institutional_investor":  # I.A(2.4)
            self._add_at("commission", face_value, -fees.commission)
        elif trade.foreign or face_value is None:
            rate = fees.foreign_aggressive if aggressor else fees.foreign_passive
            self._add_at("foreign currency trades", face_value, rate)
        elif role == "market_taker":
            self._add_at("cash trades", face_value, fees.taker)
        else:
            self._add_makers(face_value, aggressor)

    def add_cancellation(self, sides: int) -> None:
        free = min(sides, self._free_cancellations)
        self._free_cancellations -= free
        self._add("cancellations", Fraction(0), Fraction(sides * self._fees.cancellation))
        if free:
            self._add("free cancellations", Fraction(0), Fraction(-free * self._fees.cancellation))

    def _add_makers(self, face_value: Fraction, aggressor: bool) -> None:
        """I.A(2.2): only the aggressor pays, but every trade counts towards the thresholds."""
        start, end = self._volume, self._volume + face_value
        self._volume = end
        for tier in reversed(self._fees.maker):
            floor = max(start, Fraction(tier.over))
            if aggressor and end > floor:
                self._add_at("cash trades", end - floor, tier.rate)
                end = floor

    def _add_repo(self, trade: Trade, of_one_security: bool) -> None:
        """II(1): the opening value x days / 365 x the rate."""
        fees, days, value = self._fees, trade.event.term_days or 0, trade.opening_value
        rate = [tier.rate for tier in fees.repo if days * ONE > tier.over][-1] if of_one_security else fees.basket_repo
        share = Fraction(days * rate, fees.repo_year_days * _BASIS_POINTS * ONE)
        self._add("repos", value, None if value is None else value * share)

    def _add_at(self, item: str, volume: Fraction | None, per_million: int) -> None:
        self._add(item, volume, None if volume is None else volume * per_million / (1_000_000 * ONE))

    def _add(self, item: str, volume: Fraction | None, amount: Fraction | None) -> None:
        before = self.charges.get(item, Charge(Fraction(0), Fraction(0)))
        self.charges[item] = Charge(_sum(before.volume, volume), _sum(before.amount, amount))


def _sum(one: Fraction | None, other: Fraction | None) -> Fraction | None:
    return None if one is None or other is None else one + other
