from pathlib import Path

import pytest
from msgspec.structs import replace

from cli.errors import InputError
from cli.files.market import read_market
from cli.files.writing import write_market
from venue import Instrument, Market, Member, load_rulebook
from venue.rulebooks.loading import built_in_rulebooks

# The ISIN is Apple's, and the LEI that of the foundation which runs the LEI system.
TEXT = """rulebook = "globalconnect-wats"
seed = 7
name = "Giełda"
mic = "XWAR"
time_zone = "Europe/London"
calendar = "weekdays"
closed_days = [
  2026-03-24,  # a [comment] = "here"
  "25.03.2026",
]

[[members]]
code = "007"
lei = "506700GE1G29325QX363"

[[instruments]]
symbol = "ACME"
reference_price = 100.10
liquidity_band = 6

[[instruments]]
name = '''Two
lines'''
symbol = "BIG"
segment = "shares"
reference_price = "1 250,50"
tick = "0.05"
isin = "US0378331005"
currency = "USD"
"""
MARKET = Market(
    load_rulebook("globalconnect-wats"),
    (Member("007", lei="506700GE1G29325QX363"),),
    (
        Instrument("ACME", reference_price=100_100_000, liquidity_band=6),
        Instrument("BIG", "shares", 1_250_500_000, tick=50_000, name="Two\nlines", isin="US0378331005", currency="USD"),
    ),
    seed=7,
    name="Giełda",
    mic="XWAR",
    time_zone="Europe/London",
    calendar="weekdays",
    closed_days=(20_536, 20_537),
)


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, encoding="utf-8", notices=None):
    Path("market.toml").write_bytes(text.encode(encoding))
    return read_market(Path("market.toml"), notices)


def errors(text):
    with pytest.raises(InputError) as caught:
        read(text)
    return list(caught.value.args)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_a_market_in_any_encoding(encoding):
    notices = []
    assert read(TEXT.replace("\n", "\r\n"), encoding, notices) == MARKET
    assert notices == ["market.toml: not UTF-8, so read as Windows-1250"] * (encoding == "cp1250")


def test_letter_case_and_stray_spaces():
    text = TEXT.replace("symbol", "Ticker").replace("seed = 7", 'SEED = " 7"')
    for word in ("globalconnect-wats", "XWAR", "Europe/London", "weekdays", "shares", "US0378331005", "USD"):
        text = text.replace(word, f" {word.swapcase()} ")
    assert read(text) == MARKET


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("-wats", "-wast", "line 1, field rulebook: 'globalconnect-wast' is neither a TOML file nor one of"),
        ('rulebook = "globalconnect-wats"', "", "field rulebook: missing"),
        ("seed", "sead", "line 2, field sead: no such field (did you mean seed?)"),
        ("seed = 7", "seed = -1", "line 2, field seed: -1 is not between 0 and"),
        ("seed = 7", "seed = 7\nSeed = 8", "line 2, field Seed: given twice"),
        ("seed = 7", "seed = 007", "line 2: not valid TOML"),
        ("seed = 7", "seed\xa0= 7", "line 2: not valid TOML"),
        ("XWAR", "WAR", "line 4, field mic: 'WAR' is not a MIC"),
        ("London", "Londn", "line 5, field time_zone: 'Europe/Londn' is not a time zone such as Europe/Warsaw (did"),
        ("Europe/London", "Europe", "line 5, field time_zone: 'Europe' is not a time zone"),
        ("Europe/London", "localtime", "line 5, field time_zone: 'localtime' is not a time zone"),
        ("weekdays", "weekday", "line 6, field calendar: 'weekday' is not every_day, weekdays or a known exchange"),
        ("25.03", "03/04/2026 ", "line 9, field closed_days[1]: expected a date"),
        ("seed = 7", "open_days = 2026-03-24", "line 2, field open_days[0]: 2026-03-24 is in closed_days too"),
        ("QX363", "QX364", "line 14, field members[0].lei: the check digits of"),
        ("GE1G", "GE1", "line 14, field members[0].lei: '506700GE129325QX363' is not an LEI"),
        ("100.10", "0", "line 18, field instruments[0].reference_price: 0 is not between 0.000001 and"),
        ("reference_price = 100.10", "", "line 16, field instruments[0].reference_price: missing, and the"),
        ("band = 6", "band = 7", "line 19, field instruments[0].liquidity_band: globalconnect-wats has 6 bands"),
        ("BIG", "ACME", "line 24, field instruments[1].symbol: 'ACME' is given twice"),
        ('"shares"', '"bonds"', "line 25, field instruments[1].segment: globalconnect-wats has no such segment"),
        ("1005", "1050", "line 28, field instruments[1].isin: the check digit of"),
        ("USD", "zł", "line 29, field instruments[1].currency: 'zł' is not a currency code"),
    ],
)
def test_a_fault_is_named_with_its_line_and_field(old, new, error):
    (line,) = errors(TEXT.replace(old, new))
    assert line.startswith(f"market.toml, {error}")


def test_an_ambiguous_number_names_no_option_since_none_applies():
    (line,) = errors(TEXT.replace("1 250,50", "1,250"))
    assert line.endswith("'1,250' is ambiguous: write 1250 or 1.25")


def test_faults_come_together_and_inline_tables_have_lines_too():
    text = 'rulebook = "plain"\nmembers = [\n{ code = "A", nmae = "x" },\n{ name = "B" },\n]\nmic = "?"'
    assert [error.split(":")[0] for error in errors(text)] == [
        "market.toml, line 3, field members[0].nmae",
        "market.toml, line 4, field members[1].code",
        "market.toml, line 6, field mic",
    ]


def test_deep_nesting():
    assert errors("a = " + "[" * 5000) == ["market.toml: nested too deep"]


def test_a_rulebook_is_found_beside_the_market_file(tmp_path):
    (folder := tmp_path / "inner").mkdir()
    (folder / "own.toml").write_text('extends = "plain"\nsettlement_days = 5')
    (folder / "market.toml").write_text('rulebook = "own.toml"')
    assert read_market(folder / "market.toml").rulebook == replace(
        load_rulebook("plain"), name="own", settlement_days=5
    )


def test_a_rulebook_with_no_such_zone_is_refused():
    Path("own.toml").write_text('extends = "plain"\ntime_zone = "Mars/Olympus"')
    (line,) = errors('rulebook = "own.toml"')
    assert line.startswith("market.toml, line 1, field rulebook.time_zone: 'Mars/Olympus' is not a time zone")


def test_a_built_in_rulebook_is_written_by_name(tmp_path):
    write_market(MARKET, tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["market.toml"]
    assert read_market(tmp_path / "out/market.toml") == MARKET


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_a_changed_rulebook_is_written_whole_and_keeps_its_name(tmp_path, name):
    market = Market(replace(load_rulebook(name), title="An earlier edition"), (Member('a"\\\x1b'),), seed=0)
    write_market(market, tmp_path)
    assert "extends" not in (tmp_path / "rulebook.toml").read_text(encoding="utf-8")
    assert read_market(tmp_path / "market.toml") == market
