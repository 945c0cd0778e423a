"""Each main-market segment, read back against the GPW Detailed Exchange Trading Rules. Every figure is the text's."""

from decimal import Decimal

import pytest

from venue import Instrument
from venue.collars import widths
from venue.rulebooks.loading import load_rulebook
from venue.rules import Rules
from venue.ticks import Ticks
from venue.units import ONE, clock_text, price

RULEBOOK = load_rulebook("gpw-wats")

# A range is its width at each reference price from which that applies, in percent or else in points or money.
SHARES = "0.01:30% 0.1:15% 0.2:10%"
RIGHTS = "0.01:30% 0.1:15% 0.2:10% 0.3:100%"
DEBT = "0.01:15 75:10 90:5"
RANGES = f"""
segment                 | § | static | dynamic | order limits
wig20                   | 71(1)  | {SHARES} | 0.01:6% 0.2:3% | 0.01:40%
mwig40                  | 71(2)  | {SHARES} | 0.01:9% 0.2:4% | 0.01:50%
shares                  | 71(3)  | {SHARES} | 0.01:9% 0.2:6% | 0.01:50%
debut                   | 71(4)  | 0.01:30% | 0.01:10%       | 0.01:50%/100%
restricted              | 71(5)  | {SHARES} | 0.01:9% 0.2:6% | 0.01:50%
single-price            | 72(1)  | {SHARES} |                | 0.01:50%
single-price-weekly     | 72(1)  | {SHARES} |                | 0.01:50%
single-price-restricted | 72(1a) | {SHARES} |                | 0.01:50%
single-price-debut      | 72(2)  | 0.01:30% |                | 0.01:50%
rights                  | 73     | {RIGHTS} | 0.01:10% 0.1:6% 0.3:15% | 0.01:200%
rights-single-price     | 74     | {RIGHTS} |                  | 0.01:200%
debt                    | 76     | {DEBT}   | 0.01:6 75:4 90:2 | 0.01:30
debt-single-price       | 77     | {DEBT}   |                  | 0.01:30
certificates            | 78     | 0.01:0.02 0.2:0.03 0.3:10% | 0.01:0.01 0.15:6.5% | 0.01:50%
etfs                    | 79     | {SHARES}  | 0.01:6% 0.2:3% | 0.01:50%
etcs-etns               | 82a    | {SHARES}  | 0.01:6% 0.2:3% | 0.01:50%
index-futures           | 86     | 1:10%     | 1:1%       | 1:40%
wig20-futures           | 86     | 1:10%     | 1:1%       | 1:40%
wibor-futures           | 87a    | 0.01:0.6% | 0.01:0.25% | 0.01:3%
bond-futures            | 87b    | 0.01:2.2% | 0.01:0.9%  | 0.01:10%
currency-futures        | 88     | 0.01:6%   | 0.01:0.04  | 0.01:40%
stock-futures           | 90     | 0.01:15%  | 0.01:3.5%  | 0.01:50%
index-options           | 99     | 0.01:25 2.5:50 5:100 25:150 100:200 | 0.01:12.5 2.5:25 5:50 25:75 100:100 \
                                 | 0.01:100 2.5:200 5:400 25:600 100:800
"""

# The extension of the order limits in calls; the largest value, in millions, and the largest volume, if 200 million
# are issued; basic static halting in seconds, then in trading at last, and its net changes; and the hours of § 5(1).
LIMITS = """
segment                 | calls | value | volume   | halt | at last | changes | hours
wig20                   | 2     | 50    | 4000000  | 60   | 60      | 1       | 1
mwig40                  | 2     | 30    | 4000000  | 120  | 60      | 1       | 1
shares                  | 2     | 10    | 4000000  | 120  | 60      | 1       | 1
debut                   | 2     | 50    | 4000000  | 300  | 60      | 1       | 1
restricted              | 2     | 10    | 4000000  | 300  | 60      | 1       | 1
single-price            | 2     | 10    | 4000000  | 60   | 60      | 1       | 6
single-price-weekly     | 2     | 10    | 4000000  | 60   | 60      | 1       | 7
single-price-restricted | 2     | 10    | 4000000  | 60   | 60      | 1       | 6
single-price-debut      | 2     | 10    | 4000000  | 60   | 60      | 1       | 6
rights                  | 2     | 10    | 4000000  | 300  | 60      | 1       | 1
rights-single-price     | 2     | 10    | 4000000  | 60   | 60      | 1       | 6
debt                    | 2     | 50    | 20000000 | 300  | 60      | 1       | 1
debt-single-price       | 2     | 50    | 20000000 | 60   | 60      | 1       | 6
certificates            | 2     | 10    | 4000000  | 300  | 60      | 1       | 1
etfs                    | 2     | 10    | 4000000  | 120  | 60      | 1       | 5
etcs-etns               | 2     | 10    | 4000000  | 120  | 60      | 1       | 5
index-futures           | 1     | 75    | 500      | 0    | 0       | 0       | 2
wig20-futures           | 1     | 75    | 500      | 0    | 0       | 0       | 2
wibor-futures           | 1     | 250   | 500      | 0    | 0       | 0       | 3
bond-futures            | 1     | 75    | 500      | 0    | 0       | 0       | 3
currency-futures        | 1     | 75    | 10000    | 0    | 0       | 0       | 2
stock-futures           | 1     | 75    | 1000     | 0    | 0       | 0       | 2
index-options           | 1     | 75    | 500      | 0    | 0       | 0       | 2
"""
DAY = "08:30 opening_auction, {}+30 continuous, 16:50 closing_auction, {}-30 trading_at_last, 17:05 closed"
HOURS = {
    1: DAY.format("09:00", "17:00"),
    2: DAY.format("08:45", "17:00"),
    3: "08:30 opening_auction, 09:00+30 continuous, 17:00 closed",
    5: DAY.format("09:05", "17:02"),
    6: "08:30 opening_auction, 11:00+30 trading_at_last, 11:30 opening_auction, 15:00+30 trading_at_last, 17:05 closed",
    7: "08:30 opening_auction, 11:00+30 trading_at_last, 17:05 closed",
}

# Division IV § 36a and Division VI § 12-18c, with no liquid market. With no range, a block keeps to the static collars.
DEALS = """
segment          | cross    | block value | block volume | range    | after 17:05 | hours       | last day
wig20            | 30000    | 75000       | 0            | 0.01:10% | 0.01:40%    | 08:30 17:20 |
single-price     | 30000    | 75000       | 0            | 0.01:10% | 0.01:40%    | 08:30 17:20 |
rights           | 30000    | 75000       | 0            | 0.01:10% | 0.01:40%    | 08:30 17:20 |
certificates     | 30000    | 75000       | 0            | 0.01:10% | 0.01:40%    | 08:30 17:20 |
debt             | 30000    | 75000       | 0            | 0.01:10% | 0.01:10%    | 08:30 17:20 |
etcs-etns        | 30000    | 75000       | 0            | 0.01:10% | 0.01:10%    | 08:30 17:20 |
etfs             | 30000    | 5000000     | 0            | 0.01:2%  |             | 09:05 17:05 |
wig20-futures    | 3000000  | 0           | 150          |          |             | 08:45 17:20 | 17:05
index-futures    | 150000   | 0           | 150          |          |             | 08:45 17:20 | 17:05
wibor-futures    | 50000000 | 0           | 300          |          |             | 08:45 17:20 | 11:00
bond-futures     | 25000000 | 0           | 300          |          |             | 08:45 17:20 | 16:30
currency-futures | 25000000 | 0           | 10000        |          |             | 08:45 17:20 | 10:30
stock-futures    | 150000   | 0           | 400          |          |             | 08:45 17:20 | 17:05
index-options    | 150000   | 0           | 200          | 0.01:200 | 0.01:200    | 08:45 17:20 | 17:05
"""

# § 70-70d and Chapter 9. Shares and exchange-traded products start in the highest band of RTS 11.
TICKS = """
segment          | price:tick
shares           | 0.01:0.0001 100:0.02
rights           | 0.01:0.0001 100:0.02
etfs             | 0.01:0.0001 100:0.02
etcs-etns        | 0.01:0.0001 100:0.02
debt             | 1:0.01 100:0.01
certificates     | 1:0.01 1000:0.01
index-futures    | 2400:1
wibor-futures    | 95:0.01
bond-futures     | 110:0.01
currency-futures | 4:0.0001
stock-futures    | 4.9999:0.0001 5:0.001 49.999:0.001 50:0.01
index-options    | 49.99:0.01 50.05:0.05
"""


def table(text):
    return [[cell.strip() for cell in line.split("|")] for line in text.splitlines()[2:]]


def each_row(text):
    return pytest.mark.parametrize("row", table(text), ids=lambda row: row[0])


def width(text, reference):
    return int(reference * Decimal(text[:-1]) / 100) if text.endswith("%") else price(text)


def assert_range(bands, text):
    """At both ends of each band."""
    steps = [word.split(":") for word in text.split()]
    starts = [price(start) for start, _ in steps]
    assert len(bands) == len(steps)
    for (_, size), start, end in zip(steps, starts, [*starts[1:], price("10000")], strict=False):
        sides = size.split("/")
        for reference in (start, end - price("0.0001")):
            assert widths(bands, reference) == (width(sides[0], reference), width(sides[-1], reference))


def hour(time):
    return "" if time is None else clock_text(time).removesuffix(":00")


def test_the_tables_here_have_every_segment():
    in_division_iv = {name for name, segment in RULEBOOK.segments.items() if segment.way == "order_book"}
    assert {row[0] for row in table(RANGES)} == {row[0] for row in table(LIMITS)} == in_division_iv


@each_row(RANGES)
def test_collars_and_order_limits(row):
    segment = RULEBOOK.segments[row[0]]
    for bands, text in zip((segment.collars, segment.dynamic_collars, segment.order_limits), row[2:], strict=True):
        assert_range(bands, text)


@each_row(LIMITS)
def test_maxima_halting_and_hours(row):
    segment = RULEBOOK.segments[row[0]]
    calls, value, volume, seconds, at_last, changes, hours = map(int, row[1:])
    rules = Rules(RULEBOOK, segment, Instrument("ANY", row[0], issued=200_000_000))
    assert segment.order_limits_in_calls == calls * ONE
    assert (rules.max_value, rules.max_quantity) == (value * 1_000_000 * ONE, volume)
    static, dynamic = segment.halting, segment.dynamic_halting
    assert (static.basic_seconds, static.max_net_changes) == (seconds, changes)
    assert (static.basic_seconds and (static.at_last_seconds or static.basic_seconds)) == at_last
    assert static.opening_shift == static.shift == ONE
    if segment.dynamic_collars:
        assert (dynamic.basic_seconds, dynamic.max_net_changes) == (60, 10)
        assert (dynamic.opening_extension, dynamic.extension) == (3 * ONE, 2 * ONE)
    steps = [f"{hour(step.at)}{step.random_seconds:+} {step.phase}" for step in segment.schedule]
    assert ", ".join(steps).replace("+0 ", " ") == HOURS[hours]


@each_row(DEALS)
def test_crosses_and_blocks(row):
    name, cross, value, volume, in_session, after_session, hours, last_day = row
    crosses, blocks = RULEBOOK.segments[name].crosses, RULEBOOK.segments[name].blocks
    assert (crosses.min_value, blocks.min_value, blocks.min_quantity) == (price(cross), price(value), int(volume))
    assert (f"{hour(blocks.opens)} {hour(blocks.closes)}", hour(blocks.last_day_closes)) == (hours, last_day)
    assert_range(blocks.difference, in_session)
    if blocks.closes > blocks.after_session:
        assert_range(blocks.difference_after_session or blocks.difference, after_session)


@each_row(TICKS)
def test_ticks(row):
    ticks = Ticks(RULEBOOK, RULEBOOK.segments[row[0]], Instrument("ANY", row[0]))
    for at, tick in (word.split(":") for word in row[1].split()):
        assert ticks.tick_at(price(at)) == price(tick)
