from itertools import product

import pytest
from driver import Driver

from venue import Instrument, Market, Member, RulebookError, load_rulebook, price
from venue.commands import Submit
from venue.events import Accepted
from venue.rulebooks.loading import built_in_rulebooks
from venue.units import DAY_NS, MINUTE_NS, SECOND_NS

WATS = load_rulebook("globalconnect-wats")
EXTENDS = 'extends = "globalconnect-wats"\n'


def load(folder, text):
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    return load_rulebook("mine.toml", folder=folder)


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_a_built_in_rulebook_loads_under_its_name(name):
    assert load_rulebook(name).name == name


def test_extends_changes_only_what_it_names(tmp_path):
    rulebook = load(tmp_path, EXTENDS + "[segments.shares.halting]\nshift = 0.1")
    halting = rulebook.segments["shares"].halting
    assert (rulebook.name, halting.shift, halting.basic_seconds) == ("mine", 100_000, 300)
    assert (rulebook.tick_table, rulebook.orders) == (WATS.tick_table, WATS.orders)


def test_a_list_is_replaced_whole(tmp_path):
    rulebook = load(tmp_path, EXTENDS + "segments.shares.collars = [{ from = 0, percent = 5 }]")
    assert [band.percent for band in rulebook.segments["shares"].collars] == [price("5")]


def test_extends_finds_a_file_beside_the_one_that_names_it(tmp_path):
    (tmp_path / "bases").mkdir()
    (tmp_path / "bases" / "first.toml").write_text(EXTENDS + 'currency = "EUR"\nsettlement_days = 3')
    (tmp_path / "bases" / "second.toml").write_text('extends = "first.toml"\nsettlement_days = 1')
    rulebook = load(tmp_path, 'extends = "bases/second.toml"')
    assert (rulebook.currency, rulebook.settlement_days) == ("EUR", 1)


def test_like_follows_changes_to_its_model(tmp_path):
    text = '[segments]\nshares.max_quantity = 5\nslow = { like = "etfs", halting.basic_seconds = 600 }'
    segments = load(tmp_path, EXTENDS + text).segments
    assert [segment.max_quantity for segment in segments.values()] == [5, 5, 5]
    assert [segment.halting.basic_seconds for segment in segments.values()] == [300, 300, 600]
    assert segments["slow"].halting.shift == price("0.5")


def test_a_time_of_day_is_read_to_the_nanosecond(tmp_path):
    steps = '[{ at = "9:05:07.5", phase = "continuous" }, { at = "23:59:59.999999999", phase = "closed" }]'
    schedule = load(tmp_path, f"{EXTENDS}segments.shares.schedule = {steps}").segments["shares"].schedule
    assert [step.at for step in schedule] == [545 * MINUTE_NS + 7_500_000_000, DAY_NS - 1]


def test_a_reason_with_no_paragraph_is_the_venues_own():
    assert WATS.cite("limit_inside_stop") == "GlobalConnect § 29(7)"
    assert WATS.cite("duplicate_order") == "venue rule"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ('extends = "nasdaq"', "no rulebook 'nasdaq'.*globalconnect-wats"),
        ('extends = "mine.toml"', "mine.toml: extends: a loop"),
        ("title = ", "mine.toml: .*(line 1|end of document)"),
        (EXTENDS + "colour = 1", "mine.toml: .*unknown field `colour`"),
        (EXTENDS + 'segments.bonds.like = "gilts"', "segments.bonds.like: must name an earlier segment"),
        (EXTENDS + 'segments.bonds.like = "bonds"', "segments.bonds.like: must name an earlier segment"),
        (EXTENDS + "segments.shares.max_value = -1", "segments.shares.max_value: .*no sign"),
        (EXTENDS + "segments.shares.min_price = 0.0000001", "min_price: .*6 decimal places"),
        (EXTENDS + "segments.etfs.min_price = 0", "segments.etfs: min_price must be above 0"),
        (EXTENDS + "segments.shares.liquidity_band = 7", "liquidity band"),
        (EXTENDS + "segments.shares.collars = [{ from = 1, percent = 5 }]", "must be from 0"),
        (EXTENDS + 'orders.call.limit = ["forever"]', "forever"),
        (EXTENDS + "cancellation.consent_volume_percent = 101", "at most 100"),
        (EXTENDS + 'citations.of_tick = "§ 1"', "no such reason code: of_tick"),
        ("tick_table = [{ from = 0, ticks = [0.3] }, { from = 1, ticks = [1] }]", "start on a multiple"),
        ("tick_table = [{ from = 0, ticks = [1] }, { from = 1, ticks = [1, 1] }]", "same number of ticks"),
    ],
)
def test_a_fault_is_named(text, complaint, tmp_path):
    with pytest.raises(RulebookError, match=complaint):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("first", "second", "complaint"),
    [
        (("25:00", "continuous"), ("17:00", "closed"), "time of day"),
        (("17:00", "continuous"), ("09:00", "closed"), "rising order"),
        (("09:00", "opening_auction"), ("17:00", "continuous"), "end with closed"),
    ],
)
def test_a_schedule_must_make_a_day(first, second, complaint, tmp_path):
    steps = ", ".join(f'{{ at = "{at}", phase = "{phase}" }}' for at, phase in (first, second))
    with pytest.raises(RulebookError, match=complaint):
        load(tmp_path, f"{EXTENDS}segments.shares.schedule = [{steps}]")


# GlobalConnect Appendix 1, as amended: continuous trading, then the opening auction and halting.
VALIDITIES = ("day", "gtt", "gtd", "gtc", "vfa", "fak", "fok")
APPENDIX = {
    "limit": ("YYYYYYY", "YYYYY--"),
    "market": ("----YYY", "----Y--"),
    "market_to_limit": ("----YYY", "----Y--"),
    "stop_limit": ("YYYY---", "YYYY---"),
    "stop_loss": ("YYYY---", "YYYY---"),
    "iceberg": ("YYYY---", "YYYY---"),
}
MONDAY = 20_514  # 2026-03-02
HOURS_UTC = (9, 8)  # 10:00 and 09:00 in Warsaw


@pytest.mark.parametrize(("kind", "table"), list(product(APPENDIX, range(2))))
def test_every_cell_of_appendix_1(kind, table):
    driver = Driver(Market(WATS, (Member("A"),), (Instrument("X", reference_price=price("100")),), seed=7))
    at = MONDAY * DAY_NS + HOURS_UTC[table] * 60 * MINUTE_NS
    terms = {"peak": 100} if kind == "iceberg" else {"type": kind}
    terms["price"] = price("101") if kind in ("limit", "stop_limit", "iceberg") else None
    terms["stop_price"] = price("101") if kind.startswith("stop") else None
    row = ""
    for validity in VALIDITIES:
        expiry = {"gtt": {"expires_at": at + SECOND_NS}, "gtd": {"expires_on": MONDAY}}.get(validity, {})
        answer = driver.send(Submit(at, "A", validity, "X", "buy", 500, validity=validity, **terms, **expiry))[0]
        row += "Y" if type(answer) is Accepted else "-" if answer.reason == "combination_not_allowed" else "?"
    assert row == APPENDIX[kind][table]
