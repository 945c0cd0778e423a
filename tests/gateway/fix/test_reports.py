"""The reports of whole days, held to the `orders` view, which is made by other code."""

import random

import pytest
from demo_days import played
from fix_members import Client, Rig

from journal import Sequencer
from replay import Replay
from replay.projections.orders import orders
from replay.scope import EVERYTHING
from replay.simulation import Run
from venue import load_rulebook
from venue.commands import AdmitMember, ExtendCalendar, RemoveMember

STATUSES = {"0": "open", "1": "open", "2": "filled", "4": "ended", "C": "ended", "8": "ended"}


def check_reports(path, market, commands):
    commands = [command for command in commands if not isinstance(command, ExtendCalendar | RemoveMember | AdmitMember)]
    with Sequencer.create(path, market) as sequencer:
        sequencer.append([])
    restarts = random.Random(1).sample(range(len(commands)), 2)
    with Rig(path, now=commands[0].at) as rig:
        for index, command in enumerate(commands):
            rig.clock.now = command.at
            rig.hub.enter(command)
            if index in restarts:
                rig.hub.turn()
                rig.restart()
        members = [member.code for member in market.members]
        told = [message for code in members for message in Client(rig, code).knock().line.read() if message[35] == "8"]
    with Replay(path) as journal:
        rows = [row for row in orders(journal, EVERYTHING) if row.member in members]
    assert len({report[17] for report in told}) == len(told) > 0
    assert {
        int(report[37]): (report[56], int(report[14]), int(report[151]), STATUSES[report[39]]) for report in told
    } == {
        row.number: (row.member, row.filled, row.remaining, row.status if row.status in ("open", "filled") else "ended")
        for row in rows
    }


@pytest.mark.parametrize("rulebook", ["globalconnect-2025", "gpw-wats", "ats-2012", "bondspot-2021"])
def test_a_simulated_run(tmp_path, rulebook):
    run = Run(load_rulebook(rulebook), seed=2)
    run.play(400)
    check_reports(tmp_path / "journal", run.market, run.script)


def test_a_dealer_markets_day(tmp_path):
    day = played("bondspot-2021").day
    check_reports(tmp_path / "journal", day.market, day.commands)
