"""Who gave a command."""

from typing import Final, Literal, NamedTuple, get_args

from venue.commands import Command

# What the operator decides or announces can say by whom and why, and nothing else can.
DECISIONS: Final = tuple(kind for kind in get_args(Command) if "by" in kind.__struct_fields__)


class Cause(NamedTuple):
    kind: Literal["member", "operator", "venue"]  # the venue acts by its schedule and its timers
    by: str | None  # the member's code, or the name that the operator gave
    why: str | None


def cause_of(command: Command) -> Cause:
    why = getattr(command, "reason", None) or None
    if isinstance(command, DECISIONS):
        return Cause("operator", command.by or None, why)
    member = getattr(command, "member", None)
    return Cause("venue" if member is None else "member", member, why)
