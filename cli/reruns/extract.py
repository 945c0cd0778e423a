"""`venue extract`: the fewest commands that still give an event or a divergence, as a scenario."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from cli.errors import InputError
from cli.options import DayOption, InstrumentOption, JournalPath, reading
from cli.reruns.changes import RulebookOption, SetOption, WithoutOption, read_changes, require_fit
from cli.reruns.compare import described, require_outside
from cli.reruns.scenarios import scenario
from cli.reruns.selectors import (
    AuctionOption,
    EventOption,
    OrderOption,
    RecordOption,
    TradeOption,
    chosen_by,
    selector_for,
)
from cli.terminal import counted, progress, safe, warn
from replay import Replay
from replay.explain import Selector
from replay.explain.selection import kind_of
from replay.extract import Extract, extract_divergence, extract_event
from replay.rerun import Changes, Comparison, Rerun
from replay.rerun.changes import Name
from replay.rerun.sides import Divergence


def extract(
    path: JournalPath,
    trade: TradeOption = None,
    at: RecordOption = None,
    order: OrderOption = None,
    event: EventOption = None,
    auction: AuctionOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    rulebook: RulebookOption = None,
    sets: SetOption = None,
    without: WithoutOption = None,
    into: Annotated[Path | None, Option(metavar="FILE", help="A new file, in place of standard output.")] = None,
) -> None:
    """Shrink a day to the fewest commands that still give an event, or a rerun's divergence, as a scenario."""
    changed = rulebook or sets or without
    if changed and (trade or at or event or auction):
        raise InputError("a divergence is chosen only by --order, --instrument and --day")
    if not (changed or trade or at or order or event or auction):
        raise InputError(
            "choose an event (--trade, --at, --order, --auction) or a change (--rulebook, --set, --without)"
        )
    if into is not None:
        require_outside(into, path)
        if into.exists() or not into.parent.is_dir():
            raise InputError(f"{into}: {'exists already' if into.exists() else 'its folder does not exist'}")
    with reading(path) as journal:
        selector = selector_for(journal, trade, at, order, event, auction, day, instrument)
        if changed:
            subject, result = _of_divergence(journal, read_changes(journal, rulebook, sets, without), selector)
            names = [f"{subject}, as recorded", f"{subject}, {described(rulebook, sets, without)}"]
        else:
            chosen = chosen_by(journal, selector)
            with progress("Shrinking") as update:
                result = extract_event(journal, chosen, update)
            names = [f"{f'trade {trade}' if trade else kind_of(chosen.event)} in record {chosen.record.sequence}"]
    size = f"{counted(result.kept, 'command')}, out of {result.commands:,}"
    cases = map(scenario, names, result.runs, result.marked)
    text = "\n".join([f"# Extracted from {safe(path.name)}: {size}. It expects what the venue does today.\n", *cases])
    if into is None:
        sys.stdout.write(text)
    else:
        _write(into, text)
        warn(f"wrote {into}: {size}")


def _of_divergence(journal: Replay, changes: Changes, selector: Selector) -> tuple[str, Extract]:
    require_fit(journal.state(sequence=1).market, changes)
    with progress("Rerunning") as update:
        comparison = Rerun(journal, changes).compare(update)
    divergence, order = _divergence(comparison, selector)
    with progress("Shrinking") as update:
        result = extract_divergence(journal, changes, divergence, order, update)
    return "the first divergence" if order is None else f"{order[0]}/{order[1]}", result


def _divergence(comparison: Comparison, selector: Selector) -> tuple[Divergence, Name | None]:
    """The first that changes an order's fate. That of an order which was merely left out comes last."""
    scope = selector.scope
    partings = [
        (
            parting.direct and parting.cause.reason == "command_missing",
            parting.divergence.place,
            not parting.direct,
            pair,
        )
        for pair in comparison.changed
        if (parting := pair.parting) is not None
        and selector.order in (None, (pair.member, pair.id))
        and scope.covers(pair.instrument)
        and scope.since <= parting.divergence.record.command.at <= scope.until
    ]
    if partings:
        pair = min(partings, key=lambda each: each[:3])[3]
        assert pair.parting is not None
        return pair.parting.divergence, (pair.member, pair.id)
    if comparison.first is None:
        raise InputError("nothing comes out differently, so there is no divergence to extract")
    if selector != Selector():
        raise InputError("the rerun changes the fate of no such order; venue rerun --all lists those that it does")
    return comparison.first, None


def _write(path: Path, text: str) -> None:
    file = path.open("x", encoding="utf-8")
    try:
        with file:
            file.write(text)
    except BaseException:
        path.unlink()
        raise
