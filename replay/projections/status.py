"""Each instrument's phase, collars and prices."""

from collections.abc import Iterator

from replay.picture import Picture
from replay.projections.rows import Decimal, Row, decimal
from replay.scope import Scope
from venue.events import Best


class StatusRow(Row):
    instrument: str
    phase: str
    reference_price: Decimal | None
    lower_collar: Decimal | None
    upper_collar: Decimal | None
    last_price: Decimal | None
    opening_price: Decimal | None
    closing_price: Decimal | None
    top: Decimal | None
    tov: int | None
    dynamic_lower_collar: Decimal | None
    dynamic_upper_collar: Decimal | None
    segment: str
    multiplier: Decimal | None
    marks: str  # for the day, such as "bd", and then the standing designations
    bid: Decimal | None  # these four in place of a TOP, where the rulebook publishes them
    bid_quantity: int | None
    ask: Decimal | None
    ask_quantity: int | None
    currency: str


def status(picture: Picture, scope: Scope) -> Iterator[StatusRow]:
    for symbol, now in picture.instruments.items():
        if scope.instrument in (None, symbol):
            best = now.best or Best()
            yield StatusRow(
                symbol, now.phase, decimal(now.reference_price), decimal(now.lower_collar), decimal(now.upper_collar),
                decimal(now.last_price), decimal(now.opening_price), decimal(now.closing_price),
                decimal(now.top), now.tov, decimal(now.dynamic.lower), decimal(now.dynamic.upper),
                now.terms.segment, decimal(now.terms.multiplier), " ".join(now.marks + now.designations),
                decimal(best.bid), best.bid_quantity, decimal(best.ask), best.ask_quantity,
                now.terms.currency or picture.market.rulebook.currency,
            )  # fmt: skip
