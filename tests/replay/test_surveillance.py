"""Alerts and duties on whole days: the demo's, and the simulator's with their odd commands."""

import pytest
from demo_days import played
from msgspec.structs import replace

from journal import Sequencer
from replay import Replay
from replay.alerts import Thresholds, alerts
from replay.duties import duties
from replay.scope import Scope
from replay.simulation import Run
from venue import load_rulebook, price
from venue.market import Agreement
from venue.rulebooks.loading import built_in_rulebooks

EAGER = Thresholds(
    **{name: value * 0 for name, value in Thresholds()._asdict().items() if "multiple" in name or "move" in name}
)


def journal_of(path, market, commands):
    with Sequencer.create(path, market) as sequencer:
        sequencer.append(commands, close=True)
    return Replay(path)


def days_of(journal):
    calendar = journal.calendar
    days = sorted({calendar.day_at(record.command.at) for record in journal.records() if record.command.at})
    return [Scope(calendar.instant(day), calendar.day_end(day)) for day in days]


def check_narrowing(journal):
    for view in (lambda scope: list(alerts(journal, scope, EAGER)), lambda scope: list(duties(journal, scope))):
        whole = view(Scope())
        assert [row for day in days_of(journal) for row in view(day)] == whole
        for row in whole[-1:]:
            narrowed = view(Scope(instrument=row.instrument))
            assert narrowed == [each for each in whole if each.instrument == row.instrument]


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_a_demo_day(tmp_path, name):
    day = played(name).day
    with journal_of(tmp_path / "journal", day.market, day.commands) as journal:
        assert any(row.verdict == "met" for row in duties(journal))
        spoofs = [row.lead for row in alerts(journal, Scope(client="5099"))]
        assert spoofs == ["spoofing"] * any(each.view == "alerts" for each in day.highlights)


@pytest.mark.parametrize("name", built_in_rulebooks())
def test_a_simulated_run(tmp_path, name):
    rulebook = load_rulebook(name)
    run = Run(rulebook, 4)
    run.play(150)
    everyone = Agreement(price("50"), members=tuple(member.code for member in run.market.members), min_quantity=2)
    market = replace(run.market, rulebook=replace(run.market.rulebook, duties=rulebook.duties), duties=(everyone,))
    with journal_of(tmp_path / "journal", market, run.script) as journal:
        check_narrowing(journal)
        assert list(duties(journal))
