"""The commands that watch members' conduct."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby
from typing import Annotated, Final

from msgspec.structs import replace
from typer import Option

from cli.errors import InputError
from cli.files.faults import suggestion
from cli.options import (
    AtOption,
    ClientOption,
    DayOption,
    FormatOption,
    InstrumentOption,
    JournalPath,
    MemberOption,
    reading,
    select,
)
from cli.output import Format, print_rows
from cli.terminal import say, warn
from replay import alerts as alerts_view
from replay import duties as duties_view
from replay.alerts.leads import PATTERNS
from replay.projections.rows import Row
from venue import price

_RUNS_SHOWN: Final = 12
_THRESHOLDS: Final = ", ".join(alerts_view.Thresholds._fields)


class _AlertLine(Row):
    at: str
    instrument: str
    lead: str
    detail: list[str]


def alerts(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    client: ClientOption = None,
    lead: Annotated[
        alerts_view.Pattern | None, Option(metavar="KIND", help=f"Only this kind of lead: {', '.join(PATTERNS)}.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help=f"Change a threshold; may be repeated. The keys: {_THRESHOLDS}."),
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Leads on wash trades, spoofing and moved auction or closing prices."""
    thresholds = alerts_view.Thresholds(**dict(map(_threshold, settings or ())))
    with reading(path) as journal:
        scope = select(journal, at, day, instrument, member, client)
        rows = (row for row in alerts_view.alerts(journal, scope, thresholds) if lead in (None, row.lead))
        if form is not Format.TABLE:
            print_rows(alerts_view.AlertRow, rows, form, "")
            return
        lines = (_AlertLine(row.at, row.instrument, row.lead, [row.detail, _records(row.sequences)]) for row in rows)
        print_rows(_AlertLine, lines, form, "at:time instrument:symbol lead detail")
        say("", "An alert is a lead, not a finding. venue log JOURNAL --from N --to N shows record N.")


def duties(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    scheme: Annotated[str | None, Option(metavar="NAME", help="Only this table of duties, such as minimum.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Market makers' presence, spread and size, against what they owe."""
    with reading(path) as journal:
        scope, market = select(journal, at, day, instrument, member), journal.market
        schemes = duties_view.schemes(market)
        if scheme not in (None, *schemes):
            raise InputError(f"--scheme {scheme}: no such scheme; the journal has {', '.join(schemes) or 'none'}")
        rows = (row for row in duties_view.duties(journal, scope) if scheme in (None, row.scheme))
        if form is Format.TABLE:
            shares = "quoted_percent:quoted% spread_percent:spread% size_percent:size% presence_percent:all%"
            columns = f"day instrument:symbol member scheme {shares} required_percent:owed% verdict"
            print_rows(duties_view.DutyRow, map(_with_remarks, rows), form, columns)
        else:
            print_rows(duties_view.DutyRow, rows, form, "")
        if not schemes:
            warn(f"{path}: {market.rulebook.name} states no duties; a market file can, under [[duties]]")
        elif symbols := [symbol for symbol in duties_view.unmeasured(market) if instrument in (None, symbol)]:
            warn(f"{path}: not measured, for want of a duty_class or of [[duties]]: {', '.join(symbols)}")


def _with_remarks(row: duties_view.DutyRow) -> duties_view.DutyRow:
    verdict = f"late at {row.late_for[0]}" if row.verdict == "late" else row.verdict
    remarks = [verdict + " so far" * (not row.final)] + ["late"] * (row.verdict == "short" and bool(row.late_for))
    for name, seconds in (("extreme", row.extreme_seconds), ("excused", row.excused_seconds)):
        remarks += [f"{Decimal(seconds) / 60:.0f} min {name}"] if seconds != "0" and row.verdict != "excused" else []
    return replace(row, verdict="; ".join(remarks))


def _threshold(setting: str) -> tuple[str, Decimal]:
    name, _, value = (part.strip() for part in setting.partition("="))
    names = alerts_view.Thresholds._fields
    if name not in names:
        raise InputError(f"--set {setting}: no such threshold{suggestion(name, names) or '; see venue alerts --help'}")
    try:
        price(value)
    except ValueError as error:
        raise InputError(f"--set {setting}: {error}") from None
    return name, Decimal(value)


def _records(sequences: Iterable[int]) -> str:
    groups = groupby(enumerate(sequences), key=lambda pair: pair[1] - pair[0])
    runs = [[sequence for _, sequence in group] for _, group in groups]
    texts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:_RUNS_SHOWN]]
    rest = sum(map(len, runs[_RUNS_SHOWN:]))
    return f"records {', '.join(texts)}" + f" and {rest:,} more" * bool(rest)
