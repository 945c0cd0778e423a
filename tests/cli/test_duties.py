"""Market makers' days. Every expected figure is model-worked from the rule text, as the comments show."""

import pytest
from days import journal_of
from program import rows, succeed, venue

# Under gpw-wats a share's duty runs from 08:55 to 17:05, 490 minutes, if a closing price lets trading at last follow.
TO_THE_END = "\n16:55 buy y 1 @100.5\n16:55 sell z 1 @100.5\n"
ACME = {"symbol": "ACME", "segment": "wig20", "reference_price": "100", "tick": "0.01", "market_makers": ["M"]}
FUTURE = {"segment": "wig20-futures", "reference_price": "2500", "multiplier": "20", "market_makers": ["M"]}
BOND = {"symbol": "ACME", "segment": "bonds", "par_value": "1000", "matures_on": "2029-03-02", "benchmark": True}
DEALERS = [
    {"code": "M", "role": "market_maker"},
    {"code": "I", "role": "market_maker", "issuer_agent": True},
    {"code": "T"},
]


@pytest.fixture
def day(tmp_path):
    def make(lines, *instruments, rulebook="gpw-wats", close=True, **more):
        return journal_of(tmp_path / "journal", lines, rulebook, instruments or (ACME,), close, **more)

    return make


def duty(path, *options, scheme="minimum"):
    (row,) = rows("duties", path, "--scheme", scheme, *options)
    return row


def minutes(row, name="presence"):
    return float(row[f"{name}_seconds"]) / 60


def quote(time, bid, offer, quantity, more="capacity=market_maker"):
    return f"{time} buy m1 {quantity} @{bid} {more}\n{time} sell m2 {quantity} @{offer} {more}\n"


@pytest.mark.parametrize(
    ("until", "share", "verdict"), [("13:00", "50.00", "late"), ("12:59:59.999", "49.99", "short")]
)
def test_half_the_session_is_enough_but_the_closing_auction_is_owed_too(day, until, share, verdict):
    row = duty(day(quote("08:30", 100, 103, 100) + f"{until} cancel m2" + TO_THE_END))
    assert (minutes(row, "measured"), row["presence_percent"], row["verdict"]) == (490, share, verdict)
    assert (row["late_for"], row["rule"]) == (["16:54:30"], "GPW Exhibit 11")  # it can end at 16:59:30


@pytest.mark.parametrize(("time", "late_for"), [("08:55", []), ("08:55:00.000000001", ["08:55:00"])])
def test_orders_are_due_five_minutes_before_the_opening_can_end(day, time, late_for):
    row = duty(day(quote(time, 100, 103, 100)))
    assert (row["late_for"], row["verdict"]) == (late_for, "late" if late_for else "met")


@pytest.mark.parametrize(
    ("terms", "bid", "offer", "quantity", "tight", "large"),
    [
        ({}, 100, 103, 100, True, True),  # 3.0% of the bid, and 10,000 PLN
        ({}, 100, 103.01, 100, False, True),
        ({}, 99.99, 102, 100, True, False),
        ({"reference_price": "1"}, 1, 1.04, 10_000, True, True),
        ({"reference_price": "1"}, 1, 1.05, 10_000, False, True),
        ({"reference_price": "1"}, 1.01, 1.07, 10_000, True, True),
        ({"segment": "single-price"}, 100, 107, 50, True, True),
        ({"segment": "rights", "duty_class": "mwig40"}, 100, 104.01, 50, False, True),
        ({"segment": "debt", "par_value": "1000", "matures_on": "2029-03-02"}, 100, 102.51, 5, False, True),
        ({"segment": "debt", "par_value": "1000", "matures_on": "2029-03-03"}, 99, 102.4, 5, True, False),
        ({"segment": "debt", "par_value": "1000", "reference_price": "80", "currency": "EUR"}, 75, 99, 2, True, True),
        (FUTURE, 2494, 2506, 5, True, True),
        (FUTURE, 2494, 2507, 4, False, False),
    ],
)
def test_the_spread_and_the_size_of_exhibit_11(day, terms, bid, offer, quantity, tight, large):
    row = duty(day(quote("08:30", bid, offer, quantity), ACME | terms))
    shares = [row[f"{name}_percent"] for name in ("quoted", "spread", "size", "presence")]
    assert shares == ["100.00" if holds else "0.00" for holds in (True, tight, large, tight and large)]


def test_the_size_must_stand_within_the_spread_and_a_fill_takes_from_it(day):
    lines = quote("08:30", 100, 101, 60) + "08:30 buy m3 50 @99 capacity=own\n08:30 sell m4 40 @104 capacity=own\n"
    lines += "10:00 modify m4 price=101.9\n11:00 buy a1 2 @101\n12:00 sell m5 10 @101.5 capacity=own"
    row = duty(day(lines + TO_THE_END))
    # From 10:00 the spread is 2.9 on 99. From 11:00 to 12:00 the offers are worth 58 x 101 + 40 x 101.9 = 9,934.
    assert (minutes(row), row["spread_percent"], row["size_percent"]) == (60 + 305, "100.00", "87.75")


def test_averages_are_weighted_by_time(day):
    row = duty(day(quote("08:30", 100, 101, 100) + "10:33 modify m2 price=102 quantity=50" + TO_THE_END))
    assert (row["average_spread"], row["average_quantity"]) == ("1.80", 60)  # 98 and 392 minutes


def test_orders_for_clients_do_not_count(day):
    path = day(quote("08:30", 100, 101, 100, "client=7"))
    assert duty(path)["quoted_percent"] == "0.00"


def test_a_suspension_is_left_out(day):
    row = duty(day(quote("08:30", 100, 101, 100) + "10:00 phase phase=suspended orders=keep until=11:00" + TO_THE_END))
    assert (minutes(row, "measured"), row["verdict"]) == (430, "met")


def test_other_hours_move_the_deadline(day):
    steps = """steps='[["11:00","opening_auction"],["12:00","continuous"],["13:00","closed"]]'"""
    path = day(f"2026-02-27 18:00 schedule first_day=2026-03-02 last_day=2026-03-02 {steps}\n11:55 clock")
    row = duty(path, "--day", "2026-03-02")
    assert (minutes(row, "measured"), row["late_for"]) == (65, ["11:55:00"])


RELAXED = quote("08:30", 100, 106, 50)  # twice the spread and half the size
WIDEN = "collars upper_collar=120"


@pytest.mark.parametrize(
    ("lines", "liquid", "expected"),
    [
        (f"10:00 {WIDEN}", True, 30),
        (f"10:00 {WIDEN}", False, 0),
        (f"10:00 {WIDEN}\n11:00 collars upper_collar=130", True, 30),  # only the first change
        (f"10:00 {WIDEN}\n10:20 conditions conditions=extreme instrument=ACME", True, 50),
        ("10:00 conditions conditions=extreme\n10:10 conditions conditions=normal instrument=ACME", False, 10),
        ("10:00 conditions conditions=extreme until=12:00", False, 120),
        ("10:00 conditions conditions=extreme until=09:00", False, 0),  # refused
    ],
)
def test_extreme_conditions(day, lines, liquid, expected):
    row = duty(day(RELAXED + lines, ACME | {"liquid": liquid}))
    assert (minutes(row, "extreme"), minutes(row)) == (expected, expected)


@pytest.mark.parametrize(
    ("symbol", "relaxed"), [("ACME", {"ACME", "FACME"}), ("NEAR", {"NEAR", "FAR", "CALL"}), ("FAR", set())]
)
def test_extreme_conditions_spread_as_exhibit_10_says(day, symbol, relaxed):
    path = day(
        f"10:00 collars instrument={symbol} lower_collar=50",
        ACME | {"liquid": True},
        FUTURE | {"symbol": "FACME", "segment": "stock-futures", "underlying": "ACME", "reference_price": "100"},
        FUTURE | {"symbol": "NEAR", "last_day": "2026-03-20"},
        FUTURE | {"symbol": "FAR", "last_day": "2026-06-19"},
        FUTURE | {"symbol": "CALL", "segment": "index-options", "strike": "2500", "reference_price": "50"},
    )
    found = rows("duties", path, "--scheme", "minimum")
    assert {row["instrument"]: minutes(row, "extreme") for row in found if minutes(row, "extreme")} == dict.fromkeys(
        relaxed, 30
    )


def test_exceptional_circumstances_last_until_they_are_ended_whichever_day_is_asked_for(day):
    lines = "13:00 conditions conditions=exceptional member=M" + TO_THE_END
    lines += TO_THE_END.replace("16:55", "2026-03-03 16:55") + "2026-03-04 08:55 conditions conditions=normal"
    path = day(quote("08:30", 100, 101, 100) + lines, ACME | {"market_makers": ["M", "N"]})
    found = rows("duties", path, "--scheme", "minimum", "--member", "M")
    assert [(row["verdict"], minutes(row, "excused")) for row in found] == [
        ("met", 245),
        ("excused", 490),
        ("short", 0),
    ]
    assert duty(path, "--member", "M", "--day", "2026-03-03") == found[1]
    assert duty(path, "--member", "N", "--day", "2026-03-03")["verdict"] == "short"


@pytest.mark.parametrize(
    ("today", "expiry", "schemes"),
    [
        ("2026-03-20", "2026-03-20", {"minimum": False, "incentive": False, "three-dates": False}),  # 50, 25, 30
        ("2026-03-20", "2026-06-19", {"minimum": True, "three-dates": False}),  # Date 2: 60 and 35 points
        ("2026-03-23", "2026-06-19", {"minimum": False, "incentive": False, "three-dates": False}),
        ("2026-03-20", "2026-12-18", {}),
    ],
)
def test_a_futures_limits_go_by_its_place_in_the_quarterly_cycle(day, today, expiry, schemes):
    terms = FUTURE | {"symbol": "ACME", "segment": "index-futures", "duty_class": "mwig40-futures", "last_day": expiry}
    found = rows("duties", day(quote(f"{today} 08:30", 2470, 2530, 10), terms))
    assert {row["scheme"]: row["verdict"] == "met" for row in found} == schemes


def test_a_minimum_in_zloty_is_converted_at_the_journaled_rate(day):
    fund = ACME | {"segment": "etfs", "currency": "EUR"}
    lines = "08:00 exchange_rate currency=EUR rate=4\n" + quote("08:30", 100, 101, 25)
    assert minutes(duty(day(lines + "10:00 exchange_rate currency=EUR rate=3.99", fund))) == 60  # from 09:00


def test_a_structured_instrument_is_owed_all_continuous_trading_and_when_sold_out_only_a_bid(day):
    terms = ACME | {"segment": "structured", "reference_price": "5"}
    row = duty(day(quote("09:06", 5, 6, 1) + "12:00 buy_only member=M", terms), scheme="structured")
    assert (minutes(row, "measured"), minutes(row), row["verdict"]) == (465, 464, "short")  # 1 PLN, though 20%


def test_a_maker_named_during_the_day_owes_from_the_next(day):
    lines = quote("08:30", 100, 101, 100) + """12:05 change_instrument market_makers='["M"]'\n2026-03-03 10:00 clock"""
    row = duty(day(lines, ACME | {"market_makers": []}))
    assert (row["day"], row["verdict"]) == ("2026-03-03", "short")


def test_an_unfinished_day_is_judged_so_far(day):
    path = day(quote("08:30", 100, 101, 100))
    row = duty(path, "--at", "10:00")
    assert (minutes(row, "measured"), row["final"], duty(path)["final"]) == (65, False, True)
    assert "met so far" in succeed("duties", path, "--at", "10:00").out


INCIDENT = "10:00 incident since=09:50\n12:00 incident since=09:50 until=12:00\n"
PROPOSAL = "08:40 quote m1 m2 buy_price=100 sell_price=100.30 buy_quantity=10000 sell_quantity=10000\n"


@pytest.mark.parametrize(
    ("lines", "present", "required", "verdict"),
    [
        ("14:00 suspend_proposal member=M order=m1", 300, "62.50", "met"),  # 5 hours of 8
        ("13:59 suspend_proposal member=M order=m1", 299, "62.50", "short"),
        ("10:00 buy t1 5000 @100.30 validity=fak capacity=own", 60, "62.50", "short"),  # 5 million are left
        # Two hours are excused, so 5/8 of the other six are owed: 225 minutes.
        (INCIDENT + "14:45 suspend_proposal member=M order=m1", 225, "62.50", "met"),
    ],
)
def test_five_hours_in_each_benchmark(day, lines, present, required, verdict):
    other = BOND | {"symbol": "BETA", "benchmark": False}
    row = duty(day(PROPOSAL + lines, BOND, other, rulebook="bondspot-2021", members=DEALERS))
    assert (row["member"], minutes(row), row["required_percent"], row["verdict"]) == ("M", present, required, verdict)


def test_a_market_file_states_duties_where_the_rulebook_has_none(day, tmp_path):
    agreement = {"members": ["M"], "presence_percent": 90, "min_quantity": 10, "max_spread": "0.5"}
    terms = ACME | {"segment": "shares", "market_makers": []}
    path = day(quote("08:30", 100, 100.5, 10), terms, rulebook="globalconnect-wats", duties=[agreement])
    row = duty(path, scheme="agreement-1")
    assert (row["presence_percent"], row["required_percent"], row["rule"]) == ("100.00", "90.00", "market file")
    succeed("dump", path, tmp_path / "files")
    succeed("run", tmp_path / "again", tmp_path / "files/commands.jsonl", "--market", tmp_path / "files/market.toml")
    assert rows("duties", tmp_path / "again") == [row]


def test_what_is_not_measured_is_said(day):
    path = day("10:00 clock", FUTURE | {"symbol": "ACME", "segment": "index-futures"})
    assert "for want of a duty_class or of [[duties]]: ACME" in succeed("duties", path).err
    assert venue("duties", path, "--scheme", "minimal").status == 2


@pytest.mark.parametrize(
    ("terms", "duties", "words"),
    [
        ({"duty_class": "wig30"}, [], "duty_class: gpw-wats has no such class, only wig20,"),
        ({}, [{"presence_percent": 50, "members": ["MM"]}], "duties[0].members: 'MM' is not among"),
        ({}, [{"presence_percent": 101}], "duties[0].presence_percent"),
    ],
)
def test_a_fault_in_the_market_file_is_named(day, terms, duties, words):
    with pytest.raises(AssertionError) as refusal:
        day("10:00 clock", ACME | terms, duties=duties)
    assert words in str(refusal.value)
