"""The guard, the refusals and the command, over HTTP."""

import json
import socket
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from easter import make_journal
from program import venue
from viewing import serving


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    return make_journal(tmp_path_factory.mktemp("viewer"))


@pytest.fixture(scope="module")
def fetch(journal):
    with serving(journal) as address:

        def fetch(path, method="GET", **headers):
            connection = HTTPConnection(urlsplit(address).netloc)
            connection.request(method, path, headers=headers)
            with connection.getresponse() as response:
                response.body = response.read()
            connection.close()
            return response

        assert urlsplit(address).hostname == "127.0.0.1"
        yield fetch


def test_the_guard(fetch):
    for host, status in {"localhost:9000": 200, "example.com": 400, "localhost.example.com": 400, "": 400}.items():
        for path in "/", "/api/day":
            response = fetch(path, Host=host)
            assert (response.status, b"ACME" in response.body) == (status, status == 200 and path != "/")
            assert "default-src 'none'" in response.headers["content-security-policy"]
            assert "unsafe" not in response.headers["content-security-policy"]
    assert fetch("/api/day").headers["cache-control"] == "no-store"
    assert fetch("/api/day", "POST").status == 405
    assert fetch("/../app.py").status == 404


def test_bad_parameters_get_a_plain_message(fetch):
    for question, words in {
        "moment": "instrument is missing",
        "moment?instrument=NONE": "no instrument NONE",
        "moment?instrument=ACME&at=25:00": "at=25:00 is not a time of day",
        "moment?instrument=ACME&at=0": "no record 0",
        "moment?instrument=ACME&at=" + "9" * 30: "is not a time of day",
        "moment?instrument=ACME&side=up": "neither buy nor sell",
        "chart?instrument=ACME&from=12:00&to=11:00": "would end before it starts",
        "day?day=2026-02-30": "is not a date",
        "day?day=2030-01-01": "it runs from 2026-04-02 to 2026-04-07",
        "record?at=10:00": "Name an instrument",
        "history": "Name an order",
        "history?trade=99": "no trade 99",
        "history?trade=0": "no trade 0",
        "history?number=-1": "not a whole number",
        "history?member=A&order=none": "no order none of member A",
        "member?member=Z": "no member Z",
        "search?search=" + "x" * 201: "longer than 200",
        "differences": "--against",
    }.items():
        response = fetch(f"/api/{question}")
        assert response.status in (400, 404), question
        assert words in json.loads(response.body)["error"]


def test_the_command_refuses_clearly(journal, tmp_path):
    outcome = venue("view", journal, "--against", tmp_path / "none")
    assert (outcome.status, outcome.err) == (2, f"venue: {tmp_path / 'none'}: does not exist\n")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = venue("view", journal, "--port", taken.getsockname()[1])
    assert outcome.status == 2
    assert "address already in use" in outcome.err
