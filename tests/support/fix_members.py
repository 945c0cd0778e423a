"""A member's FIX client with a codec of its own, and two venues for it: one in this process, and one on loopback.

Fields are written as `11=a1|55=ACME`.
"""

import re
import socket
import time
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from unittest.mock import patch

import pytest
from fix_standard import standard
from program import TIMEOUT_SECONDS, spawn

from gateway.fix.hub import open_hub
from gateway.fix.terms import Terms
from journal import JournalError, Sequencer
from replay import Replay
from venue import Instrument, Market, Member, load_rulebook, price

SECOND = 10**9
PASSWORD = "open sesame"
ISIN = "PLACME000016"
ACME = Instrument("ACME", reference_price=price("100"), tick=price("0.05"), isin=ISIN)
BOLT = Instrument("BOLT", reference_price=price("10"), tick=price("0.01"))
_MESSAGE = re.compile(rb"8=FIXT\.1\.1\x019=(\d+)\x01(.*?\x01)10=(\d{3})\x01", re.DOTALL)


def at(clock, day="2026-03-02"):
    return int(datetime.fromisoformat(f"{day}T{clock}+01:00").timestamp()) * SECOND


def stamp(instant):
    return f"{datetime.fromtimestamp(instant // SECOND, UTC):%Y%m%d-%H:%M:%S}"


def create(path, rulebook="globalconnect-wats", instruments=(ACME, BOLT), members="ABC", commands=()):
    market = Market(load_rulebook(rulebook), tuple(map(Member, members)), tuple(instruments), seed=7)
    with Sequencer.create(path, market) as sequencer:
        sequencer.append(commands)
    return path


def journaled(path, kind):
    with Replay(path) as journal:
        return [record.command for record in journal.records() if isinstance(record.command, kind)]


def encode(fields):
    body = fields.replace("|", "\x01").encode("utf-8", "surrogateescape") + b"\x01"
    message = b"8=FIXT.1.1\x019=%d\x01%b" % (len(body), body)
    return message + b"10=%03d\x01" % (sum(message) % 256)


class Received(dict):
    """By tag, the last value. `pairs` has them all."""

    def __init__(self, data):
        fields = (field.partition("=") for field in data.decode("utf-8", "surrogateescape").split("\x01")[:-1])
        self.pairs = [(int(tag), value) for tag, _, value in fields]
        super().__init__(self.pairs)

    def entries(self):
        """Those of a market data message, each as it is written."""
        text = "|".join(f"{tag}={value}" for tag, value in self.pairs[:-1]).partition("|268=")[2]
        return re.split(r"\|(?=279=)" if self[35] == "X" else r"\|(?=269=)", text)[1:]


def decode(data):
    """The whole messages, each checked, and the bytes left over."""
    messages, end = [], 0
    while found := _MESSAGE.match(data, end):
        assert int(found[1]) == len(found[2]) and int(found[3]) == sum(found[0][:-7]) % 256, found[0]
        messages.append(message := Received(found[0]))
        assert all(value for _, value in message.pairs), message.pairs
        if standard():
            standard().check(message.pairs)
        end = found.end()
    return messages, data[end:]


def assert_fits(messages, *patterns):
    wanted = [dict(field.split("=", 1) for field in pattern.split("|")) for pattern in patterns]
    found = [
        {tag: message.get(int(tag), "") for tag in fields} for message, fields in zip(messages, wanted, strict=False)
    ]
    assert (found, len(messages)) == (wanted, len(wanted)), messages


class Client:
    """Keeps its sequence number from one connection to the next."""

    def __init__(self, venue, member):
        self.venue, self.member, self.next_out, self.line = venue, member, 1, None

    def message(self, kind, fields="", number=None):
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        header = f"35={kind}|34={number}|49={self.member}|56=VENUE|52={stamp(self.venue.wall())}"
        return encode(f"{header}|{fields}" if fields else header)

    def send(self, kind, fields="", number=None):
        self.line.write(self.message(kind, fields, number))
        return self

    def resend(self, kind, fields, number=None):
        return self.send(kind, f"43=Y|122={stamp(self.venue.wall() - SECOND)}|{fields}", number)

    def knock(self, reset=False, password=PASSWORD, heartbeat=0):
        self.line = self.venue.connect()
        self.next_out = 1 if reset else self.next_out
        flag = "141=Y|" * reset
        return self.send("A", f"98=0|108={heartbeat}|{flag}553={self.member}|554={password}|1137=9")

    def log_on(self, **how):
        self.knock(**how).expect("35=A")
        return self

    def order(self, id, side, quantity, limit, more="", symbol="ACME"):
        terms = f"11={id}|55={symbol}|54={1 if side == 'buy' else 2}|38={quantity}|40=2|44={limit}"
        return self.send("D", f"{terms}|{more}" if more else terms)

    def expect(self, *patterns):
        """The next messages have these fields. `58=` says that there is no such field."""
        messages = self.line.read(len(patterns))
        assert_fits(messages, *patterns)
        return messages[-1] if messages else None


class FakeClock:
    def __init__(self, now):
        self.now = now

    def wall(self):
        return self.now

    steady = market = wall


class Rig:
    """The hub with a fake clock and no sockets. Reading a line runs turns until nothing is left to do."""

    def __init__(self, path, clock="10:00:00", now=None, **terms):
        self.path, self.clock, self.terms, self.log = path, FakeClock(now or at(clock)), Terms(**terms), []
        self.wall = self.clock.wall
        self._held = ExitStack()
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        self.hub = self._held.enter_context(open_hub(self.path, self.terms, self.clock, self.log.append))
        self.lines = {}

    def kill(self):
        """Closing commits nothing."""
        self._held.close()

    def restart(self):
        self.kill()
        self.start()

    def fail_turn(self, step, after=0):
        """Run a turn in which `step`, the journal's Writer or the Store, fails once it has made so many commits."""
        commits = [step.commit] * after

        def commit(*arguments):
            if not commits:
                raise JournalError("the disk is full")
            commits.pop()(*arguments)

        with patch.object(step, "commit", commit), pytest.raises(JournalError) as raised:
            self.hub.turn()
        return raised.value

    def member(self, code, **how):
        return Client(self, code).log_on(**how)

    def connect(self, address="here"):
        line = _FakeLine(self, self.hub.connect(address))
        self.lines[line.peer] = line
        return line

    def deliver(self, peers):
        for peer in peers:
            self.lines[peer].inbox += decode(peer.output)[0]

    def settle(self):
        while True:
            self.deliver(self.hub.turn())
            asked, self.hub.gate.unchecked = self.hub.gate.unchecked, []
            for peer in asked:
                peer.verdict = peer.logon[554] == PASSWORD
            if not asked and self.hub.idle_ns():
                return

    def wait(self, seconds):
        self.settle()
        self.clock.now += round(seconds * SECOND)
        self.settle()

    def operate(self, kind, *fields, **named):
        self.settle()
        record = self.hub.enter(kind(self.hub.now(), *fields, **named))
        self.settle()
        return record


class _FakeLine:
    def __init__(self, rig, peer):
        self.rig, self.peer, self.inbox = rig, peer, []
        self.write = peer.feed

    def read(self, count=None):
        """With no count or a count of 0, all that there is."""
        self.rig.settle()
        count = count or len(self.inbox)
        messages, self.inbox = self.inbox[:count], self.inbox[count:]
        return messages

    def is_closed(self):
        return not self.read() and self.peer.closed is not None

    def close(self):
        self.peer.gone = True
        self.rig.settle()


class Served:
    """`venue serve` as a process, on a loopback port."""

    wall = staticmethod(time.time_ns)

    def __init__(self, process, held, tls):
        self.process, self._held, self._tls = process, held, tls
        self.ready = process.stdout.readline().decode()
        assert self.ready, process.stderr.read().decode()
        self.port = int(re.search(r"127\.0\.0\.1:(\d+)", self.ready)[1])

    def member(self, code, **how):
        return Client(self, code).log_on(**how)

    def connect(self):
        line = socket.create_connection(("127.0.0.1", self.port), TIMEOUT_SECONDS)
        line = self._tls.wrap_socket(line, server_hostname="localhost") if self._tls else line
        return SocketLine(self._held.enter_context(line))


@contextmanager
def served(path, *options, port=0, tls=None, **popen):
    with spawn("serve", path, "--port", port, *options, **popen) as process, ExitStack() as held:
        held.callback(process.kill)
        yield Served(process, held, tls)


class SocketLine:
    def __init__(self, line):
        self.socket, self.inbox, self._rest = line, [], b""
        self.write, self.close = line.sendall, line.close

    def read(self, count):
        """Fewer only if the connection ends."""
        while len(self.inbox) < count and (data := self._receive()):
            messages, self._rest = decode(self._rest + data)
            self.inbox += messages
        messages, self.inbox = self.inbox[:count], self.inbox[count:]
        return messages

    def is_closed(self):
        return not self.read(1)

    def _receive(self):
        try:
            return self.socket.recv(1 << 16)
        except ConnectionError:
            return b""
