"""True accounts of a few commands, step by step, for the simulator's checks to pass or, once doctored, to fail."""

import journals
import pytest
from driver import Driver

from replay.simulation.audit import CHECKS, Audit, Violation
from replay.simulation.checks import Step
from venue import Venue
from venue.snapshot import decode_state


def at(time, day=2):
    return journals.at(f"2026-03-{day:02} {time}")


def steps_in(market, commands):
    driver, venue, steps = Driver(market), Venue(), []
    for command in commands:
        driver.send(command)
    for record in driver.records:
        before, events = decode_state(venue.snapshot()), venue.apply(record.command)
        steps.append(Step(record.command, events, before, decode_state(venue.snapshot()), venue.snapshot()))
    return steps


def audit(steps, checks):
    auditor = Audit(checks)
    for step in steps:
        auditor.take(step)


def last_with(steps, kind):
    """The last step that has an event of this kind, or with None the very last."""
    return max(index for index, step in enumerate(steps) if kind is None or kind in map(type, step.events))


def assert_caught(check, steps, doctor, words):
    """The true account passes every check, and the doctored one fails this one."""
    audit(steps, CHECKS)
    doctor(steps)
    with pytest.raises(Violation, match=words) as caught:
        audit(steps, [check])
    assert caught.value.invariant == check.invariant
