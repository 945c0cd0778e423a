"""Small journals from a few lines in the notation of the scenarios, for the tests of reruns and explanations."""

import json
import string

import tomli_w
from program import succeed
from scenario import command_row

ACME = {"symbol": "ACME", "reference_price": "100", "tick": "1"}
BETA = {"symbol": "BETA", "reference_price": "50", "tick": "1"}


def journal_of(path, lines, rulebook="globalconnect-wats", instruments=(ACME,), close=False, **more):
    """An order's member is the first letter of its id. A journal that exists is appended to."""
    rows = [command_row(line, "ACME") for line in map(str.strip, lines.splitlines()) if line]
    commands, market = path.with_suffix(".jsonl"), path.with_suffix(".market")
    commands.write_text("".join(json.dumps(row) + "\n" for row in rows))
    members = [{"code": code} for code in string.ascii_uppercase]
    table = {"rulebook": rulebook, "seed": 7, "members": members, "instruments": instruments}
    market.write_text(tomli_w.dumps(table | more))
    succeed("run", path, commands, *([] if path.exists() else ["--market", market]), *["--close"] * close)
    return path


def squeezed(text):
    """On one line with single spaces, so that a test does not depend on where a report wraps."""
    return " ".join(text.split())
