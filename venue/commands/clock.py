"""The start of a journal, and the passing of time. All but `Clock` come from the sequencer."""

from typing import Annotated

from msgspec import Meta

from venue.commands.base import CommandBase
from venue.market import Market
from venue.units import Day, Instant


class Clock(CommandBase, frozen=True, tag="clock"):
    """Time passes."""


class SetUp(CommandBase, frozen=True, tag="set_up"):
    """The first command of every journal. It comes before the clock starts, so its time is 0."""

    market: Market


class ExtendCalendar(CommandBase, frozen=True, tag="calendar"):
    """The days without a session, and the local time's offsets, from `first_day` to `last_day`."""

    first_day: Day
    last_day: Day
    closed_days: tuple[Day, ...]
    offsets: tuple[tuple[Instant, Annotated[int, Meta(gt=-86_400, lt=86_400)]], ...]  # from when, seconds east of UTC


class Timer(CommandBase, frozen=True, tag="timer"):
    """Fires the one timer that is due first."""
