"""What the simulator knows of each way of trading, by the name that a segment's `way` gives it."""

from collections.abc import Callable
from typing import Final, NamedTuple

from replay.demo.dice import Dice
from replay.simulation import dealers
from replay.simulation.checks import ORDER_BOOK_CHECKS, Check
from replay.simulation.checks.marketmaker import MARKET_MAKER_CHECKS
from replay.simulation.kinds import ORDER_BOOK_KINDS, Kind
from replay.simulation.marketmaker import MARKET_MAKER_KINDS
from venue import Market


class Way(NamedTuple):
    kinds: tuple[Kind, ...]  # the commands for its instruments, besides the common ones
    checks: tuple[type[Check], ...]  # the invariants of its instruments, besides the general ones
    furnish: Callable[[Dice, Market], Market] = lambda _, market: market  # adds what its members and instruments need


WAYS: Final[dict[str, Way]] = {
    "order_book": Way(ORDER_BOOK_KINDS, ORDER_BOOK_CHECKS),
    "market_maker": Way(MARKET_MAKER_KINDS, MARKET_MAKER_CHECKS),
    "dealer_cash": Way(dealers.CASH_KINDS, dealers.DEALER_CHECKS, dealers.furnish),
    "dealer_repo": Way(dealers.REPO_KINDS, dealers.DEALER_CHECKS, dealers.furnish),
}
