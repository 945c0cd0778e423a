"""Times `venue serve` on loopback: durable acknowledgements a second, and their delay at a fixed offered rate.

    python benchmarks/over_fix.py [--seconds 60] [--rate 5000] [--members 20] [--folder DIR]

One process plays all the members. Of each member's six requests three are new orders, one of which trades, one is a
replace and two are cancels. A delay runs from when its request was due to be sent, so a stall counts in full.
"""

import re
import resource
import selectors
import socket
import subprocess
import sys
import time
from argparse import ArgumentParser
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

import lmdb

import venue.machine
from gateway.fix.passwords import set_password
from gateway.fix.wire import time_text, wrap
from journal import Sequencer
from replay import Replay, verify
from venue import Instrument, Market, Member, load_rulebook, price
from venue.commands import Cancel, Modify, Submit
from venue.events import Rejected

SYMBOLS: Final = ("ACME", "BOLT", "CRUX", "DYNE")
WINDOW: Final = 50  # the requests that a member has unanswered, when it goes flat out
RESTING: Final = 50  # the orders that it keeps in the book
PROGRAM: Final = (sys.executable, "-P", "-c", "from cli.main import main; main()")
ANSWER: Final = re.compile(rb"\x01(?:150=[0458]|35=[39Aj])\x01")


class Trader:
    def __init__(self, code: str, symbol: str, port: int) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.due: deque[float] = deque()  # for each unanswered request
        self._code = code
        self._numbers = count(1)
        self._script = _script(code, symbol)
        self._rest = b""

    def send(self, due: list[float]) -> None:
        header = f"49={self._code}\x0156=VENUE\x0152={time_text(time.time_ns())}\x01"
        requests = (next(self._script) for _ in due)
        self.socket.sendall(
            b"".join(wrap(f"35={kind}\x0134={next(self._numbers)}\x01{header}{body}") for kind, body in requests)
        )
        self.due += due

    def receive(self, delays: list[float]) -> int:
        data = self.socket.recv(1 << 18)
        if not data:
            sys.exit("the venue hung up")
        whole, end, rest = (self._rest + data).rpartition(b"\x0110=")
        self._rest, answers, now = rest, len(ANSWER.findall(whole + end)), time.perf_counter()
        delays += [now - self.due.popleft() for _ in range(answers)]
        return answers


def _script(code: str, symbol: str) -> Iterator[tuple[str, str]]:
    yield "A", f"98=0\x01108=0\x01553={code}\x01554=password\x011137=9\x01"
    for turn in count():
        side, other = 1 + turn % 2, 1 + (turn - RESTING) % 2
        terms = f"55={symbol}\x0154={side}\x0140=2\x0160=20260302-09:00:00\x01"
        limit = 100 + (1 + turn % 7) * (-1 if side == 1 else 1)
        yield "D", f"11=r{turn}\x01{terms}38=100\x0144={limit}.50\x01"
        yield "D", f"11=a{turn}\x01{terms}38=200\x0144={limit}\x01"
        yield "G", f"11=b{turn}\x0141=a{turn}\x01{terms}38=300\x0144={limit}.25\x01"
        yield "D", f"11=t{turn}\x01{terms}38=10\x0144=100\x01"
        yield "F", f"11=c{turn}\x0141=b{turn}\x0155={symbol}\x0154={side}\x01"
        if turn >= RESTING:
            yield "F", f"11=d{turn}\x0141=r{turn - RESTING}\x0155={symbol}\x0154={other}\x01"


def drive(traders: list[Trader], seconds: float, rate: int | None) -> tuple[list[float], float]:
    """Each request's delay, and how long they all took. With no rate, each answer sets off the next request."""
    delays: list[float] = []
    with selectors.SelectSelector() as selector:  # whose timeout is not rounded up to a millisecond
        for trader in traders:
            selector.register(trader.socket, selectors.EVENT_READ, trader)
        start, sent = time.perf_counter(), 0
        for trader in traders if rate is None else ():
            trader.send([start] * WINDOW)
        while (now := time.perf_counter()) < start + seconds or any(trader.due for trader in traders):
            while rate and (due := start + sent / rate) <= now and due < start + seconds:
                traders[sent % len(traders)].send([due])
                sent += 1
            for ready, _ in selector.select(1 / rate if rate else 1):
                if (answers := ready.data.receive(delays)) and rate is None and now < start + seconds:
                    ready.data.send([now] * answers)
    return delays, time.perf_counter() - start


@contextmanager
def serving(path: Path, members: int) -> Iterator[list[Trader]]:
    codes = [f"M{number:02}" for number in range(members)]
    listed = tuple(Instrument(symbol, reference_price=price("100"), tick=price("0.05")) for symbol in SYMBOLS)
    with Sequencer.create(
        path, Market(load_rulebook("globalconnect-wats"), tuple(map(Member, codes)), listed, 7)
    ) as new:
        new.append([])
    for code in codes:
        set_password(path, code, "password")
    call = [*PROGRAM, "serve", str(path), "--port", "0", "--clock", "2026-03-02T10:00"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout is not None
            port = int(re.findall(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[0])
            traders = [Trader(code, SYMBOLS[index % len(SYMBOLS)], port) for index, code in enumerate(codes)]
            for trader in traders:
                trader.send([0])
                while not trader.receive([]):
                    pass
            yield traders
        finally:
            server.kill()  # so that the check of the journal is one of durability too


def check(path: Path, acknowledged: int) -> None:
    verify(path)
    with Replay(path) as journal:
        records = (record for record in journal.records() if isinstance(record.command, Submit | Modify | Cancel))
        accepted = sum(not isinstance(record.events[0], Rejected) for record in records)
    if accepted != acknowledged:
        sys.exit(f"{acknowledged:,} requests were answered, and the journal accepts {accepted:,}")


def disk_commits(folder: Path) -> list[float]:
    """Of one small record to LMDB. An acknowledgement waits for two commits."""
    times = []
    with lmdb.open(str(folder / "probe")) as environment:
        for number in range(500):
            start = time.perf_counter()
            with environment.begin(write=True) as transaction:
                transaction.put(number.to_bytes(8, "big"), bytes(200))
            times.append(time.perf_counter() - start)
    return times


def _percentiles(seconds: list[float]) -> str:
    ordered = sorted(seconds)
    return "  ".join(f"{1000 * ordered[(len(ordered) - 1) * share // 100]:>8.2f}" for share in (50, 99, 100))


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = ArgumentParser(description="Times venue serve on loopback.")
    parser.add_argument("--seconds", type=float, default=60, help="of each run")
    parser.add_argument("--rate", type=int, nargs="*", default=[5000], help="requests a second, offered in all")
    parser.add_argument("--members", type=int, default=20)
    parser.add_argument("--folder", type=Path, default=Path(), help="on the disk to be measured")
    options = parser.parse_args()
    build = "uncompiled" if venue.machine.__file__.endswith(".py") else "compiled"
    print(f"{options.members} members, {options.seconds:g} s a run, {build}, Python {sys.version.split()[0]}")
    print(f"{'':<18}{'answers/s':>10}  {'p50 ms':>8}  {'p99 ms':>8}  {'max ms':>8}  {'server CPU us':>14}")
    with TemporaryDirectory(prefix="venue-bench-", dir=options.folder) as folder:
        print(f"{'one disk commit':<18}{'':>10}  {_percentiles(disk_commits(Path(folder)))}", flush=True)
        for run, rate in enumerate([None, *options.rate]):
            path, before = Path(folder, f"journal-{run}"), _children_cpu_seconds()
            with serving(path, options.members) as traders:
                delays, seconds = drive(traders, options.seconds, rate)
            each = (_children_cpu_seconds() - before) / len(delays) * 1e6  # its start and the logons included
            check(path, len(delays))
            label = "flat out" if rate is None else f"{rate:,}/s offered"
            print(f"{label:<18}{len(delays) / seconds:>10,.0f}  {_percentiles(delays)}  {each:>14.0f}", flush=True)


if __name__ == "__main__":
    main()
