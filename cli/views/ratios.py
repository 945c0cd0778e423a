"""The command that shows members' order-to-trade ratios."""

from typing import Annotated

from typer import Option

from cli.errors import InputError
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
from replay.projections import ratios as ratios_view
from venue.units import price

_COLUMNS = (
    "day member instrument:symbol orders transactions:executed number_ratio:by_number max_number_ratio:max "
    "volume_ratio:by_volume max_volume_ratio:max exceeded"
)


def ratios(
    path: JournalPath,
    at: AtOption = None,
    day: DayOption = None,
    instrument: InstrumentOption = None,
    member: MemberOption = None,
    client: ClientOption = None,
    max_number: Annotated[
        str | None, Option(metavar="RATIO", help="The maximum by number, in place of any in the rulebook.")
    ] = None,
    max_volume: Annotated[str | None, Option(metavar="RATIO", help="Likewise, by volume.")] = None,
    exceeded: Annotated[bool, Option("--exceeded", help="Only those above a maximum.")] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Ratios of unexecuted orders to transactions (RTS 9), by day, member and instrument."""
    number, volume = _maximum("--max-number", max_number), _maximum("--max-volume", max_volume)
    with reading(path) as journal:
        stated = any(segment.max_ratios for segment in journal.market.rulebook.segments.values())
        if exceeded and number is None and volume is None and not stated:
            raise InputError("--exceeded: the rulebook sets no maximum; give --max-number or --max-volume")
        every = ratios_view.ratios(journal, select(journal, at, day, instrument, member, client), number, volume)
        rows = (row for row in every if not exceeded or row.exceeded not in (None, "no"))
        print_rows(ratios_view.RatioRow, rows, form, _COLUMNS)


def _maximum(option: str, text: str | None) -> int | None:
    try:
        return None if text is None else price(text)
    except ValueError as error:
        raise InputError(f"{option} {text}: {error}") from None
