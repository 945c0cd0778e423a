"""Whether a market maker's orders, as they stand, meet an obligation (GPW Division II § 10(3))."""

from typing import Final, NamedTuple

from replay.duties.obligations import Obligation
from venue.rulebooks.duties import Case
from venue.units import HUNDRED_PERCENT

Ladder = list[tuple[int, int]]  # one side's prices and displayed quantities, the best first


class Standing(NamedTuple):
    quoted: bool  # on each side that is required
    tight: bool  # the best prices are within the spread
    large: bool  # each side has the size, at any prices
    compliant: bool  # each side has the size within the spread
    spread: int | None  # between the best prices
    quantity: int  # of the smaller side


ABSENT: Final = Standing(False, False, False, False, None, 0)


def judge(obligation: Obligation, bids: Ladder, offers: Ladder, relaxed: bool, buy_only: bool) -> Standing:
    """Relaxed, the spread is doubled and the size halved (Exhibit 11 I.B, II.B)."""
    if not bids or not (offers or buy_only):
        return ABSENT
    times = 2 if relaxed else 1
    quantity = _case_at(obligation, bids[0][0]).quantity or obligation.quantity
    bid, bid_quantity = _deep_enough(obligation, bids, quantity, times), sum(shown for _, shown in bids)
    if buy_only:  # Division V § 8(4)
        return Standing(True, True, bid is not None, bid is not None, None, bid_quantity)
    offer = _deep_enough(obligation, offers, quantity, times)
    return Standing(
        quoted=True,
        tight=_is_tight(obligation, bids[0][0], offers[0][0], times),
        large=bid is not None and offer is not None,
        compliant=bid is not None and offer is not None and _is_tight(obligation, bid, offer, times),
        spread=abs(offers[0][0] - bids[0][0]),
        quantity=min(bid_quantity, sum(shown for _, shown in offers)),
    )


def _deep_enough(obligation: Obligation, ladder: Ladder, min_quantity: int | None, times: int) -> int | None:
    """The price at which the orders so far add up to the size."""
    min_value, quantity, value = obligation.value, 0, 0
    if min_quantity is None and min_value is None:
        return ladder[0][0]
    for price, shown in ladder:
        quantity += shown * times
        value += obligation.value_of(shown * times, price)
        if (min_quantity is not None and quantity >= min_quantity) or (min_value is not None and value >= min_value):
            return price
    return None


def _is_tight(obligation: Obligation, bid: int, offer: int, times: int) -> bool:
    case, spread = _case_at(obligation, bid), abs(offer - bid)  # a bid in yield is the higher of the two
    if case.amount is None and case.percent is None:
        return True
    return spread <= (case.amount or 0) * times or spread * HUNDRED_PERCENT <= (case.percent or 0) * times * bid


def _case_at(obligation: Obligation, bid: int) -> Case:
    return next((case for case in obligation.cases if case.bid is None or bid <= case.bid), Case())
