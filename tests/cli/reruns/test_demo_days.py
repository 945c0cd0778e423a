"""The commands on whole simulated days, against the other views."""

import json
from decimal import Decimal

import pytest
from program import rows, succeed, venue
from scenario import check, load_scenarios

from replay import Replay
from replay.explain import Chosen, explain
from replay.explain.selection import kind_of


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    path = tmp_path_factory.mktemp("demo") / "old"
    succeed("demo", path, "--rulebook", "globalconnect-2025")
    return path


@pytest.fixture(scope="module")
def rolled_over(old):
    path = old.with_name("new")
    return path, rows("rerun", old, "--rulebook", "globalconnect-wats", "--into", path)


def fates(journal):
    """From the orders and trades views. The demo never uses an id twice."""
    values = {}
    for trade in rows("trades", journal):
        for side in ("buy", "sell") if trade["status"] == "valid" else ():
            name = trade[f"{side}_member"], trade[f"{side}_order"]
            values[name] = values.get(name, 0) + Decimal(trade["price"]) * trade["quantity"]
    named = {(row["member"], row["order"]): row for row in rows("orders", journal)}
    return {name: (row["status"], row["filled"], values.get(name)) for name, row in named.items()}


def test_the_report_fits_one_screen(old):
    lines = succeed("rerun", old, "--rulebook", "globalconnect-wats").lines
    assert len(lines) <= 30
    assert max(map(len, lines)) <= 100


def test_the_rows_are_exactly_the_orders_that_the_views_show_differently(old, rolled_over):
    new, changed = rolled_over
    before, after = fates(old), fates(new)
    assert sorted((row["member"], row["order"]) for row in changed) == sorted(
        name for name in before if before[name] != after[name]
    )
    assert all(row["reason"] for row in changed)
    assert list(map(json.loads, venue("diff", old, new, "--format", "jsonl").lines)) == changed


def test_an_extracted_divergence_runs_as_a_scenario(old, tmp_path):
    succeed("extract", old, "--rulebook", "globalconnect-wats", "--into", tmp_path / "case.toml")
    for scenario in load_scenarios(tmp_path):
        (tmp_path / scenario.rulebook).mkdir()
        check(scenario, tmp_path / scenario.rulebook)
        assert len(scenario.lines) < 100  # an auction's last fill rests on every order ahead of it


def test_explanations_agree_with_the_engine(old, rolled_over):
    for path in (old, rolled_over[0]):
        with Replay(path) as journal:
            kinds = {}
            for record in journal.records():
                for place, event in enumerate(record.events):
                    kinds.setdefault((kind_of(event), getattr(event, "reason", None)), []).append(Chosen(record, place))
            assert {"uncrossed", "indicated", "traded", "rejected", "expired"} <= {kind for kind, _ in kinds}
            for events in kinds.values():
                assert explain(journal, events[len(events) // 2]).doubt is None
