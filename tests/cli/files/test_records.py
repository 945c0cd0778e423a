"""Commands that do not exist yet are read by their annotations alone."""

from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import pytest
from msgspec import Meta, Struct

from cli.files.options import ReadOptions
from cli.files.records import Layout
from cli.files.rows import TAGS, layout_of
from cli.files.values import Reading
from venue import Instrument, load_rulebook
from venue.rulebooks.schema import Rulebook
from venue.units import Name, Price, Quantity


class Leg(Struct, frozen=True):
    price: Price
    quantity: Quantity = 1


class Invented(Struct, frozen=True):
    listed: Instrument | None = None
    rulebook: Rulebook | None = None
    legs: Annotated[tuple[Leg, ...], Meta(max_length=2)] = ()
    limits: dict[Name, Price] = {}
    way: Literal["up"] | Literal["down"] | None = None


def read(**table):
    return Layout(Invented, flat=True).read(table, Reading(ZoneInfo("UTC"), ReadOptions(), Path()))


def test_nested_values_as_they_are_or_as_json_in_a_cell():
    expected = Invented(legs=(Leg(1_500_000, 2),), limits={"A": 2_000_000}, way="down")
    assert read(legs=[{"Price": "1,5", "qty": 2}], limits={"A": 2}, way="DOWN") == expected
    assert read(legs='[{"price": 1.5, "quantity": 2}]', limits='{"A": "2"}', way="down") == expected


def test_a_struct_is_read_from_flat_columns():
    assert read(instrument="NEW", tick="0.05") == Invented(Instrument("NEW", tick=50_000))


def test_a_rulebook_by_name_or_in_place():
    assert read(rulebook="Plain").rulebook == load_rulebook("plain")
    assert read(rulebook={"name": "own", "settlement_days": 1}).rulebook == Rulebook("own", settlement_days=1)


@pytest.mark.parametrize(
    ("table", "path", "cause"),
    [
        ({"tick": "1"}, ("symbol",), "missing"),
        ({"symbol": "A", "isin": "US0378331006"}, ("isin",), "check digit"),
        ({"legs": [{"price": 1}, {"price": "x"}]}, ("legs", 1, "price"), "expected a number"),
        ({"legs": [{"price": 1}] * 3}, ("legs",), "at most 2 items"),
        ({"limits": {"A": 1, "A ": 2}}, ("limits",), "given twice"),
        ({"rulebook": {"title": "\ud800"}}, ("rulebook",), ""),
    ],
)
def test_faults_have_their_path(table, path, cause):
    with pytest.raises(ValueError) as caught:
        read(**table)
    (fault,) = caught.value.faults
    assert fault.path == path
    assert cause in fault.cause


def test_the_manual_names_every_field_of_every_command():
    manual = (Path(__file__).parents[3] / "docs/files.md").read_text(encoding="utf-8")
    names = {name for tag in TAGS for name in (tag, *layout_of(tag).slots)}
    assert {name for name in names if f"`{name}`" not in manual} == set()
