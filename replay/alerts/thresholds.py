"""What makes conduct worth a lead. No rulebook gives these figures; docs/surveillance.md says what each means."""

from decimal import Decimal
from typing import NamedTuple

from venue.units import SECOND_NS


class Thresholds(NamedTuple):
    wash_seconds: Decimal = Decimal(600)
    wash_size_multiple: Decimal = Decimal(2)
    wash_quantity_percent: Decimal = Decimal(10)
    wash_price_percent: Decimal = Decimal("0.5")
    spoof_seconds: Decimal = Decimal(30)
    spoof_age_seconds: Decimal = Decimal(600)
    spoof_size_multiple: Decimal = Decimal(5)
    spoof_fill_multiple: Decimal = Decimal(2)
    auction_seconds: Decimal = Decimal(120)
    auction_move_percent: Decimal = Decimal("0.5")
    close_seconds: Decimal = Decimal(900)
    close_move_percent: Decimal = Decimal(1)
    close_share_percent: Decimal = Decimal(50)


def nanoseconds(seconds: Decimal) -> int:
    return int(seconds * SECOND_NS)
