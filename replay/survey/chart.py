"""An instrument's day as lines to draw. Times are seconds of the local day; prices are floats, fit only for that."""

from itertools import groupby, pairwise
from typing import Final

from msgspec import Struct

from replay.alerts import AlertRow
from replay.explain.selection import kind_of
from replay.projections.rows import Row
from replay.projections.words import describe_event
from replay.survey.day import Survey
from replay.survey.series import Mark
from replay.survey.tracks import ABSENT, Track
from venue.events import PhaseChanged
from venue.units import MINUTE_NS, ONE

BUCKETS: Final = 600  # about one for two pixels
_BARS: Final = 150
_POINTS: Final = 100  # buckets for trades that are drawn one by one
_ALERT_BUCKETS: Final = 100
_MAX_MARKS: Final = 500


class Line(Struct):
    x: list[float]
    y: list[list[float | None]]  # a list for each column


class Stretch(Row):
    start: float
    end: float
    phase: str


class MarkRow(Row):
    sequence: int
    at: str
    x: float
    instrument: str
    kind: str  # the event's tag, "halt", or an alert's kind of lead
    phase: str | None
    text: str
    count: int = 1  # of the alerts that it stands for


class Chart(Struct):
    window: tuple[float, float]
    prices: Line
    volumes: Line
    bar_seconds: float
    collars: Line
    dynamic_collars: Line
    top: Line
    cancelled: Line
    aside: Line  # trades that set no price, such as blocks
    phases: list[Stretch]
    marks: list[MarkRow]


def extent(survey: Survey) -> tuple[int, int]:
    """From just before the day's first order or phase to just after its last."""
    since, until = (survey.busy_since, survey.busy_until) if survey.busy_since else (survey.since, survey.until)
    margin = max((until - since) // 100, (MINUTE_NS - (until - since)) // 2)
    return max(since - margin, survey.since), min(until + margin, survey.until)


def chart(survey: Survey, symbol: str, since: int, until: int) -> Chart:
    series = survey.of(symbol)
    known = min(until, survey.until if survey.ended else survey.picture.at)
    tape, seconds = series.tape, survey.seconds
    bars = list(tape.volumes.buckets(since, until, _BARS))
    volumes: list[float | None] = [sum(tape.volumes.columns[0][each.start : each.stop]) for _, each in bars]
    top = steps(survey, series.indications, since, known)
    opened = next((at for at, phase in series.phases if phase != "closed"), since)
    collared = min(max(since, opened), known), known
    marks = [mark for mark in series.marks if since <= mark.at <= until]
    return Chart(
        (seconds(since), seconds(until)),
        steps(survey, tape.prices, since, min(known, tape.prices.times[-1] if tape.prices.times else 0)),
        Line([seconds(middle) for middle, _ in bars], [volumes]),
        (seconds(until) - seconds(since)) / _BARS,
        steps(survey, series.collars, *collared),
        steps(survey, series.dynamic_collars, *collared),
        Line(top.x, top.y[:1]),
        _line(survey, tape.cancelled, tape.cancelled.thinned(since, until, _POINTS)),
        _line(survey, tape.aside, tape.aside.thinned(since, until, _POINTS)),
        phases(survey, symbol, since, known),
        [mark_row(survey, symbol, mark) for mark in marks[:_MAX_MARKS]],
    )


def alert_marks(survey: Survey, alerts: list[AlertRow], since: int, until: int) -> list[MarkRow]:
    """Where they are many, the first of each bucket stands for the rest."""
    timed = [(survey.time_of(row.sequence), row) for row in alerts if survey.before < row.sequence <= survey.last]
    timed = sorted((pair for pair in timed if since <= pair[0] <= until), key=lambda pair: pair[0])
    width = (until - since) // _ALERT_BUCKETS + 1
    groups = [[pair] for pair in timed]
    if len(timed) > _ALERT_BUCKETS:
        groups = [list(group) for _, group in groupby(timed, key=lambda pair: (pair[0] - since) // width)]
    return [
        MarkRow(row.sequence, row.at, survey.seconds(at), row.instrument, row.lead, None, row.detail, 1 + len(rest))
        for (at, row), *rest in groups
    ]


def steps(survey: Survey, track: Track, since: int, until: int, buckets: int = BUCKETS) -> Line:
    """Values that hold until the next: so it starts with the one in force, and runs on to the end."""
    first = track.within(since, until).start
    places = [first - 1] * (first > 0) + (track.thinned(since, until, buckets) if since <= until else [])
    line = _line(survey, track, places + places[-1:])
    if places:
        line.x[0], line.x[-1] = max(line.x[0], survey.seconds(since)), survey.seconds(max(since, until))
    return line


def phases(survey: Survey, symbol: str, since: int, until: int) -> list[Stretch]:
    changes = pairwise([*survey.of(symbol).phases, (until, "closed")])
    return [
        Stretch(survey.seconds(max(start, since)), survey.seconds(min(end, until)), phase)
        for (start, phase), (end, _) in changes
        if start <= until and end >= since
    ]


def mark_row(survey: Survey, symbol: str, mark: Mark) -> MarkRow:
    event, calendar = mark.event, survey.calendar
    return MarkRow(
        mark.sequence, calendar.time_text(mark.at), survey.seconds(mark.at), symbol, kind_of(event),
        event.phase if type(event) is PhaseChanged else None, describe_event(event, calendar),
    )  # fmt: skip


def _line(survey: Survey, track: Track, places: list[int]) -> Line:
    return Line(
        [survey.seconds(track.times[place]) for place in places],
        [[None if column[place] == ABSENT else column[place] / ONE for place in places] for column in track.columns],
    )
