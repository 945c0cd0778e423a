"""Facts from outside that the operator journals."""

from typing import Final

from replay.demo import segments
from replay.demo.desk import Actor, Desk
from replay.demo.stock import Stock
from venue import price, price_text
from venue.commands import ChangeInstrument, CorporateAction, Designate, ExchangeRate, InterestTable, ReferencePrice
from venue.events import Marked, ReferenceNoted, Traded
from venue.units import CENT, MINUTE_NS, clock_time, divide_half_up

_OPERATOR: Final = "operations"
_FROM_ISSUER: Final = "the issuer's notice"
_DIVIDEND: Final = price("2.50")
_EURO: Final = price("4.2150")
_COUPON_PERCENT: Final = 6
_DAYS_SINCE_COUPON: Final = 169


def dividend(desk: Desk, stock: Stock) -> Actor:
    """Announced the day before, with a record date that today's trades just miss (GPW Division IV § 128-130)."""
    if desk.rulebook.corporate_actions is None:
        return
    yield _until_yesterday_noon(desk)
    day = _record_day(desk)
    desk.send(CorporateAction(desk.now, stock.symbol, "dividend", day, _DIVIDEND, by=_OPERATOR, reason=_FROM_ISSUER))
    stock.worth -= _DIVIDEND
    yield desk.until(stock.opens)
    for at, _ in desk.since(0, Marked, stock)[:1]:
        desk.point_out(stock, f"{stock.symbol} is ex a dividend of {price_text(_DIVIDEND)}", at, until=at)


def rights_issue(desk: Desk, stock: Stock) -> Actor:
    """A new share for each old one changes the share's futures too (GPW Division IV § 92, § 112a-116)."""
    if desk.rulebook.corporate_actions is None:
        return
    yield _until_yesterday_noon(desk)
    desk.send(
        CorporateAction(
            desk.now, stock.symbol, "rights_issue", _record_day(desk),
            old_shares=1, new_shares=1, issue_price=stock.last_close * 2 // 3, by=_OPERATOR, reason=_FROM_ISSUER,
        )
    )  # fmt: skip
    yield desk.until(stock.opens - MINUTE_NS)
    for each in desk.stocks.values():
        if stock.symbol in (each.symbol, each.terms.underlying):
            each.worth = each.last_close = each.status.reference_price or each.worth
    for at, _ in desk.since(0, Marked, stock)[:1]:
        desk.point_out(stock, f"{stock.symbol} is ex a rights issue", at, until=at)


def _until_yesterday_noon(desk: Desk) -> int:
    return desk.until(desk.calendar.instant(desk.calendar.trading_day_before(desk.day), clock_time("12:00")))


def _record_day(desk: Desk) -> int:
    return desk.calendar.trading_day_before(desk.calendar.trading_day_after(desk.day, desk.rulebook.settlement_days))


def designation(desk: Desk, stock: Stock) -> Actor:
    """GPW Division VII § 3(1)(16)."""
    if desk.rulebook.corporate_actions is not None:
        desk.send(Designate(desk.now, stock.symbol, "16", by=_OPERATOR, reason="its annual report is overdue"))
    yield 0


def alert_list(desk: Desk, stock: Stock) -> Actor:
    """A share is to move to the single-price system on the third trading day (GPW Division IV § 3(1))."""
    segment, day = segments.single_price(desk.rulebook), desk.calendar.trading_day_after(desk.day, 3)
    if desk.rulebook.corporate_actions is not None and segment is not None:
        desk.send(ChangeInstrument(desk.now, stock.symbol, segment, from_day=day, by=_OPERATOR, reason="alert list"))
    yield 0


def interest_table(desk: Desk, stock: Stock) -> Actor:
    """What a bond will have accrued on each day of the coming month (GPW Division IV § 77a)."""
    yield desk.until(stock.opens - 30 * MINUTE_NS)
    _send_table(desk, stock, desk.day, 31)
    yield desk.until(stock.closes)
    for at, _ in desk.since(0, Traded, stock)[:1]:
        desk.point_out(stock, "A bond settles with interest", at, view="notes")


def late_interest_table(desk: Desk, stock: Stock) -> Actor:
    """A table runs out, and the bond is suspended for the day on which the next comes (ATS No. 601(4))."""
    if stock.segment.interest_tables_by is None:
        yield from interest_table(desk, stock)
        return
    calendar, days = desk.calendar, stock.segment.settlement_days or desk.rulebook.settlement_days
    first_day = calendar.trading_day_before(calendar.trading_day_before(desk.day))
    yield desk.until(calendar.instant(first_day, clock_time("07:00")))
    next_period = calendar.trading_day_after(first_day, days) + 1
    _send_table(desk, stock, first_day, next_period - first_day)
    yield _until_yesterday_noon(desk)
    if stock.status.phase == "suspended":
        desk.point_out(stock, "A day earlier: no interest table", view="status")
    _send_table(desk, stock, next_period, 31)


def _send_table(desk: Desk, stock: Stock, first_day: int, days: int) -> None:
    coupon = (stock.terms.par_value or 0) * _COUPON_PERCENT // 100
    since_coupon = _DAYS_SINCE_COUPON + first_day - desk.day
    interest = tuple(divide_half_up(coupon * (since_coupon + day), 365 * CENT) * CENT for day in range(days))
    desk.send(InterestTable(desk.now, stock.symbol, first_day, interest, by=_OPERATOR, reason=_FROM_ISSUER))


def exchange_rate(desk: Desk, stock: Stock) -> Actor:
    """Some minimum values are converted by it, for an instrument in another currency."""
    if stock.terms.currency is not None:
        yield desk.until(stock.opens - 30 * MINUTE_NS)
        desk.send(ExchangeRate(desk.now, stock.terms.currency, _EURO, by=_OPERATOR, reason="the central bank's rate"))


def settlement_prices(desk: Desk, stock: Stock) -> Actor:
    """After the close, the clearing house gives every derivative the price that tomorrow starts from."""
    yield desk.until(stock.closes + 25 * MINUTE_NS)
    sequence, by, reason = desk.picture.sequence, _OPERATOR, "the next session's reference"
    for each in desk.stocks.values():
        if each.segment.reference == "settlement":
            desk.send(ReferencePrice(desk.now, each.symbol, each.last_price, "settlement", by=by, reason=reason))
        elif each.segment.reference == "theoretical":
            desk.send(ReferencePrice(desk.now, each.symbol, each.limit("buy", 0), "theoretical", by=by, reason=reason))
    if desk.since(sequence, ReferenceNoted, stock):
        desk.point_out(stock, "Daily settlement prices come", until=desk.now)
