"""A real QuickFIX engine, validating against its own dictionaries, trades through a day with mishaps."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from queue import Queue

import pytest
from fix_members import PASSWORD, Received, assert_fits, create, served
from fix_standard import FOLDER, MISSING
from program import TIMEOUT_SECONDS, rows, succeed

from gateway.fix.passwords import set_password

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
BeginString=FIXT.1.1
DefaultApplVerID=FIX.5.0SP2
TargetCompID=VENUE
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
ReconnectInterval=1
NonStopSession=Y
FileStorePath={folder}
UseDataDictionary=Y
TransportDataDictionary={dictionaries}/FIXT11.xml
AppDataDictionary={dictionaries}/FIX50SP2.xml
ValidateUserDefinedFields=Y
[SESSION]
SenderCompID=A
[SESSION]
SenderCompID=B
"""


def engine_for(quickfix):
    class Engine(quickfix.Application):
        def __init__(self):
            super().__init__()
            self.inboxes = {member: Queue() for member in "AB"}
            self.states = {member: Queue() for member in "AB"}
            self.complaints = []

        def onCreate(self, session): ...

        def onLogon(self, session):
            self.states[session.getSenderCompID().getValue()].put("on")

        def onLogout(self, session):
            self.states[session.getSenderCompID().getValue()].put("off")

        def toAdmin(self, message, session):
            if message.getHeader().getField(35) == "A":
                message.setField(553, session.getSenderCompID().getValue())
                message.setField(554, PASSWORD)
            self.fromAdmin(message, session)

        def fromAdmin(self, message, session):
            if message.getHeader().getField(35) in ("3", "j") or "too low" in message.toString():
                self.complaints.append(message.toString())

        toApp = fromAdmin

        def fromApp(self, message, session):
            self.inboxes[session.getSenderCompID().getValue()].put(Received(message.toString().encode()))

        def session(self, member):
            return quickfix.SessionID("FIXT.1.1", member, "VENUE")

        def wait_until(self, member, state):
            while self.states[member].get(timeout=TIMEOUT_SECONDS) != state:
                pass

        def send(self, member, kind, fields, *groups):
            message = fill(quickfix.Message(), fields)
            message.getHeader().setField(35, kind)
            for count, entry in groups:
                message.addGroup(fill(quickfix.Group(count, int(entry.partition("=")[0])), entry))
            if kind in "DFGq":
                message.setField(quickfix.TransactTime())
            quickfix.Session.sendToTarget(message, self.session(member))

        def order(self, member, id, side, quantity, limit):
            fields = f"11={id}|55=ACME|54={1 if side == 'buy' else 2}|38={quantity}|40=2|44={limit}|528=A"
            self.send(member, "D", fields, (453, "448=client|447=P|452=3"))

        def expect(self, member, *patterns):
            assert not self.complaints
            assert_fits([self.inboxes[member].get(timeout=TIMEOUT_SECONDS) for _ in patterns], *patterns)

    return Engine()


def fill(part, fields):
    for field in fields.split("|"):
        tag, _, value = field.partition("=")
        part.setField(int(tag), value)
    return part


@pytest.mark.skipif(not FOLDER.exists(), reason=MISSING)
@pytest.mark.skipif(not find_spec("quickfix"), reason="quickfix-tls has no wheel for this platform")
def test_an_auction_a_disconnect_a_halt_and_a_restart(tmp_path):
    """In a process of its own, as QuickFIX crashes if the collector frees its objects in the wrong order."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, __file__, tmp_path], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    path = tmp_path / "journal"
    assert [trade["price"] for trade in rows("trades", path)] == ["100.00", "119.00", "121.00"]
    orders = [row["order"] for row in rows("orders", path, "--member", "A")]
    assert orders == ["a1", "a2", "a3", "ACME/bid", "ACME/ask", "a7", "a8"]
    succeed("verify", path)


def trade(quickfix, tmp_path):
    path, engine = create(tmp_path / "journal"), engine_for(quickfix)
    for member in "AB":
        set_password(path, member, PASSWORD)
    with ExitStack() as held:
        live = held.enter_context(served(path, "--clock", "2026-03-02T08:45"))
        (tmp_path / "settings").write_text(SETTINGS.format(port=live.port, folder=tmp_path, dictionaries=FOLDER))
        settings = quickfix.SessionSettings(str(tmp_path / "settings"))
        store = quickfix.FileStoreFactory(settings)
        # The unthreaded one never connects again once it has itself closed a socket, as it does after a Logout.
        initiator = quickfix.ThreadedSocketInitiator(engine, store, settings)
        initiator.start()
        held.callback(initiator.stop)
        for member in "AB":
            engine.wait_until(member, "on")

        # The opening auction, which the chairman ends
        engine.order("A", "a1", "buy", 10, 100)
        engine.expect("A", "150=0")
        engine.order("B", "b1", "sell", 10, 100)
        engine.expect("B", "150=0")
        kinds = [(267, f"269={kind}") for kind in "012Q"]
        engine.send("A", "V", "262=r|263=1|264=5|265=1", *kinds, (146, "55=ACME"))
        engine.expect("A", "35=W|268=3|269=Q|270=100.00|271=10", "35=f|58=opening_auction")
        succeed("send", path, "phase", "instrument=ACME", "phase=continuous")
        engine.expect("A", "150=F|39=2|31=100.00|851=4", "35=X", "35=f|58=continuous")
        engine.expect("B", "150=F|39=2")
        engine.send("A", "V", "262=r|263=2|264=5", *kinds, (146, "55=ACME"))

        # Everything else that a member can be told
        engine.order("A", "a2", "buy", 10, "99.99")
        engine.order("A", "a3", "buy", 10, 99)
        engine.send("A", "G", "11=a4|41=a3|55=ACME|54=1|38=5|40=2|44=98")
        engine.send("A", "H", "11=a4|55=ACME|54=1")
        engine.send("A", "q", "11=a5|530=7")
        engine.send("A", "F", "11=a6|41=a4|55=ACME|54=1")
        engine.send("A", "S", "117=q|55=ACME|132=99|133=101|134=1|135=1")
        engine.expect("A", "150=8|103=18", "150=0", "150=5", "150=I", "150=4", "35=r|533=1", "35=9", "35=AI|297=5")

        # B is away while its order trades at 119, and while the next, beyond the collar of 120, halts trading (§ 62).
        engine.order("B", "b2", "sell", 10, 119)
        engine.order("B", "b3", "sell", 10, 121)
        engine.expect("B", "150=0", "150=0")
        away = quickfix.Session.lookupSession(engine.session("B"))
        away.logout()
        engine.wait_until("B", "off")
        engine.order("A", "a7", "buy", 20, 121)
        engine.expect("A", "150=0", "150=F|31=119.00|151=10")
        away.logon()
        engine.expect("B", "150=F|11=b2")
        assert rows("status", path, "--instrument", "ACME")[0]["phase"] == "halted"

        # The halt ends while the venue is down, and A sends an order into the void.
        live.process.send_signal(signal.SIGKILL)
        engine.wait_until("A", "off")
        engine.order("A", "a8", "buy", 1, 110)
        again = held.enter_context(served(path, "--clock", "2026-03-02T09:15", port=live.port))
        engine.expect("A", "150=F|11=a7|39=2|31=121.00|6=120.00", "150=0|11=a8")
        engine.expect("B", "150=F|11=b3|39=2")
        again.process.terminate()
        assert again.process.wait(TIMEOUT_SECONDS) == 0
    assert not engine.complaints and all(inbox.empty() for inbox in engine.inboxes.values())
    os._exit(0)


if __name__ == "__main__":
    trade(import_module("quickfix"), Path(sys.argv[1]))
