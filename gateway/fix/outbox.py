"""What one connection has to write: numbered, kept for resending, and paced to what its peer will read."""

from collections import deque
from typing import Final

from gateway.fix.clock import Clock
from gateway.fix.mailbox import Mailbox
from gateway.fix.wire import VENUE, plain, time_text, wrap

BUSY_BYTES: Final = 1 << 20  # with this much unsent, reports wait on disk

_STEPS_PER_TURN: Final = 2_000
_MAX_RESENDS: Final = 16


class Outbox:
    def __init__(self, member: str, mailbox: Mailbox, clock: Clock) -> None:
        self.unsent = 0  # in here and in the transport, which says so before each turn
        self.last_sent = clock.steady()
        self.takes_reports = True
        self._mailbox = mailbox
        self._counters = mailbox.counters
        self._clock = clock
        self._address = f"49={VENUE}\x0156={plain(member)}\x01"
        self._output: list[bytes] = []
        self._resends: deque[range] = deque(maxlen=_MAX_RESENDS)

    def send(self, kind: str, body: str = "", keep: bool = False) -> None:
        """Unless it is kept, a gap fill will stand in for it."""
        number, now = self._counters.next_out, time_text(self._clock.wall())
        self._counters.next_out += 1
        if keep:
            self._mailbox.keep(number, kind, body, now)
        self._write(f"35={kind}\x0134={number}\x01{self._address}52={now}\x01{body}")

    def report(self, kind: str, body: str) -> None:
        if self.takes_reports and self.unsent < BUSY_BYTES and not self._resends and not self._mailbox.has_waiting:
            self.send(kind, body, keep=True)
        else:
            self._mailbox.hold(kind, body)

    def resend(self, first: int, last: int) -> None:
        end = self._counters.next_out
        if numbers := range(max(first, 1), min(last + 1, end) if last else end):
            self._resends.append(numbers)

    def reset(self) -> None:
        self._resends.clear()
        self._mailbox.reset()

    @property
    def can_catch_up(self) -> bool:
        return self.takes_reports and self.unsent < BUSY_BYTES and (bool(self._resends) or self._mailbox.has_waiting)

    def catch_up(self) -> None:
        """Some of what was asked for again, and then of what has been waiting."""
        if self.can_catch_up and self._resends:
            numbers = self._resends.popleft()
            if rest := range(self._send_again(numbers[:_STEPS_PER_TURN]), numbers.stop):
                self._resends.appendleft(rest)
        for _ in range(_STEPS_PER_TURN):
            if self._resends or not self.can_catch_up:
                break
            self.send(*self._mailbox.take_waiting(), keep=True)

    def take(self) -> bytes:
        data = b"".join(self._output)
        self._output.clear()
        return data

    def _send_again(self, numbers: range) -> int:
        """Returns the first number that is left for a later turn."""
        covered = numbers.start
        for number in numbers:
            if (sent := self._mailbox.sent(number)) is not None:
                self._fill_gap(covered, number)
                self._repeat(number, sent.type, sent.body, sent.sending_time)
                covered = number + 1
                if self.unsent >= BUSY_BYTES:
                    return covered
        self._fill_gap(covered, numbers.stop)
        return numbers.stop

    def _fill_gap(self, first: int, following: int) -> None:
        if first < following:
            self._repeat(first, "4", f"123=Y\x0136={following}\x01", None)

    def _repeat(self, number: int, kind: str, body: str, first_sent: str | None) -> None:
        now = time_text(self._clock.wall())
        times = f"52={now}\x01122={min(first_sent or now, now)}\x01"  # the clock may have been set back since
        self._write(f"35={kind}\x0134={number}\x01{self._address}43=Y\x01{times}{body}")

    def _write(self, fields: str) -> None:
        data = wrap(fields)
        self._output.append(data)
        self.unsent += len(data)
        self.last_sent = self._clock.steady()
