"""Which record to show of an instrument: for a time, for a step, or for want of being told."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from replay.survey.day import Survey
from replay.survey.series import Series

Neighbours = tuple[int | None, int | None]  # the records before and after


def record_at(survey: Survey, symbol: str, at: int) -> int:
    """The instrument's last record by an instant. Those after it leave the instrument as it was."""
    sequence = max(survey.sequence_at(at), 1)
    return sequence if sequence > survey.last else _around(survey.of(symbol).commands, sequence + 1)[0] or sequence


def latest_record(survey: Survey, symbol: str) -> int:
    commands = survey.of(symbol).commands
    return commands[-1] if commands else max(survey.last, 1)


def telling_record(survey: Survey, symbol: str) -> int:
    """Where to look first: the latest or, once the close has emptied the book, just before the last trade."""
    series = survey.of(symbol)
    if series.phases[-1][1] == "closed" and series.tape.sequences:
        return _around(series.commands, series.tape.sequences[-1])[0] or series.tape.sequences[-1]
    return latest_record(survey, symbol)


def counterpart(ours: Survey, theirs: Survey, symbol: str, sequence: int) -> int:
    """In another version of the day. Of an instrument's records at one instant, the nth goes with the nth."""
    at = ours.time_of(sequence) if ours.before < sequence <= ours.last else ours.pictures.after(sequence).picture.at
    place, candidates = bisect_left(_at_instant(ours, symbol, at), sequence), _at_instant(theirs, symbol, at)
    return candidates[place] if place < len(candidates) else record_at(theirs, symbol, at)


def neighbours(series: Series, sequence: int) -> dict[str, Neighbours]:
    """By what is stepped through."""
    return {
        "command": _around(series.commands, sequence),
        "trade": _around(series.tape.sequences, sequence),
        "mark": _around([mark.sequence for mark in series.marks], sequence),
    }


def _around(sequences: Sequence[int], sequence: int) -> Neighbours:
    before, after = bisect_left(sequences, sequence), bisect_right(sequences, sequence)
    return sequences[before - 1] if before else None, sequences[after] if after < len(sequences) else None


def _at_instant(survey: Survey, symbol: str, at: int) -> Sequence[int]:
    commands = survey.of(symbol).commands
    return commands[bisect_left(commands, at, key=survey.time_of) : bisect_right(commands, at, key=survey.time_of)]
