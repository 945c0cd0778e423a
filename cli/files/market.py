"""Reads a market file."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from cli.files import identifiers
from cli.files.faults import Fault, Refusal, faults_of, input_error, shown
from cli.files.numbers import exact_decimal
from cli.files.options import NO_OPTIONS
from cli.files.records import Layout
from cli.files.source import name_of, opened
from cli.files.toml_lines import TomlLines
from cli.files.values import Reading
from cli.files.words import by_spelling, spelling
from venue.market import Instrument, Market
from venue.units import date_of

MAX_MARKET_BYTES: Final = 16 << 20

_TOML_PLACE: Final = re.compile(r"(.*) \(at (?:line ([0-9]+), column [0-9]+|end of document)\)", re.DOTALL)


def read_market(path: Path, notices: list[str] | None = None) -> Market:
    """Raises InputError. Whatever is harmless but worth telling is added to `notices`."""
    try:
        with opened(path) as source:
            text = source.text(MAX_MARKET_BYTES)
        market = _market(text, path.parent)
    except ValueError as error:
        faults = [fault._replace(option="") for fault in faults_of(error)]  # the options are for command files
        raise input_error(name_of(path), sorted(faults, key=lambda fault: fault.line or 0)) from None
    if notices is not None:
        notices += [Fault(notice).text(name_of(path)) for notice in source.notices]
    return market


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=exact_decimal)
    except tomllib.TOMLDecodeError as error:
        place = _TOML_PLACE.fullmatch(str(error))
        assert place is not None
        lines = text.split("\n")
        line = int(place[2] or len(lines))
        hint = " (it has a no-break space)" if "\xa0" in lines[line - 1] else ""
        cause = f"not valid TOML: {place[1][0].lower()}{place[1][1:]}, in {shown(lines[line - 1].strip())}{hint}"
        raise Refusal(Fault(cause, line=line)) from None
    except RecursionError:
        raise ValueError("nested too deep") from None


def _market(text: str, folder: Path) -> Market:
    table = _parse(text)
    try:
        market: Market = Layout(Market).read(table, Reading(ZoneInfo("UTC"), NO_OPTIONS, folder))
    except ValueError as error:
        faults = faults_of(error)
    else:
        market = replace(market, instruments=tuple(_with_segment_spelt(each, market) for each in market.instruments))
        faults = list(_faults(market))
    if faults:
        lines = TomlLines(text)
        raise Refusal(*(fault._replace(line=lines.line_of(fault.path)) for fault in faults))
    return market


def _with_segment_spelt(instrument: Instrument, market: Market) -> Instrument:
    segments = market.rulebook.segments
    if instrument.segment in segments:
        return instrument
    return replace(instrument, segment=by_spelling(segments, {}).get(spelling(instrument.segment), instrument.segment))


def _faults(market: Market) -> Iterator[Fault]:
    """What is wrong with the fields together. `Market.fault` stops at the first, so the instruments are asked too."""
    found = [market.fault()]
    for index, instrument in enumerate(market.instruments):
        if misfit := instrument.misfit(market.rulebook):
            found.append((f"instruments[{index}].{misfit[0]}", misfit[1]))
    for place, cause in dict.fromkeys(filter(None, found)):
        yield Fault(cause, tuple(int(step) if step.isdigit() else step for step in re.findall(r"\w+", place)))
    for day in sorted(set(market.open_days) & set(market.closed_days)):
        yield Fault(f"{date_of(day)} is in closed_days too", ("open_days", market.open_days.index(day)))
    for name in ("time_zone", "calendar", "currency"):
        value = getattr(market.rulebook, name)
        try:
            if (usual := identifiers.CHECKS[name](value)) != value:
                raise ValueError(f"write {shown(value)} as {usual}")
        except ValueError as error:
            yield from faults_of(error, "rulebook", name)
