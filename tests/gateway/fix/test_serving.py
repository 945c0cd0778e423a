"""`venue serve`, `password` and `send` as processes, on loopback."""

import json
import random
import re
import resource
import shutil
import signal
import socket
import ssl
import stat
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from fix_members import PASSWORD, Client, at, create, journaled, served
from program import TIMEOUT_SECONDS, rows, succeed, venue

from gateway.fix.passwords import is_password, set_password
from venue.commands import Clock, Submit

TEN = ("--clock", "2026-03-02T10:00")
MANUAL = Path(__file__).parents[3] / "docs" / "fix.md"


@pytest.fixture
def path(tmp_path):
    """Deeper than the longest path that a Unix socket may have."""
    path = create(tmp_path / ("deep" * 30) / "journal")
    for member in "AB":
        set_password(path, member, PASSWORD)
    return path


def test_a_password_is_salted_hashed_and_private(path):
    succeed("password", path, "C", stdin=f"{PASSWORD}\n")
    assert is_password(path, "C", PASSWORD) and not is_password(path, "C", PASSWORD + " ")
    files = list((path / "fix").iterdir())
    assert len({json.loads(file.read_text())["hash"] for file in files}) == 3
    assert not any(PASSWORD.encode() in file.read_bytes() for file in [*files, path / "data.mdb"])
    assert {stat.S_IMODE(file.stat().st_mode) for file in files} == {0o600}


@pytest.mark.parametrize(
    ("arguments", "stdin", "words"),
    [
        ("password Z", "secret\n", "no member 'Z'"),
        ("password A", "\n", "1 to 256 printable characters"),
        ("password A", "a\x01b\n", "1 to 256 printable characters"),
        ("send clock", None, "is not being served"),
        ("serve --clock soon", None, "--clock soon"),
        ("serve --rate-limit A=0", None, "expected messages a second"),
        ("serve --cancel-on-disconnect Z", None, "no member 'Z'"),
        ("serve --tls-cert missing.pem", None, "missing.pem: No such file"),
    ],
)
def test_wrong_calls(path, arguments, stdin, words):
    command, *rest = arguments.split()
    outcome = venue(command, path, *rest, stdin=stdin)
    assert outcome.status == 2 and words in outcome.err
    assert is_password(path, "A", PASSWORD)


def test_a_day_with_an_operator_views_and_a_clean_end(path, tmp_path):
    with served(path, *TEN, "--cancel-on-disconnect", "A") as live:
        assert Client(live, "A").knock(password="wrong").line.is_closed()
        assert Client(live, "C").knock().line.is_closed()
        a = live.member("A").order("a1", "buy", 10, "100")
        a.expect("150=0")

        assert stat.S_IMODE((path / "fix" / "operator.sock").stat().st_mode) == 0o600
        sale = {"command": "submit", "member": "B", "instrument": "ACME", "side": "sell", "quantity": 1, "price": 100}
        file = tmp_path / "commands.jsonl"
        file.write_text(json.dumps(sale | {"order": "b1", "at": "2020-01-01T00:00"}))
        assert "A/a1 buys 1 ACME" in succeed("send", path, file).out
        succeed("send", path, stdin=json.dumps(sale | {"order": "b2"}))
        (row,) = rows("send", path, json.dumps(sale | {"order": "b3"}))
        assert row["at"].startswith("2026-03-02T10:0")
        a.expect("150=F|14=1", "150=F|14=2", "150=F|14=3")
        assert "§ 62" in succeed("send", path, "halt_decision", "instrument=ACME", "decision=resume").out
        refused = venue("send", path, "halt_decision", "instrument=ACME", "decision=maybe")
        assert refused.status == 2 and "field decision" in refused.err

        assert len(rows("trades", path)) == 3
        succeed("verify", path)
        assert "another writer" in venue("serve", path, "--port", 0).err
        assert "Address already in use" in venue("serve", path, "--port", live.port).err

        live.process.send_signal(signal.SIGTERM)
        a.expect("35=5|58=the venue is stopping")
        assert a.send("5").line.is_closed()
        assert live.process.wait(TIMEOUT_SECONDS) == 0
        assert b"Traceback" not in live.process.stderr.read()
    assert rows("orders", path, "--member", "A")[0]["status"] == "cancelled"
    assert not (path / "fix" / "operator.sock").exists()
    succeed("dump", path, tmp_path / "dump")
    succeed("run", tmp_path / "copy", tmp_path / "dump/commands.jsonl", "--market", tmp_path / "dump/market.toml")
    assert rows("verify", tmp_path / "copy")[0]["state"] == rows("verify", path)[0]["state"]


def test_a_timer_fires_with_no_traffic(path):
    succeed("run", path, "-", stdin='{"at": "2026-03-02T17:04", "command": "clock"}')
    with served(path, "--clock", "17:04:59.5") as live:
        a = live.member("A").send("e", "324=r|263=1|55=ACME")
        if a.expect("35=f")[58] != "closed":  # as it may be by now, on a slow machine
            a.expect("35=f|58=closed|60=20260302-16:05:00.000")
    assert journaled(path, Clock)[-1].at >= at("17:05")


def test_kills_in_the_middle_of_a_flood(path):
    """The member behaves as an engine does: it answers a ResendRequest, and asks for what it has missed."""
    dice, sent, acknowledged, expected, a = random.Random(5), {}, Counter(), 1, None
    for life in range(3):
        with served(path, *TEN) as live:
            a = a or Client(live, "A")
            a.venue, first_new = live, a.next_out
            logon = a.knock().expect("35=A")
            assert int(logon[34]) >= expected
            a.send("2", f"7={expected}|16=0")
            for number in range(a.next_out, a.next_out + 400):
                sent[number] = f"11=o{number}|55=ACME|54=1|38=1|40=2|44=99|59=3"  # gone at once, so its id is free
                a.send("D", sent[number])
            goal = len(sent) - (0 if life == 2 else dice.randint(100, 399))
            while len(acknowledged) < goal:
                (message,) = a.line.read(1)
                if message[35] == "2":
                    assert int(message[7]) < first_new
                    for number in range(int(message[7]), a.next_out):
                        a.resend(*("D", sent[number]) if number in sent else ("4", f"123=Y|36={number + 1}"), number)
                if int(message[34]) == expected:
                    expected = int(message.get(36, expected + 1))
                    acknowledged.update([message[11]] if message.get(150) == "0" else [])
    everything = Counter(f"o{number}" for number in sent)
    assert acknowledged == Counter(command.order for command in journaled(path, Submit)) == everything
    succeed("verify", path)


def test_a_full_disk_stops_it_with_a_word_to_members_and_operator(path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    with served(path, *TEN, preexec_fn=limit) as live:
        a, acknowledged = live.member("A"), []
        while (answer := a.order(a.next_out, "buy", 1, "99").line.read(1)[0])[35] == "8":
            acknowledged.append(answer[11])
        assert answer[35] == "5" and "disk" in answer[58]
        assert live.process.wait(TIMEOUT_SECONDS) == 2
        said = live.process.stderr.read().decode()
        assert "is the disk full?" in said and "Traceback" not in said
    assert acknowledged and set(acknowledged) <= {command.order for command in journaled(path, Submit)}
    succeed("verify", path)


@pytest.mark.skipif(not shutil.which("openssl"), reason="it takes the openssl program to make a certificate")
def test_tls(path, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost"
    subprocess.run(["openssl", *request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.create_default_context(cafile=certificate)
    with served(path, *TEN, "--tls-cert", certificate, "--tls-key", key, tls=context) as live:
        with socket.create_connection(("127.0.0.1", live.port), TIMEOUT_SECONDS) as clear:
            clear.sendall(Client(live, "A").message("A", f"108=0|553=A|554={PASSWORD}|1137=9"))
            assert b"FIX" not in clear.recv(1000)
        a = live.member("A").order("a1", "buy", 1, "99").send("5")
        a.expect("150=0", "35=5")
        live.process.terminate()
        assert live.process.wait(TIMEOUT_SECONDS) == 0
        assert b"Traceback" not in live.process.stderr.read()


def test_the_manuals_client(path):
    example = re.search(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
    assert len([line for line in example.splitlines() if line]) <= 20
    set_password(path, "A", "secret")
    with served(path, *TEN) as live:
        code = example.replace("9878", str(live.port))
        done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
    assert re.findall(r"\|35=(\w+)\|", done.stdout) == ["A", "8", "5"] and "|150=0|" in done.stdout, done.stderr
