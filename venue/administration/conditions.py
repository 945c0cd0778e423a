"""Announcements that relax market makers' duties (GPW Division II § 12, § 13; BondSpot Annex G Article 5)."""

from venue.commands import DeclareConditions
from venue.directory import Directory
from venue.events import Announced
from venue.floor import Refusal


def declare(directory: Directory, command: DeclareConditions) -> Refusal | None:
    """It changes nothing in trading, so the journal is all that keeps it."""
    floor = directory.floor
    if command.instrument is not None and command.instrument not in directory.by_symbol:
        return Refusal("unknown_instrument")
    if command.until is not None and (command.until <= floor.now or command.conditions == "normal"):
        return Refusal("time_invalid")
    reason = f"{command.conditions}_conditions"
    floor.events.append(Announced(reason, floor.cite(reason)))
    return None
