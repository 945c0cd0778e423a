from days import squeezed
from program import rows, succeed, venue

from venue.reasons import REASONS
from venue.rulebooks.schema import Rulebook, Segment


def test_the_list():
    assert {"globalconnect-2025", "globalconnect-wats", "plain"} <= {row["name"] for row in rows("rules")}


def test_parameters_in_human_units_and_reasons_with_their_paragraphs():
    text = squeezed(succeed("rules", "globalconnect-wats").out)
    for line in (
        "max_value 10,000,000 PLN",  # § 69
        "halting.basic_seconds 300 s",
        "at 08:30, phase opening_auction",
        "cancellation.range_percent 10%",  # § 83
        "segments.etfs value like shares",
        "fill_or_kill § 38 a fill-or-kill order could not be filled in full",
    ):
        assert line in text


def test_every_setting_of_the_schema_and_every_reason_has_a_row():
    found = rows("rules", "plain")
    steps = {step for row in found if row["kind"] == "setting" for step in row["name"].split(".")}
    assert steps >= {*Rulebook.__struct_fields__, *Segment.__struct_fields__} - {"citations", "way_citations"}
    assert [row["name"] for row in found if row["kind"] == "reason"] == list(REASONS)


def test_differences(tmp_path):
    own = tmp_path / "own.toml"
    own.write_text('extends = "globalconnect-wats"\ncancellation.board_minutes = 90\ncitations.off_tick = "§ 1"')
    assert rows("rules", "globalconnect-wats", own) == [
        {"kind": "setting", "name": "cancellation.board_minutes", "first": "60 min", "second": "90 min"},
        {"kind": "reason", "name": "off_tick", "first": "§ 22(11)", "second": "§ 1"},
    ]
    assert "cancellation.board_minutes - 60 min + 90 min" in squeezed(succeed("rules", "globalconnect-wats", own).out)
    assert "state the same rules" in succeed("rules", "plain", "plain").out


def test_a_wrong_name_or_file(tmp_path):
    (tmp_path / "bad.toml").write_text("settlement_days = -1")
    for name, message in ("plan", "did you mean plain?"), (tmp_path / "bad.toml", "bad.toml: settlement_days"):
        outcome = venue("rules", name)
        assert (outcome.status, message in outcome.err) == (2, True)


def test_a_segment_that_only_one_has_is_one_difference():
    found = [row for row in rows("rules", "plain", "globalconnect-wats") if row["name"].startswith("segments.etfs")]
    assert [(row["name"], row["first"]) for row in found] == [("segments.etfs", "none")]
