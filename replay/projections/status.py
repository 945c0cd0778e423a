"""Each instrument's phase, collars and prices."""

from collections.abc import Iterator

from replay.picture import Picture
from replay.projections.rows import Decimal, Row, decimal
from replay.scope import Scope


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


def status(picture: Picture, scope: Scope) -> Iterator[StatusRow]:
    for symbol, now in picture.instruments.items():
        if scope.instrument in (None, symbol):
            yield StatusRow(
                symbol, now.phase, decimal(now.reference_price), decimal(now.lower_collar), decimal(now.upper_collar),
                decimal(now.last_price), decimal(now.opening_price), decimal(now.closing_price),
                decimal(now.top), now.tov,
            )  # fmt: skip
