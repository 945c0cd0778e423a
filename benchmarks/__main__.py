"""Times venue beside matching-engine and liquibook on one workload. Run it with `make bench`."""

import os
import platform
import sys
from argparse import ArgumentParser, Namespace
from importlib.metadata import version
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Final, NamedTuple

import on_liquibook
import on_matching_engine
import on_venue
from measure import Result, Run, Trade, measure, require_compiled
from workload import COMMANDS_PER_COMMIT, Workload

BASELINE: Final = "matching-engine"


class Contest(NamedTuple):
    task: str
    engine: str
    run: Run
    against: str  # the baseline's task that it is measured against


# A task that reads a journal comes after the one that writes it.
CONTESTS: Final = [
    Contest("in memory", BASELINE, on_matching_engine.in_memory, "in memory"),
    Contest("in memory", "liquibook", on_liquibook.in_memory, "in memory"),
    Contest("in memory", "venue", on_venue.in_memory, "in memory"),
    Contest("journaled", BASELINE, on_matching_engine.journaled, "journaled"),
    Contest("journaled", "venue", on_venue.journaled, "journaled"),
    Contest("venue run", "venue", on_venue.whole_run, "journaled"),
    Contest("replayed", BASELINE, on_matching_engine.replayed, "replayed"),
    Contest("replayed", "venue", on_venue.replayed, "replayed"),
    Contest("venue verify", "venue", on_venue.whole_verify, "replayed"),
]


class Referee:
    """Ends the benchmark at the first run that did different work from the others."""

    def __init__(self) -> None:
        self.trades: list[Trade] | None = None
        self._states: dict[str, str] = {}

    def check(self, contest: Contest, result: Result) -> None:
        if self.trades is None:
            self.trades = result.trades
        if result.trades is not None and result.trades != self.trades:
            sys.exit(f"{contest.engine}, {contest.task}: the trades are not those of {BASELINE}")
        if result.state is not None and result.state != self._states.setdefault(contest.engine, result.state):
            sys.exit(f"{contest.engine}, {contest.task}: the final state is not the one that it reached in memory")
        result.trades = None  # or every round's would pile up in memory


def main() -> None:
    options = _options()
    require_compiled()
    workload, referee = Workload(options.commands, options.seed), Referee()
    results: dict[Contest, list[Result]] = {contest: [] for contest in CONTESTS}
    for number in range(1, options.rounds + 1):
        print(f"Round {number} of {options.rounds}", file=sys.stderr)
        with TemporaryDirectory(prefix="venue-bench-", dir=options.folder) as folder:
            for contest in CONTESTS:
                results[contest].append(measure(contest.run, workload.steps, Path(folder)))
                referee.check(contest, results[contest][-1])
    _print_setting(options, workload, len(referee.trades or ()))
    _print_table(results, options.commands)


def _options() -> Namespace:
    parser = ArgumentParser("benchmarks", description=__doc__)
    parser.add_argument("--commands", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--folder", type=Path, default=Path(), help="where the journals are written; by default, here")
    options = parser.parse_args()
    if options.commands < 1 or options.rounds < 1:
        parser.error("--commands and --rounds must be at least 1")
    if not options.folder.is_dir():
        parser.error(f"--folder: {options.folder} is not a folder")
    return options


def _print_setting(options: Namespace, workload: Workload, trades: int) -> None:
    print(", ".join(f"{name} {version(name)}" for name in ("venue", BASELINE, "liquibook")))
    print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    print(f"{options.commands:,} commands, {COMMANDS_PER_COMMIT:,} a commit; {workload.resting:,} orders left resting")
    print(f"All three engines made the same {trades:,} trades.")
    print(f"Medians of {options.rounds} rounds. A ratio is to {BASELINE} in the same round; above 1 is faster.\n")


def _print_table(results: dict[Contest, list[Result]], commands: int) -> None:
    baselines = {contest.task: runs for contest, runs in results.items() if contest.engine == BASELINE}
    row = "{:<13} {:<16} {:>14} {:>6} {:>11} {:>15} {:>14}".format
    print(row("", "", "commands/CPU s", "ratio", "range", "commands/wall s", "bytes/command"))
    for contest, runs in results.items():
        pairs = zip(baselines[contest.against], runs, strict=True)
        ratios = [theirs.watch.cpu_seconds / ours.watch.cpu_seconds for theirs, ours in pairs]
        cpu_rate = commands / median(run.watch.cpu_seconds for run in runs)
        wall_rate = commands / median(run.watch.wall_seconds for run in runs)
        ratio = (
            ("", "")
            if contest.engine == BASELINE
            else (f"{median(ratios):.2f}", f"{min(ratios):.2f}-{max(ratios):.2f}")
        )
        stored = "" if runs[0].stored_bytes is None else f"{runs[0].stored_bytes / commands:.1f}"
        print(row(contest.task, contest.engine, f"{cpu_rate:,.0f}", *ratio, f"{wall_rate:,.0f}", stored).rstrip())


if __name__ == "__main__":
    main()
