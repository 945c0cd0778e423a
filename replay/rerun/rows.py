"""The orders whose fate changed, as rows."""

from typing import Final

from replay.projections.orders import Fate
from replay.projections.rows import Decimal, Row, decimal
from replay.rerun.sides import Pair
from venue.calendar import Calendar
from venue.units import ONE, divide_half_up

_AVERAGE_STEP: Final = ONE // 10_000


class ChangeRow(Row):
    """`was_` is the journal as recorded, or the first of two. A status is None where there is no such order."""

    member: str
    order: str
    at: str | None  # when it was submitted; None if before the day that was rerun
    instrument: str
    side: str
    was_status: str | None
    was_filled: int
    was_average_price: Decimal | None
    status: str | None
    filled: int
    average_price: Decimal | None
    effect: str  # direct, or knock_on
    reason: str | None  # of the direct cause, which for a knock-on effect is another order's or a halt's
    rule: str | None
    parted_at: str | None  # when its two lives parted


class DayChangeRow(ChangeRow):
    day: str  # that was rerun; an order that outlives a day can have a row in each


def change_row(pair: Pair, calendar: Calendar) -> ChangeRow:
    was, now = pair.fates
    fate, parting = was or now, pair.parting
    assert fate is not None
    return ChangeRow(
        pair.member, pair.id, calendar.time_text(fate.at) if fate.at else None, pair.instrument, fate.ticket.side,
        *_outcome(was), *_outcome(now),
        "direct" if parting and parting.direct else "knock_on",
        parting.cause.reason if parting else None,
        parting.cause.rule if parting else None,
        calendar.time_text(parting.divergence.record.command.at) if parting else None,
    )  # fmt: skip


def _outcome(fate: Fate | None) -> tuple[str | None, int, str | None]:
    if fate is None:
        return None, 0, None
    quantity = fate.filled - fate.filled_before
    average = divide_half_up(fate.value, quantity * _AVERAGE_STEP) * _AVERAGE_STEP if quantity else None
    return fate.status, fate.filled, decimal(average)
