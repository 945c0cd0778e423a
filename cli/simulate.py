"""`venue simulate`: seeded markets and commands, with the invariants checked after each command."""

import sys
from itertools import groupby
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Final

from typer import Exit, Option

from cli.errors import InputError
from cli.files.folders import COMMAND_FILE, MARKET_FILE, new_folder
from cli.files.writing import write_market
from cli.options import JobsOption
from cli.rules import named_rulebook
from cli.tables import WIDTH
from cli.terminal import command_line, counted, progress, say, warn
from replay.projections.fields import command_fields
from replay.projections.words import describe_command, describe_event
from replay.text import json_line
from venue.rulebooks.loading import built_in_rulebooks
from venue.rulebooks.schema import Rulebook

if TYPE_CHECKING:
    from replay.simulation import Failure, Report

_MAX_SEED: Final = 2**62  # the seeds that follow it must fit a market's too
_LOG_SECONDS: Final = 30


def simulate(
    rulebook: Annotated[
        str | None,
        Option(metavar="NAME|FILE", help="A built-in rulebook or a TOML file; else all the built-in ones."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, max=_MAX_SEED, help="The first seed. Each is one market.")] = 1,
    commands: Annotated[int, Option(metavar="N", min=1, help="How many to send, over all the seeds.")] = 100_000,
    jobs: JobsOption = 1,
    into: Annotated[
        Path | None, Option(metavar="FOLDER", help="On a failure, write its market and commands to this new folder.")
    ] = None,
) -> None:
    """Send random commands to random markets, and check the invariants after each."""
    if into is not None and into.exists():
        raise InputError(f"--into {into}: exists; give a new folder")
    names = built_in_rulebooks() if rulebook is None else [rulebook]
    rulebooks = [_tradable(name) for name in names]
    report = _run(rulebooks, seed, commands, jobs)
    failure = report.last.failure
    if failure is None:
        say(*_summary(report, names))
        return
    name = rulebook or failure.market.rulebook.name
    again = command_line(
        "simulate", "--rulebook", name, "--seed", str(report.last.seed), "--commands", str(report.last.sent or 1)
    )
    say(
        f"Seed {report.last.seed} of {name} failed at its command {report.last.sent:,}.",
        *_account(failure),
        f"To reproduce it: {again}",
    )
    say("Add --into FOLDER to get its files." if into is None else _save(failure, into))
    raise Exit(1)


def _tradable(name: str) -> Rulebook:
    rulebook = named_rulebook(name)
    if not rulebook.segments:
        raise InputError(f"{name}: segments: there are none, so nothing can be listed")
    return rulebook


def _run(rulebooks: list[Rulebook], seed: int, commands: int, jobs: int) -> "Report":
    from cli.workers import executing
    from replay import simulation

    logged_at = monotonic()

    def on_seed(report: "Report") -> None:
        nonlocal logged_at
        update(report.sent / commands)
        if not sys.stderr.isatty() and monotonic() - logged_at > _LOG_SECONDS:  # a log has no bar
            logged_at = monotonic()
            warn(f"{report.sent:,} of {commands:,} commands held, up to seed {report.last.seed}")

    with executing(jobs) as executor, progress("Simulating") as update:
        return simulation.simulate(rulebooks, seed, commands, executor, on_seed)


def _summary(report: "Report", names: list[str]) -> list[str]:
    last = report.last.seed
    seeds = f"seed {last}" if report.seeds == 1 else f"seeds {last - report.seeds + 1} to {last}"
    records = sum(count for (group, _), count in report.reached.items() if group == "commands")
    lines = [
        f"Every invariant held: {counted(report.sent, 'command')} from {seeds}, under {', '.join(names)}.",
        f"With the set-ups, calendars and timers, {records:,} records were checked.",
    ]
    for group, counts in groupby(sorted(report.reached.items()), key=lambda entry: entry[0][0]):
        lines += ["", group, *_wrapped([f"{name} {count:,}" for (_, name), count in counts])]
    return [*lines, "", f"digest {report.digest}"]


def _wrapped(items: list[str]) -> list[str]:
    lines = [f"  {items[0]}"]
    for item in items[1:]:
        if len(lines[-1]) + len(item) + 2 > WIDTH:
            lines.append(f"  {item}")
        else:
            lines[-1] += f"; {item}"
    return lines


def _account(failure: "Failure") -> list[str]:
    record, calendar = failure.record, failure.calendar
    try:
        words = [
            describe_command(record.command, calendar),
            *(describe_event(each, calendar) for each in record.events),
        ]
    except Exception:  # that may be the very failure
        words = [repr(each) for each in (record.command, *record.events)]
    return [
        f"  invariant  {failure.invariant}",
        f"  broken     {failure.detail}",
        f"  record     {record.sequence:,}, at {calendar.time_text(record.command.at)}",
        f"  command    {words[0]}",
        *(f"  event      {text}" for text in words[1:]),
    ]


def _save(failure: "Failure", folder: Path) -> str:
    with new_folder(folder) as staging:
        write_market(failure.market, staging)
        lines = (json_line(command_fields(command, failure.calendar)) for command in failure.script)
        (staging / COMMAND_FILE).write_text("".join(lines), encoding="utf-8")
    return f"To journal it: {command_line('run', 'NEW', folder / COMMAND_FILE, '--market', folder / MARKET_FILE)}"
