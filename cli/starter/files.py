"""The files that `venue init` writes."""

from typing import Final

MARKET: Final = """\
# Who and what trades, and under which rules. `venue run --market` copies all of it into a new journal,
# so a later change to this file affects only journals that are made later.

# A built-in rulebook, or the path of your own TOML file. "plain" is price and time priority at any hour.
rulebook = "globalconnect-wats"

# Decides the random end of each auction. Leave it out, and one is drawn and journaled.
seed = 7

# The rulebook gives the time zone and the trading days. To change them:
# time_zone = "Europe/London"
# calendar = "weekdays"        # or "every_day", or an exchange's code such as "XWAR"
# closed_days = [2026-03-06]
# open_days = [2026-03-07]

# Commands name a member by its code. A member may also have a name and an lei.
[[members]]
code = "A"
name = "Alfa Imaginary Brokers"

[[members]]
code = "B"

[[members]]
code = "C"

# An instrument may also have a name, an isin and a currency.
[[instruments]]
symbol = "ACME"
segment = "shares"         # gives the schedule, the collars and the order limits
reference_price = "100"    # the last closing price, which the collars are measured from
liquidity_band = 6         # the RTS 11 band, 1 to 6, which gives the tick: here 0.01 below 100, then 0.02

[[instruments]]
symbol = "SMOK"
segment = "shares"
reference_price = "25.50"
tick = "0.05"              # a flat tick, in place of a band
trading_unit = 10          # quantities are multiples of this; 1 if left out
"""

# Two orders cross in the opening auction. Then come an iceberg, a stop that a market order sets off, a change, a
# cancellation, an order that is off the tick, and one that stays overnight.
COMMANDS: Final = """\
{"at": "2026-03-02T08:45:00", "command": "submit", "member": "A", "order": "a1", "instrument": "ACME", "side": "buy", "quantity": 300, "price": "100.50"}
{"at": "2026-03-02T08:50:00", "command": "submit", "member": "B", "order": "b1", "instrument": "ACME", "side": "sell", "quantity": 200, "price": "100.20"}
{"at": "2026-03-02T09:30:00", "command": "submit", "member": "B", "order": "b2", "instrument": "ACME", "side": "sell", "quantity": 1000, "price": "101.00", "peak": 100}
{"at": "2026-03-02T09:40:00", "command": "submit", "member": "C", "order": "c1", "instrument": "ACME", "side": "buy", "quantity": 150, "price": "100.00"}
{"at": "2026-03-02T09:50:00", "command": "submit", "member": "C", "order": "c2", "instrument": "ACME", "side": "buy", "quantity": 50, "type": "stop_limit", "stop_price": "101.00", "price": "101.20"}
{"at": "2026-03-02T10:15:00", "command": "submit", "member": "A", "order": "a2", "instrument": "ACME", "side": "buy", "quantity": 100, "type": "market", "validity": "fak"}
{"at": "2026-03-02T11:00:00", "command": "modify", "member": "C", "order": "c1", "price": "101.00"}
{"at": "2026-03-02T11:30:00", "command": "cancel", "member": "A", "order": "a1"}
{"at": "2026-03-02T12:00:00", "command": "submit", "member": "A", "order": "a3", "instrument": "SMOK", "side": "sell", "quantity": 400, "price": "25.62"}
{"at": "2026-03-02T12:00:30", "command": "submit", "member": "A", "order": "a4", "instrument": "SMOK", "side": "sell", "quantity": 400, "price": "25.60", "validity": "gtc"}
{"at": "2026-03-02T14:00:00", "command": "submit", "member": "C", "order": "c3", "instrument": "SMOK", "side": "buy", "quantity": 250, "price": "25.60", "capacity": "own"}
"""  # noqa: E501
