"""Two small trading days around Easter 2026, when GPW is closed from Friday 3 to Monday 6 April.

By the GlobalConnect Rules as amended, they give these trades:

    1  opening  ACME   60 @ 100    A/a1  B/b1   100 is nearest the reference among the prices that trade 100
    2  opening  ACME   40 @ 100    A/a1  C/c1
    3  10:30    ACME  100 @ 102    A/a1  B/b2   the id is used again; the iceberg's peak was first in the queue
    4  10:30    ACME   20 @ 102    A/a1  C/c2   what is displayed goes before what is hidden, § 40(3)
    5  11:31    PENY    5 @ 1.001  C/c3  B/b3
    6  11:33    PENY    4 @ 1.001  C/c4  B/b4
    7  12:01    ACME   10 @ 115    C/c5  B/b5   over 10% above 102, § 83, and cancelled at 12:04
    8  Tuesday  ACME   30 @ 99     A/a2  B/b1   a2 was carried over the holiday
"""

import json

from program import succeed

THURSDAY, TUESDAY = "2026-04-02", "2026-04-07"

MARKET = """
rulebook = "globalconnect-wats"
seed = 7
members = [{ code = "A" }, { code = "B" }, { code = "C" }]
instruments = [
  { symbol = "ACME", reference_price = "100", tick = "0.05", isin = "ZZDEMO000011" },
  { symbol = "PENY", reference_price = "1", tick = "0.001", currency = "EUR" },
]
"""


def command(time, name, day=THURSDAY, **fields):
    return {"at": f"{day}T{time}", "command": name, **fields}


def submit(time, member, order, side, quantity, price, instrument="ACME", **terms):
    fields = {"member": member, "order": order, "instrument": instrument, "side": side, "quantity": quantity}
    return command(time, "submit", **fields, price=price, **terms)


COMMANDS = [
    submit("08:40", "A", "a1", "buy", 100, "101"),
    submit("08:45", "B", "b1", "sell", 60, "99"),
    submit("08:50", "C", "c1", "sell", 40, "100"),
    submit("10:00", "B", "b2", "sell", 1000, "102", peak=100),
    submit("10:01", "C", "c2", "sell", 50, "102"),
    submit("10:02", "A", "a2", "buy", 30, "99", validity="gtc", capacity="own"),
    submit("10:30", "A", "a1", "buy", 120, "102", client="77"),
    command("10:40", "modify", member="A", order="a2", price="99.02"),
    submit("10:41", "A", "a2", "buy", 5, "98"),
    command("11:00", "cancel", member="C", order="c2"),
    submit("11:30", "B", "b3", "sell", 5, "1.001", "PENY"),
    submit("11:31", "C", "c3", "buy", 5, "1.001", "PENY"),
    submit("11:32", "B", "b4", "sell", 4, "1.001", "PENY"),
    submit("11:33", "C", "c4", "buy", 4, "1.001", "PENY"),
    command("11:50", "cancel", member="B", order="b2"),
    submit("12:00", "B", "b5", "sell", 10, "115"),
    submit("12:01", "C", "c5", "buy", 10, "115"),
    command("12:02", "request_cancellation", member="C", order="c5"),
    command("12:03", "consent", member="B", instrument="ACME", agree=True),
    command("12:04", "cancellation_decision", instrument="ACME", decision="cancel"),
    submit("13:00", "B", "b6", "sell", 10, "118"),
    submit("10:00", "B", "b1", "sell", 30, "99", day=TUESDAY),
    submit("10:05", "C", "c6", "buy", 7, "98", day=TUESDAY),
]


def make_journal(folder, commands=COMMANDS, market=MARKET):
    (folder / "market.toml").write_text(market, encoding="utf-8")
    (folder / "commands.jsonl").write_text("".join(f"{json.dumps(line)}\n" for line in commands))
    succeed("run", folder / "journal", folder / "commands.jsonl", "--market", folder / "market.toml")
    return folder / "journal"


def pick(rows, fields):
    """Some fields of each row, as tuples, or as bare values if only one is named."""
    names = fields.split()
    return [tuple(row[name] for name in names) if len(names) > 1 else row[fields] for row in rows]
