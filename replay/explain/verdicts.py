"""The numbers behind a rejection or an expiry. A reason with no entry here gets the instrument's phase and prices."""

from collections.abc import Callable, Iterator
from typing import Final

from replay.blotter import Ticket
from replay.explain.explanation import Explanation, Fact, money, plain_number
from replay.explain.halts import collars_facts, span
from replay.explain.scene import Scene
from replay.projections.counterparties import bar_between
from venue.events import Rejected
from venue.rulebooks.schema import Cancellation
from venue.state import Collars
from venue.units import ONE, date_of

Facts = Iterator[Fact]


def explain_verdict(scene: Scene, reason: str) -> Explanation:
    particulars = _BY_REASON.get(reason, _collars)
    if not scene.symbol:  # as with a request to cancel trades, which names only an order that is done
        return Explanation(list(particulars(scene)) if particulars in _OF_CANCELLATION else [])
    status = scene.status
    facts = [] if scene.ticket is None else [Fact("order", _terms(scene.ticket))]
    facts.append(Fact(scene.symbol, f"{status.phase}; the last price is {money(status.last_price)}"))
    return Explanation([*facts, *particulars(scene)])


def _terms(ticket: Ticket) -> str:
    price = "" if ticket.price is None else f" @ {money(ticket.price)}"
    return f"{ticket.type} {ticket.side} {ticket.quantity:,}{price}, {ticket.validity}, with {ticket.remaining:,} left"


def _asked(scene: Scene, term: str) -> int:
    """A term of the order as the command would have left it."""
    given = getattr(scene.command, term, None)
    return (getattr(scene.ticket, term, None) if given is None else given) or 0


def _figures(scene: Scene) -> tuple[int, int]:
    """What a rejection says was given, and the limit."""
    assert isinstance(scene.event, Rejected)
    return scene.event.given or 0, scene.event.limit or 0


def _collars(scene: Scene) -> Facts:
    yield from collars_facts(scene)


def _price_limit(scene: Scene) -> Facts:
    rules, limits = scene.rules, scene.rules.limits
    if rules.segment.max_price_is_collars:
        yield Fact("limits allowed", "those within the collars" + ", or any if confirmed" * rules.orders.confirmation)
        yield from collars_facts(scene)
    elif _figures(scene)[1] in (limits.lowest_order, limits.highest_order):  # or else a decision had widened them
        allowed = Collars(limits.reference, limits.lowest_order, limits.highest_order)
        yield Fact("limits allowed", span(scene, allowed, rules.segment.order_limits, factor=limits.order_factor))


def _value_limit(scene: Scene) -> Facts:
    price, most = _figures(scene)
    yield Fact("value", f"{_value(scene, price)}, and the most is {money(most)}")
    if not _asked(scene, "price"):
        yield Fact("price", "an order with no limit is valued at its stop price or peg, or else at the upper collar")


def _iceberg_value(scene: Scene) -> Facts:
    value, least = _figures(scene)
    price = _asked(scene, "price")
    worked = _value(scene, price) if value == price * _asked(scene, "quantity") else money(value)
    yield Fact("value", f"{worked}, and the least is {money(least)}")


def _value(scene: Scene, price: int) -> str:
    quantity, valuation = _asked(scene, "quantity"), scene.rules.segment.valuation
    if valuation != "price":
        return f"{quantity:,} at {money(price)}, valued by the instrument's {valuation}"
    return f"{quantity:,} × {money(price)} = {money(quantity * price)}"


def _tick(scene: Scene) -> Facts:
    ticks, price = scene.rules.limits.ticks, _figures(scene)[0]
    yield Fact("nearest prices", f"{money(ticks.floor(price))} and {money(ticks.ceiling(price))}")


def _combinations(scene: Scene) -> Facts:
    orders, command = scene.rules.orders, scene.command
    rows = {str(kind): validities for kind, validities in scene.rules.combinations.items() if validities}
    kind = str(getattr(command, "type", None) or getattr(scene.ticket, "type", None))
    if kind not in rows:
        yield Fact("offered now", ", ".join(rows))
        return
    yield Fact("allowed now", f"{kind} with {', '.join(rows[kind])}")
    conditions = ("iceberg", "peak", orders.iceberg_types), ("min_quantity", "min_quantity", orders.min_quantity_types)
    for row, term, types in conditions:
        if _asked(scene, term):
            allowed = f"only on {', '.join(types)}, with {', '.join(rows[row])}" if row in rows else "not in this phase"
            yield Fact(term, allowed)


def _schedule(scene: Scene) -> Facts:
    calendar = scene.calendar
    day = calendar.day_at(scene.command.at)
    segment = scene.rules.segment
    schedule = segment.schedule if segment.auction_weekday in (None, date_of(day).isoweekday()) else segment.other_days
    steps = (f"{step.phase} {scene.time(calendar.instant(day, step.at))}" for step in schedule)
    yield Fact("usual hours", ", ".join(steps) if calendar.is_trading_day(day) else f"{date_of(day)} has no session")


def _deadline(scene: Scene) -> Facts:
    ticket, days = scene.ticket, scene.rules.orders.max_validity_days
    if ticket is None:
        return
    if ticket.expires_at is not None:
        yield Fact("valid until", scene.time(ticket.expires_at))
        return
    if ticket.expires_on is not None:
        yield Fact("valid until", str(date_of(ticket.expires_on)))
    elif days is not None:
        yield Fact("valid until", f"{date_of(ticket.entry_day)} + {days} days = {date_of(ticket.entry_day + days)}")
    following = scene.calendar.trading_day_after(scene.calendar.day_at(scene.command.at))
    yield Fact("next session", str(date_of(following)))


def _liquidity(scene: Scene) -> Facts:
    """What the other side of the book held for an order that had to trade at once."""
    ticket = scene.ticket
    if ticket is None or ticket.type == "mid_price":
        return
    picture, buys = scene.picture, ticket.side == "buy"
    sign = -picture.sign(scene.symbol, ticket.side)
    queue = picture.queue(scene.symbol, "sell" if buys else "buy")
    opposite = [each for each in queue if not bar_between(picture, ticket, each)]
    within_limit = [
        each
        for each in opposite
        if not (ticket.price and each.book_price) or (ticket.price - each.book_price) * sign >= 0
    ]
    within_collars = [
        each for each in within_limit if each.book_price is None or not scene.rules.limits.breach(each.book_price)
    ]
    best = f"the best {'offer' if buys else 'bid'} is {money(opposite[0].book_price)}" if opposite else "it is empty"
    volume, allowed = (sum(each.remaining for each in tickets) for tickets in (within_limit, within_collars))
    yield Fact("other side", f"{volume:,} within the order's limit, against {ticket.remaining:,} wanted; {best}")
    if ticket.type == "market_to_limit":
        yield Fact("limit", "a market-to-limit order trades only at the best price that it finds on arrival")
    if allowed < volume:
        yield Fact("within collars", f"only {allowed:,} of that")
        yield from collars_facts(scene)


def _cancellation_rules(scene: Scene) -> Cancellation | None:
    return scene.rules.cancellation if scene.symbol else scene.picture.market.rulebook.cancellation


def _cancellation_range(scene: Scene) -> Facts:
    (furthest, base), rules = _figures(scene), _cancellation_rules(scene)
    share = f", {plain_number(abs(furthest - base) * 10_000 // base * ONE // 100)}%" if base else ""
    yield Fact("distance", f"{money(abs(furthest - base))}{share} from {money(base)}")
    if rules is not None and rules.range_percent is not None and not rules.range_of_dynamic_collars:
        yield Fact("range", f"{plain_number(rules.range_percent)}% either way")


def _cancellation_times(scene: Scene) -> Facts:
    if (rules := _cancellation_rules(scene)) is not None:
        yield Fact("request", f"within {rules.request_minutes} minutes of the order's first trade")
        yield Fact("consent", f"within {rules.consent_minutes} minutes of the request")
        yield Fact("decision", f"within {rules.decision_minutes} minutes of consent")
        if rules.board_minutes is not None:
            yield Fact("the Board", f"within {rules.board_minutes} minutes of the request")


_OF_CANCELLATION: Final = _cancellation_range, _cancellation_times
_BY_REASON: Final[dict[str, Callable[[Scene], Facts]]] = {
    "price_limit": _price_limit,
    "value_limit": _value_limit,
    "iceberg_too_small": _iceberg_value,
    "off_tick": _tick,
    "inside_range": _cancellation_range,
    **dict.fromkeys(("type_not_offered", "combination_not_allowed"), _combinations),
    **dict.fromkeys(("market_closed", "day_ended"), _schedule),
    **dict.fromkeys(("date_reached", "time_reached"), _deadline),
    **dict.fromkeys(("fill_and_kill", "fill_or_kill", "min_quantity_unmet", "unpriced_remainder"), _liquidity),
    **dict.fromkeys(
        ("no_recent_trade", "consent_closed", "consent_not_given", "decision_overdue"), _cancellation_times
    ),
}
