import random

import pytest

from replay.progress import no_progress
from replay.rerun.shrinking import shrink
from venue.commands import Cancel


def commands(count):
    return [Cancel(at, "A", f"o{at % (count // 2)}") for at in range(count)]


@pytest.mark.parametrize("seed", range(20))
def test_no_single_command_can_go_even_when_the_test_is_erratic(seed):
    day = commands(60)

    def passes(part):
        times = [command.at for command in part]
        return len(times) == len(day) or (7 in times and random.Random(f"{seed} {times}").random() < 0.4)

    part = shrink(day, [], set(), passes, no_progress)
    assert passes(part)
    assert not any(passes(part[:place] + part[place + 1 :]) for place in range(len(part)))


def test_a_few_commands_among_many_are_found_in_few_trials():
    day, trials = commands(20_000), []
    needed = {day[at] for at in (3, 7_000, 15_001)}

    def passes(part):
        trials.append(len(part))
        return needed <= set(part)

    assert set(shrink(day, [], set(), passes, no_progress)) == needed
    assert sum(trials) < 15 * len(day)


def test_a_day_that_does_not_pass_gives_nothing():
    assert shrink(commands(4), [], set(), lambda part: False, no_progress) is None
