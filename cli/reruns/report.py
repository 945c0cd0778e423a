"""A comparison of two versions of a day, for a person: on one screen, unless everything is asked for."""

import re
import textwrap
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import Final, NamedTuple

from cli.tables import WIDTH
from cli.terminal import counted, safe
from replay.projections.summary import SummaryRow
from replay.projections.words import describe_command, describe_event
from replay.rerun import Comparison
from replay.rerun.causes import HALTS, OTHER_CAUSES
from replay.rerun.changes import without_origin
from replay.rerun.outline import effects
from replay.rerun.rows import ChangeRow, change_row
from replay.rerun.sides import Divergence
from venue.commands import SetUp, Timer
from venue.reasons import REASONS

_HEIGHT: Final = 30
_HANGING: Final = 14
_ENDING: Final = re.compile(r"( \(([^()]|\([^()]*\))*\))?( \[and [0-9]+ more\])?$")  # a citation, and a count
_CAUSES: Final = REASONS | OTHER_CAUSES | {"schedule": "a phase starts at another time"}
_EVENTS_SHOWN: Final = 2  # of each version, in a divergence
_FIGURES_SHOWN: Final = 6
_LEAST_CAUSES: Final = 3
_FIGURES: Final = ("open", "close", "vwap", "turnover", "trades", "halts")


class Report(NamedTuple):
    comparison: Comparison
    title: str
    labels: tuple[str, str]  # what the two versions are called
    everything: bool

    def lines(self) -> list[str]:
        comparison = self.comparison
        if comparison.first is None:
            same = f"{counted(comparison.orders, 'order')}, and every event is the same"
            return self._fitted([self.title, f"Nothing comes out differently: {same}."])
        top = [self.title, "", *self._divergences(comparison.first), ""]
        bottom = ["", *self._figures(), *self._unfinished()]
        return self._fitted([*top, *self._orders(_HEIGHT - len(top) - len(bottom)), *bottom])

    def _fitted(self, lines: list[str]) -> list[str]:
        """Long lines are wrapped while the screen has room, and after that cut short."""
        spare = _HEIGHT - len(lines)
        fitted = []
        for line in map(safe, lines):
            parts = [line] if self.everything or len(line) <= WIDTH else _wrapped(line)
            if len(parts) - 1 > max(spare, 0):
                parts = [_shortened(line)]
            spare -= len(parts) - 1
            fitted += parts
        return fitted

    def _divergences(self, first: Divergence) -> Iterator[str]:
        yield from self._divergence("First divergence", first)
        partings = (pair.parting.divergence for pair in self.comparison.changed if pair.parting)
        fateful = min(partings, key=lambda divergence: divergence.place, default=first)
        if fateful is not first:
            yield from self._divergence("First to change a fate", fateful)

    def _divergence(self, heading: str, divergence: Divergence) -> Iterator[str]:
        calendar, (one, other) = self.comparison.ends[0].calendar, divergence.step
        command, width = divergence.record.command, max(map(len, self.labels))
        asked = [describe_command(without_origin(record.command), calendar) for record in (one, other) if record]
        where = f"record {one.sequence}, " if one else ""
        when = "at the start" if isinstance(command, SetUp) else _clock(calendar.time_text(command.at))
        apart = len(set(asked)) > 1 and not isinstance(command, SetUp)
        yield f"{heading}: {where}{when}" + ("" if apart or isinstance(command, SetUp | Timer) else f", {asked[0]}")
        for index, label in enumerate(self.labels):
            for place, line in enumerate(
                chain(asked[index : index + 1] if apart else (), self._events(divergence, index))
            ):
                yield f"  {'' if place else label:<{width}}  {line}"

    def _events(self, divergence: Divergence, index: int) -> list[str]:
        record, names = divergence.step[index], divergence.names[index]
        if record is None:
            return ["nothing happens then" if isinstance(divergence.record.command, Timer) else "no such command"]
        calendar = self.comparison.ends[index].calendar
        lines = [
            describe_event(event, calendar, lambda n: names.get(n, f"order {n}")) for event in effects(record.events)
        ]
        if self.everything or len(lines) <= _EVENTS_SHOWN:
            return lines or ["no events"]
        first = min(divergence.shared, len(lines) - _EVENTS_SHOWN)
        shown, later = lines[first : first + _EVENTS_SHOWN], len(lines) - first - _EVENTS_SHOWN
        shown[0] = "... " * bool(first) + shown[0]
        shown[-1] += f" [and {later} more]" * bool(later)
        return shown

    def _orders(self, room: int) -> Iterator[str]:
        comparison = self.comparison
        rows = [change_row(pair, comparison.ends[0].calendar) for pair in comparison.changed]
        if not rows:
            yield f"No order's fate changes, of {comparison.orders:,}."
            return
        yield f"The fate of {len(rows):,} of {counted(comparison.orders, 'order')} changes: {_counts(rows)}."
        groups: dict[tuple[str | None, str | None], list[ChangeRow]] = {}
        for row in rows:
            groups.setdefault((row.reason, row.rule), []).append(row)
        ranked = sorted(groups.values(), key=lambda group: -len(group))
        most = len(ranked) if self.everything or 2 * len(ranked) < room else max((room - 2) // 2, _LEAST_CAUSES)
        examples = None if self.everything else 2 if 3 * len(ranked) < room - 1 else 1
        for group in ranked[:most]:
            yield f"  {_counts(group)}: {_cause(group[0])}"
            yield from (f"      {_example(row)}" for row in _telling_first(group)[:examples])
        if rest := [row for group in ranked[most:] for row in group]:
            yield f"  {_counts(rest)}: {counted(len(ranked) - most, 'other cause')}; --all lists every order"

    def _figures(self) -> Iterator[str]:
        before, after = ({(row.day, row.instrument): row for row in rows} for rows in self.comparison.figures)
        keys = [key for key in before | after if before.get(key) != after.get(key)]
        if not keys:
            yield "Prices, turnover and halts are the same."
            return
        dated = len({day for day, _ in before | after}) > 1
        shown = keys if self.everything or len(keys) <= _FIGURES_SHOWN else keys[: _FIGURES_SHOWN - 1]
        names = ("open", "high", "low", *_FIGURES[1:]) if self.everything else _FIGURES
        table = [["", *names]] + [
            [f"{key[0][5:]} " * dated + key[1], *(_change(name, before.get(key), after.get(key)) for name in names)]
            for key in shown
        ]
        yield from _aligned(table, None if self.everything else "vwap")
        if len(shown) < len(keys):
            yield f"and {len(keys) - len(shown):,} more; --all lists them"

    def _unfinished(self) -> Iterator[str]:
        """This accounts for orders that are open in one version and void in the other."""
        one, other = ({name: each.phase for name, each in end.instruments.items()} for end in self.comparison.ends)
        for label, own, theirs in (self.labels[1], other, one), (self.labels[0], one, other):
            halted = [name for name in own if own[name] in HALTS and theirs.get(name) not in HALTS]
            running = [name for name in own if own[name] not in (*HALTS, "closed") and theirs.get(name) == "closed"]
            for state, names in ("halted", halted), ("open", running):
                if names:
                    yield f"Still {state} at the end ({label}): {', '.join(names)}."


def _wrapped(line: str) -> list[str]:
    glued = line.replace("§ ", "§\0")  # a paragraph's sign stays with its number
    parts = textwrap.wrap(glued, WIDTH, subsequent_indent=" " * _HANGING, break_on_hyphens=False)
    return [part.replace("\0", " ") for part in parts]


def _shortened(line: str) -> str:
    """The paragraph at the end of an event's words is kept."""
    ending = _ENDING.search(line)
    kept = ending[0] if ending and len(ending[0]) < WIDTH // 2 else ""
    return f"{line[: WIDTH - len(kept) - 3]}...{kept}"


def _clock(iso: str) -> str:
    return iso[:29].rstrip("0").rstrip(".").replace("T", " ")


def _counts(rows: list[ChangeRow]) -> str:
    direct = sum(row.effect == "direct" for row in rows)
    counts = (direct, "direct"), (len(rows) - direct, "knock-on")
    return ", ".join(f"{count:,} {word}" for count, word in counts if count)


def _cause(row: ChangeRow) -> str:
    """A reason whose words hold one order's numbers goes by its code."""
    reason = row.reason or "earlier differences"
    words = _CAUSES.get(reason, reason)
    return f"{row.rule}, " * bool(row.rule) + (reason.replace("_", " ") if "{" in words else words)


def _telling_first(rows: list[ChangeRow]) -> list[ChangeRow]:
    """One direct and one knock-on effect, if there are both, and then the rest, the direct ones first."""
    ordered = sorted(rows, key=lambda row: (row.effect, "rejected" not in (row.was_status, row.status)))
    second = next((place for place, row in enumerate(ordered) if row.effect != ordered[0].effect), 0)
    return ordered if second < 2 else [ordered[0], ordered[second], *ordered[1:second], *ordered[second + 1 :]]


def _example(row: ChangeRow) -> str:
    was = _fate(row.was_status, row.was_filled, row.was_average_price)
    now = _fate(row.status, row.filled, row.average_price)
    return f"{row.member}/{row.order} {row.side} {row.instrument}: {was} -> {now}" + " (knock-on)" * (
        row.effect != "direct"
    )


def _fate(status: str | None, filled: int, price: str | None) -> str:
    fills = f"{filled:,}" + f" @ {price}" * bool(price)
    return (
        "not sent"
        if status is None
        else f"filled {fills}"
        if status == "filled"
        else status + f" after {fills}" * bool(filled)
    )


def _change(name: str, before: SummaryRow | None, after: SummaryRow | None) -> str:
    was, now = getattr(before, name, None), getattr(after, name, None)
    if name != "turnover":
        return "->".join(dict.fromkeys("none" if value is None else str(value) for value in (was, now)))
    old, new = Decimal(was or 0), Decimal(now or 0)
    return f"{old:,.0f}" + ("" if old == new else f" {(new - old) / old:+.1%}" if old and new else f"->{new:,.0f}")


def _aligned(table: list[list[str]], dispensable: str | None) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    if dispensable in table[0] and sum(widths) + 2 * (len(widths) - 1) > WIDTH:
        place = table[0].index(dispensable or "")
        return _aligned([row[:place] + row[place + 1 :] for row in table], None)
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in table]
