"""One market maker's day against one obligation."""

from typing import Final, Literal

from replay.duties.obligations import Obligation
from replay.duties.quotes import Ladder, judge
from replay.projections.rows import Decimal, Row
from venue.calendar import Calendar
from venue.terms import Phase
from venue.units import MINUTE_NS, SECOND_NS, date_of, divide_half_up, price_text

_HUNDREDTH: Final = 10_000  # in millionths

Verdict = Literal["met", "short", "late", "excused"]


class DutyRow(Row):
    day: str
    instrument: str
    member: str
    scheme: str
    duty_class: str | None
    rule: str
    verdict: Verdict
    final: bool  # False while the session lasts
    required_percent: Decimal | None  # this and the next four are shares of `measured_seconds`
    presence_percent: Decimal | None  # with the size within the spread
    quoted_percent: Decimal | None  # with any orders on both sides
    spread_percent: Decimal | None  # with the best prices within the spread
    size_percent: Decimal | None  # with the size, at any prices
    average_spread: Decimal | None  # while it quoted
    average_quantity: int | None
    measured_seconds: Decimal
    presence_seconds: Decimal
    extreme_seconds: Decimal  # of those measured
    excused_seconds: Decimal  # beside those measured
    late_for: list[str]  # the times before auctions at which its orders were due and did not comply


class Meter:
    def __init__(self, member: str, obligation: Obligation, at: int) -> None:
        self.member, self.obligation = member, obligation
        self.in_force = True
        self.phase: Phase = "closed"
        self.buy_only = False
        self.bids: Ladder = []
        self.offers: Ladder = []
        self.extreme_until = self.excused_until = 0
        self._now = at
        self._due: list[int] = []
        self._late_for: list[int] = []
        # Nanoseconds, and for the averages their products with spread and quantity
        self._measured = self._present = self._quoted = self._tight = self._large = self._extreme = self._excused = 0
        self._two_sided = self._spread = self._quantity = 0

    def expect_auctions(self, ends: list[int]) -> None:
        """GPW Division II § 11(2)(1), (3)."""
        minutes = self.obligation.scheme.auction_minutes
        self._due = [] if minutes is None else [end - minutes * MINUTE_NS for end in ends]

    def advance(self, to: int) -> None:
        """Count the time up to an instant. Call this before changing anything."""
        while self._now < to:
            now = self._now
            self._now = min(each for each in (to, self.extreme_until, self.excused_until, *self._due) if each > now)
            if self._is_measured(now):
                self._count(now, self._now - now)

    def row(self, calendar: Calendar, day: int, final: bool) -> DutyRow | None:
        """None if there was no session to measure."""
        obligation, measured = self.obligation, self._measured
        if not measured and not self._excused:
            return None
        required = obligation.required_ns(measured)
        verdict: Verdict = "short" if self._present < required else "late" if self._late_for else "met"
        shares = [_percent(each, measured) for each in (self._present, self._quoted, self._tight, self._large)]
        return DutyRow(
            str(date_of(day)), obligation.terms.symbol, self.member, obligation.name, obligation.duty_class,
            obligation.rule, verdict if measured else "excused", final,
            _percent(required, measured), shares[0], shares[1], shares[2], shares[3],
            price_text(divide_half_up(self._spread, 100 * self._two_sided) * 100) if self._two_sided else None,
            divide_half_up(self._quantity, self._quoted) if self._quoted else None,
            _seconds(measured), _seconds(self._present), _seconds(self._extreme), _seconds(self._excused),
            [calendar.time_text(due)[11:19] for due in self._late_for],
        )  # fmt: skip

    def _is_measured(self, now: int) -> bool:
        too_early = self.phase == "opening_auction" and self._due and now < self._due[0]
        return self.in_force and self.phase in self.obligation.scheme.phases and not too_early

    def _count(self, now: int, length: int) -> None:
        if now < self.excused_until:
            self._excused += length
            return
        relaxed = now < self.extreme_until and self.obligation.scheme.relaxed
        standing = judge(self.obligation, self.bids, self.offers, relaxed, self.buy_only)
        if now in self._due and not standing.compliant:
            self._late_for.append(now)
        self._measured += length
        self._extreme += length * relaxed
        self._present += length * standing.compliant
        self._quoted += length * standing.quoted
        self._tight += length * standing.tight
        self._large += length * standing.large
        self._quantity += length * standing.quantity
        if standing.spread is not None:
            self._two_sided += length
            self._spread += length * standing.spread


def _percent(part: int, whole: int) -> str | None:
    """Rounded down, so that a shortfall never shows as the figure required."""
    return price_text(100 * 100 * part // whole * _HUNDREDTH) if whole else None


def _seconds(duration_ns: int) -> str:
    return f"{duration_ns // SECOND_NS}.{duration_ns % SECOND_NS:09}".rstrip("0").rstrip(".")
