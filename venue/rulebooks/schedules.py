"""When each phase of a day starts."""

from typing import Annotated, Literal

from msgspec import Meta

from venue.rulebooks.base import Settings, TimeOfDay, require_rising

ScheduledPhase = Literal[
    "closed",
    "opening_call",
    "opening_auction",
    "intervention",
    "continuous",
    "closing_auction",
    "trading_at_last",
    "pre_market",
    "preliminary",
]


class Step(Settings, frozen=True):
    """A scheduled phase. It starts up to `random_seconds` after `at`, or before it if that is negative."""

    at: TimeOfDay
    phase: ScheduledPhase
    random_seconds: Annotated[int, Meta(ge=-3600, le=3600)] = 0


def check_schedule(schedule: tuple[Step, ...]) -> None:
    require_rising("schedule", [step.at for step in schedule])
    if not schedule or schedule[0].phase == "closed" or schedule[-1].phase != "closed":
        raise ValueError("schedule must start with an open phase and end with closed")
