"""Orders that held the TOP up or down, and were withdrawn just before the call ended."""

from collections import deque
from typing import NamedTuple

from replay.alerts.leads import Account, Lead, Order, percent_text, seconds_text
from replay.alerts.thresholds import Thresholds, nanoseconds
from replay.picture import Status
from venue.terms import Side
from venue.units import price_text


class _Withdrawal(NamedTuple):
    sequence: int
    at: int
    entered: int  # a sequence number
    quantity: int
    account: Account
    side: Side


class _Move(NamedTuple):
    withdrawals: list[_Withdrawal]  # of one command
    before: int
    after: int


class Calls:
    """Watches one instrument for one day."""

    def __init__(self, status: Status, thresholds: Thresholds, leads: list[Lead]) -> None:
        self._status, self._thresholds, self._leads = status, thresholds, leads
        self._window_ns = nanoseconds(thresholds.auction_seconds)
        self._latest: list[_Withdrawal] = []
        self._moves: deque[_Move] = deque()

    def withdrawn(self, sequence: int, at: int, order: Order, quantity: int) -> None:
        if self._latest and self._latest[0].sequence != sequence:
            self._latest = []
        self._latest.append(_Withdrawal(sequence, at, order.sequence, quantity, order.account, order.side))

    def indicated(self, sequence: int, at: int, top: int | None) -> None:
        """Call this before the status takes the new TOP. If there is none, the price falls back to the last."""
        status, latest = self._status, self._latest
        after = top or status.last_price or status.reference_price
        if latest and latest[0].sequence == sequence and status.top and after and after != status.top:
            side = "buy" if after < status.top else "sell"
            if causes := [each for each in latest if each.side == side]:
                self._forget(at)
                self._moves.append(_Move(causes, status.top, after))
        self._latest = []

    def ended(self, sequence: int, at: int) -> None:
        self._forget(at)
        by_account: dict[tuple[Account, Side], list[_Move]] = {}
        for move in self._moves:
            for key in dict.fromkeys((each.account, each.side) for each in move.withdrawals):
                by_account.setdefault(key, []).append(move)
        self._moves.clear()
        for (account, side), moves in by_account.items():
            moved, start = sum(abs(move.after - move.before) for move in moves), moves[0].before
            if 100 * moved < self._thresholds.auction_move_percent * start:
                continue
            own = [each for move in moves for each in move.withdrawals if each.account == account]
            quantity = sum(each.quantity for each in own)
            detail = (
                f"{account} withdrew {quantity:,} to {side} in the call's last "
                f"{seconds_text(at - own[0].at)}, which {'lowered' if side == 'buy' else 'raised'} the TOP "
                f"of {price_text(start)} by {percent_text(moved, start)}"
            )
            sequences = [number for each in own for number in (each.entered, each.sequence)] + [sequence]
            symbol = self._status.terms.symbol
            self._leads.append(Lead("auction_withdrawal", at, symbol, account, quantity, sequences, detail))

    def _forget(self, now: int) -> None:
        while self._moves and self._moves[0].withdrawals[0].at < now - self._window_ns:
            self._moves.popleft()
