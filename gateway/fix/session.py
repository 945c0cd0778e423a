"""The FIXT.1.1 session layer for one connection, from an accepted Logon on.

Messages are acted on in the order of their numbers: one that comes early waits for the gap to be filled. Three are
acted on whatever their number, so that two sides that have each lost messages cannot wait for each other for ever:
Logout, ResendRequest and a SequenceReset that is no gap fill.
"""

from collections.abc import Callable
from typing import Final

from gateway.fix import tags
from gateway.fix.clock import Clock
from gateway.fix.dictionary import FORMS, SESSION_FIELDS
from gateway.fix.mailbox import Mailbox
from gateway.fix.message import Fault, Message, Problem
from gateway.fix.outbox import Outbox
from gateway.fix.wire import BEGIN_STRING, VENUE, optional, plain, read_time
from venue.units import SECOND_NS

MAX_HEARTBEAT_SECONDS: Final = 3_600
MAX_CLOCK_ERROR_NS: Final = 120 * SECOND_NS

_LOGOUT_WAIT_NS: Final = 2 * SECOND_NS
_RESEND_WAIT_NS: Final = 10 * SECOND_NS
_MAX_EARLY: Final = 256  # any more will come again, as a ResendRequest has no end
_RETURN_ROUTE: Final = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}  # OnBehalfOf and DeliverTo


def logon_fault(message: Message, clock: Clock) -> str | None:
    """Why this cannot open a session, its password aside."""
    if message.type != "A":
        return "the first message is not a Logon"
    if message.begin_string != BEGIN_STRING:
        return f"BeginString is not {BEGIN_STRING}"
    if message.fault is not None:
        return str(message.fault)
    faults = {
        f"TargetCompID is not {VENUE}": message[tags.TARGET_COMP_ID] != VENUE,
        "Username is not the SenderCompID": message.get(tags.USERNAME) != message[tags.SENDER_COMP_ID],
        "there is no Password": message.get(tags.PASSWORD) is None,
        "DefaultApplVerID is not 9": message[tags.DEFAULT_APPL_VER_ID] not in ("9", "FIX.5.0SP2"),
        "EncryptMethod is not 0": int(message.get(tags.ENCRYPT_METHOD) or 0) != 0,
        f"HeartBtInt is above {MAX_HEARTBEAT_SECONDS}": int(message[tags.HEART_BT_INT]) > MAX_HEARTBEAT_SECONDS,
        "SendingTime is more than two minutes off": not _is_timely(message, clock),
    }
    return next((why for why, found in faults.items() if found), None)


class Session:
    def __init__(self, member: str, mailbox: Mailbox, clock: Clock, act: Callable[["Session", Message], None]) -> None:
        """`act` is given each application message, once and in order."""
        self.member = member
        self.outbox = Outbox(member, mailbox, clock)
        self.ended: str | None = None  # why the connection is to be closed
        self.is_held = False  # its last request is still being carried out, and the rest wait
        self.counters = mailbox.counters
        self._clock = clock
        self._act = act
        self._interval_ns = 0
        self._last_heard = clock.steady()
        self._testing = False
        self._early: dict[int, Message | None] = {}  # None for one that has been acted on
        self._awaited = self._asked_at = 0  # the last number that a ResendRequest is known to cover, and its time
        self._leaving: tuple[str, int] | None = None  # why the venue sent a Logout, and how long it waits

    def log_on(self, message: Message) -> None:
        number, resets = int(message[tags.MSG_SEQ_NUM]), message.get(tags.RESET_SEQ_NUM_FLAG) == "Y"
        if resets:
            self.outbox.reset()
            self._early.clear()
            self._awaited = 0
        if number < self.counters.next_in:
            self._too_low(number)
            return
        if number > self.counters.next_in and self.counters.is_restored:
            # To ask for the gap would be to enter again, at today's prices, all that the backup lacks.
            self._dismiss("the venue was restored from a backup that lacks some of your messages; log on with 141=Y")
            return
        self.counters.is_restored = False
        seconds = int(message[tags.HEART_BT_INT])
        self._interval_ns = seconds * SECOND_NS
        self.outbox.send("A", f"98=0\x01108={seconds}\x01{optional(141, 'Y' if resets else None)}1137=9\x01")
        self._place(number, None)
        self.outbox.catch_up()

    def receive(self, message: Message) -> None:
        self._last_heard, self._testing = self._clock.steady(), False
        written = message.get(tags.MSG_SEQ_NUM) or ""
        if not FORMS[tags.MSG_SEQ_NUM](written):
            self.log_out("MsgSeqNum is missing, or is not a number")
            return
        number = int(written)
        if self._leaving is not None:  # anything else will be asked for again after the next logon
            if message.type == "5":
                self._count(number)
                self.end(self._leaving[0])
        elif message.begin_string != BEGIN_STRING:
            self._count(number)
            self.log_out(f"BeginString is not {BEGIN_STRING}")
        elif (problem := self._identity_problem(message)) is not None:
            self._count(number)
            self._reject_and_log_out(message, problem)
        elif message.fault is not None or message.type not in ("A", "2", "4", "5"):
            self._place(number, message)
        else:
            self._receive_out_of_turn(number, message)

    def release(self) -> None:
        self.is_held = False
        if self._leaving is None:
            self._drain()

    def tick(self) -> None:
        now, interval = self._clock.steady(), self._interval_ns
        if self.is_held:  # what it sends is not being read
            self._last_heard = now
        if self._leaving is not None:
            if now >= self._leaving[1]:
                self.end(self._leaving[0])
        elif interval and self.ended is None:
            patience = interval * 6 // 5  # a fifth more, for the time in transit
            if self._testing:
                if now - self._last_heard >= 2 * patience:
                    self.end("no answer to a TestRequest")
            elif now - self._last_heard >= patience:
                self._testing = True
                self.outbox.send("1", "112=TEST\x01")
            elif now - self.outbox.last_sent >= interval:
                self.outbox.send("0")

    def log_out(self, why: str) -> None:
        if self._leaving is None and self.ended is None:
            self.outbox.send("5", f"58={why}\x01")
            self.outbox.takes_reports = False
            self._leaving = why, self._clock.steady() + _LOGOUT_WAIT_NS

    def end(self, why: str) -> None:
        self.ended = self.ended or why
        self.outbox.takes_reports = False

    def reject_business(self, message: Message, reason: int, text: str) -> None:
        named = message.get(tags.CL_ORD_ID) or message.get(tags.QUOTE_ID) or message.get(tags.SECURITY_STATUS_REQ_ID)
        about = f"45={int(message[tags.MSG_SEQ_NUM])}\x01372={message.type}\x01{optional(379, named)}"
        self.outbox.report("j", f"{_return_route(message)}{about}380={reason}\x0158={plain(text)}\x01")

    def _identity_problem(self, message: Message) -> Problem | None:
        sender, target = message.get(tags.SENDER_COMP_ID), message.get(tags.TARGET_COMP_ID)
        if (sender and sender != self.member) or (target and target != VENUE):
            return Problem.COMP_ID_PROBLEM
        if message.fault is None and not _is_timely(message, self._clock):
            return Problem.SENDING_TIME_ACCURACY_PROBLEM
        return None

    def _receive_out_of_turn(self, number: int, message: Message) -> None:
        if message.type == "5":
            self._count(number)
            self.outbox.send("5")
            self.end("logged out")
        elif message.type == "2":
            self.outbox.resend(int(message[tags.BEGIN_SEQ_NO]), int(message[tags.END_SEQ_NO]))
            self.outbox.catch_up()
            if number >= self.counters.next_in:
                self._place(number, None)
        elif message.type == "A":
            if message.get(tags.RESET_SEQ_NUM_FLAG) == "Y" and int(message[tags.HEART_BT_INT]) <= MAX_HEARTBEAT_SECONDS:
                self.log_on(message)
            else:
                self._count(number)
                self.log_out("already logged on")
        elif message.get(tags.GAP_FILL_FLAG) == "Y":
            self._place(number, message)
        else:
            self._skip(message)
            self._drain()

    def _place(self, number: int, message: Message | None) -> None:
        expected = self.counters.next_in
        if number == expected:
            self._take(message)
            self._drain()
        elif number > expected:
            if len(self._early) < _MAX_EARLY:
                self._early[number] = message
            now = self._clock.steady()
            if expected > self._awaited or now - self._asked_at >= _RESEND_WAIT_NS:
                self._awaited, self._asked_at = number - 1, now
                self.outbox.send("2", f"7={expected}\x0116=0\x01")
        elif message is None or message.get(tags.POSS_DUP_FLAG) != "Y":
            self._too_low(number)
        elif message.fault is None:
            self._check_duplicate(message)

    def _drain(self) -> None:
        while self._early and self.counters.next_in in self._early and self.ended is None and not self.is_held:
            self._take(self._early.pop(self.counters.next_in))

    def _take(self, message: Message | None) -> None:
        self.counters.next_in += 1
        if message is None:
            return
        if message.fault is not None:
            self._reject(message, message.fault)
        elif message.type not in SESSION_FIELDS:
            self._act(self, message)
        elif message.type == "1":
            self.outbox.send("0", f"112={message[tags.TEST_REQ_ID]}\x01")
        elif message.type == "4":
            self._skip(message)

    def _skip(self, message: Message) -> None:
        following = int(message[tags.NEW_SEQ_NO])
        if following < self.counters.next_in:
            self._reject(message, Fault(Problem.VALUE_IS_OUT_OF_RANGE_FOR_THIS_TAG, tags.NEW_SEQ_NO))
        else:
            self.counters.next_in = following
            self._early = {number: early for number, early in self._early.items() if number >= following}

    def _count(self, number: int) -> None:
        if number == self.counters.next_in:
            self.counters.next_in += 1

    def _too_low(self, number: int) -> None:
        self._dismiss(f"MsgSeqNum too low, expecting {self.counters.next_in} but received {number}")

    def _dismiss(self, why: str) -> None:
        self.log_out(why)
        self.end(why)

    def _check_duplicate(self, message: Message) -> None:
        if message.type == "4":
            return
        first_sent = message.get(tags.ORIG_SENDING_TIME)
        if first_sent is None:
            self._reject(message, Fault(Problem.REQUIRED_TAG_MISSING, tags.ORIG_SENDING_TIME))
        elif first_sent[:17] > message[tags.SENDING_TIME][:17]:  # to the second, as the two may differ in precision
            self._reject_and_log_out(message, Problem.SENDING_TIME_ACCURACY_PROBLEM)

    def _reject(self, message: Message, fault: Fault) -> None:
        about = (
            f"45={int(message[tags.MSG_SEQ_NUM])}\x01{optional(371, fault.tag)}{optional(372, message.type or None)}"
        )
        self.outbox.send("3", f"{_return_route(message)}{about}373={fault.problem.value}\x0158={fault}\x01", keep=True)

    def _reject_and_log_out(self, message: Message, problem: Problem) -> None:
        self._reject(message, Fault(problem))
        self.log_out(str(Fault(problem)))


def _is_timely(message: Message, clock: Clock) -> bool:
    try:
        return abs(read_time(message[tags.SENDING_TIME]) - clock.wall()) <= MAX_CLOCK_ERROR_NS
    except ValueError:
        return False


def _return_route(message: Message) -> str:
    return "".join(optional(back, message.get(tag) or None) for tag, back in _RETURN_ROUTE.items())
