"""The live venue without its sockets. It works in turns:

1. Act on what has arrived, a bounded share from each peer. Commands are folded, and answers are held back.
2. Commit the journal.
3. Commit the store: sequence numbers, reports, and how far into the journal they go.
4. Release the answers.

A kill before 2 loses only what nobody was told of, and the members' numbers ask for it again. After a kill between
2 and 3, `recover` derives the reports from the records past the store's position and notes their ids, so a resent
request is known. After 3, a report is in the store under its number, and a ResendRequest fetches it.

A mass cancel may leave no record to be known by, so it has 2 and 3 done once more before it is acted on.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Final

from gateway.fix import history, tags
from gateway.fix.cancels import MassCancel, MassCancels
from gateway.fix.clock import Clock
from gateway.fix.desk import Desk
from gateway.fix.feed import Feed
from gateway.fix.gate import Gate, Unwelcome
from gateway.fix.mailbox import Mailbox
from gateway.fix.message import Message, parse
from gateway.fix.orders import Orders
from gateway.fix.outbox import BUSY_BYTES, Outbox
from gateway.fix.peer import Peer
from gateway.fix.reports import Reporter
from gateway.fix.session import Session
from gateway.fix.store import Store
from gateway.fix.terms import Terms, Throttle
from gateway.fix.wire import MAX_MESSAGE_BYTES, TooLong
from journal import JournalError, Record, Sequencer
from journal.frames import Link
from journal.sequencer import Group
from replay import Replay
from venue import commands
from venue.commands import Command
from venue.events import Traded, TradesCancelled
from venue.units import MILLISECOND_NS, SECOND_NS

MAX_STRANGERS: Final = 128  # connections that have not logged on
MAX_UNSENT_BYTES: Final = 16 << 20
STALL_NS: Final = 10 * SECOND_NS

_MESSAGES_PER_TURN: Final = 100  # from one peer
_TURN_NS: Final = 20 * MILLISECOND_NS  # shared among the peers that have work, as every answer waits for its end
_TURN_COMMITS: Final = 10  # or as long as this many commits take, so that a slow disk does not cap the rate
_THROTTLE_LIMIT_EXCEEDED: Final = 8

Log = Callable[[str], None]


@contextmanager
def open_hub(path: Path, terms: Terms, clock: Clock, log: Log) -> Iterator["Hub"]:
    with ExitStack() as held:
        group = held.enter_context(held.enter_context(Sequencer.open(path)).group())
        hub = Hub(group, held.enter_context(Replay(path)), held.enter_context(Store(path)), terms, clock, log)
        hub.recover()
        yield hub


class Hub:
    def __init__(self, group: Group, journal: Replay, store: Store, terms: Terms, clock: Clock, log: Log) -> None:
        self.peers: list[Peer] = []
        self.gate = Gate(clock)
        self._group, self._journal, self._store = group, journal, store
        self._terms, self._clock, self._log = terms, clock, log
        self._position = store.position or group.head
        store.move_to(self._position)
        history.require_on_chain(journal, self._position)
        picture = journal.state(sequence=self._position.sequence)
        self._reporter = Reporter(picture, Orders(store, picture), self._post, self._unmade)
        self._feed = Feed(picture, self._reporter.instruments, self._unmade)
        self._desk = Desk(self._reporter, self._feed, clock, self.now, self.enter, self._cancel_all)
        self.cancels = MassCancels(store, self._reporter.orders, self._fold, self._post)
        self._mailboxes: dict[str, Mailbox] = {}
        self._sessions: dict[str, Session] = {}
        self._throttles: dict[str, Throttle] = {}
        self._commit_ns = 0  # how long the last turn waited for the disk

    def recover(self) -> None:
        """Catch up with the journal, then with the clock. Whoever was logged on has been disconnected."""
        history.load_open_orders(self._journal, self._reporter)
        members = [member.code for member in self._group.venue.market.members]
        for member in members:
            self._mailbox(member).reopen(None if self._position == self._group.head else self._position.sequence)
        for frame in self._journal.store.frames(self._position):
            for record in frame.records():
                self._reporter.follow(record)
            self._save(frame.header.link)
        self._save(self._group.head)
        self.cancels.recover(self._journal, members)
        for member in members:
            counters = self._mailbox(member).counters
            if counters.online:
                counters.next_out += self._store.was_abandoned  # for the Logout that `fail` could not record
                self._part_with(member)
        self.cancels.finish(self._before_timers())
        self._keep_time()
        self._commit()
        self._store.forget_origin()

    def now(self) -> int:
        return max(self._clock.market(), self._group.venue.now)

    def idle_ns(self) -> int:
        """How long the next turn can wait, as far as the market and the peers' backlogs go."""
        for peer in self.peers:
            if (peer.has_more and peer.logon is None) or (peer.session and peer.session.outbox.can_catch_up):
                return 0
        return 0 if self.cancels.are_under_way else max(self._group.venue.due - self._clock.market(), 0)

    def connect(self, address: str) -> Peer:
        strangers = [peer for peer in self.peers if peer.session is None and peer.closed is None]
        peer = Peer(address, self._clock.steady())
        self.peers.append(peer)
        if len(strangers) >= MAX_STRANGERS:  # the oldest idle one goes, so that idle sockets cannot keep members out
            self._close(next((each for each in strangers if each.logon is None), peer), "too many connections")
        return peer

    def enter(self, command: Command) -> Record:
        """Fold a command. Its record may be shown to nobody until the end of the next turn."""
        if command.at >= self._group.venue.due:
            self.cancels.finish(min(self._before_timers(), command.at))
        return self._fold(command)

    def turn(self) -> Sequence[Peer]:
        """Returns the peers, each with its `output` and perhaps `closed`. After a JournalError, call only `fail`."""
        self._keep_time()
        for peer in self.peers:
            if peer.session is not None:
                peer.session.outbox.unsent = peer.unsent
                peer.session.outbox.takes_reports &= not peer.gone
        self.cancels.advance(self._before_timers())
        busy = max(sum(peer.has_more for peer in self.peers), 1)
        share_ns = min(max(_TURN_NS, _TURN_COMMITS * self._commit_ns) // busy, _TURN_NS)
        for peer in self.peers:
            if peer.closed is None:
                self._serve(peer, share_ns)
        self._feed.publish()
        started = self._clock.steady()
        self._commit()
        self._commit_ns = self._clock.steady() - started
        peers, self.peers = self.peers, [peer for peer in self.peers if peer.closed is None]
        for peer in peers:
            peer.output = b"" if peer.session is None else peer.session.outbox.take()
        return peers

    def shut(self) -> None:
        """Log everybody out. Turns are to go on until no peer is left."""
        for peer in self.peers:
            if peer.session is None:
                self._close(peer, "the venue is stopping")
            else:
                peer.session.log_out("the venue is stopping")

    def fail(self, error: JournalError) -> Sequence[Peer]:
        """Drop the turn's answers, and tell the members why, under the numbers that are on disk."""
        is_noted = self._store.abandon()
        for peer in self.peers:
            peer.output, peer.closed = b"", str(error)
            if is_noted and peer.session is not None:
                mailbox = Mailbox(self._store, peer.session.member)
                if mailbox.counters.online:
                    outbox = Outbox(peer.session.member, mailbox, self._clock)
                    outbox.send("5", "58=the venue cannot write to its disk (is it full?), and has stopped\x01")
                    peer.output = outbox.take()
        peers, self.peers = self.peers, []
        return peers

    def _fold(self, command: Command) -> Record:
        records = self._group.add(command)
        for record in records:
            self._reporter.follow(record)
            self._feed.follow(record)
        return records[-1]

    def _before_timers(self) -> int:
        """The time for a cancel that was asked for earlier, so that its order is in no auction that has since ended."""
        venue = self._group.venue
        return max(min(self.now(), venue.due - 1), venue.now)

    def _cancel_all(self, asked: MassCancel) -> None:
        """The request's number goes to disk first. Acted on again after a kill, it would cancel later orders too."""
        self._keep_time()
        self.cancels.note(asked)
        self._commit()
        self.cancels.start(asked, self._before_timers())
        self._sessions[asked.member].is_held = self.cancels.hold_back(asked.member)

    def _keep_time(self) -> None:
        venue = self._group.venue
        if not venue.calendar.known or venue.due <= self.now():
            self.enter(commands.Clock(self.now()))

    def _commit(self) -> None:
        self._group.commit()
        self._save(self._group.head)

    def _save(self, position: Link) -> None:
        if position != self._position:
            self._position = position
            self._store.move_to(position)
        for mailbox in self._mailboxes.values():
            mailbox.save()
        self._store.commit()

    def _serve(self, peer: Peer, share_ns: int) -> None:
        try:
            if peer.session is not None:
                self._converse(peer, peer.session, share_ns)
            elif logon := self.gate.admitted(peer, self._group.venue.market):
                # What follows it waits a turn, so that the store knows of the session before the journal has any of
                # its orders. Otherwise a kill between the commits would spare them from cancel on disconnect.
                self._log_on(peer, logon)
        except Unwelcome as unwelcome:
            self._close(peer, str(unwelcome))
        except TooLong:
            why = f"a message is longer than {MAX_MESSAGE_BYTES:,} bytes"
            if peer.session is not None:
                peer.session.log_out(why)
            self._close(peer, why)

    def _log_on(self, peer: Peer, logon: Message) -> None:
        member = logon[tags.SENDER_COMP_ID]
        if member in self._sessions:
            raise Unwelcome(f"{member} is logged on already")
        mailbox = self._mailbox(member)
        session = peer.session = self._sessions[member] = Session(member, mailbox, self._clock, self._act)
        peer.logon, peer.has_more = None, True
        if rate := self._terms.rate_limits.get(member, self._terms.rate_limits.get(None)):
            self._throttles.setdefault(member, Throttle(rate))
        self._desk.greet(member)
        session.is_held = self.cancels.hold_back(member)
        session.log_on(logon)
        if session.ended is None:
            mailbox.counters.online = True
            self._log(f"{member} logged on from {peer.address}")

    def _converse(self, peer: Peer, session: Session, share_ns: int) -> None:
        session.outbox.catch_up()
        if session.is_held and not self.cancels.hold_back(session.member):
            session.release()
        deadline = self._clock.steady() + share_ns
        for _ in range(_MESSAGES_PER_TURN):
            if not peer.has_more or session.is_held or session.ended is not None:
                break
            data = peer.framer.take()
            peer.has_more = data is not None
            if data and (message := parse(data)) is not None:
                session.receive(message)
            if self._clock.steady() > deadline:
                break
        session.tick()
        now = self._clock.steady()
        if peer.unsent < BUSY_BYTES // 2:
            peer.flowing_at = now
        if peer.gone and not peer.has_more:
            session.end("the connection was lost")
        elif session.outbox.unsent > MAX_UNSENT_BYTES or now - peer.flowing_at >= STALL_NS:
            session.end("it does not read what it is sent")
        if session.ended is not None:
            self._close(peer, session.ended)

    def _act(self, session: Session, message: Message) -> None:
        if self._desk.answer_repeat(session, message):  # first, as a reject would deny what the journal holds
            return
        throttle = self._throttles.get(session.member)
        if throttle is None or throttle.admits(self._clock.steady()):
            self._desk.act(session, message)
        else:
            session.reject_business(
                message, _THROTTLE_LIMIT_EXCEEDED, f"the limit is {throttle.rate} messages a second"
            )

    def _close(self, peer: Peer, why: str) -> None:
        if peer.closed is not None:
            return
        peer.closed = why
        if peer.session is None:
            self._log(f"refused a connection from {peer.address}: {why}")
        else:
            self._log(f"{peer.session.member} left: {why}")
            self._feed.drop(self._sessions.pop(peer.session.member))
            self._part_with(peer.session.member)

    def _part_with(self, member: str) -> None:
        counters = self._mailbox(member).counters
        if counters.online and member in self._terms.cancel_on_disconnect:
            numbers = [order.number for order in self._reporter.orders.of_member(member)]
            asked = MassCancel(member, "disconnection", self._reporter.picture.sequence, numbers)
            self.cancels.note(asked)
            self.cancels.start(asked, self._before_timers())
        counters.online = False

    def _mailbox(self, member: str) -> Mailbox:
        if member not in self._mailboxes:
            self._mailboxes[member] = Mailbox(self._store, member)
        return self._mailboxes[member]

    def _post(self, member: str, kind: str, body: str) -> None:
        session = self._sessions.get(member)
        if session is None:
            self._mailbox(member).hold(kind, body)
        else:
            session.outbox.report(kind, body)

    def _unmade(self, sequence: int, event: TradesCancelled) -> list[Traded]:
        self._group.commit()  # the trades may be of this very turn, and the journal may always be ahead of the store
        self._journal.store.refresh()
        return history.unmade_trades(self._journal, sequence, event)
